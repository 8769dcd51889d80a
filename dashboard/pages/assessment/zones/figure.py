"""The tab's maps."""

from html import escape

import numpy as np
import plotly.graph_objects as go
import shapely

from dashboard.results.palettes import INK
from dashboard.results.zone_map import ZONES, Layer, outline_path, strokes, zone_layers
from dashboard.ui.charts import sketch_chart
from modelling import Catchment
from modelling.analysis.designation.designate import Designation
from modelling.core.network import tree
from modelling.core.network.noding import end_points
from modelling.core.network.snapping import drawn_downstream

DETAIL = 2500  # parts of the river's extent that are told apart
MOST_LABELS = 60


def zone_figure(zones: Designation, catchment: Catchment, view: str) -> go.Figure:
    """In km. The river sets the extent, however far the polygons reach."""
    bounds = shapely.total_bounds(catchment.network.lines)
    across = float((bounds[2:] - bounds[:2]).max())
    figure, near = sketch_chart(bounds.reshape(2, 2) / 1000), bounds + across * np.array([-1, -1, 1, 1]) / 2
    for layer in zone_layers(zones, catchment, view):
        if layer.kind == "point":
            _add_points(figure, layer)
        elif runs := [run / 1000 for run in strokes(shapely.clip_by_rect(layer.shapes, *near), across / DETAIL)]:
            (_add_area if layer.kind == "area" else _add_lines)(figure, layer, runs)
            _add_names(figure, layer)
    if view == ZONES and len(zones.zones):
        _add_labels(figure, zones, catchment)
    x, y = ((bounds + across * np.array([-1, -1.5, 1, 1]) / 25) / 1000).reshape(2, 2).T.tolist()
    key = {"traceorder": "reversed", "itemclick": False, "itemdoubleclick": False}
    return figure.update_layout(xaxis_range=x, yaxis_range=y, legend=key)


def _add_area(figure: go.Figure, layer: Layer, runs: list[np.ndarray]) -> None:
    """A shape can have holes and a filled trace cannot, so the trace is only the key."""
    line, fill = {"color": layer.colour, "width": layer.width}, layer.fill or "rgba(0,0,0,0)"
    figure.add_shape(path=outline_path(runs, 3, "Z"), fillcolor=fill, fillrule="nonzero", line=line, layer="below")
    marker = {"symbol": "square", "size": 13, "color": fill, "line": line}
    figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=layer.label)


def _add_lines(figure: go.Figure, layer: Layer, runs: list[np.ndarray]) -> None:
    gaps = np.cumsum(list(map(len, runs)))
    x, y = np.insert(np.concatenate(runs), gaps, np.nan, axis=0).astype(np.float32).T
    line = {"color": layer.colour, "width": layer.width}
    figure.add_scatter(x=x, y=y, mode="lines", line=line, name=layer.label, hoverinfo="skip")


def _hover(layer: Layer) -> dict[str, object]:
    names = [] if layer.texts is None else layer.texts.tolist()
    return {"hovertext": [f"{escape(name, False)}<br>{layer.label}" for name in names], "hoverinfo": "text"}


def _add_points(figure: go.Figure, layer: Layer) -> None:
    x, y = shapely.get_coordinates(layer.shapes).T / 1000
    edge = {"color": layer.colour, "width": 1}
    marker = {"symbol": layer.symbol, "size": min(layer.width, 9), "color": layer.fill, "line": edge}
    figure.add_scatter(x=x, y=y, mode="markers", marker=marker, name=layer.label, **_hover(layer))


def _add_names(figure: go.Figure, layer: Layer) -> None:
    """A small cross in each water body gives its name to the pointer."""
    if layer.texts is not None:
        x, y = shapely.get_coordinates(shapely.point_on_surface(layer.shapes)).T / 1000
        marker = {"symbol": "cross-thin", "size": 6, "line": {"color": layer.colour, "width": 1}}
        figure.add_scatter(x=x, y=y, mode="markers", marker=marker, showlegend=False, **_hover(layer))


def _add_labels(figure: go.Figure, zones: Designation, catchment: Catchment) -> None:
    """At each zone's furthest source, where no station hides it."""
    network = catchment.network
    reaches = zones.reaches.assign(up=tree.sum_to_outlet(network.downstream, network.length_km))
    tops = reaches.groupby("zone_id").up.idxmax()[zones.zones.zone_id[:MOST_LABELS]]
    x, y = end_points(drawn_downstream(network)[tops.to_numpy()])[:, 0].T / 1000
    look = {"textposition": "top right", "textfont": {"color": INK, "weight": 700, "shadow": "auto"}}
    figure.add_scatter(x=x, y=y, mode="text", text=list(tops.index), showlegend=False, hoverinfo="skip", **look)
