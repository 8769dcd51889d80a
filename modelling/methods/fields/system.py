"""The model at one set of variances, for the samples of a hundred or so stations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import decimal_years, month_of
from modelling.methods.fields.covariances import Covariances
from modelling.methods.fields.places import Drainage
from modelling.methods.fields.terms import MONTH, Terms
from modelling.numerics.field_equations import Cells, Equations, Posterior, Rotated
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import STATION
from modelling.numerics.working_response import WorkingResponse

VAGUE = 1e6  # the prior variance of an unpenalised coefficient, over the response's mean square
# A station departs from its neighbours in a month partly because its reach's water did, and partly by the chance of
# the day. One sample cannot tell the two apart, so the first, which is on the map, is given half the variance
# of the second.
OWN_MONTH = 0.5
Smoothing = Mapping[str, float]  # the logarithm of a factor on each term's penalty, which divides its variances


@dataclass(frozen=True, eq=False)
class Survey:
    """Some of a catchment's samples. `rows` and `stations` are positions in it, and `months` is its whole record."""

    catchment: Catchment
    terms: Terms
    drainage: Drainage
    rows: Ints

    @cached_property
    def samples(self) -> Samples:
        return self.catchment.samples.select(self.rows)

    @cached_property
    def stations(self) -> Ints:
        return np.unique(self.samples.station)

    @cached_property
    def cells(self) -> Cells:
        month = (month_of(self.samples.dates) - self.catchment.months[0]).astype(np.intp)
        return Cells.of(month, np.searchsorted(self.stations, self.samples.station), len(self.stations))

    @cached_property
    def covariances(self) -> Covariances:
        return Covariances(self.drainage, self.drainage.stations.select(self.stations), self.terms.linear_columns)

    @cached_property
    def kinds(self) -> Floats:
        """Kinds of covariance × stations × stations."""
        return self.covariances.between(self.covariances.stations, self.covariances.stations)

    def shared_rows(self) -> Floats:
        reaches = self.catchment.stations.reach[self.samples.station]
        return self.terms.design.rows(Points(reaches, decimal_years(self.samples.dates), self.samples))[1]


@dataclass(frozen=True, eq=False)
class Variances:
    """On the model's scale.

    fields: for each lasting term and for the month, the variance of each kind of covariance. One more comes last:
        that of a station's own effect or, for the month, of what the whole catchment shares.
    penalties: the smoothing parameters of the shared terms.
    noise: the usual variance of a sample about its station's value in that month.
    area_power: the power of the drainage area that the noise goes by.
    scatter: a further factor on the noise, for each of the catchment's stations.
    amplitude: a factor on each month's field and noise.
    """

    fields: dict[str, Floats]
    penalties: Floats
    noise: float
    area_power: float
    scatter: Floats
    amplitude: Floats

    def noise_at_stations(self, survey: Survey) -> Floats:
        by_area = np.exp(self.area_power * survey.covariances.log_area(survey.covariances.stations))
        return self.noise * self.scatter[survey.stations] * by_area

    def noise_at_samples(self, survey: Survey) -> Floats:
        cells = survey.cells
        return (self.noise_at_stations(survey)[cells.station] * self.amplitude[cells.month])[cells.of_sample]

    def month_covariance(self, survey: Survey) -> Floats:
        return self.combined(MONTH, survey.kinds) + np.diag(OWN_MONTH * self.noise_at_stations(survey))

    def combined(self, term: str, kinds: Floats) -> Floats:
        """The term's covariance, from that of each kind. Stations' own effects are not in it."""
        return np.tensordot(self.fields[term][:-1], kinds, 1) + (self.fields[term][-1] if term == MONTH else 0.0)


def equations_of(
    survey: Survey, variances: Variances, working: WorkingResponse, shared: Floats, month_penalty: float = 0.0
) -> Equations:
    precision = working.weights / variances.noise_at_samples(survey)
    covariance = variances.month_covariance(survey) * np.exp(-month_penalty)
    functions = survey.terms.functions
    return Equations(survey.cells, shared, functions, working.values, precision, covariance, variances.amplitude)


@dataclass(frozen=True, eq=False)
class Regression:
    """Independent coefficients. Each has a `smooth` variance from its `term`, and one from stations' `own` effects."""

    rotated: Rotated
    term: np.ndarray
    smooth: Floats
    own: Floats

    @classmethod
    def of(cls, survey: Survey, variances: Variances, equations: Equations) -> Self:
        terms, count = survey.terms, len(survey.stations)
        spectra = {term: np.linalg.eigh(variances.combined(term, survey.kinds)) for term in terms.lasting}
        precision, vague = terms.penalties @ variances.penalties, VAGUE * np.mean(equations.means[:, -1] ** 2)
        shared = np.divide(1, precision, out=np.full(len(precision), vague), where=precision > 0)
        return cls(
            Rotated(equations, [spectra[term].eigenvectors for term in terms.groups]),
            np.concatenate([terms.design.shared_terms, np.repeat(terms.groups, count)]),
            np.concatenate([shared, *(np.maximum(spectra[term].eigenvalues, 0) for term in terms.groups)]),
            np.concatenate([0 * shared, np.repeat([variances.fields[term][-1] for term in terms.groups], count)]),
        )

    @cached_property
    def _names(self) -> tuple[list[str], Ints]:
        names = list(dict.fromkeys(self.term.tolist()))
        return names, np.array([names.index(term) for term in self.term.tolist()])

    def priors(self, smoothing: Smoothing) -> tuple[Floats, Floats]:
        names, codes = self._names
        factors = np.exp([-smoothing.get(name, 0.0) for name in names])
        return self.smooth * factors[codes], self.own * np.exp(-smoothing.get(STATION, 0.0))

    def solve(self, smoothing: Smoothing) -> Posterior:
        return Posterior(self.rotated, np.add(*self.priors(smoothing)))

    def df_by_term(self, df: Floats, smoothing: Smoothing) -> dict[str, float]:
        """A coefficient's df are shared between its term and the stations' own effects as its variance is."""
        (names, codes), (smooth, own) = self._names, self.priors(smoothing)
        of_term = df * smooth / (smooth + own)
        return dict(zip(names, np.bincount(codes, of_term).tolist(), strict=True)) | {
            STATION: float(np.sum(df - of_term))
        }
