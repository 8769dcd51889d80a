"""Shares against sums by hand, and against simulated rivers whose sources are known."""

from dataclasses import replace

import numpy as np
import pytest

from modelling import InputError, PointSource, find_sources
from modelling.analysis.sources.budget import fit_budget
from modelling.analysis.sources.shares import sources_of
from modelling.core.network import tree
from modelling.core.units import Determinand
from tests.known_sources import KG_N_YEAR, MONTHS, known_river, recovery
from tests.small_sources import MIXED, by_reach, mixed, small_river

BY_HAND = {"D": 6000 / 11700, "C": 2000 / 11700, "E": 1000 / 11700, "B": 2700 / 11700}  # km² × mg/l
IS_WINTER = (np.arange(len(MONTHS)) + 3) % 12 < 6


def test_shares_are_area_times_what_the_land_gives():
    found = find_sources(small_river(mixed("B", "C", "D", "E")), "B", runoff_spread=0)
    assert by_reach(found) == pytest.approx(BY_HAND, abs=0.01)
    assert by_reach(found, "area_km2") == pytest.approx({"D": 100, "C": 100, "E": 100, "B": 90})
    assert by_reach(found, "concentration") == pytest.approx({"D": 60, "C": 20, "E": 10, "B": 30}, abs=1)
    assert found.table.source.tolist() == ["Above SD", "Down to SB", "Down to SC", "Above SE"]
    assert found.table.basis.tolist() == ["measured", "by difference", "by difference", "measured"]
    assert "equal runoff" in found.assumptions[0]
    assert not found.has_loads
    assert found.imbalances.empty


def test_land_that_stations_cannot_tell_apart_is_one_source():
    assert by_reach(find_sources(small_river(mixed("B", "E")), "B"), "area_km2") == pytest.approx({"B": 290, "E": 100})
    found = find_sources(small_river(MIXED), "A")  # which adds a fortieth to the water at B
    assert by_reach(found, "area_km2") == pytest.approx({"A": 100, "C": 100, "D": 100, "E": 100})
    assert found.reaches.set_index("reach_id").source[["A", "B"]].tolist() == ["Down to SA"] * 2


def test_land_with_no_station_below_is_called_an_estimate_and_is_less_sure():
    measured, unmeasured = (find_sources(small_river(mixed(*names)), "B") for names in ("BCDE", "CDE"))
    assert by_reach(unmeasured, "basis")["B"] == "estimated"
    widths = [
        by_reach(one, "share_upper_90")["B"] - by_reach(one, "share_lower_90")["B"] for one in (measured, unmeasured)
    ]
    assert widths[1] > 1.3 * widths[0]
    alone = find_sources(small_river(mixed("B", "E")), "C")
    assert alone.table.share.tolist() == [1]
    assert "No station at or above" in alone.warnings[0]


def test_a_station_sampled_only_in_winter_is_not_taken_for_a_source():
    seasonal = np.where(IS_WINTER, 30.0, 10.0)
    levels = {"B": seasonal, "C": seasonal, "D": seasonal, "E": np.where(IS_WINTER, 30.0, np.nan)}
    found = find_sources(small_river(levels), "B")
    assert by_reach(found, "measured_mean")["E"] == 30
    assert by_reach(found, "concentration")["E"] == pytest.approx(20, abs=1.5)


def test_with_flow_loads_are_in_kg_of_nitrogen_and_wet_months_count_more():
    level, flow = np.where(IS_WINTER, 30.0, 10.0), np.where(IS_WINTER, 3.0, 1.0)
    row = find_sources(small_river({"D": level}, {"D": flow}), "D").table.iloc[0]
    assert row.load_kg_n_year == pytest.approx(KG_N_YEAR * (90 + 10) / 2, rel=0.01)
    assert row.yield_kg_n_ha_year == pytest.approx(row.load_kg_n_year / 10_000)


def test_gauges_put_uneven_runoff_in_place_of_equal():
    found = find_sources(small_river({"C": 30, "D": 30}, {"C": 4.0, "D": 3.0}), "C")
    assert by_reach(found) == pytest.approx({"D": 0.75, "C": 0.25}, abs=0.02)
    assert found.table.load_kg_n_year.sum() == pytest.approx(4 * 30 * KG_N_YEAR, rel=0.02)


