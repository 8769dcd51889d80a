import numpy as np
import pytest

from modelling import ModelSettings, cross_validate, fit_method
from modelling.analysis.validation import plain_scores, skill
from modelling.core.catchment import BELOW
from modelling.core.wild_values import held_back, wild_values
from tests.builders import monitored, small_simulation, with_values

MONTHS = np.arange("2010-01", "2020-01", dtype="datetime64[M]")
WITHOUT_OWN_ROBUSTNESS = ["network", "kernel", "euclidean", "kernel_additive", "kriging"]


def river_with(change=lambda values: None, spread=0.2):
    """40 stations, sampled monthly. `change` edits the results, as stations × months."""
    values = 20 * np.random.default_rng(0).lognormal(0, spread, (40, len(MONTHS)))
    change(values)
    return monitored(small_simulation().catchment.network, range(40), MONTHS, values)


def flagged(river):
    return [divmod(row, len(MONTHS)) for row in np.flatnonzero(wild_values(river.samples))]


def test_slips_are_found_even_two_at_one_station_and_are_lowered_to_its_highest_other_result():
    river = river_with(lambda values: values[3].put([7, 50], [2500, 250]))
    assert flagged(river) == [(3, 7), (3, 50)]
    before, after = (data.samples.values.reshape(40, -1) for data in (river, held_back(river)))
    assert after[3, 7] == after[3, 50] == np.delete(before[3], [7, 50]).max()
    assert (before != after).sum() == 2


def test_a_polluted_station_a_flood_and_a_long_tail_are_not_wild():
    polluted = river_with(lambda values: values[3].fill(900))
    briefly_sampled = polluted.with_samples(
        (polluted.samples.station != 3) | (polluted.samples.dates < np.datetime64("2010-06"))
    )
    flood = river_with(lambda values: values[:15, 7].fill(900))
    assert [flagged(river) for river in (briefly_sampled, flood, river_with(spread=1.5))] == [[], [], []]


def test_a_high_laboratory_limit_is_not_wild():
    samples = (river := river_with(lambda values: values.put(0, 2500))).samples
    assert not flagged(with_values(river, samples.values, censoring=np.where(samples.values > 999, BELOW, 0)))


@pytest.fixture(scope="module")
def clean_and_spoilt():
    clean = small_simulation().catchment
    return clean, with_values(clean, np.where(np.arange(900) == 400, 2500, clean.samples.values))


@pytest.mark.parametrize("method", WITHOUT_OWN_ROBUSTNESS)
@pytest.mark.thorough
def test_a_wild_value_is_named_and_leaves_the_map_nearly_as_it_was(method, clean_and_spoilt):
    clean, spoilt = clean_and_spoilt
    first, robust, raw = (
        fit_method(data, method, ModelSettings(scale="sqrt", robust=is_robust))
        for data, is_robust in ((clean, True), (spoilt, True), (spoilt, False))
    )
    place = f"2500 mg/l NO3 at {clean.stations.ids[clean.samples.station[400]]} on {clean.samples.dates[400]}"
    assert not any("wild" in warning for warning in first.warnings)
    assert any(place in warning and "highest other result" in warning for warning in robust.warnings)
    assert any(place in warning and "full weight" in warning for warning in raw.warnings)
    held, full = (np.nanmax(np.abs(fit.predict_periods().mean - first.predict_periods().mean)) for fit in (robust, raw))
    assert held < full / 10
    assert np.nanstd(robust.unseen_errors) == pytest.approx(np.nanstd(first.unseen_errors), rel=0.05)


@pytest.mark.parametrize("method", ["additive", "fields"])
def test_the_robust_models_name_a_wild_value_that_they_give_full_weight(method, clean_and_spoilt):
    fit = fit_method(clean_and_spoilt[1], method, ModelSettings(scale="log", robust=False))
    assert any("2500" in warning for warning in fit.warnings)


@pytest.mark.thorough
def test_the_monthly_field_model_names_a_slip_and_maps_the_river_as_if_it_were_missing(clean_and_spoilt):
    spoilt = clean_and_spoilt[1]
    fit, without = (fit_method(data, "fields") for data in (spoilt, spoilt.with_samples(np.arange(900) != 400)))
    assert any("2500" in warning and "no weight" in warning for warning in fit.warnings)
    assert (fit.scale, fit.notes) == (without.scale, without.notes)
    assert fit.predict().mean == pytest.approx(without.predict().mean, rel=0.01)
    assert fit.predict().spread == pytest.approx(without.predict().spread, rel=0.02)


def test_the_rmse_keeps_the_wild_value_and_a_second_figure_leaves_it_out(clean_and_spoilt):
    fits = [fit_method(data, "euclidean", ModelSettings(scale="log")) for data in clean_and_spoilt]
    for clean, spoilt in (map(cross_validate, fits), map(plain_scores, clean_and_spoilt)):
        assert clean.rmse_without_wild is None
        assert spoilt.rmse == pytest.approx(2500 / np.sqrt(spoilt.samples), rel=0.05)
        assert spoilt.rmse_without_wild == pytest.approx(clean.rmse, rel=0.02)
    clean, spoilt = (skill(fit.predict_unseen(), fit.catchment) for fit in fits)
    assert (spoilt.rmse, spoilt.plain_rmse, spoilt.wild_values) == pytest.approx(
        (clean.rmse, clean.plain_rmse, 1), rel=0.02
    )
