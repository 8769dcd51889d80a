from enum import StrEnum


class Id(StrEnum):
    SELECTION = "selection"
    IS_CHOOSING = "is-choosing"
    WANTED_DF = "wanted-df"  # from a link or a project, until the sliders are made
    CARRIED = "carried"  # a project's settings that have no control
    AWAITED = "awaited"  # a request that is being fitted while the additive model's map stands in
    FITTED = "fitted"  # the same request, once its fit is ready
    METHOD = "method"
    SLIDERS = "sliders"
    SCALE = "scale"
    CRITERION = "criterion"
    TERMS = "terms"
    DF_HEADING = "df-heading"
    KRIGING = "kriging-controls"
    PERIOD = "period"
    TREND = "trend"
    BANDWIDTH = "bandwidth"
    ESTIMATION = "estimation"
    SINCE = "since"
    PLAYBACK = "playback"
    VIEW = "view"
    SHOW = "show"
    OVERLAYS = "overlays"
    BASE_MAP = "base-map"
    MAP = "map"
    CHOICE_PROBLEM = "choice-problem"
    ABOUT = "about-data"
    PLACE = "place"
    PLACE_CONTENT = "place-content"
    CLOSE_PLACE = "close-place"


def slider_part(part: str, term: object) -> dict[str, object]:
    return {"type": f"df-{part}", "term": term}
