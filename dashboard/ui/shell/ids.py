from enum import StrEnum


class Shared(StrEnum):
    """Components that every page may read."""

    ADDRESS = "address"
    DATASET = "dataset"
    CHOICE = "choice"  # data set, method and settings, once they have been fitted
    SHOWN = "shown"  # the same with the df, for the map that is on the screen
    RESTORE = "restore"  # a saved project's settings, in the form of SHOWN; write it together with DATASET
    UNIT = "unit"
    RULE = "rule"  # what `parse_rule` takes
    IN_FORCE = "rule-in-force"  # the data set that RULE is for, whether there is a rule, and its limits for the map
    PERIOD = "assessment-period"
    MAP_RULE = "map-rule"
    KEPT_MODEL = "kept-model"  # changes once the model on the map has been kept in the project


class Id(StrEnum):
    NAME = "dataset-name"
    PROBLEM = "problem"
    LINKED = "held-in-address"
    NOTICE = "notice"
    OPEN = "open-data"
    SWITCH = "determinand-switch"
    DETERMINAND = "determinand"
    SWITCHING = "determinand-wanted"
    SWITCHED = "determinand-reading"
