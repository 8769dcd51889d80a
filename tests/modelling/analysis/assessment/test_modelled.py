"""The modelled statistic on every reach, and the files that hold an assessment."""

from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import (
    Criterion,
    InputError,
    KrigingSettings,
    Linear,
    ModelSettings,
    Rule,
    assess,
    fit_additive,
    fit_kriging,
    fit_method,
)
from modelling.analysis.assessment.joint import lasting_shares, sampler
from modelling.analysis.assessment.new_stations import suggest_stations
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.assessment.statistics import percentile_of_unsorted
from modelling.core.dates import decimal_years, is_winter, mid_month
from modelling.io.write.assessment import write_assessment
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.registry import METHODS
from modelling.numerics.splines import posterior
from tests.builders import path_to_outlet, small_simulation
from tests.dense import cautious_model, dense_model
from tests.studies import LOG, assessed_rivers, failure_rate

OVER_20 = Rule(criteria=[Criterion(threshold=20)], years=4)


@pytest.mark.parametrize("extra", [(), (Linear("area_km2"),)])
def test_draws_have_the_dense_joint_covariance(extra):
    catchment = small_simulation(2, 15, 8, 300).catchment
    fit = fit_additive(catchment, ModelSettings(scale="log", basis_size=5, trend_basis_size=6, extra_terms=extra))
    dense, months = dense_model(fit), np.arange(100, 148)
    cautious = cautious_model(fit)
    dates, draws = mid_month(catchment.months[months]), sampler(fit, months)(np.arange(15))
    local = posterior.time_rows(parts_of(fit).estimator.design, decimal_years(dates))[0]
    for reach in range(15):
        rows = dense.rows(np.full(48, reach), dates)
        covariance = dense.noise * (
            rows @ cautious.inverse @ rows.T + local / cautious.weights.station @ local.T + np.eye(48)
        )
        assert_allclose(draws[reach].mean(axis=0), rows @ dense.solve @ dense.y, atol=1e-5)
        # 300 independent draws know a standard deviation to 4%.
        assert draws[reach].mean(axis=1).std() == pytest.approx(np.sqrt(covariance.mean()), rel=0.12)


@pytest.mark.thorough
def test_an_80_per_cent_chance_comes_true_about_that_often():
    reaches = assessed_rivers(range(8))
    # Wider than the benchmark's 70-90%, since 8 rivers hold few independent tributaries.
    assert 0.72 < reaches[reaches.p_fail.between(0.7, 0.9)].failed.mean() < 0.92
    # Honest chances have the Brier score that they expect of themselves. Timid ones score better, and rash ones worse.
    brier, expected = reaches.eval("(p_fail - failed) ** 2").mean(), reaches.eval("p_fail * (1 - p_fail)").mean()
    assert brier == pytest.approx(expected, rel=0.15)
    assert reaches.covered.mean() == pytest.approx(0.9, abs=0.04)
    assert reaches[reaches.p_fail < 0.02].failed.mean() < 0.02
    assert reaches[reaches.p_fail > 0.98].failed.mean() > 0.98


@pytest.mark.thorough
def test_chances_and_ranges_hold_where_tributaries_differ_from_their_rivers_by_chance_alone():
    reaches = assessed_rivers(range(20), by_chance=True)
    for low, high in ((0.1, 0.3), (0.3, 0.7), (0.7, 0.9)):
        given = reaches[reaches.p_fail.between(low, high)]
        rate, error = failure_rate(given)
        assert rate == pytest.approx(given.p_fail.mean(), abs=3 * error)
    assert reaches[reaches.monitored].covered.mean() == pytest.approx(0.9, abs=0.05)


def test_lasting_shares_are_recovered():
    samples, rng = small_simulation(0, 200, 200, 20_000).catchment.samples, np.random.default_rng(0)
    year = samples.dates.astype("datetime64[Y]").astype(int)
    errors = (
        rng.choice([-1, 1], 200)[samples.station] * 0.5**0.5 + rng.normal(0, 0.2**0.5, (200, 50))[samples.station, year]
    )
    assert lasting_shares(errors + rng.normal(0, 0.3**0.5, 20_000), samples) == pytest.approx((0.5, 0.2), abs=0.05)


