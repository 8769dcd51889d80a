"""Estimating the variances by restricted maximum likelihood, with a weak prior that keeps each of them off zero.

Each round solves the model once, and then sets every variance to its part of the fit's squares over its part of the
df (Fellner and Schall's update). Censored and wild results are updated in the same round.
"""

from dataclasses import dataclass, replace

import numpy as np

from modelling.core.arrays import Floats
from modelling.methods.fields.system import OWN_MONTH, Regression, Survey, Variances, equations_of
from modelling.methods.fields.terms import LEVEL, MONTH
from modelling.numerics.field_equations import Equations, Posterior
from modelling.numerics.working_response import WorkingResponse

MOST_ROUNDS, ROUNDS_FROM_NEAR = 100, 4
SETTLED, SETTLED_PULL = (
    0.02,
    0.1,
)  # the largest changes in a round: of a log variance, and of a sample's pull on the fit
# Each prior is worth this many df: of a variance, at an equal part of its field's total; of a station's scatter, at
# the usual one; of a month's amplitude, at its season's; and of a season's, at the year's.
VARIANCE_DF, SCATTER_DF, MONTH_DF, SEASON_DF = 0.5, 4.0, 30.0, 20.0
SEASON_SHARPNESS = 3.0  # of the von Mises weights that pool the months of the calendar
AREA_RIDGE = 2.0
MOST_SCATTER, MOST_AMPLITUDE = 16.0, 4.0  # so that one wild value cannot pass for the way of its station or month
Sums = tuple[Floats, Floats]
TINY = 1e-9  # of the response's variance, for a part that is left out


@dataclass(frozen=True, eq=False)
class Estimate:
    variances: Variances
    working: WorkingResponse
    converged: bool


def _total_variance(working: WorkingResponse) -> float:
    """Without the extremes, one of which could be most of it."""
    values = working.values
    return float(np.clip(values, *np.quantile(values, [0.01, 0.99])).var() or values.var() or 1.0)


def _sizes(survey: Survey, term: str) -> Floats:
    """The mean variance at a station of each of a field's parts at a variance of one; zero for a part left out."""
    kinds = np.einsum("kii->k", survey.kinds) / len(survey.stations) * survey.terms.has_network
    if term == LEVEL:  # the user's columns have a slope among the shared terms already
        kinds[len(kinds) - survey.terms.linear_columns.shape[1] :] = 0.0
    return np.append(kinds, float(term == MONTH or survey.terms.has_station_effects))


def _shared_out(total: float, sizes: Floats) -> Floats:
    return np.divide(total / max(int(np.count_nonzero(sizes)), 1), sizes, out=np.zeros(len(sizes)), where=sizes > 0)


def first_variances(survey: Survey, working: WorkingResponse) -> Variances:
    total, terms = _total_variance(working), survey.terms
    parts = dict.fromkeys(terms.lasting, 0.03) | {LEVEL: 0.3, MONTH: 0.2}
    fields = {term: _shared_out(part * total, _sizes(survey, term)) + TINY * total for term, part in parts.items()}
    penalties = np.full(terms.penalties.shape[1], 10 / total)
    ones = np.ones(len(survey.catchment.stations)), np.ones(len(terms.functions))
    return Variances(fields, penalties, 0.08 * total, 0.0, *ones)


def estimate(
    survey: Survey, variances: Variances, working: WorkingResponse, robust: bool, is_near: bool = False
) -> Estimate:
    """`is_near` says that the variances are those of a neighbouring region, and only a few rounds are made."""
    shared, previous = survey.shared_rows(), np.array(np.inf)
    for _ in range(ROUNDS_FROM_NEAR if is_near else MOST_ROUNDS):
        found = _Round(survey, variances, working, shared)
        working = working.updated(found.centre, found.variance, found.noise, robust)
        pulls = [one.weights * (one.values - found.centre) / np.sqrt(found.noise) for one in (found.working, working)]
        variances, marks = found.next_variances(), found.marks()
        if np.abs(pulls[1] - pulls[0]).max() < SETTLED_PULL and np.abs(marks - previous).max() < SETTLED:
            return Estimate(variances, working, converged=True)
        previous = marks
    return Estimate(variances, working, converged=is_near)


