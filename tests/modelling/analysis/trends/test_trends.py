"""The trend tests against dense formulas, and their error rates in brief."""

import tracemalloc
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from modelling import InputError, catchment_trend, fit_additive, reach_slopes
from modelling.analysis.trends.catchment_trend import flow_graph
from modelling.analysis.trends.common_limit import at_common_limits
from modelling.analysis.trends.local_line import LocalLine, Observations
from modelling.analysis.trends.mann_kendall import MannKendall, seasonal_mann_kendall
from modelling.analysis.trends.state_space import StateSpace, fit_state_space
from modelling.core.dates import decimal_years, mid_month
from modelling.simulation.catchment import simulate_catchment
from tests.builders import monitored, path_to_outlet, small_simulation, with_values
from tests.studies import LOG, correlated_record, trend_findings

UPSTREAM = np.array([[0, 0, 0], [0, 0, 0], [1, 1, 0]], dtype=bool)
MODEL = StateSpace(
    np.pad(UPSTREAM * [0.6, 0.3, 0], (0, 1)),
    np.array([0.7, 0.4, 0.2, 0.5]),
    np.array([0.3, 0.5, 0.2, 0.75]),
    np.array([0.5, 0.4, 0.3]),
    np.full(3, 0.2),
)


def dense_covariance(model, months):
    """Of months × stations, from the states written out as sums of their shocks."""
    states, shocks = np.eye(4, 4 * (months + 1)), np.concatenate([np.ones(4), np.tile(model.innovation, months)])
    rows = []
    for month in range(1, months + 1):
        states = np.linalg.solve(
            np.eye(4) - model.flow, model.persistence[:, None] * states + np.eye(4, len(shocks), 4 * month)
        )
        rows.append(states[:3] + model.loading[:, None] * states[3])
    return np.vstack(rows) * shocks @ np.vstack(rows).T + np.diag(np.tile(model.noise, months))


def test_the_kalman_likelihood_and_covariances_match_dense():
    rng, dense = np.random.default_rng(0), dense_covariance(MODEL, 20)
    residuals = np.where(rng.random((20, 3)) < 0.3, np.nan, rng.normal(size=(20, 3)))
    residuals[7] = np.nan
    known = np.isfinite(residuals).ravel()
    expected = stats.multivariate_normal(cov=dense[np.ix_(known, known)]).logpdf(residuals.ravel()[known])
    assert MODEL.smooth(residuals).log_likelihood == pytest.approx(expected)
    assert_allclose(MODEL.covariance_of(np.eye(60).reshape(20, 3, 60)), dense, atol=1e-12)


@pytest.mark.thorough
def test_a_trend_needs_no_matrix_of_observations_by_observations():
    catchment = correlated_record(0, stations=25)
    tracemalloc.start()
    try:
        catchment_trend(catchment, scale="log")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * len(catchment.samples) ** 2


def test_em_climbs_past_the_true_models_likelihood():
    rng = np.random.default_rng(0)
    residuals = (np.linalg.cholesky(dense_covariance(MODEL, 400)) @ rng.normal(size=1200)).reshape(400, 3)
    residuals[rng.random((400, 3)) < 0.2] = np.nan
    model, climbed = StateSpace.start(UPSTREAM), []
    for _ in range(8):
        climbed.append((states := model.smooth(residuals)).log_likelihood)
        model = model.improved(residuals, states, UPSTREAM)
    assert (np.diff(climbed) > 0).all()
    model, converged = fit_state_space(residuals, UPSTREAM, model, 200, lambda _: None)
    assert converged
    assert model.smooth(residuals).log_likelihood > MODEL.smooth(residuals).log_likelihood


def test_the_local_line_is_the_papers_equations_5_and_6():
    rng = np.random.default_rng(0)
    month, station = np.nonzero(rng.random((72, 2)) < 0.8)
    data = Observations(month, station, rng.normal(size=len(month)), 2000 + np.arange(72) / 12)
    lag = data.years[month] - data.years[:, None]
    kernel = np.maximum(1 - (lag / 2) ** 2, 0)
    local = np.array(
        [
            np.linalg.pinv(np.sqrt(w)[:, None] * np.column_stack([x**0, x])) * np.sqrt(w)
            for x, w in zip(lag, kernel, strict=True)
        ]
    )
    x, rough = data.seasons.toarray(), np.eye(len(month)) - local[month, 0] + local[month, 0].mean(axis=0)
    deseasoned = data.values - x @ np.linalg.solve(x.T @ rough @ x, x.T @ rough @ data.values)
    line = LocalLine(data, 2.0)
    assert_allclose(line.weights(line.smoothers[1]) @ data.values, local[:, 1] @ deseasoned, atol=1e-8)
    assert_allclose(line.residuals, rough @ deseasoned, atol=1e-8)


def test_the_flow_graph_links_each_station_to_the_next_below():
    catchment = small_simulation().catchment
    reach, graph = catchment.stations.reach.tolist(), flow_graph(catchment, np.arange(16))
    for station in range(16):
        below = [reach.index(step) for step in path_to_outlet(catchment.network, reach[station])[1:] if step in reach]
        assert np.flatnonzero(graph[:, station]).tolist() == below[:1]


