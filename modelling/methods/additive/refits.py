"""Solving the additive model again, at once, without some samples or with other flow weights."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from modelling.core.arrays import Bools, Floats
from modelling.core.dates import decimal_years, mid_month
from modelling.core.errors import InputError
from modelling.core.network.river import RiverNetwork
from modelling.core.periods import Periods
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.additive.predictor import Predictor
from modelling.methods.data_checks import check_enough_is_left, unsupported_terms
from modelling.methods.trial_means import TrialMeans
from modelling.numerics.solvers.problem import Solution
from modelling.numerics.splines.selection import approach_reml, choose_smoothing

REML_STEPS = 3
MONTHS_APART = 7  # the uncertainty is averaged over months this far apart, which go round the calendar
Model = TypeVar("Model", bound=AdditiveModel)


def refitted_with(fit: Model, keep: Bools, network: RiverNetwork) -> Model:
    """Leaving samples out keeps the smoothing, so that what moves is due to the samples alone.

    Flow weights are part of the penalty, so with new ones it is chosen again. If the samples left cannot support a
    term, all is fitted afresh.
    """
    catchment = replace(fit.catchment.with_samples(keep), network=network)
    check_enough_is_left(catchment)
    if unsupported_terms(catchment).keys() - unsupported_terms(fit.catchment).keys():
        afresh = fit.fitted_to(catchment, replace(fit.settings, scale=fit.scale.name))
        return afresh.with_df({term: df for term, df in fit.pinned_df.items() if term in afresh.df})
    estimator, estimate, _ = parts_of(fit)
    working, products = estimate.working.select(keep), estimator.products_of(estimate, keep)
    layout = replace(estimator.design.layout, flow_share=np.maximum(network.flow_share, fit.settings.smallest_share))
    estimator = replace(estimator, catchment=catchment, design=replace(estimator.design, layout=layout))
    regression, smoothing = estimator.regression(working, products), estimate.trial.log_lambdas
    try:
        if network is fit.catchment.network:
            trial = regression.at(smoothing)
        elif fit.settings.criterion == "reml":
            trial = approach_reml(regression, smoothing, REML_STEPS)
        else:
            trial = choose_smoothing(regression, fit.settings.criterion, smoothing).trial
        estimate = estimator.resume(estimate, working, products, trial)
        predictor = Predictor(estimator, estimate, fit.predictor.cautious.log_lambdas)
    except np.linalg.LinAlgError as error:
        raise InputError("The model cannot be solved for the samples that are left. Leave out fewer.") from error
    return type(fit)(predictor, fit.simplifications, fit.pinned_df)


def maps_without_station(fit: AdditiveModel, periods: Periods) -> Callable[[int | None], tuple[Floats, float]]:
    catchment, means = fit.catchment, TrialMeans(fit, periods)
    basin = catchment.network.basin[catchment.stations.reach]
    stations_in_basin = np.bincount(basin[fit.predictor.sampled_stations])

    def without(station: int | None) -> tuple[Floats, float]:
        if station is None:
            return means.of(fit.centres_of(fit.trial.solution)), _mean_variance(fit, fit.predictor.cautious.solution)
        if stations_in_basin[basin[station]] == 1:  # a basin that is left with no samples is mapped in another way
            lesser = refitted_with(fit, catchment.samples.station != station, catchment.network)
            return maps_without_station(lesser, periods)(None)
        solution, cautious = _without(fit, station)
        return means.of(fit.centres_of(solution)), _mean_variance(fit, cautious)

    return without


def _without(fit: AdditiveModel, station: int) -> tuple[Solution, Solution]:
    """For the estimates, and for their variances."""
    estimator, estimate, trial = parts_of(fit)
    try:
        rest = estimator.products_of(estimate, fit.catchment.samples.station != station)
        regression = estimator.regression(estimate.working, rest)
        return regression.at(trial.log_lambdas).solution, regression.at(fit.predictor.cautious.log_lambdas).solution
    except (InputError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"The model cannot be solved without station {fit.catchment.stations.ids[station]}: one of its terms "
            "rests on that station alone. Leave the term out to rank the stations."
        ) from error


def _mean_variance(fit: AdditiveModel, solution: Solution) -> float:
    """In units of the residual variance."""
    catchment = fit.catchment
    years = decimal_years(mid_month(catchment.months[::MONTHS_APART]))
    variances = fit.predictor.grid_variances(solution, np.arange(len(catchment.network)), years)
    return float(np.average(variances.mean(axis=1), weights=catchment.network.length_km))
