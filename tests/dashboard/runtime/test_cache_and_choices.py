import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.results.map import packed_frames
from dashboard.results.packing import quantised
from dashboard.results.summary import fit_summary
from dashboard.runtime import cache
from dashboard.runtime.cache import cached
from dashboard.runtime.choice import Choice
from dashboard.runtime.context import Runtime
from dashboard.runtime.fits import get_fit
from dashboard.runtime.storage.lru import LruCache
from modelling import InputError, ModelSettings
from modelling.methods.registry import METHODS
from tests.builders import small_simulation
from tests.runtimes import started_runtime


@pytest.fixture
def runtime():
    with (runtime := started_runtime(small_simulation().catchment, ModelSettings(scale="log"))).context():
        yield runtime


@pytest.fixture
def choice(runtime):
    return Choice.usual(runtime.start.fingerprint)


@pytest.fixture
def fits(monkeypatch, runtime):
    """The methods fitted since the runtime started."""
    calls = []

    def recording(method):
        return replace(method, fit=lambda inputs: calls.append(method.name) or method.fit(inputs))

    for name, method in METHODS.items():
        monkeypatch.setitem(METHODS, name, recording(method))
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


def test_frames_hold_the_librarys_numbers(choice, small_fit):
    frames, prediction = opened(packed_frames(choice, "all"))["frames"], small_fit.predict()
    np.testing.assert_allclose(unpacked(frames["mean"]), prediction.mean.ravel(), atol=0.0101)
    chance = frames["chance"] % 128
    np.testing.assert_allclose(chance, 100 * prediction.exceedance(50).ravel(), atol=0.501)


@pytest.mark.parametrize("highest", [60, 5000])
def test_packing_never_moves_a_value_across_a_limit(highest):
    values = np.array([39.999, 40, 40.001, 49.999, 50, 50.001, highest, np.nan])
    for limit in (40, 50):
        assert ((unpacked(quantised(values)) > limit) == (values > limit)).all()


def test_equal_requests_fit_once_even_at_the_same_moment(runtime, choice, fits):
    def request(_):
        with runtime.context():
            return packed_frames(choice.by("euclidean"), "all")

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(request, range(4)))
    packed_frames(choice.changed(df=(("network", 4.0),)), "all")
    assert fits == ["euclidean"]
    assert all(result == results[0] for result in results)


def test_other_settings_or_other_code_fit_again(choice, fits, monkeypatch):
    fit_summary(choice)
    assert not fits
    fit_summary(choice.changed(settings=ModelSettings(scale="sqrt")))
    monkeypatch.setattr(cache, "code_version", lambda: "later")
    fit_summary(choice)
    assert fits == ["additive"] * 2


def test_processes_that_have_not_met_agree_on_a_results_key():
    keys = []
    for runtime in (Runtime(), Runtime()):
        runtime.storage.results.set = lambda key, value, timeout: keys.append(key)
        with runtime.context():
            doubled(1)
    assert len(keys) == 2
    assert keys[0] == keys[1]


@cached
def doubled(number):
    return 2 * number


def test_the_cache_in_memory_forgets_the_least_recently_used():
    recent = LruCache(10, len)
    for key in "abc":
        recent.set(key, {1, 2, 3, 4})
        recent.get("a")
    assert [key for key in "abc" if recent.get(key)] == ["a", "c"]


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
def test_nonsense_from_the_browser_is_refused(choice, change):
    request = {"dataset": choice.dataset, "method": "additive", "scale": "log", "criterion": "reml", "without": []}
    assert Choice.parse(request) == choice
    with pytest.raises(InputError, match=r"^[^\n]+\.$"):
        packed_frames(Choice.parse(request | change), "all")


WORDS = st.sampled_from(["trend", "period", "scale", "bandwidth_km", "log", "nan", "year"]) | st.text(max_size=5)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=4,
)


@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(st.sampled_from(["dataset", "method", "scale", "criterion", "without", "df", "kriging"]), JSON)
@pytest.mark.thorough
def test_any_json_gives_a_choice_or_a_message(name, value):
    request = {"dataset": "a", "method": "additive", "scale": "log", "criterion": "reml", "without": []}
    for sent in (request | {name: value}, value):
        with Runtime().context(), suppress(InputError):
            choice = Choice.parse(sent)
            assert choice in {Choice.parse(sent)}
            assert np.isfinite([df for _, df in choice.model.df]).all()


def test_a_refit_in_use_is_not_repeated_when_other_sliders_move(choice):
    mine, theirs = (choice.changed(df=(("network", df),)) for df in (4.0, 5.0))
    fit = get_fit(mine)
    get_fit(theirs)
    assert get_fit(mine) is fit
