from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

from modelling import InputError
from modelling.analysis.clustering.clusters import cluster_curves, cluster_stations
from modelling.analysis.clustering.covariogram import departures
from modelling.analysis.clustering.curves import station_curves
from modelling.analysis.clustering.partitions import adjusted_rand_index
from modelling.analysis.clustering.settings import WEIGHTINGS, ClusterSettings
from modelling.core.dates import decimal_years, mid_month
from modelling.numerics.geostatistics.sites import Pairs, catchment_sites
from tests.builders import forest_network, monitored, small_simulation
from tests.planted import KINDS, planted, ungrouped

QUICK = ClusterSettings(scale="log", references=39)


@pytest.fixture(scope="module")
def case():
    """Four groups. Station 0 keeps three samples, station 1 has none, and station 2 loses the middle of its record."""
    catchment, truth = planted(0, 4)
    station = catchment.samples.station
    visit = np.arange(len(station)) - np.searchsorted(station, station)
    part = visit / np.bincount(station)[station]
    lost = (station == 0) & (visit >= 3) | (station == 1) | (station == 2) & (abs(part - 0.5) < 0.25)
    catchment = catchment.with_samples(~lost)
    return catchment, np.delete(truth, 1), cluster_stations(catchment, QUICK)


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_planted_groups_are_recovered_with_their_number(case, weighting):
    _, truth, found = case
    grouping = found.grouping(weighting)
    assert len(grouping.groups) == 4
    assert adjusted_rand_index(grouping.stations.cluster, truth) > 0.9
    assert grouping.groups["mean"].is_monotonic_increasing
    assert sorted(grouping.groups.peak_month) == [1, 1, 1, 7]


def test_curves_follow_the_truth_through_a_gap(case):
    catchment, truth, found = case
    years = decimal_years(mid_month(found.curves.months))
    level, swing, peak, drift = KINDS[truth[1]]
    since = years - decimal_years(catchment.samples.dates).mean()
    expected = level * np.exp(swing * np.cos(2 * np.pi * (years - peak)) + drift * since / 10)
    assert np.sqrt(np.mean(np.log(found.curves.values[1] / expected) ** 2)) < 0.12  # under one sample's scatter


def test_distances_are_root_mean_square_gaps(case):
    curves = case[2].curves
    assert_allclose(pdist(curves.points), pdist(curves.values) / np.sqrt(len(curves.months)), rtol=0.02)
    assert_allclose(curves.points @ curves.level, curves.values.mean(axis=1), rtol=0.005)


def test_short_and_empty_records_are_named_and_shape_nothing(case):
    _, _, found = case
    stations = found.grouping().stations
    assert stations.station_id[stations.short_record].tolist() == ["S01"]
    assert not stations.representative[0] and stations.representative.sum() == 4
    assert len(found.hierarchy("none").tree) + 1 == 30
    assert "joined the nearest group: S01" in found.notes[0]
    assert any("in no group: S02" in note for note in found.notes)


def test_departures_are_the_papers_areas(case):
    catchment, _, found = case
    curves = found.curves
    values = curves.values[curves.well_sampled]
    sites = catchment_sites(catchment)[0].select(curves.stations[curves.well_sampled])
    areas, of_mean = np.mean((values - values.min()) ** 2, axis=1), np.mean((values.mean(axis=0) - values.min()) ** 2)
    assert_allclose(departures(curves, sites, detrend=False), (areas - areas.mean()) / of_mean, atol=0.02)

    tilted = replace(curves, coefficients=curves.coefficients.copy())
    constant = np.linalg.lstsq(curves.basis.evaluate(decimal_years(mid_month(curves.months))), np.ones(300))[0]
    tilted.coefficients[curves.well_sampled] += np.outer(sites.points[:, 0] - sites.points[:, 0].min(), constant)
    changes = [np.std(departures(tilted, sites, on) - departures(curves, sites, on)) for on in (False, True)]
    assert changes[1] < changes[0] / 2


