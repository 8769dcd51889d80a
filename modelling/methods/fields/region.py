"""The fitted model for one region of a river, which for all but the largest rivers is the whole of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks
from modelling.methods.fields.estimation import Estimate
from modelling.methods.fields.places import Places
from modelling.methods.fields.system import OWN_MONTH, Regression, Smoothing, Survey, equations_of
from modelling.methods.fields.terms import LEVEL, MONTH
from modelling.numerics.field_equations import Equations, Posterior
from modelling.numerics.splines.design import STATION

PLACES_AT_ONCE = 2000
SHARED_SCATTER = 0.7  # the part of the differences in stations' scatter that follows the river, as their levels do


class Links(NamedTuple):
    """How some places are tied to a region's stations.

    `covariances` (places × stations) and `variances` are by term, without stations' lasting effects. `own` holds the
    weights with which a place takes those effects, and is zero away from stations.
    """

    places: Places
    covariances: dict[str, Floats]
    variances: dict[str, Floats]
    own: Floats
    noise: Floats  # the variance of a sample, in a month of amplitude one

    def select(self, rows: Ints | slice) -> "Links":
        covariances, variances = ({term: one[rows] for term, one in part.items()} for part in self[1:3])
        return Links(self.places.select(rows), covariances, variances, self.own[rows], self.noise[rows])


class Solution(NamedTuple):
    """All that the centres need. A field anywhere is its covariances with the stations times their weights."""

    smoothing: Smoothing
    shared: Floats
    lasting_weights: Floats  # functions × stations
    month_weights: Floats  # stations × months
    df: dict[str, float]


@dataclass(frozen=True, eq=False)
class Region:
    """It maps `reaches` from the stations of its `survey`, of which the part `share` lies on them."""

    survey: Survey
    estimate: Estimate
    reaches: Ints
    share: float

    def equations(self, month_penalty: float = 0.0) -> Equations:
        """They are large, so a region that is one of many makes them again each time."""
        return self._equations if self.share == 1 and not month_penalty else self._new_equations(month_penalty)

    def _new_equations(self, month_penalty: float = 0.0) -> Equations:
        found = self.estimate
        return equations_of(self.survey, found.variances, found.working, self.survey.shared_rows(), month_penalty)

    @cached_property
    def _equations(self) -> Equations:
        return self._new_equations()

    @cached_property
    def regression(self) -> Regression:
        return Regression.of(self.survey, self.estimate.variances, self.equations())

    def posterior(self) -> Posterior:
        """With automatic smoothing. Like the equations, it is kept only by a region that is the whole river."""
        return self._posterior if self.share == 1 else self.regression.solve({})

    @cached_property
    def _posterior(self) -> Posterior:
        return self.regression.solve({})

    @cached_property
    def automatic(self) -> Solution:
        return self.solution({}, self.regression, self.posterior(), self.equations())

    def solution(
        self, smoothing: Smoothing, regression: Regression, posterior: Posterior, equations: Equations
    ) -> Solution:
        cells, g, amplitude = self.survey.cells, equations.shared_width, self.estimate.variances.amplitude
        lasting = posterior.rotated.at_stations(posterior.mean / posterior.prior)[g:].reshape(-1, cells.stations)
        by_month = np.zeros((cells.stations, len(amplitude)))
        by_month[cells.station, cells.month] = equations.month_weights(posterior.coefficients)
        left_to_noise = np.concatenate([one.diagonal() for one in equations.inverses]) @ equations.cell_noise
        df = regression.df_by_term(posterior.df, smoothing)
        df[MONTH] = float(len(cells.month) - left_to_noise) / len(cells.by_month)
        return Solution(smoothing, posterior.mean[:g], lasting, by_month * amplitude, df)

    @cached_property
    def level_root(self) -> Floats:
        """R with RR' = the posterior covariance of the level's field at the stations."""
        block, rotation = self.regression.rotated.blocks[0]
        return rotation @ self.posterior().root[:, block].T

    @cached_property
    def month_spectrum(self) -> Floats:
        """Signal over noise, in every direction of every month's field. It gives the df at any smoothing."""
        variances, deviation = self.estimate.variances, np.sqrt(self.equations().cell_noise)
        covariance = variances.month_covariance(self.survey)
        matrices = (
            variances.amplitude[month]
            * covariance[stations[:, None], stations]
            / np.outer(deviation[run], deviation[run])
            for month, run, stations in self.survey.cells.by_month
        )
        return np.maximum(np.concatenate([np.linalg.eigvalsh(matrix) for matrix in matrices]), 0)

    def _links(self, places: Places, own: Floats) -> Links:
        variances, covariances = self.estimate.variances, self.survey.covariances
        linked = {term: np.empty(own.shape) for term in variances.fields}
        for part in chunks(len(places), PLACES_AT_ONCE):
            kinds = covariances.between(places.select(part), covariances.stations)
            for term, whole in linked.items():
                whole[part] = variances.combined(term, kinds)
        alone = covariances.variances(places)
        own_variances = {term: variances.combined(term, alone) for term in linked}
        noise = self._noise(places, linked[LEVEL], own)
        linked[MONTH] += own * OWN_MONTH * variances.noise_at_stations(self.survey)
        own_variances[MONTH] += OWN_MONTH * noise
        return Links(places, linked, own_variances, own, noise)

    @cached_property
    def reach_links(self) -> Links:
        drainage, stations = self.survey.drainage, self.survey.stations
        return self._links(drainage.reaches(self.reaches, stations), drainage.own_weights(self.reaches, stations))

    def station_links(self, stations: Ints) -> Links:
        own = (stations[:, None] == self.survey.stations).astype(float)
        return self._links(self.survey.drainage.stations.select(stations), own)

    def fields(self, solution: Solution, links: Links) -> Floats:
        """The sum of the lasting fields and the month's, as places × months."""
        terms, variances = self.survey.terms, self.estimate.variances.fields

        def factor(term: str) -> float:
            return float(np.exp(-solution.smoothing.get(term, 0.0)))

        lasting = [
            factor(term) * (links.covariances[term] @ weights)
            + factor(STATION) * variances[term][-1] * (links.own @ weights)
            for term, weights in zip(terms.groups, solution.lasting_weights, strict=True)
        ]
        return np.transpose(lasting) @ terms.functions.T + links.covariances[MONTH] @ (
            factor(MONTH) * solution.month_weights
        )

    def _noise(self, places: Places, level_covariances: Floats, own: Floats) -> Floats:
        """A station has its own. Between stations its logarithm is kriged, and raised for the doubt in that."""
        variances, survey = self.estimate.variances, self.survey
        among = variances.combined(LEVEL, survey.kinds)
        factor = SHARED_SCATTER / among.diagonal().mean() if survey.terms.has_network else 0.0
        inverse = np.linalg.inv(factor * among + (1 - SHARED_SCATTER) * np.eye(len(among)))
        logs = np.log(variances.scatter[survey.stations])
        weights = inverse @ (logs - logs.mean())
        kriged = logs.mean() + (factor * level_covariances + (1 - SHARED_SCATTER) * own) @ weights
        doubt = np.log(np.exp(weights / inverse.diagonal()).mean()) * (1 - own.sum(axis=1))
        by_area = variances.area_power * survey.covariances.log_area(places)
        return variances.noise * np.exp(kriged + doubt + by_area)
