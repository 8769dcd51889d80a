from dataclasses import replace

import numpy as np
import pytest

from modelling import InputError, ModelSettings, fit_additive
from modelling.analysis.what_if.period_map import period_map
from modelling.analysis.what_if.refit import DataChange, refit
from modelling.analysis.what_if.robustness import MOST_WORSENING, df_robustness
from modelling.analysis.what_if.station_ranking import rank_stations
from modelling.core.dates import mid_month
from modelling.core.network import tree
from modelling.methods.additive.inference.linear import parts_of
from tests.builders import small_simulation, with_values
from tests.dense import cautious_model, dense_model

CHANGES = [
    DataChange(without_stations=("S03", "S11")),
    DataChange(without_dates=("1995-03", "1997-08-20")),
    DataChange(without_dates=("1990-01", "2006-12")),  # most of the samples
]


@pytest.fixture(scope="module")
def model(small_fit):
    return dense_model(small_fit)


@pytest.mark.parametrize("change", CHANGES)
def test_leaving_samples_out_is_the_dense_fit_to_the_rest(small_fit, model, change):
    keep = change.kept(small_fit.catchment)
    weights = parts_of(small_fit)[1].working.weights[keep]
    x, y = model.x[keep], model.y[keep]
    inverse = np.linalg.inv(x.T @ (weights[:, None] * x) + model.penalty)
    coefficients = inverse @ x.T @ (weights * y)
    noise = weights @ (y - x @ coefficients) ** 2 / (weights.sum() - np.sum(x @ inverse * x * weights[:, None]))
    dates = np.array(["1989-05-15", "1996-02-15", "2008-11-15"], dtype="datetime64[D]")
    rows = model.rows(np.repeat(np.arange(40), 3), np.tile(dates, 40))

    found = refit(small_fit, change).predict(dates=dates)
    np.testing.assert_allclose(found.centre.ravel(), rows @ coefficients, atol=1e-6)
    cautious = np.linalg.inv(x.T @ (weights[:, None] * x) + cautious_model(small_fit).penalty)
    np.testing.assert_allclose(found.error.ravel() ** 2, noise * np.sum(rows @ cautious * rows, axis=1), rtol=1e-5)


def test_a_span_of_dates_takes_in_both_its_ends(small_fit):
    dates = small_fit.catchment.samples.dates
    gone = ~DataChange(without_dates=("1995-03", "1996-02")).kept(small_fit.catchment)
    np.testing.assert_array_equal(gone, (dates >= np.datetime64("1995-03-01")) & (dates <= np.datetime64("1996-02-29")))


def test_censored_and_wild_results_are_weighed_again():
    catchment = small_simulation().catchment
    values, limit = catchment.samples.values.copy(), np.quantile(catchment.samples.values, 0.25)
    values[5] *= 40
    catchment = with_values(catchment, np.maximum(values, limit), censoring=-(values < limit).astype(np.int8))
    settings = ModelSettings(scale="log", without=("trend_season", "network_trend"))
    fit, change = fit_additive(catchment, settings), DataChange(without_stations=("S02", "S09"))
    quick, afresh = refit(fit, change), fit_additive(catchment.with_samples(change.kept(catchment)), settings)
    expected = afresh.predict()
    # A fresh fit also chooses its smoothing again.
    assert np.mean(np.abs(quick.predict().centre - expected.centre) / expected.error) < 0.1
    assert quick.predictor.noise == pytest.approx(afresh.predictor.noise, rel=0.02)
    assert quick.converged


@pytest.mark.parametrize("change", [DataChange(flows="equal"), DataChange(flows="length", tributary_flow=("5", 8))])
def test_new_flow_weights_give_nearly_the_fresh_fit(small_fit, change):
    catchment = replace(small_fit.catchment, network=change.river(small_fit.catchment.network))
    expected, found = fit_additive(catchment, small_fit.settings).predict(), refit(small_fit, change).predict()
    missed = np.abs(found.centre - expected.centre)
    assert (missed / expected.error).max() < 0.3
    assert missed.mean() < np.abs(small_fit.predict().centre - expected.centre).mean() / 2


def test_nothing_is_forecast_and_gaps_are_far_from_data(small_fit):
    periods = period_map(small_fit).periods
    shortened = period_map(refit(small_fit, DataChange(without_dates=("2009-07", "2011-12"))), periods)
    assert np.isnan(shortened.mean).all(axis=0).tolist() == [False] * 22 + [True] * 3
    gap = period_map(refit(small_fit, DataChange(without_dates=("1998-01", "1998-12"))), periods)
    assert gap.far[:, gap.periods.codes.index("1998")].all()