@cache
def assessed_beside_the_truth(method):
    """The table of reaches, each one's true mean, and its true change."""
    simulation = small_simulation(0, 60, 30, 6000)
    reaches = assess(fit_method(simulation.catchment, method, LOG), "eu", "1996-1999").reaches
    years = decimal_years(mid_month(np.arange("1992-01", "2000-01", dtype="datetime64[M]")))
    before, truth = simulation.truth.mean(np.arange(60)[:, None], years).reshape(60, 2, 48).mean(axis=2).T
    return reaches, truth, truth - before


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_ranges_that_hold_the_truth(method):
    reaches, truth, change = assessed_beside_the_truth(method)
    assert ((reaches.lower_90 < truth) & (truth < reaches.upper_90)).mean() >= 0.85
    assert ((reaches.change_lower_90 < change) & (change < reaches.change_upper_90)).mean() >= 0.9


TOO_WIDE = pytest.mark.xfail(strict=True, reason="its ranges are too wide on smooth rivers; see docs/measurements.md")


@pytest.mark.parametrize("method", [pytest.param(name, marks=TOO_WIDE if name == "fields" else ()) for name in METHODS])
def test_ranges_are_no_wider_than_they_need_be(method):
    reaches, truth, change = assessed_beside_the_truth(method)
    # Any range holds the truth if it is wide enough. A 90% range is 3.29 standard errors wide, so these errors would be
    # 1 in size, but that the range also allows for a new station's scatter, which the truth lacks.
    of_level = np.log(truth / reaches.estimate) / np.log(reaches.upper_90 / reaches.lower_90)
    of_change = (change - reaches.change) / (reaches.change_upper_90 - reaches.change_lower_90)
    of_level = of_level[reaches.basis == "modelled"]  # a measured reach's estimate is its station's, not the model's
    assert 0.6 < 3.29 * np.sqrt(np.mean(of_level**2)) < 1.5
    assert 0.4 < 3.29 * np.sqrt(np.mean(of_change**2)) < 1


def test_statistics_are_ordered_and_flags_follow_the_river(example_fit):
    mean, winter, most = (assess(example_fit, rule, "1996-1999").reaches for rule in ("eu", "eu-winter", "eu-max"))
    assert (mean.estimate < winter.estimate).all()
    assert (winter.estimate < most.estimate).all()
    # The estimate is a median, so it is the map's mean only where the reach is well known.
    unmoved = assess(example_fit, replace(OVER_20, fewest_samples=200), "1996-1999").reaches  # no station is judged
    known = (unmoved.upper_90 < 1.3 * unmoved.lower_90).to_numpy()
    assert known.sum() > 50
    assert_allclose(unmoved.estimate[known], example_fit.predict().mean[known, 108:156].mean(axis=1), rtol=0.01)
    network, failing = example_fit.catchment.network, (mean.verdict == "likely fails").to_numpy()
    assert failing.any()
    assert mean.drains_to_failing.tolist() == [failing[path_to_outlet(network, reach)].any() for reach in range(298)]


@pytest.mark.thorough
def test_the_farmed_tributary_fails_while_it_is_over_40_and_rising(example_fit):
    by_the_model = replace(RULES["papers"], fewest_samples=60)  # which no station has in a year
    rising, falling = (assess(example_fit, by_the_model, year).reaches for year in (1994, 2002))
    for reaches, fails in ((rising, True), (falling, False)):
        between = reaches[(reaches.lower_90 > 37) & reaches.estimate.between(42, 46)]
        assert len(between) > 3
        assert (between.p_fail.mean() > 0.5) == fails