class _Round:
    """One solution, with each sample's `centre`, its `noise`, and the `variance` of the centre in units of that."""

    def __init__(self, survey: Survey, variances: Variances, working: WorkingResponse, shared: Floats) -> None:
        self.survey, self.variances, self.working = survey, variances, working
        self.equations: Equations = equations_of(survey, variances, working, shared)
        self.posterior: Posterior = Regression.of(survey, variances, self.equations).solve({})
        equations, cell, coefficients = self.equations, survey.cells.of_sample, self.posterior.coefficients
        self.weights = equations.month_weights(coefficients)
        self.projections = list(equations.projections(self.posterior.covariance()))
        diagonal, cell_noise = np.concatenate([one.diagonal() for one in self.projections]), equations.cell_noise
        within = (shared - equations.means[cell, :-1]) @ coefficients[: equations.shared_width]
        self.centre = (equations.means[:, -1] - cell_noise * self.weights)[cell] + within
        self.noise = variances.noise_at_samples(survey)
        self.variance = np.maximum(cell_noise - cell_noise**2 * diagonal, 0)[cell] / self.noise

    def marks(self) -> Floats:
        """What must stop changing: the logarithms of the noise, of each field's parts and of the shared terms' df."""
        variances, df = self.variances, self.posterior.df[: self.equations.shared_width]
        parts = (own * _sizes(self.survey, term) for term, own in variances.fields.items())
        floor = 0.01 * variances.noise  # a part that is much smaller than the noise does not matter
        return np.log([variances.noise, df.sum(), *(value + floor for one in parts for value in one)])

    def next_variances(self) -> Variances:
        count, months = len(self.survey.stations), len(self.variances.amplitude)
        covariance = self.variances.month_covariance(self.survey)
        squares, information = np.zeros((2, count, count))
        month_squares, month_df = np.zeros((2, months))
        for (month, run, stations), projection in zip(self.survey.cells.by_month, self.projections, strict=True):
            among, amplitude = (stations[:, None], stations), self.variances.amplitude[month]
            products = amplitude * np.outer(self.weights[run], self.weights[run])
            squares[among] += products
            information[among] += amplitude * projection
            month_squares[month] = np.vdot(products, covariance[among])
            month_df[month] = amplitude * np.vdot(projection, covariance[among])
        fields = {term: self._next_field(term, *self._lasting_sums(term)) for term in self.survey.terms.lasting}
        fields[MONTH] = self._next_field(MONTH, squares, information)
        own_month = OWN_MONTH * self.variances.noise_at_stations(self.survey)
        by_station = own_month * squares.diagonal(), own_month * information.diagonal()
        variances = replace(self.variances, fields=fields, penalties=self._next_penalties())
        return self._with_next_noise(variances, by_station, (month_squares, month_df))

    def _lasting_sums(self, term: str) -> tuple[Floats, Floats]:
        posterior, groups = self.posterior, self.survey.terms.groups
        squares, information = np.zeros((2, len(self.survey.stations), len(self.survey.stations)))
        for group, (block, rotation) in zip(groups, posterior.rotated.blocks, strict=True):
            if group == term:
                weights, root = (
                    rotation / posterior.prior[block] @ one[..., block].T for one in (posterior.mean, posterior.root)
                )
                squares += np.outer(weights, weights)
                information += rotation / posterior.prior[block] @ rotation.T - root @ root.T
        return squares, information

    def _next_field(self, term: str, squares: Floats, information: Floats) -> Floats:
        def by_part(matrix: Floats) -> Floats:
            return np.append(np.tensordot(self.survey.kinds, matrix), matrix.sum() if term == MONTH else matrix.trace())

        old, sizes = self.variances.fields[term], _sizes(self.survey, term)
        expected = _shared_out(float(old @ sizes), sizes)
        df = np.maximum(old * by_part(information), 0)
        new = (old**2 * by_part(squares) + VARIANCE_DF * expected) / (df + VARIANCE_DF)
        return np.maximum(new * (sizes > 0), TINY * self.variances.noise)

    def _next_penalties(self) -> Floats:
        matrix, old, g = self.survey.terms.penalties, self.variances.penalties, self.equations.shared_width
        df = self.posterior.df[:g] * self.posterior.prior[:g] @ matrix * old
        new = (df + 1e-3) / (self.posterior.mean[:g] ** 2 @ matrix + 1e-3 / old)
        return np.clip(new, 1e-5 / self.variances.noise, 1e6 / self.variances.noise)

    def _with_next_noise(self, variances: Variances, by_station: Sums, by_month: Sums) -> Variances:
        """The sums are the month field's squares and df, to which the samples' own are added here."""
        survey, working, (month_squares, month_df) = self.survey, self.working, by_month
        station, month = (of_cell[survey.cells.of_sample] for of_cell in (survey.cells.station, survey.cells.month))
        squares = (working.weights * (working.values - self.centre) ** 2 + working.extra_by_sample) / self.noise
        df = np.maximum(working.frequency - working.weights * self.variance, 1e-9)

        station_df = np.bincount(station, df) + by_station[1]
        own = np.maximum(np.bincount(station, squares) + by_station[0], 0) * variances.scatter[survey.stations]
        logs = np.log(np.minimum((own + SCATTER_DF) / (station_df + SCATTER_DF), MOST_SCATTER))
        trust, area = station_df / (station_df + SCATTER_DF), survey.covariances.log_area(survey.covariances.stations)
        level = float(np.average(logs, weights=trust))
        slope = float(trust * area @ (logs - level) / (trust * area @ area + AREA_RIDGE))
        scatter = np.ones(len(variances.scatter))
        # Half a step, or a wild value would be drawn in and let out again in alternate rounds.
        scatter[survey.stations] = np.sqrt(variances.scatter[survey.stations] * np.exp(logs - level - slope * area))

        month_squares = np.maximum(month_squares + np.bincount(month, squares, len(month_df)), 0) * variances.amplitude
        month_df = month_df + np.bincount(month, df, len(month_df))
        apart = np.arange(12)[:, None] - np.arange(len(month_df))
        pool, usual = np.exp(SEASON_SHARPNESS * (np.cos(np.pi * apart / 6) - 1)), month_squares.sum() / month_df.sum()
        seasonal = np.resize((pool @ month_squares + SEASON_DF * usual) / (pool @ month_df + SEASON_DF), len(month_df))
        amplitude = np.minimum((month_squares + MONTH_DF * seasonal) / (month_df + MONTH_DF), MOST_AMPLITUDE * seasonal)
        amplitude /= np.exp(np.average(np.log(amplitude), weights=month_df))
        noise, power = variances.noise * np.exp(level), variances.area_power + slope
        return replace(variances, noise=float(noise), area_power=power, scatter=scatter, amplitude=amplitude)
