"""What the report draws on, and the blocks that it is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.sheets import panel
from dashboard.exporting.pages import data_address
from dashboard.results.summary import FitSummary
from dashboard.runtime import Choice
from dashboard.wording import figures
from modelling import Catchment
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.analysis.validation import Scores
from modelling.core.units import Unit
from modelling.io.read.report import ImportReport

PAGE_WIDTH, SHARPNESS = 800, 2.5
MOST_ROWS = 20


@dataclass(frozen=True, eq=False)
class ReportData:
    """All that the report draws on. A part that could not be worked out is the reason why, as text."""

    catchment: Catchment
    choice: Choice
    summary: FitSummary
    imported: ImportReport
    means: Frames
    margins: Frames
    assessments: tuple[list[Assessment], Frames] | str
    trend: CatchmentTrend | str
    slopes: ReachSlopes | str
    station_trends: pd.DataFrame
    scores: Scores | str


@dataclass(frozen=True)
class Words:
    text: str
    style: str = ""
    kind = "words"


@dataclass(frozen=True)
class Picture:
    address: str
    about: str
    caption: str
    kind = "picture"


@dataclass(frozen=True)
class Table:
    """The first `texts` columns hold words, and the rest numbers."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    texts: int = 1
    kind = "table"


Block = Words | Picture | Table


@dataclass(frozen=True)
class Section:
    """Each of its `findings`, a topic and its words, also goes at the head of the report."""

    heading: str
    blocks: Sequence[Block]
    findings: Sequence[tuple[str, str]] = ()


def missing(what: str, why: str) -> Words:
    return Words(f"{what} {why}", "missing")


def amount(value: float, unit: Unit, sign: str = "") -> str:
    """With more digits where rounding would make it look like a limit."""
    if np.isnan(value):
        return "–"
    if not unit.limits:
        return ("−" if value < 0 else sign) + figures(abs(value), separator=",")
    is_close = any(0 < abs(value - limit) < 0.06 for limit in unit.limits)
    return f"{value / unit.size:{sign}.{1 + (unit.size > 1 or abs(value) < 1) + 2 * is_close}f}".replace("-", "−")


def map_picture(frames: Frames, steps: Sequence[int], caption: str) -> Picture:
    about = f"Map. {frames.legend['title']}: {', '.join(frames.labels[step] for step in steps)}"
    return Picture(data_address(panel(None, frames, steps, PAGE_WIDTH, SHARPNESS), "image/png"), about, caption)


def chart_picture(svg: bytes, about: str, caption: str) -> Picture:
    return Picture(data_address(svg, "image/svg+xml"), f"Chart. {about}", caption)
