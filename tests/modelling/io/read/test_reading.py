"""Good files in several forms give one catchment; bad ones give a message with the file, the place and the fix."""

import json
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from modelling import InputError, read_catchment
from modelling.core.network import tree
from tests.builders import small_simulation


@pytest.fixture
def folder(small_files, tmp_path):
    return shutil.copytree(small_files, tmp_path / "river")


def read(folder, network="network.geojson", **options):
    return read_catchment(folder / network, folder / "samples.csv", folder / "stations.csv", **options)


def change_table(path, change):
    change(pd.read_csv(path, dtype=str)).to_csv(path, index=False)


def with_cell(column, value, row=3):
    return lambda table: table.assign(**{column: table[column].mask(table.index == row, value)})


def change_network(folder, change):
    document = json.loads((folder / "network.geojson").read_text())
    change([feature["properties"] for feature in document["features"]])
    (folder / "network.geojson").write_text(json.dumps(document))


def test_what_is_written_is_read_back(folder):
    original, found = small_simulation().catchment, read(folder)
    assert_array_equal(found.network.downstream, original.network.downstream)
    assert_allclose(found.network.length_km, original.network.length_km, atol=0.005)
    assert_array_equal(found.sample_reach, original.sample_reach)
    assert_array_equal(found.samples.dates, original.samples.dates)
    assert_allclose(found.samples.values, original.samples.values)
    assert found.simulated


@pytest.mark.parametrize(("name", "crs"), [("n.gpkg", 32626), ("n.shp", 3857), ("n.fgb", 4326)])
def test_format_and_projection_do_not_matter(folder, name, crs):
    gpd.read_file(folder / "network.geojson").to_crs(crs).to_file(folder / name)
    original, found = read(folder).network, read(folder, name).network
    order = found.positions(original.ids)
    assert_allclose(found.length_km[order], original.length_km, rtol=1e-5)
    assert_allclose(found.flow_share[order], original.flow_share)


def test_snapping_finds_the_same_reaches(folder):
    named = read(folder).stations.reach
    change_table(folder / "stations.csv", lambda table: table.drop(columns="reach_id"))
    snapped = read(folder)
    assert_array_equal(snapped.stations.reach, named)
    assert any("Snapped 16 stations" in note for note in snapped.notes)


def test_flow_comes_before_area_and_shreve_order_last(folder):
    change_network(folder, lambda reaches: [reach.update(flow=1.0) for reach in reaches])
    assert (read(folder).network.flow == 1).all()
    change_network(folder, lambda reaches: [(reach.pop("flow"), reach.pop("area_km2")) for reach in reaches])
    found = read(folder)
    assert_array_equal(found.network.flow, tree.shreve_order(found.network.downstream))
    assert "Shreve" in found.notes[0]


def test_samples_may_carry_their_place_and_come_in_several_files(folder):
    joined = pd.read_csv(folder / "samples.csv").merge(
        pd.read_csv(folder / "stations.csv")[["station_id", "lon", "lat"]]
    )
    joined[:400].to_csv(folder / "a.csv", index=False)
    joined[400:].to_csv(folder / "b.csv", index=False, sep=";", decimal=",")
    found = read_catchment(folder / "network.geojson", [folder / "a.csv", folder / "b.csv"])
    assert_array_equal(found.sample_reach, read(folder).sample_reach)
    assert_allclose(found.samples.values, read(folder).samples.values)


def test_nitrogen_is_converted_with_its_limits_and_gaps_are_reported(folder):
    (folder / "samples.csv").write_text(
        "station_id,date,nitrate_mg_l_n\nS01,2020-01-01,<0.5\nS01,2020-02-01,\nS02,2020-01-01,11.3\n"
    )
    found = read(folder)
    assert_allclose(found.samples.values, [2.2133, 50.021], rtol=1e-4)
    assert found.samples.censoring.tolist() == [-1, 0]
    assert any("left out 1 row: no result (line 3)" in note for note in found.notes)


def test_the_fingerprint_follows_the_content(folder, small_files):
    assert read(folder, name="x").fingerprint == read(small_files, name="x").fingerprint
    change_table(folder / "samples.csv", with_cell("nitrate_mg_l_no3", "1.234"))
    assert read(folder, name="x").fingerprint != read(small_files, name="x").fingerprint


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("samples.csv", lambda t: t.drop(columns="date"), "no column holds the sampling dates.*Name it 'date'"),
        ("samples.csv", lambda t: t.rename(columns={"nitrate_mg_l_no3": "nitrate"}), "mg/l NO3 or mg/l N.*--unit"),
        ("samples.csv", lambda t: t.assign(unit="mg/kg"), "line 2, column 'unit'.*Convert"),
        (
            "samples.csv",
            lambda t: t.assign(determinand="Orthophosphate"),
            "no nitrate by name, only Orthophosphate.*--determinand",
        ),
        ("samples.csv", lambda t: t[:0], "no rows"),
        ("samples.csv", with_cell("station_id", "X9"), "line 5, column 'station_id': 'X9' is an unknown station"),
        ("samples.csv", with_cell("date", "01/02/2003"), "line 5.*YYYY-MM-DD"),
        ("samples.csv", with_cell("date", "2003-02-30"), "line 5.*YYYY-MM-DD"),
        ("samples.csv", with_cell("nitrate_mg_l_no3", "-999"), "line 5.*negative"),
        ("samples.csv", with_cell("nitrate_mg_l_no3", "inf"), "line 5.*not a number"),
        ("stations.csv", with_cell("reach_id", "999"), "line 5.*not a reach"),
        ("stations.csv", with_cell("lat", "53.5"), "line 5.*km from its reach"),
        ("stations.csv", with_cell("station_id", "S01"), "line 5.*another place"),
    ],
)
def test_bad_tables(folder, name, change, message):
    change_table(folder / name, change)
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        read(folder)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda reaches: reaches[0].update(next_down=2), "cycle, through reaches 1 → 2 → 1"),
        (lambda reaches: reaches[4].update(reach_id=1), "reach id 1 is used twice"),
    ],
)
def test_bad_networks(folder, change, message):
    change_network(folder, change)
    with pytest.raises(InputError, match=f"^network.geojson.*{message}"):
        read(folder)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["network.geojson", "samples.csv", "stations.csv"])
def test_damaged_files_are_read_or_refused(folder, name):
    rng, original, refusals = np.random.default_rng(0), (folder / name).read_bytes(), 0
    for _ in range(25):
        damaged = bytearray(original[: rng.integers(len(original))] if rng.random() < 0.3 else original)
        for place in rng.integers(0, min(len(damaged), 400), 2):
            damaged[place] = rng.integers(256)
        (folder / name).write_bytes(damaged)
        try:
            assert np.isfinite(read(folder).samples.values).all()
        except InputError:
            refusals += 1
    assert refusals
