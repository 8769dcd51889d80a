"""The 32 scenarios of Rushworth's thesis (2014), section 5.4, and surveys simulated under them.

    y = 1 + effect × (x1 + x2 + 0 × x3) + tail-up field + [Euclidean field] + noise

The covariates are tail-up fields too. No method is shown x2, which stands for what nobody measured.
"""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd
import shapely
from scipy.linalg import cholesky

from modelling.core.arrays import Floats
from modelling.core.catchment import Catchment, Samples, Stations
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, Part, TailUp, among
from modelling.numerics.geostatistics.sites import Pairs, Sites, catchment_sites
from modelling.simulation.terrain import simulate_network

RESPONSE, COVARIATES = "y", ("x1", "x3")
PLACES, TARGETS = 2000, 250
NOISE_VARIANCE = 0.1
EUCLIDEAN_RANGE, COVARIATE_RANGE = 0.3, 0.5  # of the greatest distance between two places
JITTER = 1e-9


@dataclass(frozen=True)
class Scenario:
    """`tail_up_range` is a part of the greatest distance between two places."""

    reaches: int
    sites: int
    euclidean: bool
    tail_up_range: float
    effect: float

    @property
    def slopes(self) -> Floats:
        """The true coefficients of the `COVARIATES`."""
        return np.array([self.effect, 0.0])


SCENARIOS = tuple(
    Scenario(*levels) for levels in product((100, 2000), (100, 500), (False, True), (0.3, 1.0), (0.1, 1.0))
)


@dataclass(frozen=True, eq=False)
class SimulatedSurvey:
    """Both sets of sites hold the response and the covariates. `river` has the seen ones, then the unseen."""

    scenario: Scenario
    river: Catchment
    seen: Sites
    unseen: Sites


@dataclass(frozen=True, eq=False)
class StudyRiver:
    """A simulated river with a fixed pool of places, so that each covariance is factorised once."""

    catchment: Catchment
    places: Sites
    pairs: Pairs
    _roots: dict[Part, Floats] = field(default_factory=dict)

    @classmethod
    def simulate(cls, rng: np.random.Generator, reaches: int, places: int = PLACES) -> "StudyRiver":
        network = simulate_network(rng, reaches)
        reach = rng.choice(reaches, places, p=network.length_km / network.length_km.sum())
        spots = shapely.line_interpolate_point(network.lines[reach], rng.uniform(size=places), normalized=True)
        ids = np.arange(places).astype(str)
        one_day = np.full(places, np.datetime64("2000-01-15"))
        samples = Samples(np.arange(places), one_day, np.ones(places), np.zeros(places, dtype=np.int8))
        stations = Stations(ids, ids, reach, shapely.get_coordinates(spots))
        catchment = Catchment("Simulated river", network, stations, samples, simulated=True)
        sites = catchment_sites(catchment)[0]
        return cls(catchment, sites, Pairs.within(sites))

    def _field(self, rng: np.random.Generator, kind: type[TailUp | Euclidean], part_of_extent: float) -> Floats:
        key = kind(range=part_of_extent)
        if key not in self._roots:
            part = kind(sill=1.0, range=part_of_extent * float(self.pairs.straight.max()))
            self._roots[key] = cholesky(among([part, Nugget(JITTER)], self.pairs), lower=True)
        return self._roots[key] @ rng.normal(size=len(self.places))

    def survey(self, rng: np.random.Generator, scenario: Scenario) -> SimulatedSurvey:
        x1, x2, x3 = (self._field(rng, TailUp, COVARIATE_RANGE) for _ in range(3))
        y = 1 + scenario.effect * (x1 + x2) + self._field(rng, TailUp, scenario.tail_up_range)
        y += np.sqrt(NOISE_VARIANCE) * rng.normal(size=len(y))
        if scenario.euclidean:
            y += self._field(rng, Euclidean, EUCLIDEAN_RANGE)
        chosen = rng.permutation(len(y))[: scenario.sites + TARGETS]
        table = pd.DataFrame(dict(zip((RESPONSE, *COVARIATES), (y, x1, x3), strict=True)))
        sites, pool = replace(self.places, table=table).select(chosen), self.catchment.stations
        stations = Stations(sites.ids, sites.ids, sites.reach, pool.points[chosen])
        # As concentrations, so that the smoother's log scale is the scale of the simulation.
        samples = self.catchment.samples.select(np.arange(len(chosen)))
        samples = replace(samples, values=np.exp(y[chosen]), attributes=sites.table)
        return SimulatedSurvey(
            scenario,
            replace(self.catchment, stations=stations, samples=samples),
            sites.select(np.s_[: scenario.sites]),
            sites.select(np.s_[scenario.sites :]),
        )
