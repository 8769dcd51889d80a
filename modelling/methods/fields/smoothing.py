"""From df to smoothing: divide each named term's variances until the term has the df asked for."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from modelling.core.arrays import Floats
from modelling.methods.fields.region import Region, Solution
from modelling.methods.fields.system import Regression, Smoothing
from modelling.methods.fields.terms import MONTH
from modelling.numerics.field_equations import Posterior
from modelling.numerics.splines.design import MEAN, STATION

FREEST, STIFFEST, FREEST_MONTH = -12.0, 25.0, -6.0
MOST_SOLVES, TOLERANCE = 30, 0.01


def total_df(regions: Sequence[Region], by_region: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Regions overlap, so each counts by the share of its stations that are its own. Shared terms are averaged."""
    shares, shared = np.array([region.share for region in regions]), regions[0].survey.terms.design.shared_terms
    return {
        term: float(shares @ [one[term] for one in by_region] / (shares.sum() if term in shared else 1.0))
        for term in by_region[0]
    }


def _month_df(regions: Sequence[Region], penalty: float) -> float:
    return sum(
        region.share
        * float(np.sum(1 - 1 / (1 + region.month_spectrum * np.exp(-penalty))))
        / len(region.survey.cells.by_month)
        for region in regions
    )


def _penalty_for(df_of: Callable[[float], float], df: float, freest: float) -> float:
    if df_of(freest) <= df:
        return freest
    return STIFFEST if df_of(STIFFEST) >= df else float(brentq(lambda at: df_of(at) - df, freest, STIFFEST, xtol=1e-4))


def highest_df(regions: Sequence[Region], term: str) -> float:
    return _month_df(regions, FREEST_MONTH) if term == MONTH else df_at(regions, {term: FREEST})[term]


def df_at(regions: Sequence[Region], smoothing: Smoothing) -> dict[str, float]:
    return total_df(
        regions, [one.regression.df_by_term(one.regression.solve(smoothing).df, smoothing) for one in regions]
    )


def criterion_at(regions: Sequence[Region], smoothing: Smoothing, criterion: str) -> float:
    return sum(one.share * _score(one, one.regression.solve(smoothing), criterion) for one in regions)


def df_and_score(regions: Sequence[Region], smoothing: Smoothing, term: str, criterion: str) -> tuple[float, float]:
    """One term's df, and the criterion. Unlike `criterion_at`, this can also change the month's field."""
    df, score, penalty = [], 0.0, smoothing.get(MONTH, 0.0)
    for one in regions:
        regression = (
            Regression.of(one.survey, one.estimate.variances, one.equations(penalty)) if penalty else one.regression
        )
        posterior = regression.solve(smoothing)
        df.append(regression.df_by_term(posterior.df, smoothing))
        score += one.share * _score(one, posterior, criterion)
    return _month_df(regions, penalty) if term == MONTH else total_df(regions, df)[term], score


def solutions_at(regions: Sequence[Region], smoothing: Smoothing) -> list[Solution]:
    return [
        region.solution(smoothing, region.regression, region.regression.solve(smoothing), region.equations())
        for region in regions
    ]


def solutions_with_df(regions: Sequence[Region], wanted: Mapping[str, float], start: Smoothing) -> list[Solution]:
    """The fit with these df, or the nearest to it. Other terms keep their smoothing.

    Each step takes the coefficients as independent, with the information that the last solution showed for each, and
    finds the smoothing that would then give the df. That is nearly right, so a few solves are enough.
    """
    smoothing, terms = dict(start), [term for term in wanted if term != MONTH]
    regressions, equations = [region.regression for region in regions], None
    if MONTH in wanted:
        smoothing[MONTH] = _penalty_for(lambda penalty: _month_df(regions, penalty), wanted[MONTH], FREEST_MONTH)
        regressions = [
            Regression.of(region.survey, region.estimate.variances, equations := region.equations(smoothing[MONTH]))
            for region in regions
        ]

    def df_of(information: list[Floats], trial: Smoothing) -> dict[str, float]:
        pairs = zip(regressions, information, strict=True)
        return total_df(
            regions, [one.df_by_term(1 - 1 / (1 + known * np.add(*one.priors(trial))), trial) for one, known in pairs]
        )

    def penalty_of(term: str, information: list[Floats], others: Smoothing) -> float:
        return _penalty_for(lambda at: df_of(information, {**others, term: at})[term], wanted[term], FREEST)

    for solves in range(1, MOST_SOLVES + 1):
        posteriors = [regression.solve(smoothing) for regression in regressions]
        information = [one.df / np.maximum(1 - one.df, 1e-14) / one.prior for one in posteriors]
        reached = df_of(information, smoothing)
        if solves == MOST_SOLVES or all(abs(reached[term] - wanted[term]) < TOLERANCE for term in terms):
            break
        proposed = dict(smoothing)
        for term in terms:
            proposed[term] = penalty_of(term, information, proposed)
        if all(abs(proposed[term] - smoothing.get(term, 0.0)) < 1e-3 for term in terms):
            break
        smoothing = proposed
    return [
        region.solution(
            smoothing,
            regression,
            posterior,
            equations if equations and len(regions) == 1 else region.equations(smoothing.get(MONTH, 0.0)),
        )
        for region, regression, posterior in zip(regions, regressions, posteriors, strict=True)
    ]


def smoothing_by(regions: Sequence[Region], criterion: str) -> Smoothing:
    """REML gives the variances. Another criterion then chooses one factor for those of all the smooth terms."""
    if criterion == "reml":
        return {}
    free = regions[0].survey.terms.design.penalty.unpenalised
    unpenalised = {MEAN, STATION, *regions[0].survey.terms.design.shared_terms[free]}
    terms = [term for term in dict.fromkeys(regions[0].regression.term.tolist()) if term not in unpenalised]

    def total(penalty: float) -> float:
        return criterion_at(regions, dict.fromkeys(terms, penalty), criterion)

    return dict.fromkeys(terms, float(minimize_scalar(total, bounds=(-4, 4), options={"xatol": 0.02}).x))


def _score(region: Region, posterior: Posterior, criterion: str) -> float:
    """All but REML use the residuals' squares, each month's weighted by the inverse of their covariance."""
    if criterion == "reml":
        return posterior.deviance
    count, df, rotated = float(region.estimate.working.frequency.sum()), float(posterior.df.sum()), posterior.rotated
    squares = rotated.squares - posterior.mean @ rotated.right - posterior.mean**2 @ (1 / posterior.prior)
    penalty = {
        "aic": 2 * df,
        "aicc": 2 * count * (df + 1) / max(count - df - 2, 1e-3),
        "gcv": -2 * count * np.log(max(1 - df / count, 1e-6)),
    }
    return float(count * np.log(max(squares, 1e-12)) + penalty[criterion])
