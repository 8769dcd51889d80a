"""The sheet's map and charts, as the numbers and paths that its template writes as SVG."""

from typing import Any

import numpy as np
import shapely

from dashboard.results.zone_map import Layer, outline_path, strokes, zone_layers
from modelling import Catchment, Rule
from modelling.analysis.assessment.windows import Window
from modelling.analysis.designation.designate import Designation
from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.catchment import Samples
from modelling.core.dates import decimal_years
from modelling.core.network.river import reproject
from modelling.core.units import Unit

MAP_SIZE, LOCATOR_SIZE = np.array([560.0, 380.0]), np.array([220.0, 150.0])
LEAST_METRES, MARGIN = 4000.0, 1.25
CHART_LEFT, CHART_RIGHT, CHART_TOP, CHART_BOTTOM = 44.0, 790.0, 20.0, 120.0


class _View:
    """The part of the ground that fills a picture of this size, with north at the top."""

    def __init__(self, bounds: Floats, size: Floats, margin: float) -> None:
        self.size, self.centre = size, (bounds[:2] + bounds[2:]) / 2
        self.metres = float((np.maximum(bounds[2:] - bounds[:2], LEAST_METRES) * margin / size).max())
        self.box = shapely.box(*(self.centre - size * self.metres / 2), *(self.centre + size * self.metres / 2))

    def place(self, points: Floats) -> Floats:
        return ((points - self.centre) / self.metres * [1, -1] + self.size / 2).round(1)

    def path(self, shapes: np.ndarray, ending: str = "") -> str:
        near = shapely.clip_by_rect(shapes, *self.box.buffer(5 * self.metres).bounds)
        return outline_path([self.place(run) for run in strokes(near, self.metres / 3)], 1, ending)


def zone_map(zones: Designation, catchment: Catchment, zone_id: str, numbered: Ints) -> dict[str, Any]:
    """The stations at the positions `numbered` are labelled from 1."""
    network, points = catchment.network, catchment.stations.points
    own = network.lines[zones.reaches.zone_id == zone_id]
    land = zones.land.of_zones[zones.zones.zone_id == zone_id] if zones.land else []
    view = _View(shapely.total_bounds([*own, *land, *shapely.points(points[numbered])]), MAP_SIZE, MARGIN)
    whole = _View(shapely.total_bounds(network.lines), LOCATOR_SIZE, 1.08)
    bar = _round_number(view.metres * MAP_SIZE[0] / 4)
    frame = whole.path(np.array([view.box]), "Z")
    drawn = (_drawn(layer, view) for layer in zone_layers(zones, catchment, zone_id=zone_id))
    return {
        "layers": [layer for layer in drawn if layer["path"] or layer["points"]],
        "numbers": view.place(points[numbered]).tolist(),
        "bar": {"length": round(bar / view.metres, 1), "label": f"{bar / 1000:g} km"},
        "centre": place_name(view.centre, catchment),
        "locator": {
            "river": whole.path(network.lines),
            "zone": whole.path(own),
            "frame": frame,
        },
    }


def _round_number(most: float) -> float:
    """
    >>> _round_number(28.0), _round_number(0.07)
    (20.0, 0.05)
    """
    power = 10.0 ** int(np.floor(np.log10(most)))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= most)


def place_name(point: Floats, catchment: Catchment) -> str:
    lon, lat = reproject(point[None], catchment.network.crs, "EPSG:4326")[0]
    return f"{abs(lat):.4f}° {'N' if lat >= 0 else 'S'}, {abs(lon):.4f}° {'E' if lon >= 0 else 'W'}"


def _drawn(layer: Layer, view: _View) -> dict[str, Any]:
    shown = layer.shapes[shapely.intersects(view.box, layer.shapes)]
    if layer.kind == "point":
        return {"look": layer, "path": "", "points": view.place(shapely.get_coordinates(shown)).tolist()}
    return {"look": layer, "path": view.path(shown, "Z" if layer.kind == "area" else ""), "points": []}


def sample_chart(samples: Samples, is_beyond: Bools, rule: Rule, period: Window, unit: Unit) -> dict[str, Any]:
    """A station's samples through the period, against each of the rule's limits."""
    values, limits = samples.values / unit.size, sorted({one.limit / unit.size for one in rule.criteria})
    highest = max(values.max(), *limits) * 1.02
    ticks = (step := _round_number(highest / 2)) * np.arange(np.ceil(highest / step) + 1)

    def across(years: Any) -> Any:
        return np.round(CHART_LEFT + (years - period.begins) / period.years * (CHART_RIGHT - CHART_LEFT), 1)

    def up(value: Any) -> Any:
        return np.round(CHART_BOTTOM - value / ticks[-1] * (CHART_BOTTOM - CHART_TOP), 1)

    years = range(int(np.ceil(period.begins)), period.last + 1, 1 + period.years // 12)
    places = across(decimal_years(samples.dates)).tolist(), up(values).tolist()
    return {
        "left": CHART_LEFT,
        "right": CHART_RIGHT,
        "top": CHART_TOP,
        "bottom": CHART_BOTTOM,
        "ticks": [(up(tick), f"{tick:g}") for tick in ticks],
        "years": [(across(year), year) for year in years],
        "limits": [(up(limit), f"{limit:g}") for limit in limits],
        "points": list(zip(*places, is_beyond.tolist(), (samples.censoring != 0).tolist(), strict=True)),
    }
