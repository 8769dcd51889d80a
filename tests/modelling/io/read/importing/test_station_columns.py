"""Stations under headings that are not known, the reaches that they name, and stations that are moved."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from modelling import fit_additive
from modelling.core.errors import InputError, Question
from modelling.core.network.river import reproject
from modelling.io.project import Project, open_project, write_project
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
from modelling.io.write.predictions import write_prediction_layers
from modelling.methods.specification import ModelSpec
from tests.imports import EAST, NORTH, imported, river_file
from tests.modelling.io.read.importing.test_networks import TREE
from tests.network_layouts import degrees_text

RIVER = river_file(TREE)
SAMPLES = "site,date,nitrate_n\n" + "".join(
    f"{name},2020-{month:02}-01,{level + month % 3}\n" for level, name in enumerate("ABC", 1) for month in range(1, 13)
)
X, Y = np.add([[30.0, 500.0], [-20.0, 1500.0], [-330.0, 2560.0]], [EAST, NORTH]).T
LON, LAT = reproject(np.column_stack([X, Y]), "EPSG:27700", "EPSG:4326").round(6).T
ON = [4, 2, 0]


def read(columns, river=RIVER, /, **corrections):
    stations = pd.DataFrame({"site": list("ABC"), **columns}).to_csv(index=False)
    files = (river,), (File("samples.csv", SAMPLES.encode()),), (File("stations.csv", stations.encode()),)
    return Import(Sources(*files), Corrections(**corrections)).run()


def reaches(*arguments, **corrections):
    return read(*arguments, **corrections).catchment.stations.reach.tolist()


WEST, UP = [degrees_text(lon, "EW") for lon in LON], [degrees_text(lat, "NS") for lat in LAT]
PLACES = {
    "long headings": {"Monitoring Location Latitude": LAT, "Monitoring Location Longitude": LON},
    "no meaning": {"a": [7.1, 7.4, 6.9], "b": Y, "c": [12, 40, 55], "d": X},
    "one known": {"lat": LAT, "Länge": LON},
    "decimal commas": {"p": [str(lon).replace(".", ",") for lon in LON], "q": [str(y).replace(".", ",") for y in LAT]},
    "minutes": {"lon": WEST, "lat": UP},
    "ouest": {"p": [text.replace("W", " O") for text in WEST], "q": UP},
    "one cell": {"where": [f"({lat}, {lon})" for lon, lat in zip(LON, LAT, strict=True)]},
    "one cell of minutes": {"where": [f"{lat} {lon}" for lon, lat in zip(WEST, UP, strict=True)]},
    "grid references": {"NGR": ["SK 0003 0050", "SJ 9998 0150", "SJ9967002560"]},
    "two systems": {"a": LON, "b": LAT, "c": X, "d": Y},
}


@pytest.mark.parametrize("kind", PLACES)
def test_coordinates_are_found_by_their_contents(kind):
    found = read(PLACES[kind])
    assert found.catchment.stations.reach.tolist() == ON
    assert found.placed["metres"].tolist() == pytest.approx([30, 20, 5], abs=8)
    assert not any("swapped" in note for note in found.catchment.notes)


def workbook(**sheets):
    saved = io.BytesIO()
    with pd.ExcelWriter(saved, engine="openpyxl") as writer:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    return File("stations.xlsx", saved.getvalue())


@pytest.mark.parametrize("heading", ["Monitoring Location ID", "Tunnus"])
def test_a_list_of_stations_is_known_among_other_sheets_and_files(heading):
    places = {"Nimi": ["Mill", "Ford", "Weir"], heading: list("ABC"), "Leveys": LAT, "Pituus": LON}
    for stations in (workbook(Help={"About": ["A row each"]}, Places=places), pd.DataFrame(places).to_csv(index=False)):
        assert imported(RIVER, SAMPLES, stations).catchment.stations.reach.tolist() == ON


def test_a_sheet_of_statistics_is_no_second_list_of_stations():
    means = {"site": list("ABC"), "p": [1.234, 2.345, 3.456], "q": [0.123, 0.234, 0.345]}
    stations = workbook(Means=means, Places={"site": list("ABC"), "lon": LON, "lat": LAT})
    assert imported(RIVER, SAMPLES, stations).catchment.stations.reach.tolist() == ON


def test_two_pairs_that_both_fit_are_asked_about():
    columns = {"a": X, "b": Y, "c": X[::-1], "d": Y[::-1]}
    with pytest.raises(Question, match="which columns hold the stations' coordinates"):
        read(columns)
    assert reaches(columns, columns={"x": "a"}) == ON


def test_unknown_columns_in_another_projection_lead_to_the_question_about_it():
    east, north = reproject(np.column_stack([X, Y]), "EPSG:27700", "EPSG:3035").T
    with pytest.raises(Question, match="--station-crs"):
        read({"a": north, "b": east, "height": [1, 2, 3]})
    assert reaches({"a": north, "b": east, "height": [1, 2, 3]}, station_crs="3035") == ON


@pytest.mark.parametrize(
    "columns", [{"lon": -LON, "lat": LAT}, {"lon": [*LON[:2], -LON[2]], "lat": LAT}, {"p": LAT, "q": -LON}]
)
def test_a_lost_minus_sign_is_suggested(columns):
    with pytest.raises(InputError, match=r"if its longitude had the other sign\. Has a minus sign been lost"):
        read(columns)


TWO_COUNTS = river_file(TREE, first=[2, 3, 4, 5, 1], second=[5, 1, 2, 3, 4])


def test_coordinates_show_which_column_of_ids_the_stations_mean():
    found = read({"reach_id": [4, 2, 5], "x": X, "y": Y}, TWO_COUNTS)
    assert (found.catchment.stations.reach.tolist(), found.river.columns.reach) == (ON, "second")


def test_without_coordinates_that_is_asked_unless_the_headings_agree():
    with pytest.raises(Question, match="--reach-column") as asked:
        read({"reach_id": [4, 2, 5]}, TWO_COUNTS)
    assert list(asked.value.options) == ["first", "second", "numbers"]
    assert reaches({"reach_id": [4, 2, 5]}, TWO_COUNTS, reach_column="second") == ON
    assert reaches({"second": [4, 2, 5]}, TWO_COUNTS) == ON


def test_feature_numbers_are_reach_ids_only_on_request():
    with pytest.raises(Question, match="No column has them"):
        read({"reach_id": [5, 3, 1]})
    assert reaches({"reach_id": [5, 3, 1]}, reach_column="numbers") == ON
    found = read({"reach_id": [1, 2, 3], "x": X, "y": Y})
    assert found.catchment.stations.reach.tolist() == ON and "put on the nearest lines" in found.ledger.warnings[0]


def test_a_mistyped_reach_is_refused_though_another_column_has_that_value():
    river = river_file(TREE, reach_id=[1, 2, 3, 4, 9], OBJECTID=[5, 4, 3, 2, 1])
    with pytest.raises(InputError, match=r"line 2.*is not a reach"):
        read({"reach_id": [5, 3, 1]}, river)


def test_a_column_of_small_numbers_is_not_taken_for_reaches():
    river = river_file(TREE, id=[1, 2, 3, 4, 5])
    assert reaches({"visits": [1, 2, 3], "p": X, "q": Y}, river) == ON
    with pytest.raises(Question, match="Does one name their reaches"):
        read({"visits": [1, 2, 3]}, river)


def test_a_reach_far_from_the_surveyed_place_is_warned_of():
    found = read({"reach_id": [3, 3, 5], "x": X, "y": [*Y[:2], Y[2] - 600]}, river_file(TREE, id=[1, 2, 3, 4, 5]))
    assert "Station C is on reach 5, 1.0 km from where it was surveyed" in found.ledger.warnings[0]


def test_a_moved_station_keeps_its_surveyed_place_in_projects_and_exports(tmp_path):
    found = read({"lon": LON, "lat": LAT}, river_file([*TREE, [(100_000, 900), (100_000, 0)]]), moves={"A": "6"})
    assert "Station A is on reach 6, 100 km from where it was surveyed" in found.ledger.warnings[0]
    saved = io.BytesIO()
    write_project(Project.of(found, ModelSpec()), saved)
    project = open_project(File("p.reachwise", saved.getvalue()))
    assert project.places.loc[0, ["lon", "lat", "metres"]].tolist() == pytest.approx([LON[0], LAT[0], 1e5], rel=1e-3)
    catchment = project.catchment
    assert catchment.fingerprint == found.catchment.fingerprint
    assert shapely.distance(shapely.Point(catchment.stations.points[0]), catchment.network.lines[5]) < 0.01
    write_prediction_layers(tmp_path / "map.gpkg", fit_additive(catchment), (2020, 2020), None, {}, lambda *_: None)
    assert gpd.read_file(tmp_path / "map.gpkg", layer="stations").geometry.x.tolist() == pytest.approx(LON, abs=1e-5)
