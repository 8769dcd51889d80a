"""Networks in each layout, each repair, and what must not matter."""

import io
import json
import sqlite3

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from numpy.testing import assert_allclose

from modelling.core.errors import InputError, Question
from modelling.io.read.files import File
from modelling.io.read.geojson import read_geojson
from tests.builders import small_simulation
from tests.imports import EAST, NORTH, imported, links, reasons, river_file
from tests.modelling.io.read.test_tables import zipped

# Two streams join, a third joins them, and the river runs south.
TREE = [
    [(-600, 3000), (0, 2000)],
    [(600, 3000), (0, 2000)],
    [(0, 2000), (0, 1000)],
    [(700, 1900), (0, 1000)],
    [(0, 1000), (0, 0)],
]
LINKS = {"1": "3", "2": "3", "3": "5", "4": "5", "5": None}
STARTS, ENDS = list("abcde"), list("cceef")
IDS = [1, 2, 3, 4, 5]
LAYOUTS = {
    "bare": {},
    "NHDPlus": {"COMID": IDS, "Hydroseq": [50.0, 40.0, 30.0, 20.0, 10.0], "DnHydroseq": [30.0, 30.0, 10.0, 10.0, 7.0]},
    "HydroRIVERS": {"HYRIV_ID": IDS, "NEXT_DOWN": [3, 3, 5, 5, 0]},
    "OS Open Rivers": {"identifier": IDS, "startNode": STARTS, "endNode": ENDS, "flow": ["in direction"] * 5},
    "EU-Hydro": {"OBJECTID": IDS[::-1], "OBJECT_ID": list("12345"), "NEXTDOWNID": [*"3355", None]},
    "REC": {"nzsegment": IDS, "HydroID": [9, 8, 7, 6, 4], "NextDownID": [7, 7, 4, 4, -1]},
    "REC nodes": {"nzsegment": IDS, "FROM_NODE": STARTS, "TO_NODE": ENDS, "NextDownID": [0] * 5},
}


def changed(number, line):
    return [line if place == number - 1 else old for place, old in enumerate(TREE)]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("turned", [[], [3], [1, 2, 3, 4, 5]])
def test_each_layout_gives_the_same_river_drawn_downstream(layout, turned):
    lines = [line[::-1] if number in turned else line for number, line in enumerate(TREE, 1)]
    found = imported(river_file(lines, **LAYOUTS[layout]))
    assert links(found) == LINKS
    assert found.river.network.flow.tolist() == [1, 1, 2, 1, 3]
    assert all(line.coords[0][1] > line.coords[-1][1] for line in found.river.network.lines)
    assert reasons(found, "repaired").get("drawn upstream, and turned", []) == list(map(str, turned))


def test_a_small_gap_is_closed_and_a_wide_one_only_on_request():
    assert links(imported(river_file(changed(4, [(700, 1900), (6, 1004)])))) == LINKS
    wide = river_file(changed(4, [(700, 1900), (90, 1000)]))
    assert links(imported(wide))["4"] is None
    found = imported(wide, gap=100)
    assert (links(found), reasons(found, "repaired")) == (LINKS, {"joined across a gap": ["4"]})


def test_a_tributary_that_ends_mid_line_cuts_it():
    found = imported(river_file([*TREE[:2], [(0, 2000), (0, 0)], [(700, 1900), (3, 1000)]]))
    assert links(found) == {"1": "3_1", "2": "3_1", "3_1": "3_2", "3_2": None, "4": "3_2"}
    assert_allclose(found.river.network.length_km[2:4], 1, rtol=1e-3)


def test_copies_points_and_areas_are_left_out():
    extras = [TREE[2][::-1], [(0, 1000), (0, 1000)], shapely.box(0, 0, 9, 9), None]
    found = imported(river_file(TREE + extras))
    assert links(found) == LINKS
    assert sorted(reasons(found, "left out").values()) == [["6"], ["7"], ["8"], ["9"]]


BRAID = [*TREE, [(0, 2000), (-400, 1500), (0, 1000)]]


@pytest.mark.parametrize(
    ("columns", "flows"),
    [
        ({}, [1, 1, 2, 1, 3, 0.1]),
        ({"area_km2": [4, 5, 10, 3, 15, 9.5]}, [4, 5, 10, 3, 13, 0.3]),
        ({"TotDASqKM": [4, 5, 10, 3, 15.5, 9.5], "AreaSqKM": [4, 5, 1, 3, 2, 0.5]}, [4, 5, 10, 3, 15.5, 0.5]),
    ],
)
def test_a_braid_keeps_its_shorter_channel_and_counts_no_water_twice(columns, flows):
    found = imported(river_file(BRAID, **columns))
    assert links(found) == LINKS | {"6": "5"}
    assert_allclose(found.river.network.flow, flows)


