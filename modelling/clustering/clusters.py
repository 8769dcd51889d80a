"""Hierarchical clustering of the stations' curves: unweighted, and weighted by nearness over land and by water."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from modelling.arrays import Floats, Ints, Texts, single_threaded
from modelling.catchment import Catchment
from modelling.clustering.covariogram import Covariogram, covariances, departures
from modelling.clustering.curves import StationCurves, station_curves
from modelling.clustering.gap import Gap, gap_statistic, grow_tree
from modelling.clustering.partitions import adjusted_rand_index, cut
from modelling.clustering.settings import MOST_GROUPS, UNWEIGHTED, WEIGHTINGS, ClusterSettings
from modelling.errors import InputError, check_choice
from modelling.kriging.sites import Pairs, catchment_sites

SIGNIFICANCE = 0.05
LOG_OFFSET = 0.02  # of the mean concentration, so that curves near zero do not rule the log scale


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The well-sampled stations' tree under one weighting, as SciPy's linkage matrix."""

    tree: Floats
    gap: Gap
    covariogram: Covariogram | None


@dataclass(frozen=True, eq=False)
class Grouping:
    """Groups are numbered from 1, by rising mean. `stations` has a row for each sampled station.

    `mean_curves` is groups × the record's months, and `usual_years` groups × the calendar's.
    """

    weighting: str
    stations: pd.DataFrame
    groups: pd.DataFrame
    mean_curves: Floats
    usual_years: Floats


@dataclass(frozen=True, eq=False)
class Clusters:
    """`p_value` tests whether the stations are one group. `refusals` says why a weighting is not in `hierarchies`."""

    ids: Texts
    names: Texts
    curves: StationCurves
    settings: ClusterSettings
    hierarchies: Mapping[str, Hierarchy]
    refusals: Mapping[str, str]
    p_value: float

    @property
    def has_groups(self) -> bool:
        return self.p_value <= SIGNIFICANCE

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.curves.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        return self.curves.notes

    def hierarchy(self, weighting: str) -> Hierarchy:
        check_choice("weighting", weighting, WEIGHTINGS)
        if weighting in self.refusals:
            raise InputError(self.refusals[weighting])
        return self.hierarchies[weighting]

    def suggested(self, weighting: str = UNWEIGHTED) -> int:
        """The number of groups that the data support."""
        division = self.hierarchy(weighting).gap.best_division
        return division if self.has_groups else 1

    def grouping(self, weighting: str = UNWEIGHTED, groups: int | None = None) -> Grouping:
        """By default, into the suggested number. A representative is the member expected to be nearest the mean."""
        curves, label = self.curves, self._labels(weighting, groups)
        points, values, count = curves.points, curves.values, int(label.max()) + 1
        members = (label == np.arange(count)[:, None]) & curves.well_sampled
        shares = members / members.sum(axis=1, keepdims=True)
        distance = np.linalg.norm(points - (shares @ points)[label], axis=1)
        best = np.where(members, distance**2 + curves.doubt, np.inf).argmin(axis=1)
        mean_curves = shares @ values
        stations = {
            "station_id": self.ids,
            "cluster": label + 1,
            "name": self.names,
            "mean": values.mean(axis=1),
            "distance": distance,
            "representative": np.isin(np.arange(len(label)), best),
            "months_sampled": curves.months_sampled,
            "short_record": ~curves.well_sampled,
        }
        usual_years = pd.DataFrame(mean_curves.T).groupby(curves.months.astype(np.intp) % 12).mean().to_numpy().T
        summary = {
            "cluster": np.arange(count) + 1,
            "stations": np.bincount(label),
            "mean": mean_curves.mean(axis=1),
            "seasonal_range": np.ptp(usual_years, axis=1),
            "peak_month": usual_years.argmax(axis=1) + 1,
            "spread": np.sqrt(shares @ distance**2),
            "station_id": self.ids[best],
            "name": self.names[best],
        }
        return Grouping(weighting, pd.DataFrame(stations), pd.DataFrame(summary), mean_curves, usual_years)

    def agreement(self, groups: int | None = None) -> dict[tuple[str, str], float]:
        """The adjusted Rand index of each two weightings, over the well-sampled stations."""
        labels = {name: self._labels(name, groups)[self.curves.well_sampled] for name in self.hierarchies}
        return {(one, other): adjusted_rand_index(labels[one], labels[other]) for one, other in combinations(labels, 2)}

    def _labels(self, weighting: str, groups: int | None) -> Ints:
        tree, points, shaping = self.hierarchy(weighting).tree, self.curves.points, self.curves.well_sampled
        count = self.suggested(weighting) if groups is None else groups
        if count not in range(1, len(tree) + 2):
            raise InputError(
                f"{len(tree) + 1} well-sampled stations cannot make {count} groups. Choose 1 to {len(tree) + 1}."
            )
        own = cut(tree, count)
        centres = np.array([points[shaping][own == group].mean(axis=0) for group in range(count)])
        label = cdist(points, centres).argmin(axis=1)
        label[shaping] = own
        return np.argsort(np.argsort(centres @ self.curves.level))[label]


def cluster_stations(
    catchment: Catchment,
    settings: ClusterSettings | None = None,
    *,
    progress: Callable[[float], None] = lambda done: None,
) -> Clusters:
    """Group the stations by their level, trend and season. `progress` hears of the work after the curves' fit."""
    settings = settings or ClusterSettings()
    return cluster_curves(catchment, station_curves(catchment, settings.scale), settings, progress)


@single_threaded
def cluster_curves(
    catchment: Catchment, curves: StationCurves, settings: ClusterSettings, progress: Callable[[float], None]
) -> Clusters:
    points = curves.points[curves.well_sampled]
    sites = catchment_sites(catchment)[0].select(curves.stations[curves.well_sampled])
    pairs, departure = Pairs.within(sites), departures(curves, sites, settings.detrend)

    def gap(stage: int, coordinates: Floats, factors: Floats | float) -> Gap:
        return gap_statistic(
            coordinates,
            factors,
            settings.linkage,
            most=min(MOST_GROUPS, len(points) // 2),
            references=settings.references,
            seed=settings.seed,
            progress=lambda done: progress((stage + done) / (len(WEIGHTINGS) + 1)),
        )

    hierarchies = {UNWEIGHTED: Hierarchy(grow_tree(points, 1.0, settings.linkage), gap(0, points, 1.0), None)}
    refusals = {}
    for stage, weighting in enumerate(WEIGHTINGS[1:], 1):
        try:
            found, covariance = covariances(weighting, pairs, departure)
        except InputError as error:
            refusals[weighting] = str(error)
            continue
        factors = covariance if settings.formula == "published" else 1 - covariance / found.variance
        tree = grow_tree(points, factors, settings.linkage)
        hierarchies[weighting] = Hierarchy(tree, gap(stage, points, factors), found)

    # The tail of one skewed group passes for a second group, unless the logarithms are asked as well.
    values = curves.values[curves.well_sampled]
    on_logs = gap(len(WEIGHTINGS), np.log(values + LOG_OFFSET * values.mean()), 1.0)
    p_value = max(hierarchies[UNWEIGHTED].gap.p_value, on_logs.p_value)
    ids, names = catchment.stations.ids[curves.stations], catchment.stations.names[curves.stations]
    return Clusters(ids, names, curves, settings, hierarchies, refusals, p_value)
