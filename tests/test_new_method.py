"""A method is a plug-in: one that is written and registered in this file works everywhere, with no other edit."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from PIL import Image

from dashboard.cli import main
from modelling import Fit, ModelSettings, Prediction
from modelling.io.project import Project, open_project, save_project
from modelling.io.read.files import File
from modelling.methods.method import Method
from modelling.methods.registry import METHODS, register
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.driver import MapPage, live_server
from tests.runtimes import started_runtime

RIVER = small_simulation().catchment


@dataclass(frozen=True)
class NearestSettings:
    added: float = 0.0


class NearestFit(Fit):
    """Every place has the mean of the nearest sampled station, at all times."""

    def __init__(self, catchment, scale, settings):
        self.catchment, self.scale, self.settings, self.df = catchment, scale, settings, {}
        response = pd.Series(scale.forward(catchment.samples.values + settings.added))
        self.means, self.spread = response.groupby(catchment.samples.station).mean(), response.std()

    def at(self, points):
        apart = np.linalg.norm(points[..., None, :] - self.catchment.stations.points[self.means.index], axis=-1)
        centre = self.means.to_numpy()[apart.argmin(axis=-1)]
        return Prediction(self.scale, centre, np.full_like(centre, self.spread / 2), np.full_like(centre, self.spread))

    def on_grid(self, reaches, dates):
        return self.at(np.repeat(self.catchment.network.midpoints[reaches, None], len(dates), axis=1))

    def at_stations(self, stations, dates, samples):
        return self.at(self.catchment.stations.points[stations])

    def refitted_on(self, kept):
        return NearestFit(self.catchment.with_samples(kept), self.scale, self.settings)


def fit_nearest(inputs):
    return NearestFit(inputs.catchment, inputs.choose_scale(), inputs.options)


@pytest.fixture(autouse=True)
def _registered():
    register(Method("nearest", "Nearest station", NearestFit, fit_nearest, options_class=NearestSettings))
    yield
    del METHODS["nearest"]


def expected_means(added=0.0):
    """On the log scale the mean is exp(centre + variance / 2)."""
    logs, station = np.log(RIVER.samples.values + added), RIVER.samples.station
    nearest = [np.hypot(*(RIVER.stations.points - point).T).argmin() for point in RIVER.network.midpoints]
    return np.exp([logs[station == one].mean() + logs.var(ddof=1) / 2 for one in nearest])


@pytest.fixture
def run(tmp_path):
    """Runs a command on the small river, and gives what it printed."""
    save_project(Project(RIVER), tmp_path / "river.reachwise")

    def command(name, *more):
        data = [] if "--project" in more else ["--project", tmp_path / "river.reachwise", "--method", "nearest"]
        done = CliRunner().invoke(main, list(map(str, [name, *data, "--scale", "log", *more])), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return command


def mapped(folder):
    return pd.read_csv(folder / "predictions.csv").groupby("reach_id", sort=False)["mean"].first()


def test_fit(run, tmp_path):
    run("fit", "--out", tmp_path)
    assert_allclose(mapped(tmp_path), expected_means(), rtol=1e-5)
    assert json.loads((tmp_path / "summary.json").read_text())["method"] == "nearest"


def test_validate(run):
    scores = json.loads(run("validate", "--json", "--method", "additive", "--folds", 4))["methods"]
    assert scores["nearest"]["samples"] == len(RIVER.samples)
    assert scores["nearest"]["rmse"] > scores["additive"]["rmse"]  # since it knows nothing of the season


@pytest.mark.parametrize("rising", [False, True])  # the second needs slopes, which this method lacks
def test_assess(run, tmp_path, rising):
    # No station has this many samples, so every reach is the method's alone.
    rule = {"format_version": 1, "years": 4, "fewest_samples": 60, "criteria": [{"threshold": 40, "rising": rising}]}
    (tmp_path / "rule.json").write_text(json.dumps(rule))
    run("assess", "--rule", tmp_path / "rule.json", "--out", tmp_path)
    assert_allclose(pd.read_csv(tmp_path / "reaches.csv").estimate, expected_means(), rtol=0.15)  # a median of draws


def test_animate(run, tmp_path):
    run("animate", "--out", tmp_path / "film.gif", "--play", "season", "--size", "640x480")
    with Image.open(tmp_path / "film.gif") as film:
        assert film.n_frames == 12


def test_a_saved_project_keeps_the_method_and_its_own_settings(run, tmp_path):
    model = ModelSpec("nearest").with_options("nearest", NearestSettings(added=5.0))
    save_project(Project(RIVER, model=model), tmp_path / "saved.reachwise")
    run("fit", "--project", tmp_path / "saved.reachwise", "--out", tmp_path, "--save", tmp_path / "again.reachwise")
    assert_allclose(mapped(tmp_path), expected_means(added=5.0), rtol=1e-5)
    assert open_project(File.at(tmp_path / "again.reachwise")).model.options == model.options


def test_the_map_page(browser):
    with live_server(started_runtime(RIVER, ModelSettings(scale="log"))) as address:
        view = MapPage(browser, address).wait_for()
        view.choose("method", "Nearest station")
        view.wait_for("shown.method === 'nearest'")
        assert_allclose(view.means(0), expected_means(), atol=0.011)
        assert "Nearest station, automatic smoothing." in view.page.inner_text("body")
        view.page.goto(view.link("method=nearest"))
        view.wait_for("shown.method === 'nearest'")
        view.page.close()
    assert not view.errors
