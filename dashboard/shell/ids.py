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
    EXPORT = "export"
    DOWNLOAD = "download"
    PROBLEM = "problem"
    OPEN = "open-data"
    DIALOG = "open-dialog"
    NETWORK = "upload-network"
    SAMPLES = "upload-samples"
    STATIONS = "upload-stations"
    UPLOAD_UNIT = "upload-unit"
    READ = "read-uploads"
    OPEN_PROBLEM = "open-problem"
