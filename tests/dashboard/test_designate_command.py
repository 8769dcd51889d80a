import json
import re
import shutil
from dataclasses import replace
from html import unescape

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from modelling import read_catchment
from modelling.io.project import open_project, save_project
from modelling.io.read.files import File
from modelling.io.zone_inputs import PolygonChoice, ZoneSettings
from tests.dashboard.test_cli import run
from tests.zoning import causes_in, walked_up

HOSTILE = "=1+1<script>alert(1)</script>"


@pytest.fixture(scope="module")
def inputs(small_files, tmp_path_factory):
    """The small river with a hostile name for each station, a rule that some fail, and a polygon for each reach."""
    folder = shutil.copytree(small_files, tmp_path_factory.mktemp("zones") / "inputs")
    stations = pd.read_csv(folder / "stations.csv")
    stations.assign(name=HOSTILE + stations.station_id).to_csv(folder / "stations.csv", index=False)
    samples = pd.read_csv(folder / "samples.csv")
    limit = samples[samples.date.between("2008", "2012")].groupby("station_id").nitrate_mg_l_no3.max().nlargest(3).min()
    rule = {"format_version": 1, "years": 4, "fewest_samples": 1, "both_seasons": False}
    rule["criteria"] = [{"statistic": "max", "comparison": ">=", "threshold": limit, "unit": "NO3"}]
    (folder / "rule.json").write_text(json.dumps(rule))
    network = read_catchment(*(folder / name for name in ("network.geojson", "samples.csv", "stations.csv"))).network
    columns = {"reach_id": network.ids, "name": [HOSTILE + one for one in network.ids]}
    strips = shapely.buffer(network.lines, 100, cap_style="flat")
    gpd.GeoDataFrame(columns, geometry=strips, crs=network.crs).to_crs(4326).to_file(folder / "strips.gpkg")
    return folder, limit


def data(folder):
    names = {"--network": "network.geojson", "--samples": "samples.csv", "--stations": "stations.csv"}
    return [part for flag, name in names.items() for part in (flag, folder / name)]


def chosen(folder):
    return ["--rule", folder / "rule.json", "--period", "2008-2011", "--method", "additive", "--scale", "log"]


@pytest.mark.thorough
def test_the_files_follow_from_the_samples_and_names_stay_text(inputs, tmp_path):
    folder, limit = inputs
    polygons = [
        part for flag in ("--bodies", "--catchments", "--current-zones") for part in (flag, folder / "strips.gpkg")
    ]
    result = run("designate", *data(folder), *chosen(folder), *polygons, "--out", tmp_path)
    assert result.exit_code == 0, result.output

    samples = pd.read_csv(folder / "samples.csv").query("'2008' <= date < '2012'")
    stations = pd.read_csv(tmp_path / "stations.csv", dtype={"reach_id": str}).set_index("station_id")
    failing = stations.reach_id[samples.station_id[samples.nitrate_mg_l_no3 >= limit].unique()]
    lines = gpd.read_file(folder / "network.geojson").astype({"reach_id": str, "next_down": str})
    causes = walked_up(dict(zip(lines.reach_id, lines.next_down, strict=True)), failing.to_dict())
    reaches = pd.read_csv(tmp_path / "reaches.csv", dtype={"reach_id": str}, keep_default_na=False)
    assert list(reaches)[:3] == ["reach_id", "designated", "because_of"]
    assert causes_in(reaches) == causes
    summary = json.loads((tmp_path / "summary.json").read_text())
    feet = lines[lines.reach_id.isin(causes) & ~lines.next_down.isin(causes)]
    assert (summary["format_version"], summary["area_km2"]) == (1, pytest.approx(feet.area_km2.sum()))
    zones = gpd.read_file(tmp_path / "zones.gpkg", layer="zones")
    assert zones.to_crs(zones.estimate_utm_crs()).length.sum() / 1000 == pytest.approx(summary["length_km"], rel=0.01)
    assert pyogrio.read_info(tmp_path / "zones.gpkg", layer="land")["layer_metadata"]["format_version"] == "1"
    for name, column in (("zones", "name"), ("bodies", "body_id"), ("catchments", "name"), ("current_zones", "name")):
        table = pd.read_csv(tmp_path / f"{name}.csv")
        assert table[column].str.startswith("'=").all()
        assert (table.origin == "simulated").all()

    sheet = (tmp_path / "evidence-Z1.html").read_text()
    assert "<script" not in sheet
    assert HOSTILE in unescape(sheet)
    assert "These data are simulated" in sheet
    inside = stations.index[stations.reach_id.isin(reaches.reach_id[reaches.zone_id == "Z1"])]
    expected = samples[samples.station_id.isin(inside)]
    listed = re.findall(r"<span>([-0-9]{10})</span> <span>(\* )?([0-9.]+)</span>", sheet)
    assert sorted((day, float(value), bool(star)) for day, star, value in listed) == sorted(
        zip(expected.date, expected.nitrate_mg_l_no3, expected.nitrate_mg_l_no3 >= limit, strict=True)
    )

    assert run("assess", *data(folder), *chosen(folder), "--out", tmp_path / "assess").exit_code == 0
    assert (tmp_path / "assess" / "stations.csv").read_text() == (tmp_path / "stations.csv").read_text()


