from enum import StrEnum


class Id(StrEnum):
    PAGE = "page-data"
    WANTED = "data-wanted"  # which project the page shows, and its revision
    PRESSED = "data-pressed"  # the action of the button that was pressed last
    SAVING = "data-saving"
    IN_CONTROLS = "data-in-controls"
    OPENING = "data-opening"
    DROP = "data-drop"
    SENDING = "data-sending"
    PROJECTS = "data-projects"
    UNDERSTOOD = "data-understood"
    FILES = "data-files"
    STATUS = "data-status"
    FITTING = "data-fitting"
    PROBLEM = "data-problem"
    CORRECTIONS = "data-corrections"
    PREVIEW = "data-preview"
    MAP = "data-map"
    REACH = "data-reach"
    STATION = "data-station"
    ACCOUNT = "data-account"
    DOWNLOAD = "data-download"


def action(name: str, value: str = "") -> dict[str, str]:
    """A button's id says what it does to the files or the corrections."""
    return {"data-action": name, "value": value}


def setting(name: str) -> dict[str, str]:
    return {"data-setting": name}


def entry(name: str, value: str = "") -> dict[str, str]:
    """A field that comes and goes."""
    return {"data-entry": name, "value": value}
