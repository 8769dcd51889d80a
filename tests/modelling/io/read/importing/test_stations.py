"""Placing stations: distances, runners-up, moves, and coordinates that are not what they claim."""

import numpy as np
import pytest
import shapely

from modelling.core.errors import InputError, Question
from modelling.core.network.river import reproject
from modelling.io.read.report import station_table
from tests.imports import EAST, NORTH, imported, reasons, river_file
from tests.modelling.io.read.importing.test_networks import TREE

RIVER = river_file(TREE)
SAMPLES = "site,date,nitrate_n\nA,2020-01-01,1\nB,2020-01-01,2\nC,2020-01-01,3\n"
PLACES = np.add([[30.0, 500.0], [-20.0, 1500.0], [-2.0, 2050.0]], [EAST, NORTH])


def stations(places, axes="x,y"):
    return f"site,{axes}\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in zip("ABC", places, strict=True))


def table(found):
    return station_table(found.placed, found.river.network).set_index("station_id")


def test_the_distance_and_the_runner_up_are_shown():
    found = table(imported(RIVER, SAMPLES, stations(PLACES)))
    assert found.reach_id.tolist() == ["5", "3", "1"]
    assert found.metres.tolist() == pytest.approx([30, 20, 24], abs=0.1)
    assert (found.runner_up["C"], found.runner_up_metres["C"]) == ("2", pytest.approx(27.4, abs=0.1))
    assert found.doubt.astype(bool).tolist() == [False, False, True]


def test_a_station_can_be_moved_or_dropped():
    found = imported(RIVER, SAMPLES, stations(PLACES), moves={"C": "2"}, drop_stations=["A"])
    assert table(found)[["reach_id", "metres"]].to_dict("split")["data"] == [["3", 20.0], ["2", 27.4]]
    assert len(found.catchment.samples) == 2


DEGREES = reproject(PLACES, "EPSG:27700", "EPSG:4326")


@pytest.mark.parametrize(
    ("places", "axes"),
    [
        (PLACES[:, ::-1], "x,y"),
        (DEGREES[:, ::-1], "lon,lat"),
        (DEGREES, "x,y"),
        (PLACES, "lon,lat"),
        ([*DEGREES[:2], DEGREES[2, ::-1]], "lon,lat"),
    ],
)
def test_swapped_axes_and_mislabelled_degrees_are_put_right_and_reported(places, axes):
    found = imported(RIVER, SAMPLES, stations(places, axes))
    assert table(found).reach_id.tolist() == ["5", "3", "1"]
    assert any("swapped" in note or "were read so" in note for note in found.catchment.notes)


def test_another_projection_is_recognised_and_asked_about():
    files = RIVER, SAMPLES, stations(reproject(PLACES, "EPSG:27700", "EPSG:3035"))
    with pytest.raises(Question, match="--station-crs") as asked:
        imported(*files)
    assert "EPSG:3035" in asked.value.options
    assert table(imported(*files, station_crs="3035")).reach_id.tolist() == ["5", "3", "1"]


def test_a_far_station_goes_only_on_request():
    files = RIVER, SAMPLES, stations([*PLACES[:2], PLACES[2] + 9000])
    with pytest.raises(Question, match=r"line 4.*km from the nearest reach"):
        imported(*files)
    left_out = reasons(imported(*files, leave_out="unplaced"), "left out")
    assert left_out == {"is too far from the river": ["C"], "its station is too far from the river": ["4"]}
    with pytest.raises(InputError, match="No station is beside this river"):
        imported(RIVER, SAMPLES, stations(DEGREES + 3, "lon,lat"))


def test_a_station_that_is_far_off_is_warned_of_or_if_an_agencys_left_out():
    places = np.add(PLACES, [[0, 0], [-600, -900], [0, 0]])
    assert "Station B is unusually far" in imported(RIVER, SAMPLES, stations(places)).catchment.warnings[0]
    headings = "samplingPoint.notation,phenomenonTime,determinand.notation,result,unit,"
    headings += "samplingPoint.easting,samplingPoint.northing\n"
    agency = headings + "".join(
        f"{name},2020-01-01,0117,1,mg/l,{x},{y}\n" for name, (x, y) in zip("ABC", places, strict=True)
    )
    assert imported(RIVER, agency).catchment.stations.ids.tolist() == ["A", "C"]
    assert imported(RIVER, agency, snap_distance=1000).catchment.stations.ids.tolist() == ["A", "B", "C"]


def test_stations_may_be_a_layer_of_points():
    points = river_file(shapely.points(PLACES - [EAST, NORTH]), site=list("ABC"))
    assert table(imported(RIVER, SAMPLES, points)).reach_id.tolist() == ["5", "3", "1"]
