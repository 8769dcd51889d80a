from enum import StrEnum


class Id(StrEnum):
    CHOICE = "model-choice"
    SUMMARY = "model-summary"
    SHAPES = "model-shapes"
    STATION = "model-station"
    STATION_FIT = "model-station-fit"
    DF = "model-df"
    PROFILES = "model-profiles"
    RESIDUALS = "model-residuals"
    TESTS = "model-tests"
    SCORES = "model-scores"