def test_a_channel_marked_minor_is_never_the_main_one():
    assert links(imported(river_file(BRAID, Divergence=[0, 0, 2, 0, 0, 1])))["1"] == "6"


def test_missing_flows_are_filled_from_above():
    found = imported(river_file(TREE, flow=[2, 0, None, 3, 9]))
    assert found.river.network.flow.tolist() == [2, 2, 4, 3, 9]


def test_tidal_links_do_not_join_two_rivers():
    lines = [*TREE, [(0, 0), (900, -500)], [(900, 900), (900, -500)]]
    found = imported(river_file(lines, form=["inlandRiver"] * 5 + ["tidalRiver", "inlandRiver"]))
    assert links(found) == LINKS | {"7": None}


def test_two_rivers_linked_at_their_heads_keep_their_own_mouths():
    def river(x):
        stem = [[(x, y + 1000), (x, y)] for y in range(0, 5000, 1000)]
        return stem + [[(x + 500, y + 700), (x, y)] for y in range(1000, 5000, 1000)]

    found = imported(river_file([*river(0), *river(3000), [(0, 5000), (3000, 5000)]]))
    assert [reach for reach, below in links(found).items() if below is None] == ["1", "10"]


def test_an_outlet_in_doubt_is_asked_for():
    star = river_file([[(0, 900), (0, 0)], [(0, 0), (900, 0)], [(0, 0), (0, -900)], [(-900, 0), (0, 0)]])
    with pytest.raises(Question, match="Which reach is its outlet") as asked:
        imported(star)
    assert len(asked.value.options) > 1
    assert links(imported(star, outlets=["3"])) == {"1": "3", "2": "3", "3": None, "4": "3"}


def test_a_basin_or_a_sub_catchment_can_be_kept():
    river = river_file([*TREE, [(5000, 900), (5000, 0)]])
    samples = "site,date,nitrate_n,x,y\n" + "".join(f"S{y},2020-01-01,1,{EAST},{NORTH + y}\n" for y in (500, 1500))
    assert imported(river, samples, keep_basin="largest").catchment.network.ids.tolist() == list("12345")
    part = imported(river, samples, keep_upstream_of="3").catchment
    assert (part.network.downstream.tolist(), part.stations.ids.tolist(), part.stations.reach.tolist()) == (
        [2, 2, -1],
        ["S1500"],
        [2],
    )


def test_a_missing_coordinate_system_is_asked_for():
    with pytest.raises(Question, match="--network-crs"):
        imported(river_file(TREE, crs=None))
    assert links(imported(river_file(TREE, crs=None), network_crs="EPSG:27700")) == LINKS


def frame_of(lines, **columns):
    return gpd.GeoDataFrame(
        columns,
        geometry=[shapely.affinity.translate(shapely.LineString(line), EAST, NORTH) for line in lines],
        crs=27700,
    )


def test_a_zipped_shapefile_with_heights(tmp_path):
    frame_of([[(x, y, y / 100) for x, y in line] for line in TREE]).to_file(tmp_path / "r.shp")
    assert (
        links(imported(File("r.zip", zipped(**{f"in/{path.name}": path.read_bytes() for path in tmp_path.iterdir()}))))
        == LINKS
    )


def test_nhdplus_high_resolution_takes_its_links_from_their_table(tmp_path):
    ids, path = [55000900000000.0 + number for number in IDS], tmp_path / "nhd.gpkg"
    frame_of(TREE, NHDPlusID=ids).to_file(path, layer="NHDFlowline")
    frame_of(TREE[:1]).to_file(path, layer="NHDLine")
    table = pd.DataFrame(
        {"NHDPlusID": ids, "HydroSeq": IDS, "DnHydroSeq": [3, 3, 5, 5, 0], "TotDASqKm": [1, 2, 4, 1, 6]}
    )
    pyogrio.write_dataframe(table[::-1], path, layer="NHDPlusFlowlineVAA")
    network = imported(File("nhd.gpkg", path.read_bytes())).river.network
    assert (network.ids[0], network.downstream.tolist(), network.flow[2]) == ("55000900000001", [2, 2, 4, 4, -1], 4)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.vrt", "a.shp"])
