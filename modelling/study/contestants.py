"""The three methods that are compared. The smoother and kriging are the product's own, with its own intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats
from modelling.methods.additive.fit import fit_additive
from modelling.methods.additive.inference.coefficients import coefficient_errors
from modelling.methods.settings import Linear, ModelSettings, Surface
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, Part, TailUp
from modelling.numerics.geostatistics.model import krige
from modelling.study.scenarios import COVARIATES, RESPONSE, SimulatedSurvey


class Answer(NamedTuple):
    """Predictions of the unseen sites and the covariates' slopes, each with its standard error.

    `plain_slope_errors` differs from `slope_errors` for the smoother alone: it is the posterior's, uncorrected.
    """

    predictions: Floats
    prediction_errors: Floats
    slopes: Floats
    slope_errors: Floats
    plain_slope_errors: Floats
    converged: bool


def smoother(survey: SimulatedSurvey) -> Answer:
    river, terms = survey.river, tuple(Linear(name) for name in COVARIATES)
    settings = ModelSettings(scale="log", extra_terms=(*terms, Surface()) if survey.scenario.euclidean else terms)
    is_seen = river.samples.station < len(survey.seen)
    fit, unseen = fit_additive(river.with_samples(is_seen), settings), river.samples.select(~is_seen)
    predicted = fit.at_stations(unseen.station, unseen.dates, unseen)
    slopes = coefficient_errors(fit)
    return Answer(
        predicted.centre, predicted.spread, slopes.estimates, slopes.errors, slopes.posterior_errors, fit.converged
    )


def _kriged(survey: SimulatedSurvey, parts: list[Part]) -> Answer:
    model = krige(survey.seen, RESPONSE, [*parts, Nugget()], covariates=COVARIATES)
    slopes, errors = np.transpose([model.coefficients[name] for name in COVARIATES])
    return Answer(*model.predict(survey.unseen), slopes, errors, errors, model.converged)


def kriging(survey: SimulatedSurvey) -> Answer:
    return _kriged(survey, [TailUp(), Euclidean()] if survey.scenario.euclidean else [TailUp()])


def linear(survey: SimulatedSurvey) -> Answer:
    """Ordinary least squares."""
    x, new = (np.column_stack([np.ones(len(s)), s.table[list(COVARIATES)]]) for s in (survey.seen, survey.unseen))
    coefficients, (squares,), *_ = np.linalg.lstsq(x, survey.seen.table[RESPONSE])
    noise = squares / (len(x) - len(coefficients))
    covariance = noise * np.linalg.inv(x.T @ x)
    errors = np.sqrt(noise + np.vecdot(new @ covariance, new))
    slope_errors = np.sqrt(np.diag(covariance))[1:]
    return Answer(new @ coefficients, errors, coefficients[1:], slope_errors, slope_errors, converged=True)


CONTESTANTS: dict[str, Callable[[SimulatedSurvey], Answer]] = {
    "smoother": smoother,
    "kriging": kriging,
    "linear": linear,
}
