"""What the monthly field model finds in simulated rivers whose truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import Factor, InputError, Linear, ModelSettings, Smooth, Surface, fit_method, split_reaches
from modelling.analysis.what_if.period_map import period_map
from modelling.analysis.what_if.refit import DataChange, refit
from modelling.core.dates import mid_month
from modelling.methods.fields import errors, regions
from tests.builders import forest_network, monitored, small_simulation, with_values

RIVER = small_simulation().catchment
MONTHS = np.arange("2015-01", "2019-01", dtype="datetime64[M]")


def fitted(river, **settings):
    return fit_method(river, "fields", ModelSettings(**{"scale": "log"} | settings))


@cache
def usual_fit():
    return fitted(RIVER)


def sampled_monthly(log_values):
    """The small river's stations, with these logarithms as stations × months."""
    return monitored(RIVER.network, RIVER.stations.reach, mid_month(MONTHS), np.exp(log_values))


def noise(deviation=0.1, seed=0):
    return np.random.default_rng(seed).normal(0, 1, (len(RIVER.stations), len(MONTHS))) * np.reshape(deviation, (-1, 1))


def test_a_wet_month_in_one_district_is_on_the_map_there_and_then():
    east = RIVER.network.midpoints[:, 0] > np.median(RIVER.stations.points[:, 0])
    rain = np.random.default_rng(1).normal(0, 0.4, len(MONTHS))
    river, truth = sampled_monthly(3 + np.outer(east[RIVER.stations.reach], rain) + noise()), 3 + np.outer(east, rain)
    fields, smooth = (
        fit.predict().centre for fit in (fitted(river), fit_method(river, "additive", ModelSettings(scale="log")))
    )
    assert np.sqrt(np.mean((fields - truth) ** 2)) < 0.65 * np.sqrt(np.mean((smooth - truth) ** 2))


def test_each_station_has_its_own_scatter():
    deviations = np.where(np.arange(len(RIVER.stations)) % 2, 0.3, 0.1)
    river = sampled_monthly(3 + noise(deviations))
    spread = fitted(river).fitted().spread.reshape(len(deviations), -1).mean(axis=1)
    assert_allclose(spread, deviations, rtol=0.35)  # 48 samples know a deviation to 10%, and the prior draws it in


def test_a_station_that_stands_apart_is_seen_on_its_own_reach():
    levels = np.full(len(RIVER.stations), 20.0)
    alone = np.flatnonzero(np.bincount(RIVER.stations.reach)[RIVER.stations.reach] == 1)[0]
    levels[alone] = 60
    means = fitted(sampled_monthly(np.log(levels)[:, None] + noise())).predict().mean.mean(axis=1)
    assert means[RIVER.stations.reach[alone]] == pytest.approx(60, rel=0.05)


def test_results_under_a_limit_are_censored_and_not_halved():
    river = sampled_monthly(2 + noise(0.5))
    is_under = river.samples.values < 6  # a third of them
    river = with_values(river, np.maximum(river.samples.values, 6), censoring=-is_under.astype(np.int8))
    found = fitted(river).fitted()
    assert (found.centre.mean(), found.spread.mean()) == pytest.approx((2, 0.5), abs=0.05)


@pytest.mark.parametrize("scale", ["log", "none"])
@pytest.mark.thorough
def test_one_wild_value_is_named_and_leaves_the_map_as_it_was(scale):
    values = RIVER.samples.values.copy()
    values[100] *= 100
    sound, spoilt = (fitted(river, scale=scale) for river in (RIVER, with_values(RIVER, values)))
    assert f"{values[100]:.4g}" in " ".join(spoilt.warnings)
    assert np.median(np.abs(spoilt.predict().mean / sound.predict().mean - 1)) < 0.02
    assert spoilt.predict().mean.max() < 1.3 * sound.predict().mean.max()


@pytest.mark.thorough
def test_cutting_every_reach_in_pieces_leaves_the_fit_and_the_map():
    pieces = split_reaches(RIVER, RIVER.network.length_km.mean() / 8)
    whole, cut = usual_fit(), fitted(pieces)
    assert_allclose(cut.fitted().mean, whole.fitted().mean, rtol=0.03)
    parent = RIVER.network.positions(name.split("/")[0] for name in pieces.network.ids)
    joined = pd.DataFrame(cut.predict().mean).groupby(parent).mean().to_numpy()
    assert np.sqrt(np.mean((joined / whole.predict().mean - 1) ** 2)) < 0.04


