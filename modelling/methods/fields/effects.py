"""What the automatic fit's terms have found, on the model's scale.

The terms in time overlap, and only their sum is known well. So the trend shown is the running yearly mean of that sum
at the average station, and the season is its mean departure from the trend. The surface is all that the map adds to
those two, which is mostly the month's field.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.fields.automatic import Automatic
from modelling.methods.fields.smoother import Smoother
from modelling.methods.fields.system import OWN_MONTH
from modelling.methods.fields.terms import LEVEL
from modelling.methods.term_results import LEFT_OVER, Effect, Shapes
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation
from modelling.numerics.splines.bases import LinearBasis, SplineBasis
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import MEAN

CURVE_POINTS = 100
TIME_TERMS = ("trend", "season", "trend_season")


class Curve(NamedTuple):
    """At each `x` of the `variable`, a sum of the shared coefficients and the lasting fields' station means."""

    variable: str
    x: Floats
    rows: Floats


class _InTime:
    """Sums of the same kind for each month: the `whole` of the terms in time, and its `trend` and `season`."""

    def __init__(self, automatic: Automatic) -> None:
        terms, months = automatic.terms, automatic.whole.months
        self.years, self.of_year = decimal_years(mid_month(months)), months.astype(int) % 12
        shared, count = terms.design.shared_terms, len(months)
        by_place = terms.functions * (np.array(terms.groups) != LEVEL)
        self.whole = np.hstack([terms.by_date(self.years) * np.isin(shared, TIME_TERMS), by_place])
        self.trend, self.inside = self.whole * ("trend" in shared), np.ones(count, dtype=bool)
        if "trend" in shared and "season" in shared:  # a running yearly mean loses half a year at each end
            middles = np.clip(np.arange(count), 6, count - 7)
            window = np.clip(6.5 - np.abs(middles[:, None] - np.arange(count)), 0, 1) / 12
            self.trend, self.inside = window @ self.whole, middles == np.arange(count)
        self.calendar = np.unique(self.of_year)
        departures = (self.whole - self.trend) * ("season" in shared)
        self.season = np.array([departures[self.of_year == month].mean(axis=0) for month in self.calendar])

    def surface(self, coefficients: Floats, month_field: Floats) -> tuple[Floats, Floats, Floats]:
        left = (self.whole - self.trend - self.season[np.searchsorted(self.calendar, self.of_year)]) @ coefficients
        calendar, year = np.unique(np.floor(self.years), return_inverse=True)
        departures = np.full((12, len(calendar)), np.nan)
        departures[self.of_year, year] = left + month_field
        return calendar, (np.arange(12) + 0.5) / 12, departures


def _curves(automatic: Automatic, time: _InTime) -> dict[str, Curve]:
    design, curves = automatic.terms.design, {}
    for block in design.shared:
        splines = [basis for basis in block.bases if isinstance(basis, SplineBasis)]
        if len(splines) != 1:
            continue
        if block.term == "trend":
            x, rows = time.years[time.inside], time.trend[time.inside]
        elif block.term == "season":
            x, rows = (time.calendar + 0.5) / 12, time.season
        else:
            x = np.linspace(splines[0].low, splines[0].high, CURVE_POINTS)
            unit = next((basis.spread for basis in block.bases if isinstance(basis, LinearBasis)), 1.0)
            rows = np.zeros((len(x), time.whole.shape[1]))
            rows[:, np.flatnonzero(design.shared_terms == block.term)] = splines[0].evaluate(x) / unit
        curves[block.term] = Curve(splines[0].variable, x, rows)
    return curves


def _errors(one: Smoother, rows: Floats, correlation: ResidualCorrelation) -> Floats:
    """Posterior errors, and those with the extra sampling variance that correlated residuals bring."""
    plain = np.maximum(np.vecdot(rows @ one.covariance, rows), 0)
    pulls = one.influence(rows) * np.sqrt((1 + OWN_MONTH) * one.noise)[:, None]
    sampled = one.survey.catchment.with_samples(np.isin(np.arange(len(one.survey.catchment.samples)), one.survey.rows))
    more = np.sum(pulls * (CorrelationMatrix(sampled, correlation).times(pulls) - pulls), axis=0)
    return np.sqrt([plain, plain + np.maximum(more, 0)])


@single_threaded
def shapes(
    automatic: Automatic, correlation: ResidualCorrelation, coefficients: dict[str, tuple[float, float]]
) -> Shapes:
    """Regions count by their own stations. They overlap, so their errors are averaged as if they erred together."""
    time, samples, design = _InTime(automatic), automatic.catchment.samples, automatic.terms.design
    curves, g, stations = _curves(automatic, time), len(design.shared_terms), len(np.unique(samples.station))
    average, month_field, residuals = np.zeros(time.whole.shape[1]), np.zeros(len(time.years)), np.empty(len(samples))
    errors, level = {term: np.zeros((2, len(curve.x))) for term, curve in curves.items()}, 0.0
    for one in Smoother.each(automatic):
        own = np.isin(one.survey.stations, one.survey.samples.station[one.is_own]).astype(float)
        share, over_stations = own.sum() / stations, np.kron(np.eye(len(average) - g), own / own.sum())
        found = one.posterior.coefficients
        here = np.concatenate([found[:g], over_stations @ found[g:]])
        average += share * here
        level += share * (
            here[g] + one.shared[one.is_own].mean(axis=0) * ~np.isin(design.shared_terms, TIME_TERMS) @ here[:g]
        )
        month_field += own @ one.month_fields / stations
        residuals[one.rows] = one.residuals(one.working.values[:, None])[one.is_own, 0]
        for term, (_, _, rows) in curves.items():
            errors[term] += share * _errors(one, np.hstack([rows[:, :g], rows[:, g:] @ over_stations]), correlation)

    variables = design.variables(Points(automatic.catchment.sample_reach, decimal_years(samples.dates), samples))
    months, effects = automatic.month_numbers(samples.dates), []
    surface = time.surface(average, month_field)
    # The dots keep their month's departure. The fit follows that closely, and without it they would hug the curve.
    residuals += surface[2].T.ravel()[time.of_year[0] + months]
    for term, (variable, x, rows) in curves.items():
        curve, sample_x = rows @ average, variables[variable]
        partial = np.interp(sample_x, x, curve, period=1 if term == "season" else None) + residuals
        effects.append(Effect(term, x, curve, errors[term][0], errors[term][1], sample_x, partial))
    return Shapes(float(level), effects, surface, coefficients)


@single_threaded
def variation_shares(automatic: Automatic, terms: set[str]) -> dict[str, float]:
    """Each part's covariance with the samples, over their variance. Unlike their variances, these add up to one."""
    values, weights = automatic.working.values, automatic.working.frequency
    pulls = weights * (values - np.average(values, weights=weights))
    shares: dict[str, float] = defaultdict(float)
    for one in Smoother.each(automatic):
        for term, part in one.parts().items():
            # The mean differs only between regions, which makes it a difference along the river.
            shares[LEVEL if term == MEAN else term] += float(pulls[one.rows] @ part[one.is_own] / (pulls @ values))
    shown = {term: share for term, share in shares.items() if term in terms}
    return shown | {LEFT_OVER: 1 - sum(shown.values())}
