"""What a map of zones shows, from the bottom layer up. The page and the evidence sheets each draw these layers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from dashboard.results.palettes import BLUE, DRAINS, GREY, INK, TRACK, WHITE
from dashboard.wording import capitalised
from modelling import Catchment
from modelling.analysis.assessment.measured import FAILS, NO_SAMPLES, PASSES
from modelling.analysis.designation.bodies import NOT_ASSESSED
from modelling.analysis.designation.current import ADDED, MODEL_SUPPORT, NOTHING_KNOWN, STATIONS_PASS, SUPPORTED
from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.polygons import NO_RIVER, Shapes
from modelling.core.arrays import Bools, Floats, Texts

RED, AMBER, PALE_AMBER, PURPLE = "#b8262f", "#d98a00", "#efcf8f", "#61207c"
PALE_RED, PALE_BLUE, PALE_GREY, CREAM = "#f3c9c4", "#cfe2f3", "#eceff2", "#fbf3e4"
RIVER = "River"
ZONES, BODIES, TODAY = "zones", "bodies", "today"


@dataclass(frozen=True, eq=False)
class Layer:
    """`shapes` are in the network's coordinates, and `texts` name them. An area with no `fill` is an outline."""

    label: str
    kind: Literal["area", "line", "point"]
    shapes: Shapes
    colour: str
    width: float = 1.0
    fill: str | None = None
    symbol: Literal["circle", "square", "diamond"] = "circle"
    texts: Texts | None = None


def zone_layers(zones: Designation, catchment: Catchment, view: str = ZONES, zone_id: str | None = None) -> list[Layer]:
    """The layers that have anything in them. With `zone_id`, that zone stands out from the others."""
    lines = catchment.network.lines
    above: list[Layer] = []
    if view == BODIES and zones.bodies:
        below = _bodies(zones)
    elif view == TODAY and zones.current:
        below, above = _against_today(zones, lines)
    else:
        below, above = _tiers(zones, lines, zone_id)
    layers = [*below, Layer(RIVER, "line", lines, TRACK), *above, *_stations(zones, catchment)]
    layers.sort(key=lambda layer: (("area", "line", "point").index(layer.kind), layer.label != RIVER))
    return [layer for layer in layers if not shapely.is_empty(layer.shapes).all()]


def _tiers(zones: Designation, lines: Shapes, zone_id: str | None) -> tuple[list[Layer], list[Layer]]:
    reaches, areas = zones.reaches, []
    is_own = reaches.zone_id == zone_id if zone_id else reaches.designated
    if land := zones.land:
        own_land = land.of_zones[zones.zones.zone_id == zone_id] if zone_id else land.of_zones
        areas.append(
            Layer("Land that only partly drains to a zone", "area", np.array([land.partly]), TRACK, 0.5, CREAM)
        )
        areas.append(Layer(f"Land of {'this' if zone_id else 'a'} zone", "area", own_land, "#d9a98f", 0.7, DRAINS))
    if zone_id:
        areas += _today_outline(zones, None)
    upstream = reaches.drains_to_model_only & ~reaches.model_only
    return areas, [
        Layer("Second tier: drains to such a reach", "line", lines[upstream], PALE_AMBER, 2),
        Layer("Second tier: likely fails in the model alone", "line", lines[reaches.model_only], AMBER, 2.5),
        Layer("Another candidate zone", "line", lines[reaches.designated & ~is_own], "#dc9a9e", 2),
        Layer("This zone" if zone_id else "Candidate zone", "line", lines[is_own], RED, 3),
    ]


def _today_outline(zones: Designation, fill: str | None) -> list[Layer]:
    return [Layer("Today's zones", "area", np.array([zones.current.whole]), PURPLE, 1, fill)] if zones.current else []


def _against_today(zones: Designation, lines: Shapes) -> tuple[list[Layer], list[Layer]]:
    colours = {NOTHING_KNOWN: GREY, STATIONS_PASS: BLUE, MODEL_SUPPORT: AMBER, SUPPORTED: PURPLE, ADDED: RED}
    found = zones.reaches.against_current_zones
    layers = [Layer(capitalised(one), "line", lines[found == one], colour, 3) for one, colour in colours.items()]
    return _today_outline(zones, "#f1e9f5"), layers


def _bodies(zones: Designation) -> list[Layer]:
    assert zones.bodies
    table, shapes = zones.bodies.table, zones.bodies.shapes
    is_near = (table.model_verdict != NO_RIVER) | (table.stations > 0)
    looks = {NOT_ASSESSED: (GREY, PALE_GREY), PASSES: (BLUE, PALE_BLUE)}
    looks |= dict.fromkeys(table.verdict[~table.verdict.isin([*looks, FAILS])], (AMBER, CREAM))
    layers, are_lines = [], shapely.get_dimensions(shapes).max() == 1
    for verdict, (colour, fill) in (looks | {FAILS: (RED, PALE_RED)}).items():
        some, label = ((table.verdict == verdict) & is_near).to_numpy(), f"Water body: {verdict}"
        kind: Literal["area", "line"] = "line" if are_lines else "area"
        names = table.body_id.to_numpy(dtype=str)[some]
        layers.append(Layer(label, kind, shapes[some], colour, 3 if are_lines else 0.7, fill, texts=names))
    return layers


def _stations(zones: Designation, catchment: Catchment) -> list[Layer]:
    outcome, stations = zones.assessment.stations.outcome.to_numpy(), catchment.stations

    def layer(label: str, some: Bools, fill: str, size: float, symbol: Literal["circle", "square", "diamond"]) -> Layer:
        points, edge = shapely.points(stations.points[some]), GREY if fill == WHITE else WHITE
        return Layer(label, "point", points, edge, size, fill, symbol, stations.names[some])

    return [
        layer("Station that cannot be judged", ~np.isin(outcome, (FAILS, PASSES, NO_SAMPLES)), WHITE, 5, "square"),
        layer("Station that passes", outcome == PASSES, BLUE, 7, "circle"),
        layer("Station that fails", outcome == FAILS, INK, 11, "diamond"),
    ]


def strokes(shapes: Shapes, tolerance: float) -> list[Floats]:
    """The vertices of each line or ring, without detail that is finer than `tolerance`."""
    parts = shapely.get_parts(shapely.simplify(shapes, tolerance, preserve_topology=False))
    is_area = shapely.get_dimensions(parts) == 2
    rings = shapely.get_rings(shapely.orient_polygons(parts[is_area]))  # so that a hole winds the other way
    points, owner = shapely.get_coordinates(np.concatenate([parts[~is_area], rings]), return_index=True)
    return np.split(points, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []


def outline_path(runs: list[Floats], decimals: int, ending: str = "") -> str:
    """As SVG writes a path.

    >>> outline_path([np.array([[0.0, 0.0], [1.26, 2.0]])], 1, "Z")
    'M0,0L1.3,2Z'
    """
    return "".join("M" + "L".join(f"{x:g},{y:g}" for x, y in run.round(decimals).tolist()) + ending for run in runs)
