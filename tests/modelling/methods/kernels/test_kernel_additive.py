import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import ModelSettings, fit_method
from modelling.core.dates import decimal_years
from modelling.methods.kernels import backfitting
from tests.builders import small_simulation, walked_separation

LOG = ModelSettings(scale="log")


def test_summing_by_cell_equals_backfitting_sample_by_sample():
    catchment = small_simulation(2, 15, 8, 300).catchment
    samples, reach = catchment.samples, catchment.stations.reach
    fit = fit_method(catchment, "kernel_additive", LOG)
    years, y = (np.floor(decimal_years(samples.dates) * 24) + 0.5) / 24, np.log(samples.values)
    km, weight = np.array([[walked_separation(catchment.network, one, other) for other in reach] for one in reach]).T
    in_space = (weight * np.exp(-((km / 15) ** 2) / 2))[np.ix_(samples.station, samples.station)]
    lag = years - years[:, None]
    in_trend, in_season = np.exp(-((lag / 2) ** 2) / 2), np.exp(np.cos(2 * np.pi * lag) / 0.17)
    moments = [(in_trend * lag**power).sum(axis=1, keepdims=True) for power in (1, 2)]
    local_line = in_trend * (moments[1] - lag * moments[0])

    def main_effect(weights):
        smoother = weights / weights.sum(axis=1, keepdims=True)
        return smoother - smoother.mean(axis=0)

    def interaction(in_time):
        totals = in_space @ in_time.T  # at the place of one sample and the time of another
        over_time = in_space * ((1 / totals) @ in_time) / len(y)
        over_space = in_time * ((1 / totals).T @ in_space) / len(y)
        return in_space * in_time / np.diag(totals)[:, None] - over_time - over_space + over_time.mean(axis=0)

    smoothers = [*map(main_effect, (in_space, local_line, in_season)), *map(interaction, (in_trend, in_season))]
    terms = np.zeros((5, len(y)))
    for _ in range(200):
        for number, smoother in enumerate(smoothers):
            terms[number] += smoother @ (y - y.mean() - terms.sum(axis=0) + terms[number]) - terms[number]
    days = (years // 1 - 1970).astype("datetime64[Y]") + (years % 1 * 365).astype("timedelta64[D]")
    assert fit.converged
    assert_allclose(fit.at_stations(samples.station, days, None).centre, y.mean() + terms.sum(axis=0), atol=0.01)


def test_it_follows_the_truth_and_its_sliders():
    simulation = small_simulation(0, 60, 30, 3000)
    catchment = simulation.catchment
    fit = fit_method(catchment, "kernel_additive", LOG)
    truth = np.log(simulation.truth.mean(catchment.sample_reach, decimal_years(catchment.samples.dates)))
    assert np.std(fit.fitted().centre - truth) < 0.5 * np.std(truth)
    wanted = {"space": 25, "trend": 4, "season": 7}
    refit = fit.with_df(wanted)
    assert {term: refit.df[term] for term in wanted} == pytest.approx(wanted)
    assert np.std(refit.fitted().centre - truth) < np.std(fit.fitted().centre - truth)


def test_backfitting_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(backfitting, "MOST_SWEEPS", 1)
    assert "did not converge" in fit_method(small_simulation().catchment, "kernel_additive", LOG).warnings[0]
