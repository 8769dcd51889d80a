"""The map of what the land above a reach gives."""

from html import escape
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from dashboard.pages.sources.results import NO_LAND, Land
from dashboard.results.sources import per_cent, rough
from dashboard.ui.charts import BLUE, INK, sketch_chart
from modelling.analysis.sources.shares import ESTIMATED, LISTED, NOT_ABOVE, Sources
from modelling.core.arrays import Floats, Ints
from modelling.core.units import Unit

# ColorBrewer's YlOrBr, after nothing for no land, grey for land that is not above the reach, and white for stripes.
COLOURS = ("#ffffd4", "#fee391", "#fec44f", "#fe9929", "#d95f0e", "#993404")
PALETTE = ("rgba(0,0,0,0)", "#eef1f4", "#ffffff", *COLOURS)
NOTHING, ELSEWHERE, STRIPE, FIRST_CLASS = range(4)
MOST_NUMBERED = 12
UNLISTED = {"showlegend": False, "hoverinfo": "skip"}


def what_land_gives(found: Sources, unit: Unit) -> tuple[Floats, str]:
    if found.has_loads:
        return found.table.yield_kg_n_ha_year.to_numpy(), "kg N/ha a year"
    return found.table.concentration.to_numpy() / unit.size, unit.label


def class_width(values: Floats) -> float:
    """A round step, so that the classes hold nearly all of the values and one hot spot does not pale the rest.

    >>> class_width(np.array([3.0, 12, 20, 28]))
    5.0
    """
    wanted = max(float(np.nanquantile(np.append(values, 0), 0.9)) / len(COLOURS), 1e-9)
    power = 10 ** np.floor(np.log10(wanted))
    return float(min(step * power for step in (1, 2, 2.5, 4, 5, 7.5, 10) if step * power >= wanted))


def source_map(found: Sources, land: Land, river: tuple[Floats, Ints], unit: Unit) -> go.Figure:
    (vertices, reach), gives = river, what_land_gives(found, unit)[0]
    width, figure = class_width(gives), sketch_chart(vertices)
    row = np.append(found.source_of_reach, NOT_ABOVE)[land.reach]
    classes = np.minimum(np.nan_to_num(gives) // width, len(COLOURS) - 1) + FIRST_CLASS
    shade = np.where(land.reach == NO_LAND, NOTHING, np.append(classes, ELSEWHERE)[row])
    shade[np.append(found.table.basis == ESTIMATED, False)[row] & (np.indices(row.shape).sum(axis=0) % 5 < 2)] = STRIPE
    figure.add_heatmap(
        x=land.x,
        y=land.y,
        z=shade.astype(np.uint8),
        zmin=0,
        zmax=len(PALETTE),
        colorscale=[[(at + end) / len(PALETTE), colour] for at, colour in enumerate(PALETTE) for end in (0, 1)],
        showscale=False,
        hoverinfo="none",  # but it takes clicks
    )
    _add_line(figure, _borders(row, land), "rgba(60,45,30,0.55)", 0.7)
    is_above = found.source_of_reach[reach] != NOT_ABOVE
    _add_line(figure, vertices[~is_above], "#a9b6c3", 0.8)
    _add_line(figure, vertices[is_above], "#3f6f9e", 0.9)
    _add_line(figure, vertices[reach == found.reach], BLUE, 4)
    _add_places(figure, found, row, land)
    return figure.update_layout(
        showlegend=False, uirevision=found.budget.catchment.name, dragmode="pan", hoverdistance=6
    )


def legend_entries(gives: Floats) -> list[tuple[str, str]]:
    """Each class's colour and its values."""
    ends = [rough(number * class_width(gives)) for number in range(len(COLOURS))]
    return list(zip(COLOURS, [*(f"{low}–{high}" for low, high in pairwise(ends)), f"{ends[-1]}+"], strict=True))


def _add_line(figure: go.Figure, points: Floats, colour: str, width: float) -> None:
    x, y = points.astype("f4").T
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": colour, "width": width}, **UNLISTED)


def _borders(row: Ints, land: Land) -> Floats:
    """The edges between cells of different sources, each followed by a row of NaN."""
    half, edges = (land.x[1] - land.x[0]) / 2, []
    for axis, start in ((1, (half, -half)), (0, (-half, half))):
        up, along = np.nonzero(np.diff(row, axis=axis))
        centres = np.column_stack([land.x[along], land.y[up]])
        edges.append(np.stack([centres + start, centres + half, centres * np.nan], axis=1).reshape(-1, 2))
    return np.concatenate(edges)


def _add_places(figure: go.Figure, found: Sources, row: Ints, land: Land) -> None:
    """The stations, the chosen reach, and each of the largest sources' rank."""
    budget, table = found.budget, found.table
    network, stations = budget.catchment.network, budget.catchment.stations
    used = np.flatnonzero(budget.means.is_used)
    figure.add_scatter(
        x=stations.points[used, 0] / 1000,
        y=stations.points[used, 1] / 1000,
        mode="markers",
        marker={"color": INK, "size": 5, "line": {"color": "white", "width": 0.6}},
        text=[escape(name or code) for name, code in zip(stations.names[used], stations.ids[used], strict=True)],
        customdata=stations.reach[used].tolist(),
        hovertemplate="%{text}<extra></extra>",
        showlegend=False,
    )
    x, y = network.midpoints[found.reach] / 1000
    ring = {"symbol": "circle-open", "size": 20, "color": BLUE, "line_width": 2.5}
    figure.add_scatter(x=[x], y=[y], mode="markers", marker=ring, **UNLISTED)
    shown = table[(table.index < MOST_NUMBERED) | (table.basis == LISTED)]
    feet = network.positions(shown.reach_id)
    places = network.midpoints[feet] / 1000
    for number, rank in enumerate(shown.index):
        if len((cells := np.nonzero(row == rank))[0]):
            inside = np.column_stack([land.x[cells[1]], land.y[cells[0]]])
            places[number] = inside[np.hypot(*(inside - inside.mean(axis=0)).T).argmin()]
    symbols = np.where(shown.basis == LISTED, "square", "circle").tolist()
    figure.add_scatter(
        x=places[:, 0],
        y=places[:, 1],
        mode="markers+text",
        marker={"color": "white", "size": 16, "symbol": symbols, "line": {"color": INK, "width": 0.8}},
        text=[str(rank + 1) for rank in shown.index],
        textfont_size=10,
        hovertext=[per_cent(share) for share in shown.share],
        customdata=feet.tolist(),
        hoverinfo="text",
        showlegend=False,
    )