@pytest.mark.parametrize("formula", ["correlation", "published"])
def test_stream_weighting_multiplies_the_squared_distances(formula):
    catchment = small_simulation(0, 64, 32, 1000).catchment
    found = cluster_stations(catchment, replace(QUICK, formula=formula, references=20))
    hierarchy, curves = found.hierarchy("stream"), found.curves
    pairs = Pairs.within(catchment_sites(catchment)[0].select(curves.stations[curves.well_sampled]))
    covariance, fit = np.zeros(len(pairs)), hierarchy.covariogram
    covariance[pairs.connected] = pairs.weight * fit.at(pairs.along_flow)
    assert covariance.max() > 0.3 * fit.variance  # the simulated river carries its nitrate downstream
    factors = covariance if formula == "published" else 1 - covariance / fit.variance
    squares = pdist(curves.points[curves.well_sampled]) ** 2 * factors
    assert_allclose(hierarchy.tree[:, 2] ** 2, linkage(squares, "complete")[:, 2])


def test_one_skewed_group_is_not_divided_unless_asked():
    found = cluster_stations(ungrouped(0), QUICK)
    assert not found.has_groups
    assert {found.suggested(weighting) for weighting in WEIGHTINGS} == {1}
    assert set(found.grouping().stations.cluster) == {1}
    assert set(found.grouping(groups=3).stations.cluster) == {1, 2, 3}


def sampled_monthly(levels, scatter):
    rng, months = np.random.default_rng(0), np.arange("2015-01", "2018-01", dtype="datetime64[M]")
    shared, own = rng.normal(size=36), rng.normal(size=(len(levels), 36))
    values = np.c_[levels] * np.exp(0.1 * shared + scatter * own)
    return monitored(forest_network(rng, 60), range(len(levels)), mid_month(months), values)


def test_stations_that_differ_only_by_rounding_are_one_group():
    assert cluster_stations(sampled_monthly([10] * 12, 0), QUICK).p_value == 1


def test_one_odd_station_does_not_divide_the_rest():
    found = cluster_stations(sampled_monthly([*np.random.default_rng(1).uniform(8, 14, 29), 60], 0.1), QUICK)
    assert found.hierarchy("none").gap.best_division > 2
    assert found.grouping().groups.stations.tolist() == [29, 1]


def test_a_farmed_tributary_stands_out_from_a_skewed_background():
    simulation = small_simulation(2, 298, 83, 3000)
    stations = cluster_stations(simulation.catchment, QUICK).grouping().stations
    assert adjusted_rand_index(stations.cluster, simulation.truth.farmed[simulation.catchment.stations.reach]) > 0.9


def test_progress_runs_to_the_end_and_the_seed_fixes_the_result(case):
    catchment, _, found = case
    heard = []
    again = cluster_curves(catchment, found.curves, QUICK, heard.append)
    assert heard == sorted(heard) and heard[-1] == 1
    assert_allclose(again.hierarchy("stream").gap.values, found.hierarchy("stream").gap.values)


def test_too_little_data_says_what_is_needed(case):
    catchment, _, found = case
    samples = catchment.samples
    with pytest.raises(InputError, match=r"Too few stations to cluster\. It takes 6 .* have 4"):
        station_curves(catchment.with_samples(samples.station < 6))
    with pytest.raises(InputError, match=r"span 9 months\. Curves need at least 12"):
        station_curves(catchment.with_samples(abs(samples.dates - np.datetime64("2000-05-15")).astype(int) < 130))
    with pytest.raises(InputError, match="Choose 1 to 30"):
        found.grouping(groups=31)
    few = cluster_stations(catchment.with_samples(samples.station < 8), QUICK)
    assert len(few.grouping(groups=6).groups) == 6
    with pytest.raises(InputError, match=r"Too few pairs of stations that share water.*It takes 20"):
        few.grouping("stream")


@pytest.mark.parametrize("bad", [{"linkage": "single"}, {"formula": ""}, {"references": 5}, {"seed": -1}])
def test_bad_settings_are_refused(bad):
    with pytest.raises(InputError):
        ClusterSettings(**bad)
