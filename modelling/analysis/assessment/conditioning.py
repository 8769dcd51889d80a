"""Bringing a simulated statistic into line with what the stations measured.

A model smooths, and the tails of its errors are not the samples' own, so its statistic on a monitored reach misses the
measured one. That misfit is carried up and down the river as far as the water is the same. It moves a reach's draws
and does not narrow them, because narrower ranges proved too narrow at stations that were left out.
"""

from dataclasses import dataclass

import numpy as np

from modelling.analysis.assessment.by_station import ByStation
from modelling.analysis.assessment.criterion import Criterion
from modelling.analysis.assessment.measured import shortfalls
from modelling.analysis.assessment.rules import Rule
from modelling.analysis.assessment.windows import Window
from modelling.core.arrays import Bools, Dates, Floats, Ints, ratio
from modelling.core.catchment import MEASURED, Catchment
from modelling.core.dates import month_of
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.core.scale import Scale
from modelling.numerics.along_flow import krige_along_flow
from modelling.numerics.draws import DRAWS

RANGE_KM = 50.0
OWN_PART = 0.1  # the variance of the misfit that a monthly station does not share with its river, over the shared one
EXTREMES = {"max": np.fmax, "min": np.fmin}


@dataclass(frozen=True, eq=False)
class Evidence:
    """The samples of one window. `judged` holds the positions of the stations that can be judged in it."""

    catchment: Catchment
    window: Window
    sampled: ByStation
    judged: Ints

    @classmethod
    def of(cls, catchment: Catchment, rule: Rule, window: Window) -> "Evidence":
        sampled = ByStation.within(catchment, window)
        return cls(catchment, window, sampled, np.flatnonzero(shortfalls(sampled, rule) == ""))

    def calendars(self, months: Dates) -> Bools:
        """Months × draws: the months in which each draw is sampled, which are those of each judged station in turn.

        A maximum grows with the number of samples, so a reach's has to come from as many as a station's does.
        """
        if not len(self.judged):
            return np.ones((len(months), DRAWS), dtype=bool)
        samples, sampled = self.sampled.samples, np.zeros((self.sampled.stations, len(months)), dtype=bool)
        sampled[samples.station, np.searchsorted(months, month_of(samples.dates))] = True
        # A draw and its mirror image share a calendar.
        return np.tile(sampled[self.judged[np.arange(DRAWS // 2) * len(self.judged) // (DRAWS // 2)]].T, 2)

    def misfits(self, criterion: Criterion, modelled: Floats, scale: Scale) -> tuple[Floats, Floats]:
        """For each reach, its stations' statistic less the `modelled` one on the model's scale, and that mean's noise.

        `modelled` has a value for each station. One that was sampled less often than monthly counts for less.
        """
        stations = self.judged[self.sampled.count(self.sampled.samples.censoring == MEASURED)[self.judged] > 0]
        measured, counts = self.sampled.statistic(criterion)[stations], self.sampled.sizes[stations]
        with np.errstate(invalid="ignore"):
            misfit = scale.forward(measured) - scale.forward(modelled[stations])
        weight = np.isfinite(misfit) * np.minimum(counts / (12 * self.window.years), 1) / OWN_PART
        reach, reaches = self.catchment.stations.reach[stations], len(self.catchment.network)
        total, weighted = (
            np.bincount(reach, part, reaches).astype(float) for part in (weight, weight * np.where(weight, misfit, 0))
        )
        return ratio(weighted, total, np.nan), ratio(np.ones(reaches), total, np.inf)

    def extremes(self, criterion: Criterion) -> Floats:
        """Each reach's highest or lowest measured result, even where the samples are too few to judge; or NaN."""
        samples, found = self.sampled.samples, np.full(len(self.catchment.network), np.nan)
        kept, reach = samples.censoring == MEASURED, self.catchment.stations.reach[samples.station]
        EXTREMES[criterion.statistic].at(found, reach[kept], samples.values[kept])
        return found


def spread_along_river(network: RiverNetwork, misfits: list[tuple[Floats, Floats]]) -> Floats:
    """Each of the misfits on the other reaches, as misfits × reaches.

    A reach is linked to the next by the part of the next one's water that it brings, so a small stream neither moves
    the river that it joins nor is moved by it. A station's own reach is not moved: it takes the measured statistic
    itself, and its draws serve only for the range of another station there.
    """
    below, flow = network.downstream, network.flow
    share = ratio(flow, np.maximum(flow, tree.sum_of_inflows(below, flow))[below], 0.0).clip(max=1)
    link = share * np.exp(-(network.length_km + network.length_km[below]) / 2 / RANGE_KM)
    seen, noise = np.transpose(misfits, (1, 2, 0))
    return np.where(np.isnan(seen), krige_along_flow(below, link, seen, noise), 0).T
