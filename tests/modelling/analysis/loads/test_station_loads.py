from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm, truncnorm

from modelling import InputError
from modelling.analysis.loads.change import block_resample
from modelling.analysis.loads.reach_flow import ReachFlow
from modelling.analysis.loads.regression import TimeWindow
from modelling.analysis.loads.residuals import through_samples
from modelling.analysis.loads.station import loads_from
from modelling.core.dates import decimal_years
from modelling.core.units import NO3_PER_N, Determinand
from tests.gauged import gauged_station


def one_regression(station, year, log_flow, half_years, edge_adjust):
    """WRTDS at one point, step by step as it is published, with a general optimiser."""
    samples = station.samples
    t, q, y = decimal_years(samples.dates), np.log(station.gauge.on(samples.dates)), np.log(samples.values)
    to_edge = min(year - 1999.75, np.ceil(t.max() - 0.75) + 0.75 - year)
    half_years, half_flow = 2 * half_years - to_edge if edge_adjust and to_edge < half_years else half_years, 2.0
    while True:
        season = np.minimum(abs(t - year) % 1, 1 - abs(t - year) % 1)
        parts = ((t - year, half_years), (q - log_flow, half_flow), (season, 0.5))
        weights = np.prod([np.where(abs(d) < h, (1 - abs(d / h) ** 3) ** 3, 0) for d, h in parts], axis=0)
        if (weights > 0).sum() >= 100 and (weights[samples.censoring == 0] > 0).sum() >= 50:
            break
        half_years, half_flow = 1.1 * half_years, 1.1 * half_flow
    waves = [wave(2 * np.pi * t) - wave(2 * np.pi * year) for wave in (np.sin, np.cos)]
    design = np.column_stack([np.ones(len(t)), t - year, q - log_flow, *waves])

    def cost(p):
        each = [kind(y, design @ p[:5], np.exp(p[5])) for kind in (norm.logcdf, norm.logpdf)]
        return -weights @ np.where(samples.censoring < 0, *each) / weights.sum()

    best = minimize(cost, [y.mean(), 0, 0, 0, 0, 0], jac="3-point", tol=1e-9).x
    return np.exp(best[0] + np.exp(2 * best[5]) / 2)


@pytest.mark.parametrize(("censored", "window"), [(0.5, (10, False)), (0.75, (7, True))])
def test_a_heavily_censored_record_is_fitted_as_published(censored, window):
    station = gauged_station(3, years=22, trend=-0.04, noise=0.7, censored=censored)
    record = station.loads(window=TimeWindow(*window)).record
    years, levels = record.grid.points
    chosen = [0, 13, len(years) - 1, *np.random.default_rng(0).choice(len(years), 4)]
    found = record.regression.at(years, levels)
    assert found.converged.all()
    expected = [one_regression(station, years[point], levels[point], *window) for point in chosen]
    assert found.concentration[chosen] == pytest.approx(expected, rel=1e-4)


def test_censoring_most_results_leaves_the_loads_near_the_truth():
    station = gauged_station(1, a_year=24, slope=0.3, noise=0.5, censored=0.65)
    found = station.loads()
    truth = station.by_year(86.4 * station.concentration * station.gauge.flow / NO3_PER_N)
    assert found.annual["load_kg_n_day"].mean() == pytest.approx(truth.mean(), rel=0.06)
    assert any("65% of the results are censored" in warning for warning in found.warnings)
    assert abs(found.flux_bias) < 0.08


def test_a_normalised_value_is_the_mean_over_that_dates_flows():
    station = gauged_station(trend=-0.03)
    found, grid = station.loads(), station.loads().record.grid
    surface = found.record.regression.at(*grid.points).concentration.reshape(grid.shape)
    flows = station.gauge.flow[np.char.endswith(grid.days.astype(str), "-03-05")]
    each = grid.at(surface, np.full(15, np.datetime64("2004-03-05")), np.log(flows))
    row = found.daily.set_index("date").loc["2004-03-05"]
    assert row["normalised_concentration"] == pytest.approx(each.mean())
    assert row["normalised_load_kg_n_day"] == pytest.approx(86.4 * (each * flows).mean() / NO3_PER_N)


def test_wrtds_k_is_the_mean_of_simulated_residuals():
    day, score, censoring = np.array([3, 9, 20]), np.array([1.2, -0.4, 0.5]), np.array([0, -1, 0], dtype=np.int8)
    rng, correlation = np.random.default_rng(0), 0.9 ** abs(np.subtract.outer(np.arange(30), np.arange(30)))
    known = np.tile(score, (100_000, 1))
    known[:, 1] = truncnorm.rvs(-np.inf, score[1], size=len(known), random_state=rng)
    free = rng.multivariate_normal(np.zeros(30), correlation, len(known))
    series = free + (known - free[:, day]) @ np.linalg.solve(correlation[np.ix_(day, day)], correlation[day])
    found = through_samples(np.ones(30), np.full(30, 0.6), day, 1 + 0.6 * score, censoring)
    assert found == pytest.approx(np.exp(1 + 0.6 * series).mean(axis=0), rel=0.01)


def test_wrtds_k_comes_closer_to_each_years_true_load():
    station = gauged_station(2, a_year=36, noise=0.5)
    truth = station.by_year(86.4 * station.concentration * station.gauge.flow / NO3_PER_N)
    annual = station.loads().annual
    plain, adjusted = (np.log(annual[name] / truth).std() for name in ("load_kg_n_day", "adjusted_load_kg_n_day"))
    assert adjusted < 0.6 * plain


