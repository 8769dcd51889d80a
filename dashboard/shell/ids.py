from enum import StrEnum


class Shared(StrEnum):
    """Components that every page may read."""

    ADDRESS = "address"
    DATASET = "dataset"
    CHOICE = "choice"  # data set, method and settings, once they have been fitted
    SHOWN = "shown"  # the same with the df, for the map that is on the screen
    UNIT = "unit"
    RULE = "rule"  # a name, or the fields of a custom rule
    MAP_RULE = "map-rule"


class Id(StrEnum):
    NAME = "dataset-name"
    PROBLEM = "problem"
    OPEN = "open-data"
