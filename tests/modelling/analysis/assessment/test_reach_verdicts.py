"""Samples decide the reaches that have them, move the reaches next to them, and say how much they cover."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from modelling import Criterion, Rule, assess, fit_method
from modelling.analysis.assessment import modelled
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.assessment.windows import Window
from modelling.core.dates import mid_month
from modelling.core.network.river import RiverNetwork
from modelling.io.write.assessment import write_assessment
from modelling.methods.registry import METHODS
from tests.builders import monitored, path_to_outlet, small_simulation, with_values
from tests.studies import LOG

MONTHS = np.arange("2016-01", "2024-01", dtype="datetime64[M]")
MOUTH, MIDDLE, TOP, DITCH = 0, 4, 8, 9


def channel():
    """Nine reaches of 1 km in a row, and a ditch with a fiftieth of the water that joins the middle one."""
    lines = [[(0, 1000 * (reach + 1)), (0, 1000 * reach)] for reach in range(9)] + [[(1000, 5000), (0, 5000)]]
    below, flow = np.array([*range(-1, 8), MIDDLE]), np.array([50.0] * 5 + [49] * 4 + [1])
    return RiverNetwork(np.arange(10).astype(str), below, flow, shapely.linestrings(lines), CRS(27700))


def assessed_with_a_flat_model(monkeypatch, catchment, rule, level=30.0, scatter=0.0):
    """The model says `level` everywhere, give or take 3%, whatever the samples are."""
    rng = np.random.default_rng(0)
    errors = 0.03 * rng.normal(size=(modelled.DRAWS, 1)) + scatter * rng.normal(size=(modelled.DRAWS, len(MONTHS)))

    def sampler(_, months):
        return lambda reaches: np.tile(np.log(level) + errors[:, months], (len(reaches), 1, 1))

    monkeypatch.setattr(modelled, "sampler", sampler)
    return assess(fit_method(catchment, "euclidean", LOG), rule, "2020-2023")


def sampled(reaches, levels):
    noise = np.random.default_rng(1).normal(0, 0.01, (len(reaches), len(MONTHS)))
    return monitored(channel(), reaches, mid_month(MONTHS), np.array(levels)[:, None] + noise)


@cache
def fitted(method):
    return fit_method(small_simulation().catchment, method, LOG)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "criterion", [Criterion(threshold=30, statistic="max"), Criterion(threshold=15, comparison="<")], ids=str
)
def test_under_every_method_a_judged_station_decides_its_reach_and_the_land_above(method, criterion):
    found, catchment = assess(fitted(method), Rule(criteria=[criterion], years=4)), fitted(method).catchment
    reaches, network = found.reaches, catchment.network
    failing, passing = (set(catchment.stations.reach[found.stations.outcome == one]) for one in ("fails", "passes"))
    assert failing and passing
    assert set(reaches.index[reaches.basis == "measured"]) == failing | passing
    assert set(reaches.verdict[list(failing)]) == {"likely fails"}
    assert set(reaches.verdict[list(passing - failing)]) == {"likely passes"}
    paths = [set(path_to_outlet(network, reach)) for reach in reaches.index]
    assert reaches.drains_to_failing_station.tolist() == [bool(path & failing) for path in paths]
    every_failing = set(reaches.index[reaches.verdict == "likely fails"])
    assert reaches.drains_to_failing.tolist() == [bool(path & every_failing) for path in paths]
    assert not ((reaches.estimate < reaches.lower_90) | (reaches.estimate > reaches.upper_90)).any()


def test_of_two_stations_on_a_reach_the_worse_decides(monkeypatch):
    river = sampled([MIDDLE, MIDDLE, MOUTH, MOUTH], [20, 60, 35, 10])
    reaches = assessed_with_a_flat_model(monkeypatch, river, "eu").reaches.loc[[MIDDLE, MOUTH]]
    assert reaches[["decided_by", "p_fail", "class", "stations_disagree"]].to_numpy().tolist() == [
        ["S1", 1, ">=50", True],
        ["S2", 0, "25 to <40", False],
    ]
    assert reaches.estimate.tolist() == pytest.approx([60, 35], abs=0.01)
    lower_bound = Rule(criteria=[Criterion(threshold=5, comparison="<")], years=4)
    assert assessed_with_a_flat_model(monkeypatch, river, lower_bound).reaches.decided_by[MOUTH] == "S3"


@pytest.mark.parametrize(("level", "measured", "verdict"), [(30, 65, "likely fails"), (65, 30, "likely passes")])
def test_the_same_water_follows_its_stations_and_a_ditch_does_not(monkeypatch, level, measured, verdict):
    river = sampled([MOUTH, 3, 6, TOP], [measured] * 4)
    reaches = assessed_with_a_flat_model(monkeypatch, river, "eu", level).reaches
    assert set(reaches.verdict[:DITCH]) == {verdict}
    assert reaches.estimate[:DITCH].tolist() == pytest.approx([measured] * 9, rel=0.04)
    assert reaches.estimate[DITCH] == pytest.approx(level, rel=0.03)


def test_a_maximum_comes_from_as_many_samples_as_the_stations_took(monkeypatch):
    river = sampled([MOUTH, 3, 6, TOP], [40] * 4)
    rarely = river.with_samples(np.isin(river.samples.dates, mid_month(MONTHS[[0, -1, -7, -13, -19]])))
    # The median of the highest of n normal values is at the quantile 0.5 ** (1 / n): 1.00 for 4 and 2.19 for 48.
    for catchment, highest in ((rarely, 1.00), (river, 2.19)):
        reaches = assessed_with_a_flat_model(monkeypatch, catchment, "eu-max", scatter=0.2).reaches
        assert reaches.estimate[DITCH] == pytest.approx(30 * np.exp(0.2 * highest), rel=0.025)


def test_one_sample_over_a_maximum_is_never_overruled_though_its_station_cannot_be_judged(monkeypatch):
    river = sampled([MOUTH, 3, TOP, DITCH], [30, 30, 30, 70])
    river = river.with_samples((river.samples.station < 3) | (river.samples.dates == np.datetime64("2021-01-15")))
    found = assessed_with_a_flat_model(monkeypatch, river, "eu-max")
    assert found.stations.loc[3, ["outcome", "samples_beyond_limit"]].tolist() == ["too few samples", 1]
    assert found.reaches.loc[DITCH, ["verdict", "basis"]].tolist() == ["likely fails", "modelled"]


def test_a_reach_that_passes_is_marked_if_an_unjudged_station_on_it_is_over_the_limit(monkeypatch):
    river = sampled([MOUTH, 3, TOP, TOP], [30, 30, 30, 70])
    river = river.with_samples((river.samples.station < 3) | (river.samples.dates == np.datetime64("2021-01-15")))
    reaches = assessed_with_a_flat_model(monkeypatch, river, "eu-max").reaches
    assert (reaches.verdict[TOP], reaches.index[reaches.stations_disagree].tolist()) == ("likely passes", [TOP])


def test_thin_baselines_and_unfinished_periods_are_marked(monkeypatch):
    river = sampled([MOUTH, 3, 6, TOP], [30] * 4)
    dates, station = river.samples.dates, river.samples.station
    whole = assessed_with_a_flat_model(monkeypatch, river, "eu")
    assert not (whole.period_note or whole.baseline_note or whole.reaches.thin_baseline.any())

    kept = (dates < np.datetime64("2023-07")) & ((station > 0) | (dates > np.datetime64("2019-01")))
    found = assessed_with_a_flat_model(monkeypatch, river.with_samples(kept), "eu")
    assert found.stations.thin_baseline.tolist() == [True, False, False, False]
    assert found.reaches.index[found.reaches.thin_baseline].tolist() == [MOUTH]
    assert "thin at 1 of the 4 stations compared" in found.baseline_note
    assert found.stations.unfinished.all() and found.reaches.unfinished.all() and "June 2023" in found.period_note

    late = assessed_with_a_flat_model(monkeypatch, river.with_samples(dates > np.datetime64("2018-01")), "eu")
    assert late.stations.thin_baseline.all() and "only January 2018 to December 2019" in late.baseline_note


@pytest.mark.parametrize(("count", "passing"), [(19, 0.6226), (48, 0.9147), (59, 0.9515)])
def test_the_confidence_of_a_percentile_verdict_is_binomial(count, passing):
    values = np.where(np.arange(count) < np.array([[0], [3]]), 60.0, 20.0)
    river, window = monitored(channel(), [0, 1], mid_month(MONTHS[:count]), values), Window(2016, 2021)
    clean, high = (row for _, row in station_tables(river, RULES["p95"], [(window, window)])[0].iterrows())
    assert (clean.confidence_of_failing, clean.confidence_of_passing) == pytest.approx((0, passing), abs=1e-4)
    none, one, two = 0.95**count, count * 0.05 * 0.95 ** (count - 1), count * (count - 1) / 800 * 0.95 ** (count - 2)
    assert high.confidence_of_failing == pytest.approx(none + one + two)
    low = Rule(criteria=[Criterion(threshold=30, statistic="percentile", percentile=5, comparison="<")])
    mirrored = monitored(channel(), [0, 1], mid_month(MONTHS[:count]), 80 - values)
    assert station_tables(mirrored, low, [(window, window)])[0].confidence_of_failing[1] == pytest.approx(
        none + one + two
    )
    assert station_tables(river, RULES["eu"], [(window, window)])[0].confidence_of_failing.isna().all()


def test_the_directives_three_statistics_are_written_together_under_its_rules_alone(tmp_path):
    catchment = small_simulation().catchment
    fit = fit_method(with_values(catchment, 2 * catchment.samples.values), "euclidean", LOG)
    mean, winter, most = (assess(fit, rule, "1996-1999") for rule in ("eu", "eu-winter", "eu-max"))
    for kind in ("csv", "xlsx", "gpkg"):
        write_assessment(mean, fit, tmp_path, kind, "euclidean")
    fails = np.any([one.stations.outcome == "fails" for one in (mean, winter, most)], axis=0)
    assert (fails & (mean.stations.outcome == "passes")).any()
    for table in (
        pd.read_csv(tmp_path / "directive.csv"),
        pd.read_excel(tmp_path / "assessment.xlsx", "directive", engine="openpyxl"),
        gpd.read_file(tmp_path / "assessment.gpkg", layer="directive"),
    ):
        assert (table.worst_outcome == "fails").tolist() == fails.tolist()
        assert table.max_class.tolist() == most.stations["class"].tolist()
        np.testing.assert_allclose(table.winter_mean_change, winter.stations.change)
    assert (pd.read_csv(tmp_path / "stations.csv").worst_outcome == "fails").tolist() == fails.tolist()
    write_assessment(assess(fit, "us"), fit, tmp_path, "csv", "euclidean")
    assert not (tmp_path / "directive.csv").exists()
