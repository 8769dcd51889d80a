"""`reachwise sources`, and the table of point sources."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from dashboard.runtime.sources import DataFiles
from modelling import InputError, PointSource, find_sources, read_point_sources
from tests.small_sources import MIXED, small_river


def test_the_command_writes_the_librarys_shares(tmp_path):
    river = DataFiles().read()  # the example, with its gauges
    reach = river.network.ids[river.network.flow.argmax()]
    run = CliRunner().invoke(main, ["sources", "--reach", reach, "--period", "2004-2007", "--out", str(tmp_path)])
    assert run.exit_code == 0, run.output
    table, summary = pd.read_csv(tmp_path / "sources.csv"), json.loads((tmp_path / "summary.json").read_text())
    assert list(table)[:5] == ["source", "area_km2", "share", "share_lower_90", "share_upper_90"]
    assert table.share.sum() == pytest.approx(1, abs=1e-8)
    assert table.share.to_numpy() == pytest.approx(find_sources(river, reach, "2004-2007").table.share.to_numpy())
    assert set(table.origin) == {"simulated"}
    assert (summary["format_version"], summary["period"]) == (1, "2004-2007")
    assert "no lag in groundwater" in summary["cut_assumptions"][0]
    assert (tmp_path / "cuts.csv").exists()


@pytest.mark.parametrize("flag", ["--point-sources", "--samples"])
def test_it_does_not_write_over_its_inputs(tmp_path, flag):
    (own := tmp_path / "sources.csv").write_text("mine")
    run = CliRunner().invoke(main, ["sources", "--reach", "1", flag, str(own), "--out", str(tmp_path)])
    assert (run.exit_code, own.read_text()) == (2, "mine")
    assert "is one of the input files" in run.output


def read(tmp_path, text):
    (tmp_path / "works.csv").write_text(text)
    return read_point_sources(tmp_path / "works.csv", small_river(MIXED).network)


def test_a_point_sources_heading_gives_its_unit(tmp_path):
    assert read(tmp_path, "Name;Reach;Load (kg N/day)\nWorks;B;2,5\n") == (PointSource("Works", "B", 2.5 * 365.25),)
    assert read(tmp_path, "name,reach_id,load_t_n_year\nWorks,B,3\n") == (PointSource("Works", "B", 3000),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,reach_id,load\nWorks,B,3\n", "with its unit in the heading"),
        ("name,reach_id,load_kg_n_year\nWorks,Z,3\n", "line 2, column 'reach_id': 'Z' is not a reach"),
        ("name,reach_id,load_kg_n_year\nWorks,B,-3\n", "is not a load"),
        ("name,reach_id,load_kg_n_year\nMill,B,3\nWorks,B,\n", "line 3.*is not a load"),
        ("name,reach_id,load_kg_n_year\nWorks,B,3\nWorks,B,4\n", "listed twice"),
    ],
)
def test_a_faulty_table_of_point_sources_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
