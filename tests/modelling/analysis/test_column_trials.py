from dataclasses import replace

import numpy as np
import pytest

from modelling import Linear, ModelSettings, cross_validate, fit_additive
from modelling.analysis import column_trials
from modelling.analysis.column_trials import HELPS, candidate_columns, taking_covariates, try_columns
from modelling.methods.settings import INTERACTIONS
from modelling.methods.specification import ModelSpec
from modelling.simulation.catchment import simulate_wet_and_dry

RIVER = simulate_wet_and_dry(samples=1200).catchment
MODEL = ModelSpec("additive", ModelSettings(scale="log", without=INTERACTIONS))
NOISE = np.random.default_rng(0).normal(size=200)


def with_columns(**columns):
    return replace(RIVER, network=replace(RIVER.network, attributes=RIVER.network.attributes.assign(**columns)))


def test_ids_lengths_flow_text_constants_and_terms_in_use_are_not_candidates():
    ids = RIVER.network.ids.astype(int)
    labels = {"number": ids, "below": ids[RIVER.network.downstream], "COMID": ids + 7, "Shape_Leng": NOISE}
    river = with_columns(**labels, name="Brook", datum=1.0, humid=NOISE)
    assert candidate_columns(river, MODEL) == ["farmed_share", "humid"]
    in_use = ModelSpec("additive", ModelSettings(extra_terms=(Linear("Farmed share"),)))
    assert candidate_columns(river, in_use) == ["humid"]


@pytest.mark.thorough
def test_the_true_cause_helps_and_noise_does_not(monkeypatch):
    monkeypatch.setattr(column_trials, "MOST_COLUMNS", 3)
    river = with_columns(noise=NOISE, gappy=np.where(np.arange(200) == 5, np.nan, NOISE), late=NOISE**2)
    found = try_columns(river, MODEL)
    farmed, noise = found.tried
    assert (farmed.column, farmed.verdict, noise.column) == ("farmed_share", HELPS, "noise")
    assert noise.verdict != HELPS
    assert "no number for reach 6" in found.refused["gappy"]
    assert found.not_tried == ("late",)
    with_term = fit_additive(river, replace(MODEL.settings, extra_terms=(Linear("farmed_share"),)))
    assert farmed.rmse_with == pytest.approx(cross_validate(with_term).rmse)


def test_a_method_without_covariates_has_a_stand_in():
    assert taking_covariates(MODEL) == MODEL
    assert taking_covariates(ModelSpec("kriging", ModelSettings(extra_terms=(Linear("x"),)))).unused_covariates is None
