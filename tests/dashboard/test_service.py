import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.results.packing import quantised
from dashboard.runtime import cache
from dashboard.runtime.choice import Choice
from dashboard.service import Service
from modelling import InputError, ModelSettings
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation


@pytest.fixture
def service():
    service = Service(ModelSettings(scale="log"))
    service.start_with(small_simulation().catchment)
    return service


@pytest.fixture
def choice(service):
    return Choice(service.start.fingerprint, ModelSpec(settings=service.settings))


@pytest.fixture
def fits(monkeypatch, service):
    """The methods fitted since the service started."""
    calls, fit = [], ModelSpec.fit

    def counted_fit(model, *args):
        calls.extend([] if model.df else [model.method])
        return fit(model, *args)

    monkeypatch.setattr(ModelSpec, "fit", counted_fit)
    return calls


def opened(packed):
    body = 4 + int.from_bytes(packed[:4], "little")

    def revive(found):
        return (
            np.frombuffer(packed, found["array"], found["length"], body + found["start"]) if "array" in found else found
        )

    return json.loads(packed[4:body], object_hook=revive)


def unpacked(payload):
    return np.where(payload["steps"] == 65535, np.nan, payload["steps"] / payload["perUnit"])


def test_frames_hold_the_librarys_numbers(service, choice, small_fit):
    frames, prediction = opened(service.frames(choice))["frames"], small_fit.predict()
    np.testing.assert_allclose(unpacked(frames["mean"]), prediction.mean.ravel(), atol=0.0101)
    chance = frames["chance"] % 128
    np.testing.assert_allclose(chance, 100 * prediction.exceedance(50).ravel(), atol=0.501)


@pytest.mark.parametrize("highest", [60, 5000])
def test_packing_never_moves_a_value_across_a_limit(highest):
    values = np.array([39.999, 40, 40.001, 49.999, 50, 50.001, highest, np.nan])
    for limit in (40, 50):
        assert ((unpacked(quantised(values)) > limit) == (values > limit)).all()


def test_equal_requests_fit_once_even_at_the_same_moment(service, choice, fits):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(service.frames, [choice.changed(method="euclidean")] * 4))
    service.frames(choice.changed(df=(("network", 4.0),)))
    assert fits == ["euclidean"]
    assert all(result == results[0] for result in results)


def test_other_settings_or_other_code_fit_again(service, choice, fits, monkeypatch):
    service.facts(choice)
    assert not fits
    service.facts(choice.changed(settings=ModelSettings(scale="sqrt")))
    monkeypatch.setattr(cache, "code_version", lambda: "later")
    service.facts(choice)
    assert fits == ["additive"] * 2


def test_the_cache_forgets_the_least_recently_used():
    recent = cache.Recent(10, len)
    for key in "abc":
        recent.set(key, "1234")
        recent.get("a")
    assert [recent.get(key) for key in "abc"] == ["1234", None, "1234"]


@pytest.mark.parametrize(
    "change",
    [
        *({"method": "magic"}, {"df": [1]}, {"scale": None}, {"without": 3}, {"dataset": "?"}),
        *({"df": {"trend": value}} for value in ("x", True, -1, 1e300, 10**400, float("nan"))),
        {"df": {str(term): 1 for term in range(1000)}},
        {"without": ["trend"] * 1000},
        {"scale": "0" * 1000},
        {"kriging": {"bandwidth_km": float("inf")}},
    ],
)
def test_nonsense_from_the_browser_is_refused(service, choice, change):
    request = {"dataset": choice.dataset, "method": "additive", "scale": "log", "criterion": "reml", "without": []}
    assert service.choice(request) == choice
    with pytest.raises(InputError):
        service.frames(service.choice(request | change))


WORDS = st.sampled_from(["trend", "period", "scale", "bandwidth_km", "log", "nan", "year"]) | st.text(max_size=5)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(st.sampled_from(["dataset", "method", "scale", "criterion", "without", "df", "kriging"]), JSON)
def test_any_json_gives_a_choice_or_a_message(name, value):
    request = {"dataset": "a", "method": "additive", "scale": "log", "criterion": "reml", "without": []}
    for sent in (request | {name: value}, value):
        with suppress(InputError):
            choice = Choice.parse(sent, ModelSettings())
            assert choice in {Choice.parse(sent, ModelSettings())}
            assert np.isfinite([df for _, df in choice.model.df]).all()


def test_a_refit_in_use_is_not_repeated_when_other_sliders_move(service, choice):
    mine, theirs = (choice.changed(df=(("network", df),)) for df in (4.0, 5.0))
    fit = service._fit(mine)
    service._fit(theirs)
    assert service._fit(mine) is fit
