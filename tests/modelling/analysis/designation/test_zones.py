from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from modelling import InputError, designate, split_reaches
from modelling.analysis.designation.drained_area import drained_area
from tests.builders import forest_network, path_to_outlet
from tests.zoning import FAILING, PASSING, UNSAMPLED, assessed, causes_in, network_of, walked_up, with_stations

OWN = np.array([70.0, 30.0, 50.0, 60.0, 40.0])
TOTAL = np.array([250.0, 180.0, 110.0, 60.0, 40.0])


@pytest.mark.parametrize("seed", range(25))
def test_zones_are_a_plain_walk_up_a_random_forest(seed):
    rng = np.random.default_rng(seed)
    network = forest_network(rng, size := int(rng.integers(2, 80)))
    own, total = rng.uniform(1, 9, size), np.zeros(size)
    for reach in range(size):
        total[list(path_to_outlet(network, reach))] += own[reach]
    network = replace(network, attributes=pd.DataFrame({"land": total}))
    levels = [(rng.integers(size), [FAILING, PASSING, UNSAMPLED][rng.integers(3)]) for _ in range(12)]
    catchment = with_stations(network, [*levels, (0, PASSING)])
    found = designate(catchment, assessed(catchment), area_column="land", area_unit="km2")

    ids = network.ids
    below = {ids[reach]: ids[lower] if lower >= 0 else None for reach, lower in enumerate(network.downstream)}
    causes = walked_up(below, {f"S{n}": ids[reach] for n, (reach, level) in enumerate(levels) if level == FAILING})
    inside = np.isin(ids, list(causes))
    assert causes_in(found.reaches) == causes
    assert found.summary["length_km"] == pytest.approx(network.length_km[inside].sum())
    assert found.summary["area_km2"] == pytest.approx(own[inside].sum())
    assert set(found.zones.lowest_reach_id) == {reach for reach in causes if below[reach] not in causes}
    assert found.zones.area_km2.sum() == pytest.approx(own[inside].sum())
    assert found.zones.length_km.round(6).is_monotonic_decreasing
    for zone in found.zones.itertuples():
        members = found.reaches.reach_id[found.reaches.zone_id == zone.zone_id]
        assert set(zone.because_of.split(";")) == set().union(*(causes[reach] for reach in members))


def test_nested_candidates_make_one_zone_named_after_its_lowest_station():
    catchment = with_stations(network_of(area_km2=TOTAL), [(3, FAILING), (1, FAILING), (2, PASSING), (0, PASSING)])
    found = designate(catchment, assessed(catchment))
    zone = found.zones.squeeze()
    assert (zone["name"], zone.because_of, zone.stations_passing) == ("S1", "S1;S0", 1)
    assert (zone.length_km, zone.area_km2) == (40, 180)
    assert found.reaches.because_of.tolist() == ["", "S1", "S1", "S0;S1", "S1"]


def test_the_model_is_a_tier_of_its_own_and_never_overrules_a_station():
    catchment = with_stations(network_of(area_km2=TOTAL), [(3, FAILING), (0, PASSING)])
    found = designate(catchment, assessed(catchment, likely_failing=[0, 1, 3]))
    assert found.reaches.designated.tolist() == [False, False, False, True, False]
    assert found.reaches.model_only.tolist() == [False, True, False, False, False]
    keys = ("length_km", "area_km2", "model_length_km", "model_draining_km", "model_area_km2")
    assert [found.summary[key] for key in keys] == [10, 60, 10, 30, 120]


def test_no_failing_station_makes_no_zone():
    catchment = with_stations(network_of(area_km2=TOTAL), [(0, PASSING)])
    found = designate(catchment, assessed(catchment))
    assert found.zones.empty
    assert (found.summary["length_km"], found.summary["area_km2"]) == (0, 0)


def test_an_assessment_of_another_river_is_refused():
    catchment = with_stations(network_of(), [(0, PASSING)])
    with pytest.raises(InputError, match="another catchment"):
        designate(split_reaches(catchment, 5), assessed(catchment))


@pytest.mark.parametrize(
    "columns",
    [
        {"area_km2": TOTAL},
        {"area_km2": OWN},
        {"AreaSqKM": OWN},
        {"area_m2": TOTAL * 1e6},
        {"DSContArea": TOTAL * 1e6, "USContArea": (TOTAL - OWN + 1) * 1e6},
        {"surface_ha": TOTAL * 100},
        {"drainage_area": TOTAL},
        {"drain_sq_mi": TOTAL / 2.589988110336},
        {"DIS_AV_CMS": TOTAL / 90, "CATCH_SKM": OWN, "UPLAND_SKM": TOTAL},
        {"agri_area_km2": TOTAL / 2, "Shape_Area": OWN, "area_km2": TOTAL.astype(str)},
    ],
)
def test_an_area_is_read_in_its_own_unit_whether_local_or_accumulated(columns):
    assert drained_area(network_of(**columns)).own_km2 == pytest.approx(OWN)


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({}, "no column of drainage area"),
        ({"flow": TOTAL, "shreve": [2, 2, 1, 1, 1], "cum_len": TOTAL, "afvArea": TOTAL / 250}, "no column"),
        ({"CATCH_": [21] * 5, "forest_km2": TOTAL}, "no column"),
        ({"drainage_area": TOTAL / 2.59}, "does not state its unit"),
        ({"area_km2": TOTAL * 1e6}, "does not fit the size of this river in km²"),
        ({"area_km2": [250, -9999, None, 0, 40]}, "empty or zero on most reaches"),
    ],
)
def test_no_area_is_given_where_there_is_none_or_it_is_in_doubt(columns, why):
    catchment = with_stations(network_of(**columns), [(1, FAILING)])
    found = designate(catchment, assessed(catchment))
    assert (found.summary["length_km"], found.summary["area_km2"]) == (40, None)
    assert why in found.notes[0]


def test_a_column_that_is_asked_for_must_be_there():
    with pytest.raises(InputError, match="no column 'size'"):
        drained_area(network_of(area_km2=TOTAL), "size")


def test_a_gap_in_the_column_loses_no_land_further_down():
    area = drained_area(network_of(area_km2=[250, 180, np.nan, 60, 40]))
    assert area.of(np.array([False, True, True, True, True])) == 180
    assert "empty or zero on 1 reach" in area.source


@pytest.mark.parametrize("values", [TOTAL, OWN, np.full(5, 50.0)])
def test_the_pieces_of_a_split_reach_share_its_land(values):
    catchment = with_stations(network_of(area_km2=values), [(2, FAILING)])
    own = OWN if values is TOTAL else values
    assert drained_area(split_reaches(catchment, 2.6).network).own_km2 == pytest.approx(np.repeat(own / 4, 4))


def test_a_braid_counts_no_land_twice():
    lines = {"foot": [(10, 0), (0, 0)], "main": [(20, 0), (10, 0)], "top": [(30, 0), (20, 0)]}
    lines["side"] = [(20, 0), (15, 5), (10, 0)]
    below = {"foot": None, "main": "foot", "top": "main", "side": "foot"}
    network = network_of(lines, below, area_km2=[100, 70, 50, 55])

    def found(*reaches):
        catchment = with_stations(network, [(reach, FAILING) for reach in reaches])
        return designate(catchment, assessed(catchment))

    assert [found(*reaches).summary["area_km2"] for reaches in ([0], [1], [1, 3])] == [100, 70, 75]
    assert "stops at the top of a side channel (reach side)" in found(3).warnings[0]
    assert not found(1, 3).warnings
