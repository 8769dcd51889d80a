"""Trends and slopes, and a sketch of the river for small charts."""

import numpy as np
import pandas as pd
import shapely

import modelling
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, cached, fit_offering, get_catchment, report_progress
from modelling import ModelSettings
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.arrays import Floats, Ints
from modelling.methods.capabilities import Slopes
from modelling.methods.registry import ADDITIVE
from modelling.methods.specification import ModelSpec

SKETCH_STEPS = 600  # across the river, which is about a step a pixel


@cached
def slopes(choice: Choice) -> ReachSlopes:
    return modelling.reach_slopes(fit_offering(choice, Slopes), progress=report_progress)


@cached
def station_trends(dataset: str) -> pd.DataFrame:
    return modelling.station_trends(get_catchment(dataset))


@cached
def shared_trend(dataset: str, settings: ModelSettings, upstream_of: str | None) -> CatchmentTrend:
    """The trend that the stations share. It is the same for every method, and takes only its scale from the model."""
    scale = fit_summary(Choice(dataset, ModelSpec(ADDITIVE, settings))).scale.name
    return modelling.catchment_trend(
        get_catchment(dataset), upstream_of=upstream_of, scale=scale, progress=report_progress
    )


@cached
def river_sketch(dataset: str) -> tuple[Floats, Ints]:
    """The river for a small chart: vertices in km with a row of NaN after each line, and each vertex's reach."""
    network = get_catchment(dataset).network
    parts, reach = shapely.get_parts(network.lines, return_index=True)
    simple = shapely.simplify(parts, float(np.ptp(network.midpoints, axis=0).max()) / SKETCH_STEPS)
    vertices, part = shapely.get_coordinates(simple, return_index=True)
    ends = np.searchsorted(part, np.arange(len(parts)), side="right")
    return np.insert(vertices / 1000, ends, np.nan, axis=0), np.insert(reach[part], ends, reach)
