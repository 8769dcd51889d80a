"""What the Trends page shows."""

import numpy as np
import pandas as pd
import shapely

import modelling
from dashboard.runtime.choice import Choice
from dashboard.runtime.fits import Fits, cached
from dashboard.runtime.progress import report_progress
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.arrays import Floats, Ints
from modelling.core.network import tree
from modelling.methods.capabilities import Slopes

SKETCH_STEPS = 600  # across the river, which is about a step a pixel


class TrendResults(Fits):
    @cached
    def slopes(self, choice: Choice) -> ReachSlopes:
        return modelling.reach_slopes(self._offering(choice, Slopes), progress=report_progress)

    @cached
    def station_trends(self, dataset: str) -> pd.DataFrame:
        return modelling.station_trends(self.catchment(dataset))

    @cached
    def trend(self, choice: Choice, upstream_of: str | None) -> CatchmentTrend:
        return modelling.catchment_trend(
            self.catchment(choice.dataset),
            upstream_of=upstream_of,
            scale=self.facts(choice).scale.name,
            progress=report_progress,
        )

    @cached
    def sub_catchments(self, dataset: str) -> list[tuple[str, str, int]]:
        """Each monitored reach with a station's name and the number of stations on and above it, largest first."""
        catchment = self.catchment(dataset)
        network, stations = catchment.network, catchment.stations
        above = tree.sum_from_sources(
            network.downstream, np.bincount(stations.reach, minlength=len(network)).astype(float)
        )
        found = [
            (str(network.ids[reach]), str(stations.names[first]), int(above[reach]))
            for reach, first in zip(*np.unique(stations.reach, return_index=True), strict=True)
        ]
        return sorted(found, key=lambda area: -area[2])

    @cached
    def sketch(self, dataset: str) -> tuple[Floats, Ints]:
        """The river for a small chart: vertices in km with a row of NaN after each line, and each vertex's reach."""
        network = self.catchment(dataset).network
        parts, reach = shapely.get_parts(network.lines, return_index=True)
        simple = shapely.simplify(parts, float(np.ptp(network.midpoints, axis=0).max()) / SKETCH_STEPS)
        vertices, part = shapely.get_coordinates(simple, return_index=True)
        ends = np.searchsorted(part, np.arange(len(parts)), side="right")
        return np.insert(vertices / 1000, ends, np.nan, axis=0), np.insert(reach[part], ends, reach)