def test_slopes_and_factor_levels_are_recovered():
    rng = np.random.default_rng(2)
    farmed, depth = rng.uniform(size=len(RIVER.network)), rng.normal(size=noise().shape)
    by_day = rng.random(depth.shape) < 0.5
    river = sampled_monthly(3 + 0.8 * farmed[RIVER.stations.reach, None] + 0.1 * depth + 0.2 * by_day + noise())
    columns = pd.DataFrame({"depth": depth.ravel(), "time": np.where(by_day.ravel(), "day", "night")})
    network = replace(river.network, attributes=pd.DataFrame({"farmed": farmed}))
    river = replace(river, network=network, samples=replace(river.samples, attributes=columns))
    found = fitted(river, extra_terms=(Linear("farmed"), Linear("depth"), Factor("time"))).coefficients
    for (estimate, error), truth in zip(found.values(), (0.8, 0.1, 0.2), strict=True):
        assert abs(abs(estimate) - truth) < 3 * error < truth / 3


@pytest.mark.parametrize(
    ("settings", "absent"),
    [
        ({"without": ("network",)}, {"network", "network_trend", "network_season"}),
        ({"without": ("station", "trend")}, {"station", "trend", "network_trend", "trend_season"}),
        ({"without": ("network", "station", "season", "trend")}, {"network", "station", "season", "trend"}),
        ({"extra_terms": (Smooth("area_km2"), Surface()), "robust": False, "basis_size": 5, "solver": "sparse"}, set()),
        ({"criterion": "aicc"}, set()),
        ({"criterion": "gcv", "trend_basis_size": 4}, set()),
    ],
)
@pytest.mark.thorough
def test_it_takes_the_additive_models_settings(settings, absent):
    fit = fitted(RIVER, **settings)
    assert fit.converged
    assert fit.df.keys() - {"month"} == fit_method(RIVER, "additive", fit.settings).df.keys()
    assert not absent & fit.df.keys()
    assert np.mean(np.abs(np.log(RIVER.samples.values) - fit.fitted().centre) < 1.645 * fit.fitted().spread) > 0.85
    assert not np.allclose(fit.predict().mean, usual_fit().predict().mean, rtol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_awkward_little_data_sets_give_a_finite_map_or_a_clear_refusal(seed):
    rng = np.random.default_rng(seed)
    network = forest_network(rng, int(rng.choice([1, 3, 30])))
    dates = np.datetime64("2020-01-01") + rng.integers(0, rng.choice([1, 40, 400, 2000]), rng.choice([1, 3, 30]))
    river = monitored(network, rng.integers(0, len(network), rng.choice([3, 9])), dates)
    river = with_values(river, np.round(rng.lognormal(1, 1, len(river.samples)), int(rng.choice([0, 2]))))
    if len(river.samples) < 8:
        with pytest.raises(InputError, match="Too little data"):
            fitted(river, scale="sqrt")
        return
    fit = fitted(river, scale="sqrt")
    assert np.isfinite(fit.predict().spread).all()
    assert np.median(fit.predict().mean) == pytest.approx(river.samples.values.mean(), rel=0.6)
    assert all(lowest <= highest + 0.1 for lowest, highest in fit.df_ranges().values())


@pytest.mark.thorough
def test_regions_give_nearly_the_map_of_one_fit(monkeypatch):
    for name, value in (("MOST_IN_ONE_REGION", 8), ("MOST_OWN_STATIONS", 8), ("STATIONS_IN_A_REGION", 13)):
        monkeypatch.setattr(regions, name, value)
    parts = fitted(RIVER)
    monkeypatch.undo()
    whole = usual_fit()
    assert "2 overlapping regions" in parts.notes[-1]
    apart = (parts.predict().centre - whole.predict().centre) / whole.predict().error
    assert np.sqrt(np.mean(apart**2)) < 0.6
    assert parts.with_df({"network": 4, "month": 1}).df["network"] == pytest.approx(4, abs=0.05)
    assert np.isfinite(refit(parts, DataChange(without_stations=("S01",))).fitted().mean).all()


def test_a_years_mean_is_surer_than_its_months_and_holds_the_truth():
    simulation, fit = small_simulation(), usual_fit()
    yearly = period_map(fit, "year")
    years = 1970 + (yearly.periods.months.astype(int) + 0.5) / 12
    truth = simulation.truth.mean(np.arange(len(RIVER.network))[:, None, None], years).mean(axis=2)
    assert np.mean(np.abs(yearly.mean - truth) < yearly.margin) > 0.8
    assert yearly.margin.mean() < 0.9 * fit.predict().margin.mean()


def test_a_refit_without_the_first_year_keeps_its_months_in_place():
    first = str(RIVER.months[0]), str(RIVER.months[11])
    lesser = refit(usual_fit(), DataChange(without_dates=first))
    assert lesser.catchment.months[0] > RIVER.months[11]
    later = mid_month(RIVER.months[30:])
    assert_allclose(lesser.predict(dates=later).mean, usual_fit().predict(dates=later).mean, rtol=0.15)


@pytest.mark.thorough
def test_single_precision_gives_the_errors_to_three_digits(monkeypatch):
    monkeypatch.setattr(errors, "MOST_CELLS_IN_DOUBLE", 0)
    single = fitted(RIVER).predict().error
    monkeypatch.undo()
    assert_allclose(single, usual_fit().predict().error, rtol=1e-3)