def test_a_listed_load_comes_out_of_the_land_around_it_and_explains_a_gain():
    river = small_river({"A": 45, "B": 30, "C": 40, "D": 60, "E": 10}, {"A": 4.0})
    (gain,) = find_sources(river, "A").imbalances.itertuples()
    assert (gain.finding, gain.reach_id, gain.arriving, gain.leaving) == (
        "gains",
        "A",
        pytest.approx(30),
        pytest.approx(45),
    )
    found = find_sources(river, "A", point_sources=[PointSource("Works", "A", 4 * 15 * KG_N_YEAR)])
    assert found.imbalances.empty
    assert found.table.set_index("source").share["Works"] == pytest.approx(1 / 3, abs=0.02)
    assert "Works" not in find_sources(river, "B", point_sources=found.budget.points).table.source.tolist()


def test_a_loss_is_said_and_taken_off_every_source_above():
    found = find_sources(small_river({"B": 6, "C": 40, "D": 60, "E": 10}, {"B": 3.9}), "B")
    assert found.imbalances[["finding", "reach_id"]].to_numpy().tolist() == [["loses", "B"]]
    assert found.table.load_kg_n_year.sum() == pytest.approx(3.9 * 6 * KG_N_YEAR, rel=0.03)
    assert by_reach(found)["D"] / by_reach(found)["E"] == pytest.approx(6, rel=0.05)
    assert by_reach(found, "basis")["B"] == "estimated"


@pytest.mark.parametrize(("seed", "kind"), [(1, {}), (2, {"loss": 0.03}), (3, {"gauged": True})])
def test_on_any_reach_the_sources_cover_its_land_once_and_their_shares_sum_to_one(seed, kind):
    river = known_river(seed, shapes=2, **kind).catchment
    budget = fit_budget(river)
    for reach in {*range(0, len(river.network), 9), *river.stations.reach.tolist()}:
        found = sources_of(budget, reach)
        table = found.table
        assert table.share.sum() == pytest.approx(1)
        assert (np.diff(table[["share_lower_90", "share", "share_upper_90"]]) >= 0).all()
        assert table.share_lower_90.min() >= 0
        assert table.share_upper_90.max() <= 1 + 1e-12
        assert table.area_km2.sum() == pytest.approx(river.network.flow[reach])
        assert table.source.is_unique
        assert len(found.reaches) == tree.sum_from_sources(river.network.downstream, np.ones(len(river.network)))[reach]


def test_without_areas_the_water_follows_the_length_of_river_and_there_are_no_loads():
    found = find_sources(small_river({"C": 40, "D": 60}, {"C": 2.0}, with_area=False), "C")
    assert by_reach(found) == pytest.approx({"D": 0.75, "C": 0.25}, abs=0.03)
    assert found.table.area_km2.isna().all()
    assert "every km of river" in found.assumptions[0]
    assert "no loads are given" in found.warnings[0]


def test_what_cannot_be_answered_is_refused_with_the_fix():
    river = small_river(MIXED)
    for arguments, more, message in [
        ((river, "Z"), {}, "no reach Z"),
        ((river, "A", "2030"), {}, "outside the data"),
        ((river, "A"), {"point_sources": [PointSource("Works", "A", 1.0)]}, "Add the flow"),
        ((river, "A"), {"runoff_spread": np.nan}, "spread of runoff"),
        ((small_river({"A": 0.0}), "A"), {}, "results above zero"),
        ((replace(river, determinand=Determinand("pH", "pH units")), "A"), {}, "only for a concentration"),
    ]:
        with pytest.raises(InputError, match=message):
            find_sources(*arguments, **more)


@pytest.mark.thorough
def test_known_sources_are_found_in_simulated_rivers():
    """The bounds allow for 40 rivers. benchmarks/sources.py runs more, and of more kinds."""
    found = recovery(range(40), shapes=4)
    assert 0.85 <= found["shares"] <= 0.97
    assert found["clear largest"] >= 0.85
    assert found["largest"] == pytest.approx(found["stated chance"], abs=0.15)
