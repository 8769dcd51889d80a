"""The parts of the page that the server fills."""

from typing import Any

import pandas as pd
from dash import html

from dashboard.pages.compare.ids import RANKING_GRID
from dashboard.pages.compare.results import RobustnessSummary
from dashboard.runtime import Choice
from dashboard.ui import grids
from dashboard.ui.components import explanation, table
from modelling.analysis.what_if.robustness import WIDE
from modelling.core.fit import term_label
from modelling.core.units import Unit


def robustness(
    found: RobustnessSummary, _choice: Choice, _unit: Unit, _tab: str, _period: str, extent: str
) -> list[Any]:
    rows = [
        [term_label(term).capitalize(), *(f"{df:.0f}" if df >= 10 else f"{df:.1f}" for df in ends)]
        for term, ends in found.df.items()
    ]
    meaning = (
        "Plausible df are those that the samples do not rule out: a 95% range, widened as though the samples held a "
        "tenth of the information that they seem to, since they partly repeat each other."
    )
    if extent == WIDE:
        meaning += " The wide range goes on to half and double the automatic df, which the samples may speak against."
    tried = f"The {found.fits} fits are the automatic one, each term at either end, and every combination of the ends."
    return [table(["df of", "Low", "Auto", "High"], rows), explanation(meaning), explanation(tried)]


def ranking(ranked: pd.DataFrame, _choice: Choice, unit: Unit, _tab: str, period: str) -> list[Any]:
    rows = ranked.assign(
        rank=ranked.index + 1, shift=ranked["shift"] / unit.size, largest_shift=ranked.largest_shift / unit.size
    )
    columns = [
        grids.number("rank", "Rank", "d") | {"minWidth": 70, "flex": 0.5},
        grids.names("name", "Station", 180),
        grids.number("samples", "Samples", ",d"),
        grids.number("shift", f"Typical shift ({unit.label})", ".2r"),
        grids.number("largest_shift", f"Largest shift ({unit.label})", ".2r"),
        *(
            [grids.number("km_changed", f"Verdict changes in the worst {period} (km)") | {"flex": 1.4}]
            if unit.limits
            else []
        ),
        grids.number("uncertainty_added", "Uncertainty added (%)"),
    ]
    grid: Any = grids.grid("ranking", rows, columns, {"kind": "station"})
    # A row leads to the maps above it, and not to the Map page.
    grid.id, grid.selectedRows = {"type": RANKING_GRID, "name": period}, grid.rowData[:1]
    grid.style = {"height": min(grid.style["height"], 260)}
    meaning = (
        f"The typical shift ranks them: the root mean square change of each {period}'s mean, over the whole river and "
        "record. Uncertainty added is the rise in the map's standard error, averaged in the same way."
    )
    return [html.H2("What the map would lose without each station"), grid, explanation(meaning)]