def test_an_upload_cannot_point_at_another_file(name, small_files):
    source = f"<SrcDataSource>{small_files / 'network.geojson'}</SrcDataSource>"
    content = f'<OGRVRTDataSource><OGRVRTLayer name="network">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    try:
        assert imported(File(name, content), File("a.shx", b"")).river is None
    except InputError as error:
        assert name in str(error)


def test_an_uploaded_geopackage_holds_plain_tables(tmp_path):
    frame_of(TREE).to_file(tmp_path / "r.gpkg")
    database = sqlite3.connect(tmp_path / "r.gpkg")
    database.executescript("CREATE VIEW more AS SELECT * FROM r")
    database.close()
    with pytest.raises(InputError, match="views or links"):
        imported(File("r.gpkg", (tmp_path / "r.gpkg").read_bytes()))


@pytest.mark.parametrize("seed", range(6))
def test_shuffling_reversing_and_reprojecting_change_nothing(seed):
    rng, catchment = np.random.default_rng(seed), small_simulation(seed % 3, 120).catchment
    network, stations = catchment.network, catchment.stations
    lines = np.where(rng.random(len(network)) < [0.1, 1][seed % 2], shapely.reverse(network.lines), network.lines)
    frame = gpd.GeoDataFrame({"id": network.ids}, geometry=lines, crs=network.crs).sample(frac=1, random_state=seed)
    saved = io.BytesIO()
    frame.to_crs([4326, 3857, 32626][seed % 3]).to_file(saved, driver="GPKG", layer="r")
    places = gpd.GeoSeries(shapely.points(network.midpoints[stations.reach]), crs=network.crs).to_crs(4326)
    rows = pd.DataFrame({"site": stations.ids, "date": "2020-01-01", "nitrate_n": 1, "lon": places.x, "lat": places.y})
    found = imported(File("r.gpkg", saved.getvalue()), rows.sample(frac=1, random_state=seed).to_csv(index=False))
    below = np.append(network.ids.astype(object), None)[network.downstream]
    assert links(found) == dict(zip(network.ids, below, strict=True))
    read = found.catchment
    assert dict(zip(read.stations.ids, read.network.ids[read.stations.reach], strict=True)) == dict(
        zip(stations.ids, network.ids[stations.reach], strict=True)
    )
    assert_allclose(read.network.length_km[read.network.positions(network.ids)], network.length_km, rtol=1e-4)


def test_properties_called_type_and_coordinates_are_no_geometry():
    found = imported(river_file(TREE[:3], reach_id=list("abc"), type=["river"] * 3, coordinates=["surveyed"] * 3))
    assert links(found) == {"a": "c", "b": "c", "c": None}


def test_a_line_with_heights_at_only_some_vertices_is_kept():
    file = river_file(TREE[:3])
    start = f"[{EAST - 600.0}, {NORTH + 3000.0}"
    found = imported(File(file.name, file.content.replace(start.encode(), f"{start}, 12.5".encode())))
    assert links(found) == {"1": "3", "2": "3", "3": None}


def test_a_river_too_wide_for_one_projection_is_warned_of():
    far_apart = river_file([[(0, 0), (0, 900)], [(7_000_000, 0), (7_000_000, 900)]], crs=3857)
    assert "lengths may be up to 5% too long" in imported(far_apart).ledger.warnings[0]
    assert not imported(river_file(TREE)).ledger.warnings


def test_every_kind_of_geojson_geometry_is_read_as_shapely_has_it():
    line, high = shapely.LineString([(0, 0), (1, 2.5)]), shapely.LineString([(0, 0, 9), (1, 2, 8)])
    shapes = [line, high, shapely.MultiLineString([high, high]), shapely.Point(1, 2), shapely.box(0, 0, 1, 1)]
    shapes += [shapely.GeometryCollection([shapely.Point(1, 2), line]), None]
    unusable = [{"type": "LineString", "coordinates": points} for points in ([], [[0, 0]], [[0], [1]], [[0, "x"]] * 2)]
    geometries = [shape and shape.__geo_interface__ for shape in shapes] + unusable
    content = json.dumps({"features": [{"geometry": geometry} for geometry in geometries]}).encode()
    found = read_geojson(File("r.geojson", content), []).geometry.to_numpy()
    assert shapely.to_wkt(found).tolist() == shapely.to_wkt(shapes + [None] * len(unusable)).tolist()
