"""Ranking the stations by what the map would lose without each."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from modelling.analysis.what_if.period_map import limits_passed, period_map, whole_periods
from modelling.analysis.what_if.refit import DataChange, refit
from modelling.analysis.what_if.trial_means import TrialMeans
from modelling.core.arrays import single_threaded
from modelling.core.dates import decimal_years, mid_month
from modelling.core.errors import InputError
from modelling.methods.additive.fit import AdditiveFit
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.terms import FEWEST_STATIONS
from modelling.numerics.solvers.problem import Solution

MONTHS_APART = 7  # the uncertainty is averaged over months this far apart, which go round the calendar


@single_threaded
def rank_stations(
    fit: AdditiveFit, period: str = "year", *, progress: Callable[[float, str], None] = lambda done, stage: None
) -> pd.DataFrame:
    """Solve again without each sampled station, with the automatic smoothing held. The greatest loss comes first.

    shift: the root mean square change in the period means, over the river's length and the record. It ranks.
    largest_shift: the largest change on any reach in any period.
    km_changed: the length whose verdict changes, in the period where that is most.
    uncertainty_added: the per cent by which the standard error of the map rises, over the river and the record.
    """
    fit = fit.with_df({})
    catchment = fit.catchment
    counts = np.bincount(catchment.samples.station, minlength=len(catchment.stations))
    sampled, km = np.flatnonzero(counts), catchment.network.length_km
    if len(sampled) <= FEWEST_STATIONS:
        raise InputError(f"Too little data to rank stations: it takes at least {FEWEST_STATIONS + 1} with samples.")
    means = TrialMeans(fit, whole_periods(catchment, period))
    basin = catchment.network.basin[catchment.stations.reach]
    stations_in_basin = np.bincount(basin[sampled])
    whole = means.of(fit._trial.solution)
    verdict, variance = limits_passed(whole, catchment), _mean_variance(fit, fit._predictor.cautious.solution)
    losses = []
    for number, station in enumerate(sampled.tolist()):
        progress(number / len(sampled), f"Station {number + 1} of {len(sampled)}")
        if stations_in_basin[basin[station]] > 1:
            solution, cautious = _without(fit, station)
            mean, added = means.of(solution), _mean_variance(fit, cautious)
        else:  # its basin is left with no samples, and such a basin is mapped in another way
            lesser = refit(fit, DataChange(without_stations=(str(catchment.stations.ids[station]),)))
            mean = period_map(lesser, means.periods).mean
            added = _mean_variance(lesser, lesser._predictor.cautious.solution)
        shift = np.nan_to_num(mean - whole)
        changed = (limits_passed(whole + shift, catchment) != verdict).T @ km
        rms = np.sqrt(np.average(np.mean(shift**2, axis=1), weights=km))
        losses.append((rms, np.abs(shift).max(), changed.max(), 100 * (np.sqrt(added / variance) - 1)))
    stations = catchment.stations
    about = {"station_id": stations.ids[sampled], "name": stations.names[sampled], "samples": counts[sampled]}
    measures = dict(zip(("shift", "largest_shift", "km_changed", "uncertainty_added"), np.array(losses).T, strict=True))
    return pd.DataFrame(about | measures).sort_values("shift", ascending=False, kind="stable", ignore_index=True)


def _without(fit: AdditiveFit, station: int) -> tuple[Solution, Solution]:
    """For the estimates, and for their variances."""
    estimator, estimate, trial = parts_of(fit)
    try:
        rest = estimator.products_of(estimate, fit.catchment.samples.station != station)
        regression = estimator.regression(estimate.working, rest)
        return regression.at(trial.log_lambdas).solution, regression.at(fit._predictor.cautious.log_lambdas).solution
    except (InputError, np.linalg.LinAlgError) as error:
        raise InputError(
            f"The model cannot be solved without station {fit.catchment.stations.ids[station]}: one of its terms "
            "rests on that station alone. Leave the term out to rank the stations."
        ) from error


def _mean_variance(fit: AdditiveFit, solution: Solution) -> float:
    """In units of the residual variance."""
    catchment = fit.catchment
    years = decimal_years(mid_month(catchment.months[::MONTHS_APART]))
    variances = fit._predictor.grid_variances(solution, np.arange(len(catchment.network)), years)
    return float(np.average(variances.mean(axis=1), weights=catchment.network.length_km))
