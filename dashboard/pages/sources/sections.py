"""The Sources page's sections."""

from typing import Any

import numpy as np
from dash import dcc, html

from dashboard.pages.sources.figures import legend_entries, source_map, what_land_gives
from dashboard.pages.sources.layout import Id
from dashboard.pages.sources.results import Land
from dashboard.results.sources import (
    BASES,
    cut_text,
    cuts_finding,
    imbalance_findings,
    per_cent,
    rough,
    smallest_area_text,
    sources_finding,
)
from dashboard.ui.components import card, explanation, lead
from dashboard.ui.grids import names, number, plain_grid, text
from modelling.analysis.sources.cuts import Cuts
from modelling.analysis.sources.shares import Sources
from modelling.core.arrays import Floats, Ints
from modelling.core.errors import listed
from modelling.core.units import Unit

HEIGHT = 440
MAP_NOTE = (
    "Click anywhere to choose the nearest reach; scroll to zoom. Dots are stations, and numbers are ranks. "
    "Striped land has no measurement of its own. Land is drawn around the nearest stream, not from surveyed watersheds."
)
POINTS_NOTE = (
    "To set known discharges apart, open a table of point sources with the columns name, reach_id and load_kg_n_year. "
    "It needs a gauge's daily flow, and is kept only while this tab is open."
)


def page(found: Sources, cuts: Cuts | str, land: Land, river: tuple[Floats, Ints], unit: Unit) -> list[Any]:
    chart = dcc.Graph(
        id={"type": Id.MAP, "name": "land"},
        figure=source_map(found, land, river, unit),
        config={"displayModeBar": False, "scrollZoom": True},
        responsive=True,
        style={"height": HEIGHT - 30},
    )
    gives, label = what_land_gives(found, unit)
    classes = [html.Span(words, style={"borderColor": colour}) for colour, words in legend_entries(gives)]
    legend = html.Div(classes, className="source-classes")
    cards = [
        card(f"What the land gives ({label})", [legend, chart, explanation(MAP_NOTE)]),
        card(f"The sources of reach {found.reach_id}, largest first", _shares(found, unit)),
    ]
    if imbalances := imbalance_findings(found, unit):
        cards.append(card("Where mixing does not explain the river", list(map(html.P, imbalances)), wide=True))
    cards.append(card("How much must go", _cuts(cuts, unit), wide=True))
    cards.append(card("What the shares assume", list(map(explanation, (*found.assumptions, POINTS_NOTE))), wide=True))
    opening = lead(sources_finding(found, unit), found.warnings, found.assumptions[:1])
    return [*opening, html.Div(cards, className="cards")]


def _worded(field: str, heading: str, width: int, **more: Any) -> list[dict[str, Any]]:
    """A column that sorts by its number, and shows the text in the field of the same name with _text after it."""
    shown = {"valueFormatter": {"function": f"params.data.{field}_text"}, "minWidth": width}
    return [number(field, heading) | shown | more, {"field": f"{field}_text", "hide": True}]


def _rough(values: Any) -> list[str]:
    return [rough(value) if np.isfinite(value) else "" for value in values]


def _shares(found: Sources, unit: Unit) -> list[Any]:
    table, (gives, label) = found.table, what_land_gives(found, unit)
    has_area = found.budget.area.own_km2 is not None
    rows = table.assign(rank=table.index + 1, gives=gives, measured=table.measured_mean / unit.size)
    rows["extent"] = (table.area_km2 if has_area else table.length_km).where(table.length_km > 0)
    rows["load"] = table.get("load_kg_n_year", np.nan)
    rows = rows.assign(**{f"{name}_text": _rough(rows[name]) for name in ("gives", "measured", "extent", "load")})
    ends = zip(table.share, table.share_lower_90, table.share_upper_90, strict=True)
    rows["share_text"] = [f"{per_cent(mid)} ({per_cent(low)[:-1]}–{per_cent(high)})" for mid, low, high in ends]
    if len(table) == 1:
        rows["share_text"] = "100%"
    columns = [
        number("rank", "#", "d") | {"minWidth": 44, "maxWidth": 44},
        names("source", "Source", 150, filter=False),
        *_worded("measured", f"Measured at its foot ({unit.label})", 84),
        *_worded("share", "Share (90% range)", 122),
        *_worded("extent", "Area (km²)" if has_area else "River (km)", 62),
        *_worded("gives", f"Land gives ({label})", 88),
        *(_worded("load", "Load (kg N a year)", 80) if found.has_loads else ()),
        text("basis", "Basis", 104, filter=False),
    ]
    grid = plain_grid({"type": "sources-table", "name": "shares"}, rows, columns)
    grid.style = {"height": HEIGHT}
    return [
        grid,
        explanation(f"{BASES} A large area has a large share: sort by what the land gives to find hot spots."),
    ]


def _cuts(cuts: Cuts | str, unit: Unit) -> list[Any]:
    if isinstance(cuts, str):
        return [explanation(f"No cuts are given. {cuts}")]
    opening = [html.P(cuts_finding(cuts, unit)), explanation(f"{cuts.rule} The Assessment page sets the rule.")]
    table = cuts.table
    if table.empty:
        return opening
    where = cuts.areas.groupby("station_id").source.agg(lambda sources: listed(sources, 3))
    rows = table.assign(
        name=table["name"].where(table["name"] != "", table.station_id),
        measured_text=[
            f"{value} ({name})"
            for name, value in zip(table.statistic_name, _rough(table.measured / unit.size), strict=True)
        ],
        cut_needed_text=[cut_text(row) for _, row in table.iterrows()],
        smallest=table[f"smallest_{cuts.measure}"],
        smallest_text=[smallest_area_text(cuts, row) for _, row in table.iterrows()],
        where=table.station_id.map(where),
    )
    what = "area" if cuts.measure == "area_km2" else "length of river"
    columns = [
        names("name", "Failing station", 200),
        *_worded("measured", f"Measured ({unit.label})", 185),
        *_worded("cut_needed", "Cut needed (90% range)", 150),
        *_worded("smallest", f"Smallest {what} for a cut of {cuts.percent:g}% (90% range)", 270),
        names("where", "Where, most effective first", 260, filter=False),
    ]
    grid = plain_grid({"type": "sources-table", "name": "cuts"}, rows, columns)
    grid.style = {"height": 70 + 44 * min(len(rows), 8)}
    return [*opening, grid, explanation(" ".join(cuts.assumptions))]