def test_a_change_of_weather_is_told_from_a_real_one():
    periods = (2000, 2003), (2011, 2014)
    wetter = gauged_station(wetting=0.1, noise=0.1).loads().change(*periods, replicates=30).concentration
    assert wetter.actual < -0.15 * wetter.before
    assert wetter.due_to_flow == pytest.approx(wetter.actual, rel=0.15)
    found = gauged_station(trend=-0.03, noise=0.1).loads()
    real = found.change(*periods, replicates=30)
    lower, upper = real.concentration.interval(0.95)
    assert lower < real.concentration.before * np.expm1(-0.03 * 11) < upper < 0
    assert real.concentration.chance_of_fall > 0.95
    assert real.load.after == pytest.approx(found.annual["normalised_load_kg_n_day"][-4:].mean(), rel=1e-3)


def test_blocks_draw_every_sample_about_as_often():
    dates, rng = gauged_station(years=5).samples.dates, np.random.default_rng(0)
    drawn = np.bincount(np.concatenate([block_resample(dates, rng) for _ in range(1000)])) / 1000
    assert drawn == pytest.approx(np.ones(len(dates)), abs=0.15)


def test_a_short_record_gets_least_squares_under_its_own_name():
    station = gauged_station(years=4, trend=-0.05)
    found, t = station.loads(), decimal_years(station.gauge.days)
    design = np.column_stack([t**0, t, np.log(station.gauge.flow), np.sin(2 * np.pi * t), np.cos(2 * np.pi * t)])
    rows = np.isin(station.gauge.days, station.samples.dates)
    coefficients, squares, *_ = np.linalg.lstsq(design[rows], np.log(station.samples.values))
    expected = station.by_year(np.exp(design @ coefficients + squares / rows.sum() / 2))
    assert found.method == "simple regression"
    assert found.annual["concentration"].to_numpy() == pytest.approx(expected, rel=0.003)
    assert "too short for WRTDS" in found.warnings[0]
    with pytest.raises(InputError, match="under 3 years"):
        gauged_station(years=2).loads().change((2000, 2000), (2001, 2001))


def test_records_that_can_say_nothing_are_refused():
    station = gauged_station()
    summer = station.samples.select(~station.samples.in_winter)
    for faulty, why in (
        (gauged_station(years=1), "too short"),
        (gauged_station(censored=0.95), "too censored"),
        (replace(station, samples=replace(station.samples, values=0 * station.samples.values)), "too censored"),
        (replace(station, samples=summer), "every season"),
        (replace(station, gauge=replace(station.gauge, first_day=np.datetime64("1950-01-01"))), "day with a flow"),
        (replace(station, gauge=replace(station.gauge, flow=station.gauge.flow**0)), "same on nearly every"),
        (replace(station, gauge=replace(station.gauge, flow=0 * station.gauge.flow)), "no flow above zero"),
    ):
        with pytest.raises(InputError, match=why):
            faulty.loads()
    for periods, why in (([(1990, 2001), (2010, 2012)], "no estimates"), ([(2005, 2008), (2001, 2006)], "must end")):
        with pytest.raises(InputError, match=why):
            station.loads().change(*periods)


def test_a_flood_beyond_the_samples_gives_a_warning_and_nothing_absurd():
    station = gauged_station(slope=1.2)
    flow = station.gauge.flow.copy()
    flow[np.flatnonzero(~np.isin(station.gauge.days, station.samples.dates))[900:905]] = 500 * flow.max()
    found = replace(station, gauge=replace(station.gauge, flow=flow)).loads()
    assert found.daily[["concentration", "adjusted_concentration"]].max().max() <= 2.001 * station.samples.values.max()
    assert "outside the flows that were sampled" in " ".join(found.warnings)
    assert "held to twice" in " ".join(found.warnings)


def test_gaps_zeros_and_unsampled_years_are_told():
    station = gauged_station()
    flow = station.gauge.flow.copy()
    flow[100:103], flow[800:900], flow[2000:2010] = np.nan, np.nan, 0
    early = station.samples.select(station.samples.dates < np.datetime64("2012-10-01"))
    found = replace(station, gauge=replace(station.gauge, flow=flow), samples=early).loads()
    annual, said = found.annual.set_index("water_year"), " ".join(found.notes + found.warnings)
    assert annual.index.tolist() == list(range(2000, 2013))
    assert annual.index[annual["load_kg_n_day"].isna()].tolist() == [2002]
    assert annual["normalised_load_kg_n_day"].notna().all()
    assert (found.daily["load_kg_n_day"][2000:2010] == 0).all()
    for words in ("interpolated on 3 days", "leave 100 days", "zero on 10 days", "water year 2002", "2000 to 2012"):
        assert words in said
    assert found.change((2002, 2002), (2010, 2010), replicates=20).concentration.due_to_flow is None


def test_the_size_of_the_flow_changes_loads_and_no_concentration():
    station = gauged_station(years=4)
    whole = station.loads().annual
    half, unknown = (loads_from("S", station.samples, ReachFlow(station.gauge, one, "")) for one in (0.5, None))
    assert half.annual["load_kg_n_day"].to_numpy() == pytest.approx(whole["load_kg_n_day"] / 2)
    assert unknown.annual["load_kg_n_day"].isna().all()
    assert unknown.annual["normalised_concentration"].to_numpy() == pytest.approx(whole["normalised_concentration"])
    assert unknown.change((2000, 2000), (2003, 2003)).load is None
    phosphate = station.loads(determinand=Determinand("Phosphate", "µg/l P")).annual
    assert phosphate["load_kg_day"].to_numpy() == pytest.approx(whole["load_kg_n_day"] * NO3_PER_N / 1000)