def test_mann_kendall_matches_the_textbook():
    catchment = correlated_record(0, fall=0.2)
    record = with_values(catchment, catchment.samples.values.round()).records[0]
    months, s, variance, slopes = record.dates.astype("datetime64[M]").astype(int), 0, 0, []
    for calendar in range(12):
        years, values = months[months % 12 == calendar] // 12, record.values[months % 12 == calendar]
        pairs = [
            (values[j] - values[i]) / (years[j] - years[i]) for i, j in product(range(len(years)), repeat=2) if i < j
        ]
        ties, n = np.unique(values, return_counts=True)[1], len(values)
        s, slopes = s + np.sign(pairs).sum(), slopes + pairs
        variance += (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    found = seasonal_mann_kendall(record)
    assert (found.s, found.sen_slope) == pytest.approx((s, np.median(slopes)))
    assert found.p_independent == pytest.approx(2 * stats.norm.sf((abs(s) - 1) / np.sqrt(variance)))
    assert found.p_value > found.p_independent


def sampled_monthly(values, stations=1):
    months = np.datetime64("2000-01") + np.arange(np.size(values) // stations)
    return monitored(small_simulation().catchment.network, range(stations), mid_month(months), values)


def test_twelve_months_that_move_as_one_are_worth_one():
    yearly = [3.0, 1, 4, 5, 9, 2, 6, 8]
    found = seasonal_mann_kendall(sampled_monthly(np.repeat(yearly, 12)).samples)
    s, variance = 28 * stats.kendalltau(range(8), yearly).statistic, 8 * 7 * 21 / 18
    assert found.p_value == pytest.approx(2 * stats.norm.sf((12 * s - 1) / (12 * np.sqrt(variance))))


def test_a_direction_is_given_at_the_5_per_cent_level():
    found = [MannKendall(8, s, 0, p, p).direction for s, p in ((9, 0.049), (-9, 0.049), (9, 0.051))]
    assert found == ["rising", "falling", "no trend shown"]


def test_results_are_brought_to_the_coarsest_usable_limits():
    values = np.array([1, 4, 3, 30, 40, 35, 90, *[10] * 23], dtype=float)
    censoring = np.array([-1, -1, 0, 1, 1, 0, -1, *[0] * 23], np.int8)
    samples = with_values(sampled_monthly(values), values, censoring=censoring).samples
    assert_allclose(at_common_limits(samples)[:8], [2, 2, 2, 30, 30, 30, np.nan, 10])


def test_a_reachs_slope_is_in_mg_a_litre_a_year():
    values = 30 + 2 * np.arange(72) / 12 + np.random.default_rng(0).normal(0, 0.3, (4, 72))
    assert_allclose(reach_slopes(fit_additive(sampled_monthly(values, 4), LOG)).slope[:4], 2, rtol=0.04)


def test_a_better_laboratory_is_no_fall():
    catchment = correlated_record(1)
    values, early = catchment.samples.values, decimal_years(catchment.samples.dates) < 2010
    limit = np.where(early, *np.quantile(values, [0.6, 0.05]))
    censored = with_values(catchment, np.maximum(values, limit), censoring=-(values < limit).astype(np.int8))
    assert not catchment_trend(censored, scale="log").direction.any()
    assert [seasonal_mann_kendall(record).direction for record in censored.records] == ["no trend shown"] * 5


@pytest.mark.parametrize("test", ["catchment", "reaches", "stations"])
@pytest.mark.thorough
def test_false_alarms_are_rare_and_a_planted_fall_is_found(test):
    assert trend_findings(test, range(20)) <= 0.15  # 3 of 20, which a true 5% passes 98 times in 100
    assert trend_findings(test, range(4), fall=0.6) == 1


@pytest.mark.thorough
def test_the_farmed_tributary_rose_and_then_fell(example_fit):
    catchment, truth = example_fit.catchment, simulate_catchment().truth
    mouth, told = catchment.network.ids[np.argmax(truth.farmed * catchment.network.flow)], []
    found = catchment_trend(catchment, upstream_of=mouth, scale="log", progress=told.append)
    by_month = dict(zip(found.months.astype(str), found.direction, strict=True))
    assert (by_month["1994-01"], by_month["2003-01"]) == (1, -1)
    assert len(found.stations) == truth.farmed[catchment.stations.reach].sum()
    assert told == sorted(told)
    assert told[-1] == 1

    slopes = reach_slopes(example_fit)
    yearly = truth.mean(np.arange(298)[:, None], 2000 + (np.arange(72) + 0.5) / 12).reshape(298, 6, 12).mean(axis=2)
    true_slope, column = np.polyfit(np.arange(6), yearly.T, 1)[0], slopes.years == 2005
    assert ((true_slope > slopes.lower[:, column].T) & (true_slope < slopes.upper[:, column].T)).all()
    assert (slopes.direction[truth.farmed][:, column] == -1).mean() > 0.8


def test_a_short_record_is_refused():
    catchment = correlated_record(0)
    short = catchment.with_samples(catchment.samples.dates < np.datetime64("2003-01-01"))
    with pytest.raises(InputError, match="Too little data for a trend"):
        catchment_trend(short, scale="log")
    with pytest.raises(InputError, match="4 whole calendar years"):
        reach_slopes(fit_additive(short, LOG))
