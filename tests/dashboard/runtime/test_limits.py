"""Each limit as it is shipped, really passed, in a process that has too little memory to read the file regardless."""

import gzip
import io
import json
import multiprocessing
import re
import shutil
import sqlite3
import struct
import sys
import zipfile
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pytest
import shapely
from pyarrow import parquet

from tests.modelling.io.read.test_tables import ROWS, workbook, zipped
from tests.modelling.io.test_project import SAVED

pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the cap on memory does not hold")

MB = 10**6
SHEET = "xl/worksheets/sheet1.xml"
HEADING = b"station_id,date,nitrate_mg_l_no3\n"


def capped(name, *arguments, megabytes=400, seconds=20):
    """A function of `capped.py`. A process that is killed for passing a cap fails the test."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.dashboard.runtime.capped", __name__])
    with ProcessPoolExecutor(1, context) as pool:
        return pool.submit(_in_child, megabytes, seconds, name, *arguments).result()


def _in_child(*arguments):
    from tests.dashboard.runtime.capped import run

    return run(*arguments)


@pytest.fixture
def project(tmp_path):
    """A saved project, which must come through unchanged."""
    original = SAVED / "format-1.reachwise"
    path = shutil.copy(original, tmp_path / "saved.reachwise")
    yield path
    assert path.read_bytes() == original.read_bytes()


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def swollen(name, block, times, start=b"", end=b"", beside=None):
    """A zip with a member that repeats the block. That is packed once, which makes a gigabyte in a moment."""

    def packed(part, last=zlib.Z_FULL_FLUSH):
        packer = zlib.compressobj(wbits=-15)
        return packer.compress(part) + packer.flush(last)

    check = zlib.crc32(start)
    for _ in range(times):
        check = zlib.crc32(block, check)
    saved = io.BytesIO(zipped(**{other: part for other, part in (beside or {}).items() if other != name}))
    with zipfile.ZipFile(saved, "a") as archive:
        archive.writestr(name, packed(start) + packed(block) * times + packed(end, zlib.Z_FINISH))
        about = archive.getinfo(name)
        about.compress_type, about.CRC = zipfile.ZIP_DEFLATED, zlib.crc32(end, check)
        about.file_size = len(start) + len(block) * times + len(end)
    return saved.getvalue()


def zip_of_empty_files(count):
    """One file, listed many times."""
    content = zipped(a="")
    start, end = content.index(b"PK\x01\x02"), content.index(b"PK\x05\x06")
    listing = content[start:end] * count
    return content[:start] + listing + struct.pack("<4s4H2LH", b"PK\x05\x06", 0, 0, 1, 1, len(listing), start, 0)


def sheet(row, times, **beside):
    start, end = b"<worksheet><sheetData>", b"</sheetData></worksheet>"
    return swollen(SHEET, row, times, start, end, members(workbook(ROWS)) | beside)


def features(*texts):
    return '{"type":"FeatureCollection","features":[' + ",".join(texts) + "]}"


def feature(properties="{}"):
    return (
        f'{{"type":"Feature","properties":{properties},"geometry":{{"type":"LineString","coordinates":[[0,0],[0,1]]}}}}'
    )


def geopackage(folder, rows, columns=0):
    frame = gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 1)])], crs=4326)
    frame.to_file(folder / "made.gpkg", layer="r", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(folder / "made.gpkg")) as database, database:
        numbers = f"WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {rows})"
        database.execute(f"{numbers} INSERT INTO r (fid) SELECT i FROM n")
        for number in range(columns):
            database.execute(f"ALTER TABLE r ADD COLUMN c{number} INTEGER")
    return (folder / "made.gpkg").read_bytes()


def project_with(name, table):
    saved = io.BytesIO()
    parquet.write_table(pa.table(table), saved, store_schema=False)
    return zipped(**project_members() | {f"{name}.parquet": saved.getvalue()})


def project_members():
    return members((SAVED / "format-1.reachwise").read_bytes())


def one_text(text, rows):
    return pa.DictionaryArray.from_arrays(np.zeros(rows, np.int32), [text])


PAST_A_LIMIT = {
    "large.zip": (lambda _: swollen("a.csv", b"0" * MB, 1001), "1,001 MB unpacked"),
    "large.csv.gz": (lambda _: gzip.compress(b"0" * 10 * MB) * 2000, r"1,0\d\d MB unpacked"),
    "files.zip": (lambda _: zipped(**{f"{number}.csv": "" for number in range(501)}), "501 files"),
    "entries.zip": (lambda _: zip_of_empty_files(1_200_000), "1,200,000 files"),
    "rows.csv": (lambda _: HEADING + b"A,,1\n" * 5_000_001, "5,000,001 rows"),
    "rows.zip": (lambda _: zipped(**{"a.txt": HEADING + b"A,,1\n" * 5_000_001, "b.txt": ""}), "5,000,001 rows"),
    "columns.csv": (lambda _: (",".join(map("c{}".format, range(5001))) + "\n1" * 2).encode(), "5,001 columns"),
    "cells.csv": (lambda _: (",".join(map("c{}".format, range(5000))) + "\n1" * 40_001).encode(), "200,005,000 cells"),
    "row.zip": (lambda _: swollen("a.csv", b"," * MB, 60, HEADING + b"A,,1\n" * 300), "line 302: this row"),
    "stray.xlsx": (lambda _: workbook(ROWS, "AD1000001"), "30,000,030 cells"),
    "columns.xlsx": (lambda _: workbook([[f"c{number}" for number in range(5001)], [1]]), "5,001 columns"),
    "cells.xlsx": (lambda _: sheet(b"<row>" + b"<c></c>" * 1000 + b"</row>", 30_001), "30,001,000 cells"),
    "texts.xlsx": (
        lambda _: sheet(
            b'<row><c t="s"><v>0</v></c></row>',
            40_000,
            **{"xl/sharedStrings.xml": f"<sst><si><t>{'a' * 30_000}</t></si></sst>"},
        ),
        r"1,20\d MB unpacked",
    ),
    "lines.zip": (
        lambda _: zipped(**{"r.geojson": features(*['{"type":"Feature"}'] * 1_000_001)}),
        "1,000,001 features",
    ),
    "wide.geojson": (
        lambda _: features(*(feature(json.dumps({f"c{number}": 1})) for number in range(20_000))).encode(),
        "20,000 columns",
    ),
    "lines.gpkg": (lambda folder: geopackage(folder, 1_000_001), "1,000,001 features"),
    "cells.gpkg": (lambda folder: geopackage(folder, 200_001, 1000), "200,001,000 cells"),
    "large.reachwise": (lambda _: swollen("files/0", b"0" * MB, 1001, beside=project_members()), r"1,00\d MB unpacked"),
    "settings.reachwise": (
        lambda _: swollen("project.json", b"[]," * MB, 30, b"[", b"0]", project_members()),
        "91 MB of settings",
    ),
    "rows.reachwise": (lambda _: project_with("samples", {"a": pa.nulls(10_000_001, pa.int8())}), "10,000,001 rows"),
    "texts.reachwise": (lambda _: project_with("ledger", {"a": one_text("a" * 10_000, 500_000)}), "5,000 MB of text"),
}
SLOW = ("large.csv.gz", "large.zip", "lines.gpkg", "cells.gpkg")


def assert_refused(said, name, what):
    assert re.match(rf"{re.escape(name)}.*{what}.* over the limit of [\d,]+.*\. \w+", said), said


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.thorough] * (name in SLOW)) for name in PAST_A_LIMIT]
)
@pytest.mark.thorough
def test_a_file_past_a_limit_is_refused_and_an_open_project_is_still_there(name, project, tmp_path):
    make, what = PAST_A_LIMIT[name]
    (tmp_path / name).write_bytes(make(tmp_path))
    said, afterwards = capped("upload", [tmp_path / name], project)
    assert_refused(said, name, what)
    assert afterwards == "2 samples"


@pytest.mark.thorough
def test_too_many_vertices_are_refused_before_they_are_parsed(project, tmp_path):
    start, end = features(feature()).encode().split(b"[0,0],")
    (tmp_path / "r.zip").write_bytes(swollen("r.geojson", b"[0,0]," * MB, 50, start, end))
    assert_refused(capped("upload", [tmp_path / "r.zip"], project, megabytes=900)[0], "r.zip", "50,000,003 vertices")


@pytest.mark.parametrize("is_stated", [True, False])
@pytest.mark.parametrize(
    ("route", "most", "message"),
    [
        ("/_data/file?name=a.csv", 200 * MB, "a.csv is over the limit of 200 MB"),
        ("/_dash-update-component", 32 * MB, "more than the server takes"),
        ("/_read", 4 * MB, "more than the server takes"),
    ],
)
def test_a_body_one_byte_too_large_is_refused_and_not_cut_short(route, most, message, is_stated):
    status, said = capped("post", route, most + 1, is_stated, megabytes=50 if is_stated else 600)
    assert (status, message in said) == (413, True)


def sparse(path, size):
    with path.open("wb") as file:
        file.truncate(size)
    return path


@pytest.mark.parametrize(("size", "times", "what"), [(25 * MB + 1, 20, "501 MB"), (1, 501, "501 files")])
@pytest.mark.thorough
def test_an_upload_has_limits_in_all(size, times, what, project, tmp_path):
    said, afterwards = capped("upload", [sparse(tmp_path / "a.csv", size)], project, times, megabytes=800)
    assert_refused(said, "This upload", what)
    assert afterwards == "2 samples"


@pytest.mark.parametrize(
    ("size", "message"), [(1000 * MB + 1, "a.csv: 1,001 MB unpacked are over"), (999 * MB, "not enough memory")]
)
def test_a_command_that_is_refused_does_not_save_over_a_project(size, message, project, small_files, tmp_path):
    data = "--network", small_files / "network.geojson", "--samples", sparse(tmp_path / "a.csv", size)
    status, said = capped("command", "check", *data, "--save", project)
    assert (status, message in said, said.count("\n")) == (2, True, 1)


def test_a_rule_file_has_a_limit(tmp_path):
    status, said = capped("command", "assess", "--rule", sparse(tmp_path / "r.json", 20 * MB + 1), "--out", tmp_path)
    assert (status, "r.json is over the limit of 20 MB" in said) == (2, True)


def test_an_upload_within_the_limits_that_memory_cannot_hold_gets_a_message(project, tmp_path):
    (tmp_path / "a.zip").write_bytes(swollen("a.csv", b"0" * MB, 900))
    said, afterwards = capped("upload", [tmp_path / "a.zip"], project, megabytes=200)
    assert ("not enough memory" in said, afterwards) == (True, "2 samples")


def test_a_project_that_could_not_be_opened_does_not_replace_one_that_can(project, small_files, tmp_path):
    folder = tmp_path / "river"
    folder.mkdir()
    shutil.copy(small_files / "network.geojson", folder)
    for number in range(499):
        (folder / f"{number}.pdf").write_text(str(number))
    data = "--samples", small_files / "samples.csv", "--stations", small_files / "stations.csv"
    status, said = capped("command", "check", *data, "--network", folder, "--save", project, megabytes=2000)
    assert status == 2
    assert_refused(said, "Error: The project cannot be saved", r"5\d\d files")


@pytest.mark.thorough
def test_a_table_at_the_limit_is_read_whole(project, tmp_path):
    rows = b"".join(b"S%d,2020-01-01,1\n" % number for number in range(1000))
    (tmp_path / "a.zip").write_bytes(swollen("a.csv", rows, 5000, HEADING))
    assert capped("upload", [tmp_path / "a.zip"], project, megabytes=4000, seconds=120)[0] == "5000000 samples"
