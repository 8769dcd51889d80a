"""Zones against a plain walk up the tree, from the rivers' own files."""

import json

import pandas as pd
import pytest

from modelling import designate, read_polygons
from modelling.analysis.assessment.windows import Window
from tests.real_data.rivers import RIVERS, river
from tests.reference_inputs import SHARED
from tests.zoning import assessed, causes_in, walked_up

PERIODS = dict(zip(RIVERS, (2020, 2016, 2016, 2012, 2008), strict=True))


@pytest.mark.parametrize("name", RIVERS)
def test_zones_are_a_plain_walk_up_the_tree(name):
    catchment, period = river(name), Window(PERIODS[name], PERIODS[name] + 3)
    found = designate(catchment, assessed(catchment, rule="eu-max", period=period))

    features = json.loads((SHARED / "data" / name / "network.geojson").read_text())["features"]
    rows = pd.DataFrame([feature["properties"] for feature in features]).astype({"reach_id": str, "next_down": str})
    stations = found.assessment.stations
    failing = stations[stations.outcome == "fails"]
    causes = walked_up(
        dict(zip(rows.reach_id, rows.next_down, strict=True)),
        dict(zip(failing.station_id, failing.reach_id, strict=True)),
    )
    inside = rows[rows.reach_id.isin(causes)]
    assert causes
    assert causes_in(found.reaches) == causes
    assert found.summary["length_km"] == pytest.approx(inside.length_km.sum(), rel=0.01)
    assert found.summary["area_km2"] == pytest.approx(inside.area_km2[~inside.next_down.isin(causes)].sum())
    if name == "vilaine":
        assert (len(failing), round(found.summary["length_km"]), found.summary["area_km2"]) == (11, 131, 786)


def test_pooles_water_bodies_are_the_same_by_its_polygons_and_by_its_lines():
    catchment = river("poole")
    found = assessed(catchment, rule="us", period=Window(2023, 2023))
    read = read_polygons(next((SHARED / "data" / "agency" / "ea_new").glob("*.geojson")))
    by_polygons, by_column = (designate(catchment, found, bodies=bodies) for bodies in (read, "name"))
    verdicts = [
        dict(zip(one.table.body_id, one.table.verdict, strict=True)) for one in (by_polygons.bodies, by_column.bodies)
    ]
    assert len(verdicts[0]) == 19
    assert verdicts[0] == verdicts[1]
    assert by_polygons.summary["area_km2"] is None
