import gzip
import html
import io
import re
import shutil
import zipfile
from base64 import b64decode

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from click.testing import CliRunner
from PIL import Image

from dashboard.cli import main
from dashboard.results.packing import unpack
from dashboard.runtime import downloads
from modelling import KrigingSettings, ModelSettings
from modelling.io.project import Project, save_project
from modelling.io.read.files import File
from modelling.methods.specification import ModelSpec
from tests.exporting import awkward_river, export, phosphate_river
from tests.reporting import by_station, read_word, samples_of


def run(command, folder, *more):
    data = ["--network", folder / "network.geojson", "--stations", folder / "stations.csv", "--scale", "log"]
    arguments = [command, *data, *more] + ([] if "--samples" in more else ["--samples", folder / "samples.csv"])
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.thorough
def test_animate_writes_the_steps_and_size_asked_for(small_files, tmp_path):
    out = tmp_path / "new" / "film.GIF"
    done = run("animate", small_files, "--out", out, "--play", "season", "--size", "640x480", "--view", "nodes")
    assert "(simulated)" in done.stdout
    with Image.open(out) as gif:
        assert (gif.n_frames, gif.size) == (12, (640, 480))


def test_animate_takes_a_projects_method(tmp_path):
    model = ModelSpec("kriging", ModelSettings(scale="log")).with_options("kriging", KrigingSettings(period="winter"))
    save_project(Project(phosphate_river(), model=model), tmp_path / "saved.zip")
    arguments = ["animate", "--project", str(tmp_path / "saved.zip"), "--out", str(tmp_path / "film.html")]
    assert CliRunner().invoke(main, arguments, catch_exceptions=False).exit_code == 0
    packed = re.search('id="frames-bytes">(.*)</script>', (tmp_path / "film.html").read_text())[1]
    assert unpack(gzip.decompress(b64decode(packed)))["frames"]["steps"]["labels"][1] == "winter 2009/10"


def test_report_says_why_a_part_is_missing(small_files, tmp_path):
    header, *rows = (small_files / "samples.csv").read_text().splitlines()
    (tmp_path / "short.csv").write_text(
        "\n".join([header, *(row for row in rows if ",2011-" in row or ",2010-" in row)])
    )
    out = tmp_path / "report.html"
    done = run("report", small_files, "--samples", tmp_path / "short.csv", "--out", out, "--shown-as", "N")
    assert done.exit_code == 0
    text = html.unescape(out.read_text())
    assert "There is no assessment. The samples cover 2010-2011" in text
    assert "The trend of the whole catchment was not tested." in text
    assert "There are no slopes for the reaches. A slope needs" in text
    assert "mg/l N, against" in text  # the validation, which could be done


@pytest.mark.thorough
def test_report_writes_each_file_for_the_rule_period_and_unit(small_files, tmp_path):
    word, book = tmp_path / "report.docx", tmp_path / "tables.XLSX"
    more = ["--rule", "eu-max", "--period", "2004-2007", "--shown-as", "N", "--method", "additive"]
    assert run("report", small_files, "--out", word, "--out", book, *more).exit_code == 0
    text = read_word(word.read_bytes()).text
    assert text.startswith("Nitrate in rivers, 2004–2007\n")
    assert "fails if the maximum is at or over 50 mg/l NO₃ (11.295 mg/l N)" in text
    assert pd.read_excel(book, "Reportnet-style", engine="calamine").ND_EndDate.max().startswith("2007")


@pytest.mark.thorough
def test_report_takes_the_polygons_that_a_project_keeps(tmp_path):
    river = awkward_river()
    network, names = river.network, [f"=Body {number}" for number in range(len(river.network))]
    strips = gpd.GeoDataFrame({"name": names}, geometry=shapely.buffer(network.lines, 150), crs=network.crs)
    strips.to_file(tmp_path / "strips.gpkg")
    file = File("strips.gpkg", (tmp_path / "strips.gpkg").read_bytes())
    polygons = tuple((role, file) for role in ("catchments", "bodies", "current_zones"))
    model = ModelSpec("additive", ModelSettings(scale="log"))
    save_project(Project(river, model=model, polygons=polygons), tmp_path / "saved.zip")
    arguments = ["report", "--project", str(tmp_path / "saved.zip"), "--out", str(tmp_path / "report.docx")]
    assert CliRunner().invoke(main, arguments, catch_exceptions=False).exit_code == 0
    report = read_word((tmp_path / "report.docx").read_bytes())
    means = by_station(samples_of(river), 2008, 2011)["mean"]
    places = shapely.multipoints(river.stations.points[np.isin(river.stations.ids, means.index[means >= 50])])
    failing = {row[0] for row in report.table("Water bodies, failing first") if row[1] == "Fails"}
    assert failing == set(strips["name"][strips.intersects(places)]) != set()
    assert "Land (km²)" in report.table("Candidate zones, longest")[0]
    assert sorted(row[0] for row in report.table("support for today’s zones")[1:]) == sorted(names)


def test_the_report_of_another_determinand_applies_no_limits():
    text = re.sub('base64,[^"]*', "", export("report", "html", phosphate_river).decode())
    assert "mg/l &lt;P&gt;" in text
    assert "is for Nitrate, and these data are" in text
    assert not any(words in text for words in ("NO₃", "NO3", "over 50", "<P>"))


@pytest.mark.parametrize(
    ("command", "more", "message"),
    [
        ("animate", ["--out", "film.avi"], "ends in .mp4 or .gif or .html"),
        ("report", ["--out", "report.pdf"], "ends in .docx or .html or .xlsx"),
        ("report", ["--out", "a.docx", "--out", "b.xlsx", "--period", "1900-1903"], "lies outside the data"),
        ("report", ["--out", "report.docx", "--rule", "england"], "is for Total inorganic nitrogen"),
        ("report", ["--out", "report.docx", "--period", "last"], "is not understood"),
        ("animate", ["--out", "film.gif", "--size", "big"], "1920x1080"),
        ("report", ["--out", "samples.html", "--samples", "samples.html"], "one of the input files"),
    ],
)
def test_mistakes_are_refused_and_nothing_is_written(small_files, tmp_path, monkeypatch, command, more, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(small_files / "samples.csv", "samples.html")
    done = run(command, small_files, *more)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["samples.html"]
    assert (tmp_path / "samples.html").read_bytes() == (small_files / "samples.csv").read_bytes()


def test_a_large_file_is_zipped(monkeypatch):
    monkeypatch.setattr(downloads, "MOST_BYTES_UNZIPPED", 10)
    assert downloads.download_of("a.csv", lambda path: path.write_text("1,2")) == ("a.csv", b"1,2")
    name, content = downloads.download_of("a.csv", lambda path: path.write_text("1,2\n" * 9))
    assert (name, zipfile.ZipFile(io.BytesIO(content)).read("a.csv")) == ("a.csv.zip", b"1,2\n" * 9)