def test_a_summer_only_record_is_not_judged_for_the_year():
    catchment = small_simulation().catchment
    fit = fit_additive(catchment.with_samples(~is_winter(catchment.samples.dates)), LOG)
    assert "No sample was ever taken in Jan, Feb, Mar, Oct, Nov, Dec." in " ".join(fit.warnings)
    assert set(assess(fit, "eu", "1996-1999").reaches.verdict) == {"no estimate"}


def test_new_stations_go_to_doubtful_unmonitored_reaches(example_fit):
    found, catchment = assess(example_fit, OVER_20, "2004-2007"), example_fit.catchment
    suggested = suggest_stations(example_fit, found.reaches, found.period)
    monitored = catchment.network.ids[catchment.sample_reach[found.period.holds(catchment.samples.dates)]]
    assert len(suggested) == suggested.reach_id.nunique() == 10
    assert not suggested.reach_id.isin(monitored).any()
    assert suggested.p_fail.between(0.2, 0.8).all()
    assert 0 < suggested.km_settled.sum() < (4 * found.reaches.eval("p_fail * (1 - p_fail) * length_km")).sum()


@pytest.mark.parametrize(
    ("period", "message"),
    [("2010-2013", "outside the data"), ("1999-1996", "not understood"), ("recent", "not understood")],
)
def test_impossible_periods_are_refused(small_fit, period, message):
    with pytest.raises(InputError, match=message):
        assess(small_fit, "eu", period)


def test_every_format_holds_the_same_numbers_and_text_stays_text(small_fit, tmp_path):
    catchment = small_fit.catchment
    names = np.array(["=1+1", *catchment.stations.names[1:]])
    fit = fit_method(replace(catchment, stations=replace(catchment.stations, names=names)), settings=LOG)
    found = assess(fit, "eu", "1996-1999")
    for kind in ("csv", "xlsx", "gpkg"):
        write_assessment(found, fit, tmp_path, kind, "additive")
    for name, column in (("stations", "mean"), ("reaches", "p_fail")):
        for table in (
            pd.read_csv(tmp_path / f"{name}.csv"),
            pd.read_excel(tmp_path / "assessment.xlsx", name, engine="openpyxl"),
            gpd.read_file(tmp_path / "assessment.gpkg", layer=name),
        ):
            assert_allclose(table[column], getattr(found, name)[column])
            assert (set(table.rule), set(table.origin)) == ({str(found.rule)}, {"simulated"})
    cell = next(
        cell for cell in openpyxl.load_workbook(tmp_path / "assessment.xlsx")["stations"][2] if cell.value == "=1+1"
    )
    assert cell.data_type == "s"
    assert pd.read_csv(tmp_path / "stations.csv").name[0] == "'=1+1"
    counted = pd.read_csv(tmp_path / "period_samples.csv").groupby("station_id").counted_as.mean()
    assert_allclose(counted, found.stations["mean"].dropna())


@pytest.mark.parametrize("count", [1, 2, 12, 48, 300])
@pytest.mark.parametrize("part", [50, 90, 95, 99])
@pytest.mark.parametrize("ranking", ["hazen", "weibull"])
def test_percentiles_of_draws_are_numpys(count, part, ranking):
    values = np.random.default_rng(count).lognormal(size=(3, 5, count)).round(1)
    criterion = Criterion(statistic="percentile", percentile=part, ranking=ranking, threshold=1)
    found = percentile_of_unsorted(values, np.full(3, count), criterion)
    assert_allclose(found, np.percentile(values, part, axis=-1, method=ranking))


def test_a_criterion_that_cannot_be_estimated_is_never_taken_as_passed():
    by_winter = fit_kriging(small_simulation().catchment, KrigingSettings(scale="log", period="winter"))
    in_winter = Criterion(threshold=9, statistic="winter_mean")
    alone, both = (
        assess(by_winter, Rule(criteria=criteria, years=4, fewest_samples=60)).reaches.verdict
        for criteria in ([in_winter], [in_winter, Criterion(threshold=9)])
    )
    assert {"likely fails", "likely passes"} <= set(alone)
    assert both.equals(alone.where(alone == "likely fails", "no estimate"))