def test_df_set_by_hand_stay_and_unsupported_terms_go(small_fit):
    assert refit(small_fit.with_df({"network": 5}), CHANGES[0]).df["network"] == pytest.approx(5, abs=0.05)
    short = refit(small_fit, DataChange(without_dates=("1988-07", "2011-12")))
    assert "trend" not in short.df
    assert any("trend term" in warning for warning in short.warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (DataChange(without_stations=("nowhere",)), "no station 'nowhere'"),
        (DataChange(without_dates=("1980-01", "2020-01")), "Too little data"),
        (DataChange(without_dates=("1999-01", "1998-01")), "run backwards"),
        (DataChange(without_dates=("soon", "1998-01")), "cannot be read"),
        (DataChange(flows="rain"), "no kind of flow weight"),
        (DataChange(tributary_flow=("5", float("nan"))), "multiplied"),
    ],
)
def test_bad_changes_are_refused(small_fit, change, message):
    with pytest.raises(InputError, match=message):
        refit(small_fit, change)


def test_the_ranking_agrees_with_a_refit_for_each_station(small_fit):
    ranked, whole = rank_stations(small_fit), period_map(small_fit)
    km = small_fit.catchment.network.length_km
    assert len(ranked) == 16
    assert ranked["shift"].is_monotonic_decreasing
    assert (ranked.uncertainty_added > 0).all()

    def variance(fit):
        error = fit.predict(dates=mid_month(small_fit.catchment.months[12:-12:7])).error
        return np.average(np.mean(error**2, axis=1), weights=km) / fit.predictor.noise

    for row in ranked.iloc[[0, 1, 8]].itertuples():
        lesser = refit(small_fit, DataChange(without_stations=(row.station_id,)))
        shift = period_map(lesser).mean - whole.mean
        # A refit also widens the spread, which lifts a mean a little.
        assert row.shift == pytest.approx(np.sqrt(np.average(np.mean(shift**2, axis=1), weights=km)), rel=0.15)
        assert row.largest_shift == pytest.approx(np.abs(shift).max(), rel=0.15)
        assert row.uncertainty_added == pytest.approx(
            100 * (np.sqrt(variance(lesser) / variance(small_fit)) - 1), rel=0.1
        )


def test_the_only_station_of_a_basin_is_ranked_as_a_refit_would_map_it(small_fit):
    catchment = small_fit.catchment
    network, reach = catchment.network, catchment.stations.reach
    above = tree.sum_from_sources(network.downstream, np.bincount(reach, minlength=40).astype(float))
    station = int(np.flatnonzero(above[reach] == 1)[0])
    downstream = np.where(np.arange(40) == reach[station], -1, network.downstream)
    settings = ModelSettings(scale="log", without=("trend", "season"))
    fit = fit_additive(replace(catchment, network=replace(network, downstream=downstream)), settings)
    name = str(catchment.stations.ids[station])
    shift = period_map(refit(fit, DataChange(without_stations=(name,)))).mean - period_map(fit).mean
    assert rank_stations(fit).set_index("station_id").largest_shift[name] == pytest.approx(np.abs(shift).max())


@pytest.fixture(scope="module")
def plain_fit():
    settings = ModelSettings(scale="log", without=("network_trend", "network_season", "trend_season"))
    return fit_additive(small_simulation().catchment, settings)


def test_the_plausible_range_ends_where_the_criterion_says_and_holds_the_fits_inside_it(plain_fit):
    stages = []
    found = df_robustness(plain_fit, progress=lambda done, stage: stages.append(done))
    assert found.fits == 1 + 6 + 8
    assert stages == sorted(stages)
    best = parts_of(plain_fit)[2]
    for df in found.df_ranges["network"]:
        worsening = parts_of(plain_fit.with_df({"network": df}))[2].score("reml") - best.score("reml")
        assert worsening == pytest.approx(MOST_WORSENING, rel=0.1)

    rng, spread = np.random.default_rng(0), plain_fit.predict().spread
    for _ in range(4):
        inside = plain_fit.with_df({term: rng.uniform(*ends) for term, ends in found.df_ranges.items()})
        mean = plain_fit.scale.mean(inside.predict().centre, spread).reshape(40, -1, 12).mean(axis=2)
        # A mean need not move one way with a df, so a fit inside the range may pass its ends by a little.
        assert np.all((found.lowest * 0.99 <= mean) & (mean <= found.highest * 1.01))
    assert np.median(found.highest / found.lowest) > 1.05


def test_the_wide_range_takes_in_the_plausible_one_and_half_the_df(plain_fit):
    plausible, wide = (df_robustness(plain_fit, extent=extent) for extent in ("plausible", "wide"))
    for term, (low, high) in wide.df_ranges.items():
        assert low <= min(plausible.df_ranges[term][0], 0.51 * plain_fit.df[term])
        assert high >= plausible.df_ranges[term][1]
