from enum import StrEnum

SIDES = ("a", "b")
SIDE_PARTS = ("method", "detail", "df", "date")
RANKING_GRID = "compare-ranking-grid"


class Id(StrEnum):
    REQUEST = "compare-request"
    TAB = "compare-tab"
    PERIOD = "compare-period"
    SHOW_STATIONS = "compare-show-stations"
    EXTENT = "compare-extent"
    LIMIT = "compare-limit"
    ROBUSTNESS = "compare-robustness"
    STATIONS = "compare-stations"
    FROM = "compare-from"
    TO = "compare-to"
    FLOWS = "compare-flows"
    TRIBUTARY = "compare-tributary"
    FACTOR = "compare-factor"
    UNDO = "compare-undo"
    RANKING = "compare-ranking"
    MOUTH = "compare-mouth"
    PERCENT = "compare-percent"
    SOURCE = "compare-source"
    CLICKED = "compare-clicked"


class Tab(StrEnum):
    MAPS = "maps"
    ROBUSTNESS = "robustness"
    REFIT = "refit"
    RANKING = "ranking"
    CUT = "cut"
    PROFILE = "profile"


def side_id(side: str, part: str) -> str:
    return f"compare-{side}-{part}"


def preset_id(name: str) -> str:
    return f"compare-preset-{name}"
