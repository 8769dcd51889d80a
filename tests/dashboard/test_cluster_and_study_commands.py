import json
import shutil

import pandas as pd
import pytest
from click.testing import CliRunner
from PIL import Image

from dashboard.cli import main


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def cluster(folder, *more, samples="samples.csv"):
    files = {"--network": "network.geojson", "--stations": "stations.csv", "--samples": samples}
    return run("cluster", *(f"{flag}={folder / name}" for flag, name in files.items()), "--scale=log", *more)


def test_cluster_says_when_there_is_one_group_and_warns_of_groups_that_were_asked_for(small_files, tmp_path):
    shutil.copytree(small_files, tmp_path, dirs_exist_ok=True)
    stations = pd.read_csv(tmp_path / "stations.csv")
    stations.assign(name=["=1+1", *stations.name[1:]]).to_csv(tmp_path / "stations.csv", index=False)
    result = cluster(tmp_path, "--references=39", "--out", tmp_path)
    assert "no distinct groups" in result.stdout and "--groups" in result.stdout
    rows = pd.read_csv(tmp_path / "clusters.csv")
    assert list(rows)[:2] == ["station_id", "cluster"] and set(rows.cluster) == {1}
    assert (rows.station_id == stations.station_id).all() and rows["name"][0] == "'=1+1"

    result = cluster(tmp_path, "--references=39", "--groups=3", "--weighting=euclidean", "--out", tmp_path)
    rows, summary = pd.read_csv(tmp_path / "clusters.csv"), json.loads((tmp_path / "summary.json").read_text())
    assert "asked for, not found" in result.stderr and "asked for, not found" in summary["finding"]
    assert (rows.cluster == rows.cluster_euclidean).all()
    assert pd.read_csv(tmp_path / "groups.csv").stations.tolist() == rows.groupby("cluster").size().tolist()
    assert (summary["groups"], summary["suggested_groups"]["none"]) == (3, 1)


def test_cluster_does_not_write_over_its_samples(small_files, tmp_path):
    shutil.copytree(small_files, tmp_path, dirs_exist_ok=True)
    (tmp_path / "samples.csv").rename(tmp_path / "groups.csv")
    result = cluster(tmp_path, "--out", tmp_path, samples="groups.csv")
    assert result.exit_code == 2 and "input files" in result.stderr


@pytest.mark.thorough
def test_study_writes_tables_and_plots(tmp_path):
    result = run("study", "--replicates=2", "--scenario=2", "--out", tmp_path)
    assert "Comparing the methods: 100%" in result.stderr and "the aim of 85%" in result.stdout
    methods = pd.read_csv(tmp_path / "methods.csv", index_col="method")
    assert methods.prediction_rmse[["kriging", "smoother"]].max() < methods.prediction_rmse["linear"]
    assert methods.prediction_coverage.between(0.75, 0.98).all()
    mixing = pd.read_csv(tmp_path / "mixing.csv")
    assert len(mixing) == 3 * 11 and (mixing.best_mixture - mixing.true_mixture).abs().max() < 0.15
    for name in ("predictions", "slopes", "mixing"):
        with Image.open(tmp_path / f"{name}.png") as image:
            assert image.width > 900
