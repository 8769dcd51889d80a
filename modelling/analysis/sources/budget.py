"""The mixing model fitted to a whole catchment for one period. Any reach's sources are then read off it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.analysis.assessment.rules import RULES, Rule
from modelling.analysis.assessment.windows import Window, checked_window, record, rule_windows
from modelling.analysis.designation.drained_area import DrainedArea, drained_area
from modelling.analysis.sources.mixing_model import DRAWS, Balance, Mixture, fit_mixture
from modelling.analysis.sources.point_sources import MOST_POINT_SOURCES, PointSource
from modelling.analysis.sources.station_means import FEWEST_MONTHS, StationMeans, station_means
from modelling.analysis.sources.water import UNGAUGED, Water, water_of
from modelling.core.arrays import Floats, Ints, single_threaded
from modelling.core.catchment import Catchment, Samples
from modelling.core.errors import InputError
from modelling.core.gauges import KG_A_DAY
from modelling.core.network import tree
from modelling.core.units import NO3_PER_N, Determinand
from modelling.core.wild_values import held_back, name_wild_values, wild_values

RUNOFF_SPREAD, MOST_RUNOFF_SPREAD = 0.2, 1.0  # the standard deviation of a sub-catchment's log runoff
GAUGE_ERROR, LISTED_ERROR = 0.05, 0.1
MOST_SUB_CATCHMENTS = 5000


@dataclass(frozen=True, eq=False)
class Budget:
    """`part` is each reach's sub-catchment, and `foot` each sub-catchment's lowest reach.

    `samples` are the period's, as measured. `point_loads` holds draws for each point source, and `kg_n_year` turns
    any load into kg N a year, or is NaN if there is no flow.
    """

    catchment: Catchment
    period: Window
    samples: Samples
    means: StationMeans
    area: DrainedArea
    water: Water
    part: Ints
    foot: Ints
    balance: Balance
    mixture: Mixture
    points: tuple[PointSource, ...]
    point_loads: Floats
    kg_n_year: float
    runoff_spread: float
    warnings: tuple[str, ...]

    @cached_property
    def point_reach(self) -> Ints:
        return self.catchment.network.positions(point.reach_id for point in self.points)

    def stations_on(self, reach: int) -> Ints:
        return np.flatnonzero((self.catchment.stations.reach == reach) & self.means.is_used)

    def place(self, reach: int) -> str:
        """A reach by its best-sampled station, or else by its id."""
        stations, here = self.catchment.stations, self.stations_on(reach)
        if not len(here):
            return f"reach {self.catchment.network.ids[reach]}"
        best = here[np.argmax(self.means.months[here])]
        name, code = " ".join(stations.names[best].split()), str(stations.ids[best])
        return code if name in ("", code) else f"{name} ({code})"


def usual_period(catchment: Catchment, rule: Rule = RULES["eu"]) -> Window:
    """The rule's latest period or, if the record holds none, its last four years."""
    try:
        return rule_windows(catchment, rule)[-1]
    except InputError:
        whole = record(catchment)
        return Window(max(whole.first, whole.last - 3), whole.last)


