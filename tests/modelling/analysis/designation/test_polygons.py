import io
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from modelling import InputError, designate, read_polygons, split_reaches
from modelling.io.read import polygons as reader
from modelling.io.read.files import File
from tests.zoning import (
    FAILING,
    PASSING,
    UNSAMPLED,
    assessed,
    box,
    frame_of,
    metres,
    network_of,
    polygons,
    with_stations,
)

LAND = {"a": box(0, -5, 10, 1), "b": box(10, -5, 20, 1), "c": box(20, -5, 30, 1), "d": box(30, -5, 40, 1)}
LAND["e"] = box(15, 1, 25, 11)
FAR = box(200, 200, 210, 210)


def designated(levels, likely_failing=(), network=None, **layers):
    catchment = with_stations(network or network_of(), levels)
    return designate(catchment, assessed(catchment, likely_failing), **layers)


@pytest.mark.parametrize("crs", [27700, 4326, 3857])
def test_the_land_is_the_polygons_of_the_zones_reaches_in_any_projection(crs):
    found = designated([(2, FAILING), (4, FAILING)], catchments=read_polygons(frame_of(LAND).to_crs(crs)))
    assert found.zones.land_km2.tolist() == pytest.approx([120, 100], rel=1e-3)
    assert found.land.table.zone_id.tolist() == ["", "", "Z1", "Z1", "Z2"]
    assert not found.warnings


def test_nested_catchments_count_their_land_once():
    nested = {"above A": box(0, -5, 40, 11), "above C": box(20.01, -5, 40, 1), "above D": box(30, -5, 40, 1)}
    found = designated([(2, FAILING)], catchments=polygons(nested))
    assert (found.summary["land_km2"], found.summary["partly_draining_land_km2"]) == pytest.approx((119.94, 0))
    assert "overlap (above A with above C" in found.warnings[0]


def test_land_that_only_partly_drains_to_a_zone_or_is_missing_is_said_and_not_counted():
    found = designated([(3, FAILING), (4, FAILING)], catchments=polygons({"east": box(20.01, -5, 40, 1), "far": FAR}))
    assert (found.summary["land_km2"], found.summary["partly_draining_land_km2"]) == pytest.approx((0, 119.94))
    assert found.land.table.finding.tolist() == ["partly drains to a zone", "no river in it"]
    for words in ("misses 1 of 2 polygons (far)", "only part of the river in 1 polygon", "10.0 km of river"):
        assert words in " ".join(found.warnings)


def test_reach_ids_link_the_polygons_only_if_they_agree_with_the_map():
    shifted = {
        name: box(*np.add(bounds, (-6, 0, -6, 0))) for name, bounds in (("c", (20, -5, 30, 1)), ("d", (30, -5, 40, 1)))
    }
    by_id = designated([(3, FAILING)], catchments=polygons(shifted, reach_id=["C", "D"]))
    assert by_id.land.table.zone_id.tolist() == ["", "Z1"]
    unrelated = designated([(3, FAILING)], catchments=polygons(LAND, reach_id=list("DEABC")))
    assert unrelated.land.table.zone_id.tolist() == ["", "", "", "Z1", ""]


def test_the_polygon_of_a_split_reach_belongs_to_all_its_pieces():
    catchment = split_reaches(with_stations(network_of(), [(2, FAILING)]), 2.1)
    found = designate(catchment, assessed(catchment), catchments=polygons(LAND, reach_id=list("ABCDE")))
    assert (found.summary["land_km2"], found.summary["partly_draining_land_km2"]) == pytest.approx((60, 60))


def test_a_body_is_judged_by_its_worst_station_and_never_passes_unmeasured():
    levels = [(0, PASSING), (1, PASSING), (1, FAILING), (2, UNSAMPLED)]
    table = designated(levels, [0, 3], bodies=polygons(LAND | {"far": FAR})).bodies.table
    assert table.verdict.tolist() == ["passes", "fails", *["not assessed"] * 4]
    assert table.because_of.tolist() == ["", "S2", "", "", "", ""]
    assert table.model_verdict.tolist()[2:] == ["likely passes", "likely fails", "likely passes", "no river in it"]
    assert table.length_km.sum() == pytest.approx(50 + 1)  # a kilometre of E runs along the border of b and c


def test_a_station_counts_in_both_of_two_overlapping_bodies_and_one_in_none_is_named():
    found = designated([(0, FAILING), (3, FAILING)], bodies=polygons({"x": box(0, -1, 8, 1), "y": box(2, -1, 12, 1)}))
    assert found.bodies.table.verdict.tolist() == ["fails", "fails"]
    assert "overlap (x with y)" in found.warnings[0]
    assert "1 failing station (S1)" in found.warnings[1]


