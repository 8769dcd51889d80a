"""A rule's limits on the map and in its pictures, the editor's numbers, and what the commands take from a project."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy.stats import norm

from dashboard.cli import main
from dashboard.pages.assessment.rule_form import form_of, number_in, rule_of
from dashboard.results.frame_blocks import FrameBlocks
from dashboard.results.measured import measurements
from dashboard.results.payloads import frames_payload
from modelling import Criterion, InputError, ModelSettings, Rule, fit_additive
from modelling.analysis.assessment.chosen import ChosenRule, ChosenRules
from modelling.analysis.assessment.rules import built_in_rules
from modelling.analysis.playback import Playback
from modelling.core.periods import Periods
from modelling.core.units import NITRATE, Determinand, Limits
from modelling.io.project import Project, open_project, save_project
from modelling.io.read.files import File
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.modelling.analysis.assessment.test_measured import one_station

OXYGEN = Determinand("Oxygen", "mg/l")
LOW = Rule(name="Low", determinand="Oxygen", years=2, criteria=[Criterion(threshold=6, unit="mg/l", comparison="<")])


@pytest.fixture(scope="module")
def oxygen():
    return replace(small_simulation().catchment, determinand=OXYGEN)


def test_a_map_of_lower_limits_counts_what_is_under_them(oxygen):
    fit, limits, step = fit_additive(oxygen, ModelSettings(scale="log")), Limits((8.0, 6.0), True), 100
    frames, prediction, km = frames_payload(fit, "all", limits), fit.predict(), oxygen.network.length_km
    samples = oxygen.samples.select(oxygen.samples.dates.astype("datetime64[M]") == oxygen.months[step])
    under, sampled = len(set(samples.station[samples.values < 6])), len(set(samples.station))
    measured, estimate = frames["display"]["findings"]["NO3"][step].split("\n")
    assert under and f"{under} of {sampled} stations" in measured and "under 6 mg/l, the lowest " in measured
    assert f"{samples.values.min():.3g} at" in measured and "over" not in estimate
    mean, chance = prediction.mean[:, step], norm.cdf(np.log(6), prediction.centre, prediction.spread)
    np.testing.assert_allclose(frames["chance"] % 128, 100 * chance, atol=0.51)
    np.testing.assert_allclose(frames["totals"][:2, step], [km @ (mean < 6), km @ ((mean < 8) & (mean >= 6))], 1e-5)
    keys = [key["text"] for key in frames["display"]["shows"]["mean"]["legends"]["NO3"]["keys"][:4]]
    assert keys == ["Sample under 6", "Sample under 8", "Estimate under 6", "Estimate under 8"]
    in_blocks = FrameBlocks.of(fit, "all", lambda done: None, limits).summary
    assert in_blocks["display"]["findings"] == frames["display"]["findings"]


def test_rings_under_a_single_lower_limit():
    dates = np.arange("2020-01", "2020-07", dtype="datetime64[M]")
    catchment = one_station([4.0, 5.0, 5.0, 6.0, 4.0, 6.0], dates, [0, 0, -1, -1, 1, 1])
    found = measurements(catchment, Playback(Periods.covering("month", catchment.months)), limits=Limits((5.0,), True))
    assert found["stations"]["rings"].ravel().tolist() == [2, 0, 2, 0, 0, 0]
    assert [step["unclear"] for step in found["measured"]] == [0, 0, 0, 1, 1, 0]


def test_the_editor_gives_back_each_built_in_rule():
    assert all(rule_of(form_of(rule), NITRATE) == rule for rule in built_in_rules(NITRATE).values())


@pytest.mark.parametrize("text", ["", "1,000", "1.2.3", "1,2,3", "nan", "5 mg/l"])
def test_the_editor_guesses_no_number(text):
    with pytest.raises(InputError, match="The limit"):
        number_in(text, "The limit")


@pytest.mark.thorough
def test_the_commands_use_a_projects_rule_and_period(oxygen, tmp_path):
    rules = ChosenRules((ChosenRule("Nitrate", "france"), ChosenRule("Oxygen", "custom", LOW, "2001-2004")), "N")
    project = tmp_path / "kept.reachwise"
    save_project(Project(oxygen, model=ModelSpec("additive", ModelSettings(scale="log")), rules=rules), project)

    def run(command, *arguments):
        return CliRunner().invoke(main, [command, "--project", str(project), *map(str, arguments)])

    assert run("assess", "--out", tmp_path / "kept").exit_code == 0
    stations = pd.read_csv(tmp_path / "kept/stations.csv").query("outcome in ('fails', 'passes')")
    assert set(stations.period) == {"2001-2004"} and ((stations["mean"] < 6) == (stations.outcome == "fails")).all()
    assert run("assess", "--period", "2000-2001", "--out", tmp_path / "told").exit_code == 0
    assert json.loads((tmp_path / "told/summary.json").read_text())["rule"] == str(LOW)
    assert "is for Nitrate, and these data are Oxygen" in run("assess", "--rule", "eu", "--out", tmp_path).output
    assert run("check", "--save", tmp_path / "again.reachwise").exit_code == 0
    assert open_project(File.at(tmp_path / "again.reachwise")).rules == rules