@single_threaded
def fit_budget(
    catchment: Catchment,
    period: Window | str | int | None = None,
    points: Sequence[PointSource] = (),
    runoff_spread: float = RUNOFF_SPREAD,
    area: DrainedArea | None = None,
) -> Budget:
    _check(catchment.determinand, points, runoff_spread)
    window = usual_period(catchment) if period is None else checked_window(catchment, period)
    network, months = catchment.network, catchment.months[window.holds(catchment.months)]
    inside, area = window.holds(catchment.samples.dates), area or drained_area(network)
    if not inside.any():
        raise InputError(f"There are no samples in {window}, so its sources cannot be found. Choose another period.")
    water = water_of(catchment, area, months)
    means = station_means(held_back(catchment).samples.select(inside), len(catchment.stations), months, water.by_month)
    if not (means.mean > 0).any():
        raise InputError(
            f"No station has results above zero in {FEWEST_MONTHS} months of {window}, so sources cannot be found. "
            "Choose a longer period."
        )
    kg_n_year = KG_A_DAY * 365.25 * _as_nitrogen(catchment.determinand) if water.is_gauged else np.nan
    if points and np.isnan(kg_n_year):
        raise InputError(
            "A point source's load can be set beside the river's only for nitrogen, with drainage areas and a gauge's "
            f"daily flow in {window}. Add the flow, or leave the point sources out."
        )
    is_foot = network.downstream == tree.OUTLET
    is_foot[catchment.stations.reach[means.is_used]] = True
    part, foot = tree.bridged(network.downstream, is_foot), np.flatnonzero(is_foot)
    if len(foot) > MOST_SUB_CATCHMENTS:
        raise InputError(
            f"Sources can be found among {MOST_SUB_CATCHMENTS:,} stations and outlets, and this network has "
            f"{len(foot):,}. Keep one basin, on the Data page or with --keep-basin."
        )
    rng, listed = np.random.default_rng(0), np.zeros((len(foot), DRAWS))
    point_loads = np.array([point.load_kg_n_year / kg_n_year for point in points])[:, None]
    point_loads = point_loads * scatter(rng, len(points), LISTED_ERROR)
    np.add.at(listed, part[network.positions(point.reach_id for point in points)], point_loads)
    balance = Balance(
        np.append(part, tree.OUTLET)[network.downstream[foot]],
        *_pooled(means, part[catchment.stations.reach], len(foot)),
        _water_draws(water, part, foot, runoff_spread, rng),
        listed,
    )
    warnings = water.warnings
    if (wild_values(catchment.samples) & inside).any():
        held = "In the shares, such a value counts as its station's highest other result."
        warnings += (f"The samples hold {name_wild_values(catchment)}. {held}",)
    fitted = (balance, fit_mixture(balance, rng), tuple(points), point_loads, kg_n_year, runoff_spread, warnings)
    return Budget(catchment, window, catchment.samples.select(inside), means, area, water, part, foot, *fitted)


def scatter(rng: np.random.Generator, count: int, spread: float) -> Floats:
    """Rows of lognormal factors, each with a mean of exactly 1."""
    factors = np.exp(spread * rng.standard_normal((count, DRAWS)))
    return factors / factors.mean(axis=1, keepdims=True)


def _check(determinand: Determinand, points: Sequence[PointSource], runoff_spread: float) -> None:
    if "/l" not in determinand.unit.lower():
        raise InputError(
            f"Sources can be found only for a concentration, and {determinand.name} is in {determinand.unit}. "
            "Choose another determinand."
        )
    if not 0 <= runoff_spread <= MOST_RUNOFF_SPREAD:
        raise InputError(f"The spread of runoff lies from 0 to {MOST_RUNOFF_SPREAD:g}, and {runoff_spread} does not.")
    if len(points) > MOST_POINT_SOURCES:
        raise InputError(f"Up to {MOST_POINT_SOURCES:,} point sources can be listed. Add up those on the same reach.")


def _as_nitrogen(determinand: Determinand) -> float:
    return 1 / NO3_PER_N if determinand.is_nitrate else 1.0 if determinand.unit == "mg/l N" else np.nan


def _pooled(means: StationMeans, part: Ints, count: int) -> tuple[Floats, Floats]:
    """The stations of one reach count by their months. If they disagree, their error is as large as that."""
    used = means.is_used
    part, weight = part[used], means.months[used].astype(float)
    weight /= np.bincount(part, weight, count)[part]

    def summed(values: Floats) -> Floats:
        return np.where(np.bincount(part, minlength=count) > 0, np.bincount(part, weight * values, count), np.nan)

    mean = summed(means.mean[used])
    variance = np.maximum(summed(weight * means.error[used] ** 2), summed((means.mean[used] - mean[part]) ** 2))
    return mean, np.sqrt(variance + (1e-4 * np.nanmax(mean)) ** 2)


def _water_draws(water: Water, part: Ints, foot: Ints, spread: float, rng: np.random.Generator) -> Floats:
    """Runoff varies between sub-catchments, but those that drain to one gauge still add up to its flow."""
    usual = np.bincount(part, water.own)[:, None]
    draws, gauge = usual * scatter(rng, len(foot), spread), water.gauge[foot]
    for one in np.unique(gauge[gauge != UNGAUGED]):
        rows = gauge == one
        # The gauge says less about them if much of its land belongs to a station further down.
        held = min(usual[rows].sum() / water.own[water.gauge == one].sum(), 1.0)
        draws[rows] *= (usual[rows].sum() / draws[rows].sum(axis=0)) ** held * scatter(rng, 1, GAUGE_ERROR)
    return draws