def test_bodies_come_from_a_column():
    network = network_of(Body=[7, 7, 12, np.nan, 3])
    found = designated([(1, PASSING), (2, FAILING)], network=network, bodies="body")
    table = found.bodies.table.set_index("body_id")
    assert table.verdict.to_dict() == {"7": "passes", "12": "fails", "3": "not assessed"}
    assert table.length_km["7"] == 20
    assert "empty on 1 reach" in found.warnings[0]
    with pytest.raises(InputError, match="no column 'wb' for water bodies"):
        designated([(1, PASSING)], network=network, bodies="wb")


def test_todays_zones_tell_stations_that_pass_from_nothing_known():
    today = {"kept": box(35, -1, 40, 1), "clean": box(0, -1, 9, 1), "unknown": box(19, 2, 21, 10), "far": FAR}
    found = designated(
        [(3, FAILING), (0, PASSING)],
        network=network_of(area_km2=[250, 180, 110, 60, 40]),
        current_zones=polygons(today),
        catchments=polygons(LAND),
    )
    findings = ["supported", "no support: stations there pass", "no support: nothing is known", "no river in it"]
    assert found.current.table.finding.tolist() == findings
    expected = {"length_km": 22, "supported_km": 5, "model_supported_km": 0, "stations_pass_km": 9}
    expected |= {"nothing_known_km": 8, "added_km": 5, "added_area_km2": 30, "added_land_km2": 50}
    assert found.summary["current_zones"] == pytest.approx(expected)


def test_overlapping_zones_of_today_count_their_river_once():
    today = polygons({"x": box(0, -1, 6, 1), "y": box(4, -1, 8, 1)})
    found = designated([(3, FAILING)], [0], current_zones=today)
    assert found.summary["current_zones"]["model_supported_km"] == pytest.approx(8)
    assert found.reaches.against_current_zones.tolist() == ["supported by the model only", "", "", "would be added", ""]


@pytest.mark.parametrize("role", ["catchments", "bodies", "current_zones"])
def test_polygons_that_all_miss_the_river_are_refused_and_no_zone_is_no_fault(role):
    with pytest.raises(InputError, match=r"none of its polygons touches the river\. The nearest lies 248 km away"):
        designated([(0, FAILING)], **{role: polygons({"far": FAR})})
    assert designated([(0, PASSING)], **{role: polygons(LAND)}).zones.empty


def test_invalid_and_missing_shapes_are_said_and_keep_their_rows():
    bow_tie = shapely.Polygon(metres([(0, -2), (10, 2), (10, -2), (0, 2)]))
    read = polygons({"tie": bow_tie, "none": None, "point": shapely.Point(metres((1, 1))), "b": LAND["b"]})
    assert shapely.area(read.shapes) / 1e6 == pytest.approx([20, 0, 60])
    assert "left out 1 line or point (feature 3)" in read.warnings[0]
    assert "repaired 1 invalid polygon" in read.warnings[1]
    assert "no polygon in 1 feature (none)" in read.warnings[2]
    assert len(designated([(1, FAILING)], bodies=read).bodies.table) == 3


def test_a_shapefile_without_a_projection_is_asked_about(tmp_path):
    frame_of(LAND).to_file(tmp_path / "land.shp")
    (tmp_path / "land.prj").unlink()
    with pytest.raises(InputError, match=r"land\.shp: the file does not say which coordinate system"):
        read_polygons(tmp_path / "land.shp")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in tmp_path.iterdir():
            archive.write(path, path.name)
    read = reader.polygons_in([File("land.zip", packed.getvalue())], crs="27700")
    assert designated([(3, FAILING)], catchments=read).summary["land_km2"] == pytest.approx(60)


def test_layers_are_chosen_by_name_and_other_files_are_refused(tmp_path):
    path = tmp_path / "all.gpkg"
    gpd.GeoDataFrame(geometry=network_of().lines, crs=27700).to_file(path, layer="river")
    with pytest.raises(InputError, match="there are no polygons here"):
        read_polygons(path)
    frame_of(LAND).to_file(path, layer="land")
    frame_of({"far": FAR}).to_file(path, layer="zones")
    with pytest.raises(InputError, match=r"which layer holds the polygons\? There are: land, zones"):
        read_polygons(path)
    assert read_polygons(path, layer="zones").names.tolist() == ["far"]
    with pytest.raises(InputError, match="cannot be read as a map layer"):
        reader.polygons_in([File("land.gpkg", b"a table")])


def test_names_are_distinct_and_the_number_of_polygons_is_limited(monkeypatch):
    frame = frame_of(LAND).assign(name=["Ouse", "Ouse", "", "Don", None])
    assert read_polygons(frame).names.tolist() == [
        "Ouse, polygon 1",
        "Ouse, polygon 2",
        "polygon 3",
        "Don",
        "polygon 5",
    ]
    monkeypatch.setattr(reader, "MOST_POLYGONS", 4)
    with pytest.raises(InputError, match="5 polygons are over the limit of 4"):
        read_polygons(frame)
