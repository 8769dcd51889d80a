"""Hierarchical clustering of the stations' curves: unweighted, and weighted by nearness over land and by water."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from modelling.analysis.clustering.covariogram import Covariogram, covariances, departures
from modelling.analysis.clustering.curves import StationCurves, station_curves
from modelling.analysis.clustering.evidence import SIGNIFICANCE, Evidence
from modelling.analysis.clustering.gap import Gap, grow_tree
from modelling.analysis.clustering.partitions import adjusted_rand_index, cut
from modelling.analysis.clustering.references import EvenSets
from modelling.analysis.clustering.settings import UNWEIGHTED, WEIGHTINGS, ClusterSettings
from modelling.core.arrays import Floats, Ints, Texts, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, check_choice
from modelling.numerics.geostatistics.sites import Pairs, catchment_sites


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The well-sampled stations' tree under one weighting, as SciPy's linkage matrix.

    `division` is the best number of groups, if there are to be two or more.
    """

    tree: Floats
    gap: Gap
    covariogram: Covariogram | None
    division: int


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
        division = self.hierarchy(weighting).division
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
    evidence, stages = Evidence(curves, settings), len(WEIGHTINGS) + 1
    points, sites = evidence.points, catchment_sites(catchment)[0].select(curves.stations[curves.well_sampled])
    pairs, departure = Pairs.within(sites), departures(curves, sites, settings.detrend)

    def during(stage: int) -> Callable[[float], None]:
        return lambda done: progress((stage + done) / stages)

    plain = evidence.gap(EvenSets(points), 1.0, settings.references, during(0))
    p_value = evidence.p_value(np.arange(len(points)), plain, during(1))

    def hierarchy(factors: Floats | float, gap: Gap, covariogram: Covariogram | None) -> Hierarchy:
        tree = grow_tree(points, factors, settings.linkage)
        division = evidence.pruned(tree, gap.best_division) if p_value <= SIGNIFICANCE else gap.best_division
        return Hierarchy(tree, gap, covariogram, division)

    hierarchies, refusals = {UNWEIGHTED: hierarchy(1.0, plain, None)}, {}
    for stage, weighting in enumerate(WEIGHTINGS[1:], 2):
        try:
            found, covariance = covariances(weighting, pairs, departure)
        except InputError as error:
            refusals[weighting] = str(error)
            continue
        factors = covariance if settings.formula == "published" else 1 - covariance / found.variance
        gap = evidence.gap(EvenSets(points), factors, settings.references, during(stage))
        hierarchies[weighting] = hierarchy(factors, gap, found)
    progress(1.0)
    ids, names = catchment.stations.ids[curves.stations], catchment.stations.names[curves.stations]
    return Clusters(ids, names, curves, settings, hierarchies, refusals, p_value)
