from enum import StrEnum
from typing import Any

from dash import MATCH


class Id(StrEnum):
    PAGE = "page-rain-and-flow"
    FILE = "lags-file"
    EXAMPLE = "lags-example"
    UPLOAD = "lags-upload"  # its token
    FILE_NAME = "lags-file-name"
    FILE_PROBLEM = "lags-file-problem"
    READING = "lags-reading"
    GAUGE = "lags-gauge"
    GAUGE_BOX = "lags-gauge-box"
    VARIES_WITH = "lags-varies-with"
    LAGS = "lags-lags"
    MISSING_RAIN = "lags-missing-rain"
    REQUEST = "lags-request"
    RESULTS = "lags-results"
    FITTED = "lags-fitted"  # the request, once its results are on the page
    CHECK = "lags-check"
    CHECK_CARD = "lags-check-card"


def reading(setting: str) -> str:
    return f"lags-read-{setting.replace('_', '-')}"


def part(name: str, fit: Any = MATCH, **more: Any) -> dict[str, Any]:
    """A part of the results. They come and go with the fit, so that a hidden page loads no charts."""
    return {"lags": name, "fit": fit, **more}