@pytest.mark.thorough
def test_a_run_with_no_zone_leaves_nothing_of_the_run_before(inputs, tmp_path):
    folder, _ = inputs
    for name in ("evidence-Z1.html", "bodies.csv", "evidence-notes.html"):
        (tmp_path / name).write_text("old")
    rule = {"format_version": 1, "years": 4, "criteria": [{"threshold": 9000}]}
    (tmp_path / "rule.json").write_text(json.dumps(rule))
    result = run(
        "designate", *data(folder), *chosen(tmp_path), "--catchments", folder / "strips.gpkg", "--out", tmp_path
    )
    assert "fails, so the samples support no zone" in result.stdout
    assert [path.name for path in tmp_path.glob("*.html")] == ["evidence-notes.html"]
    assert not (tmp_path / "bodies.csv").exists()
    assert gpd.read_file(tmp_path / "zones.gpkg", layer="zones").empty


def test_no_input_is_written_over(inputs, tmp_path):
    folder, _ = inputs
    assert "stations.csv is one of the input files" in run("designate", *data(folder), "--out", folder).stderr
    today = shutil.copy(folder / "strips.gpkg", tmp_path / "zones.gpkg")
    for given in (today, f"{today}:strips"):
        result = run("designate", "--current-zones", given, "--out", tmp_path)
        assert (result.exit_code, "zones.gpkg is one of the input files" in result.stderr) == (2, True)
    assert today.read_bytes() == (folder / "strips.gpkg").read_bytes()


def test_a_missing_file_of_polygons_is_named(inputs, tmp_path):
    result = run("designate", *data(inputs[0]), "--bodies", tmp_path / "none.gpkg", "--out", tmp_path)
    assert (result.exit_code, "none.gpkg: there is no such file" in result.stderr) == (2, True)


@pytest.mark.thorough
def test_a_project_keeps_its_polygons_when_it_is_corrected_and_the_command_uses_them(inputs, tmp_path):
    folder, _ = inputs
    first, second = tmp_path / "first.reachwise", tmp_path / "second.reachwise"
    run("check", *data(folder), "--save", first)
    polygons = (("bodies", File("strips.gpkg", (folder / "strips.gpkg").read_bytes())),)
    settings = ZoneSettings((PolygonChoice("bodies", name_column="reach_id"),))
    save_project(replace(open_project(File.at(first)), polygons=polygons, zone_settings=settings), first)
    run("check", "--project", first, "--split-km", 5, "--save", second)
    kept = open_project(File.at(second))
    assert (kept.polygons, kept.zone_settings) == (polygons, settings)
    assert run("designate", "--project", second, *chosen(folder), "--out", tmp_path / "out").exit_code == 0
    assert sorted(pd.read_csv(tmp_path / "out" / "bodies.csv").body_id) == list(range(1, 41))
