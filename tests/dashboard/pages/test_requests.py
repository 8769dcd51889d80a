"""Whatever a page sends, the answer is a result or one plain sentence."""

import pytest

from dashboard.application import create_app
from dashboard.results.summary import stand_in_notes
from dashboard.runtime import Choice
from modelling import ModelSettings
from modelling.methods.capabilities import Slopes
from tests.builders import small_simulation
from tests.runtimes import started_runtime

UNREADABLE = "The page sent settings that cannot be read. Reload it."
VIEW = {"show": "mean", "view": "lines", "unit": "NO3", "playback": "all", "overlays": [], "bounds": None}
EXPORT = {"kind": "map", "format": "svg", "rule": "eu", "steps": ["3"], "years": [None, None], "size": "640x480"}


@pytest.fixture(scope="module")
def runtime():
    return started_runtime(small_simulation().catchment, ModelSettings(scale="log"))


@pytest.fixture(scope="module")
def client(runtime):
    return create_app(runtime).server.test_client()


@pytest.fixture
def shown(runtime):
    model = {"method": "additive", "scale": "log", "criterion": "reml", "without": []}
    return {"dataset": runtime.start.fingerprint} | model


@pytest.mark.parametrize(
    ("route", "change", "message"),
    [
        ("frames", {"rule": {"use": {"criteria": [{"threshold": ""}]}}}, "The custom rule does not describe a rule"),
        ("frames", {"rule": {"use": {"criteria": [], "years": 51}}}, "The custom rule: A rule needs a criterion"),
        ("frames", {"rule": {"use": "eu", "period": "soon"}}, "The period 'soon' is not understood."),
        ("frames", {"rule": "england"}, "The rule 'England, total inorganic nitrogen' is for Total inorganic"),
        ("frames", {"limits": {"values": [-1], "isLower": True}}, UNREADABLE),
        ("frames", {"df": {"trend": 1e8}}, "A setting must be a number no larger than 10,000,000."),
        ("frames", {"kriging": {"bandwidth_km": 0}}, "A bandwidth lies from"),
        ("frames", {"kriging": {"bandwidth_km": "wide"}}, UNREADABLE),
        ("frames", {"playback": ["all"]}, UNREADABLE),
        ("river", {"dataset": "0" * 64}, "The server no longer holds these data."),
        ("lines", {"bounds": [0, 0, 0.5, 9]}, "The page asked for a part of the map that cannot be read."),
        ("block", {"bounds": [0, 0, 9, 9], "block": 99}, "The page asked for dates outside the record."),
    ],
)
def test_the_map_refuses_in_plain_words(client, shown, route, change, message):
    answer = client.post(f"/_map/{route}", json=shown | change)
    assert (answer.status_code, answer.text[: len(message)]) == (422, message)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"size": "large"}, UNREADABLE),
        ({"size": "641x480"}, "A size of 641x480 cannot be used."),
        ({"speed": "9"}, "The speed lies from"),
        ({"steps": ["soon"]}, UNREADABLE),
        ({"view": VIEW | {"bounds": [0, 0, 1]}}, UNREADABLE),
        ({"view": VIEW | {"overlays": ["clouds"]}}, "There is no overlay 'clouds'."),
        ({"shown": None}, "There is no map to export yet."),
    ],
)
def test_an_export_is_refused_in_plain_words(client, shown, change, message):
    answer = client.post("/_export", json=EXPORT | {"shown": shown, "view": VIEW, "speed": "1"} | change)
    assert (answer.status_code, answer.text[: len(message)]) == (422, message)


def test_a_page_says_when_another_method_stands_in(runtime, shown):
    with runtime.context():
        additive, kriging = (Choice.parse(shown | {"method": method}) for method in ("additive", "kriging"))
    assert stand_in_notes(additive, Slopes) == []
    assert stand_in_notes(kriging, Slopes) == [
        "The map's method, “Kriging”, cannot give slopes with their uncertainty, so “Additive model” is used here."
    ]
