import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.application import create_app
from dashboard.runtime.datasets import add_dataset
from modelling import ModelSettings
from modelling.core.units import Determinand
from tests.compare_driver import polluted_simulation
from tests.dashboard.runtime.test_cache_and_choices import opened
from tests.runtimes import started_runtime

FOLLOWING = {"method": "additive", "detail": "auto", "df": 10, "date": "slider"}


@pytest.fixture(scope="module")
def runtime():
    catchment = polluted_simulation()
    ids = np.char.add("=1+", catchment.network.ids)
    return started_runtime(replace(catchment, network=replace(catchment.network, ids=ids)), ModelSettings(scale="log"))


@pytest.fixture(scope="module")
def post(runtime):
    client = create_app(runtime).server.test_client()
    usual = {"dataset": runtime.start.fingerprint, "method": "additive", "scale": "log", "criterion": "reml"}
    return lambda route, **more: client.post(
        f"/_compare/{route}", json=usual | {"without": [], "period": "year"} | more
    )


def means(payload):
    return (payload["mean"]["steps"] / payload["mean"]["perUnit"]).reshape(40, -1)


def test_each_side_has_its_own_df_and_date(post, small_fit):
    sides = [FOLLOWING | {"date": "1990-01"}, FOLLOWING | {"detail": "hand", "df": 4}]
    first, second = opened(post("maps", sides=sides).data)["maps"]
    assert first["steps"]["labels"] == ["1990"]
    np.testing.assert_allclose(means(first)[:, 0], 3 * small_fit.predict().mean[:, 36:48].mean(axis=1), atol=0.011)
    expected = 3 * small_fit.with_df({"network": 4}).predict().mean.reshape(40, -1, 12).mean(axis=2)
    np.testing.assert_allclose(means(second), expected, atol=0.011)


def test_low_and_high_detail_lie_either_side_of_automatic(post, small_fit):
    maps = opened(post("maps", sides=[FOLLOWING | {"detail": detail} for detail in ("low", "high")]).data)["maps"]
    low, high = (float(side["words"].split()[2]) for side in maps)
    assert low == pytest.approx(small_fit.df["network"] / 4, abs=0.05)
    assert high > small_fit.df["network"]


def test_the_saved_list_keeps_ids_as_text_and_says_that_it_is_simulated(post):
    text = opened(post("changes", sides=[FOLLOWING | {"date": "1987-01"}, FOLLOWING], step=11).data)["csv"]
    listed = pd.read_csv(io.StringIO(text))
    assert len(listed)
    assert listed.reach_id.str.startswith("'=1+").all()
    assert set(zip(listed.period_a, listed.period_b, listed.origin, strict=True)) == {(1987, 1998, "simulated")}


@pytest.mark.parametrize(
    ("route", "wanted", "message"),
    [
        ("maps", {"period": "week"}, "no period"),
        ("maps", {"sides": [FOLLOWING]}, "cannot be read"),
        ("maps", {"sides": [FOLLOWING, FOLLOWING | {"date": "soon"}]}, "date cannot be read"),
        ("maps", {"sides": [FOLLOWING, FOLLOWING | {"detail": "hand", "df": ""}]}, "Type the df"),
        ("maps", {"sides": [FOLLOWING, FOLLOWING | {"detail": "hand", "df": -1}]}, "above zero"),
        ("maps", {"change": {"stations": ["nowhere"]}}, "no station"),
        ("maps", {"change": {"stations": [], "from": "1987-01", "to": "2011-12"}}, "Too little data"),
        ("maps", {"cut": {"reach": "=1+2", "percent": 120}}, "between 0 and 100"),
        ("maps", {"extent": "huge"}, "no extent"),
        ("changes", {"sides": [FOLLOWING, FOLLOWING], "step": 99}, "do not have"),
        ("changes", {"step": 0}, "no second map"),
        ("profile", {"reach": "nowhere"}, "no reach"),
    ],
)
def test_bad_questions_are_refused(post, route, wanted, message):
    answer = post(route, **wanted)
    assert answer.status_code == 422
    assert message in answer.text


def test_maps_too_large_to_hold_are_refused(post, monkeypatch):
    monkeypatch.setattr("dashboard.pages.compare.results.MOST_CELLS", 40 * 25)
    assert post("maps").status_code == 200
    assert "40 reaches in 300 months are too many" in post("maps", period="month").text


def test_another_determinand_has_no_exceedances(runtime, post):
    with runtime.context():
        dataset = add_dataset(replace(runtime.start, determinand=Determinand("Orthophosphate", "mg/l P")))
    assert "nitrate alone" in post("maps", dataset=dataset, extent="plausible").text
