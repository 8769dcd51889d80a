"""The additive model against dense formulas, and its choice of smoothing."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import InputError, ModelSettings, fit_additive
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.settings import CRITERIA, INTERACTIONS, TERMS
from modelling.numerics.splines import posterior, rows
from modelling.numerics.splines.covariates import Points
from tests.builders import small_simulation
from tests.dense import cautious_model, dense_model

TINY = ModelSettings(scale="log", basis_size=5, trend_basis_size=6)


@pytest.fixture(scope="module")
def tiny():
    return small_simulation(2, 15, 8, 300).catchment


def test_df_and_predictions_match_dense(tiny):
    fit = fit_additive(tiny, TINY)
    dense, dates = dense_model(fit), np.array(["1995-03-04", "2005-10-30"], dtype="datetime64[D]")
    assert sum(fit.df.values()) == pytest.approx(np.trace(dense.hat), abs=1e-6)
    assert_allclose(fit.fitted().centre, dense.hat @ dense.y, atol=1e-7)
    cautious = cautious_model(fit)
    assert_allclose(
        fit.fitted().spread ** 2, dense.noise * (1 + np.diag(dense.x @ cautious.inverse @ dense.x.T)), rtol=1e-6
    )

    new, prediction = dense.rows(np.repeat(np.arange(15), 2), np.tile(dates, 15)), fit.predict(dates=dates)
    error = dense.noise * np.diag(new @ cautious.inverse @ new.T).reshape(15, 2)
    local = parts_of(fit).estimator.design.rows(Points(np.zeros(2, int), decimal_years(dates)))[0]
    assert_allclose(prediction.centre.ravel(), new @ dense.solve @ dense.y, atol=1e-7)
    assert_allclose(prediction.error**2, error, rtol=1e-6)
    assert_allclose(
        prediction.spread**2, error + dense.noise * (1 + local**2 @ (1 / cautious.weights.station)), rtol=1e-6
    )


def test_reml_is_the_likelihood_of_the_contrasts(tiny):
    fit = fit_additive(tiny, replace(TINY, robust=False))
    dense, n = dense_model(fit), len(tiny.samples)
    random = np.diag(dense.penalty) > 0
    covariance = np.eye(n) + dense.x[:, random] @ np.linalg.solve(
        dense.penalty[np.ix_(random, random)], dense.x[:, random].T
    )
    precision, ones = np.linalg.inv(covariance), np.ones(n)
    residuals = dense.y - ones @ precision @ dense.y / (ones @ precision @ ones)
    expected = (n - 1) * (np.log(2 * np.pi * (residuals @ precision @ residuals) / (n - 1)) + 1)
    expected += np.linalg.slogdet(covariance)[1] + np.log(ones @ precision @ ones)
    assert parts_of(fit).trial.score("reml") == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_each_criterion_has_the_right_gradient_and_is_minimised(tiny, criterion):
    fit = fit_additive(tiny, replace(TINY, criterion=criterion, robust=False))
    best = parts_of(fit).trial
    at, steps = best.regression.at, np.eye(len(best.log_lambdas))
    start = np.random.default_rng(0).normal(size=len(steps))
    slopes = [(at(start + step).score(criterion) - at(start - step).score(criterion)) / 2e-4 for step in 1e-4 * steps]
    assert_allclose(at(start).gradient(criterion), slopes, atol=1e-3)
    assert fit.converged
    assert min(at(best.log_lambdas + step).score(criterion) for step in (*steps, *-steps)) > best.score(criterion) - 0.5


@pytest.mark.parametrize(
    ("criterion", "formula"),
    [
        ("aic", lambda variance, df, n: np.log(variance) + 2 * df / n),
        ("aicc", lambda variance, df, n: np.log(variance) + 1 + 2 * (df + 1) / (n - df - 2)),
        ("gcv", lambda variance, df, n: np.log(variance / (1 - df / n) ** 2)),
    ],
)
def test_criteria_follow_their_textbook_formulas(tiny, criterion, formula):
    fit = fit_additive(tiny, replace(TINY, robust=False))
    dense, n = dense_model(fit), len(tiny.samples)
    expected = formula(np.mean((dense.y - dense.hat @ dense.y) ** 2), np.trace(dense.hat), n)
    assert parts_of(fit).trial.score(criterion) / n == pytest.approx(expected)


def test_both_solvers_choose_the_same_fit(tiny):
    tree, sparse = (fit_additive(tiny, replace(TINY, solver=solver)) for solver in ("tree", "sparse"))
    assert_allclose(tree.predict().mean, sparse.predict().mean, rtol=1e-4)


def test_rows_made_in_passing_give_the_same_fit(tiny, monkeypatch):
    kept = fit_additive(tiny, TINY)
    monkeypatch.setattr(rows, "MOST_CELLS_KEPT", 0)
    monkeypatch.setattr(rows, "ROWS_AT_ONCE", 37)
    assert_allclose(fit_additive(tiny, TINY).fitted().mean, kept.fitted().mean, rtol=1e-5)


def test_kept_variances_are_right_and_the_same_in_any_order_of_asking(tiny, monkeypatch):
    monkeypatch.setattr(posterior, "REACHES_AT_ONCE", 4)
    fit, asked_before, some = fit_additive(tiny, TINY), fit_additive(tiny, TINY), np.array([9, 2, 9, 5])
    ids = tiny.network.ids[some]
    asked_before.with_df({"network": 3}).predict(reaches=ids[:2])
    np.testing.assert_array_equal(asked_before.predict(reaches=ids).error, fit.predict().error[some])
    not_kept = fit.predict(reaches=ids, dates=mid_month(tiny.months)[1:])
    assert_allclose(fit.predict(reaches=ids).error[:, 1:], not_kept.error)


@pytest.mark.parametrize("seed", range(8))
def test_any_df_within_the_ranges_is_reached(small_fit, seed):
    rng, ranges = np.random.default_rng(seed), small_fit.df_ranges()
    terms = rng.choice(list(ranges), rng.integers(1, 4), replace=False).tolist()
    wanted = {term: rng.uniform(ranges[term][0], 0.7 * ranges[term][1]) for term in terms}
    refit = small_fit.with_df(wanted)
    assert {term: refit.df[term] for term in wanted} == pytest.approx(wanted, abs=0.02, rel=4e-4)
    assert refit.with_df({}).df == small_fit.df


def test_a_df_out_of_reach_is_reported(small_fit):
    refit = small_fit.with_df({"network": 500})
    assert refit.df["network"] == pytest.approx(15, abs=0.1)  # 16 stations, less the mean
    assert "cannot have 500 df" in refit.warnings[-1]


def test_smoothing_by_hand_widens_the_intervals_by_the_shift(small_fit):
    flat = small_fit.with_df({"network": 1, "station": 1})
    shift = np.mean((flat.fitted().centre - small_fit.fitted().centre) ** 2)
    assert shift > 0.01
    assert_allclose(flat.predict().spread ** 2 - small_fit.predict().spread ** 2, shift, rtol=1e-6)


@pytest.mark.parametrize("without", [*((term,) for term in TERMS), INTERACTIONS, ("network", "station"), TERMS])
def test_terms_can_be_switched_off(tiny, without):
    fit = fit_additive(tiny, replace(TINY, without=without))
    assert not set(without) & set(fit.df)
    assert np.isfinite(fit.predict().mean).all()
    if without == INTERACTIONS:
        centre = fit.predict().centre
        assert_allclose(np.ptp(centre - centre[0], axis=1), 0, atol=1e-9)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.predict(dates=["2030-01-01"]), "does not forecast"),
        (lambda fit: fit.predict(dates=["soon"]), "YYYY-MM-DD"),
        (lambda fit: fit.predict(reaches=["nowhere"]), "no reach nowhere"),
        (lambda fit: fit.predict_station("nowhere"), "no station 'nowhere'"),
        (lambda fit: fit.with_df({"mean": 2}), "no df to set"),
        (lambda fit: fit.with_df({"trend": np.nan}), "above zero"),
        (lambda fit: ModelSettings(without=("tide",)), "no term 'tide'"),
    ],
)
def test_impossible_requests_are_refused(small_fit, ask, message):
    with pytest.raises(InputError, match=message):
        ask(small_fit)


def test_no_dates_give_an_empty_prediction(small_fit):
    assert small_fit.predict(dates=[]).mean.shape == (40, 0)


def test_a_percentage_for_a_probability_is_refused(small_fit):
    with pytest.raises(InputError, match="between 0 and 1"):
        small_fit.fitted().quantile(95)


@pytest.mark.parametrize(
    ("setting", "message"), [({"extra_terms": ("area",)}, "what kind"), ({"basis_size": 6.5}, "basis of 6.5")]
)
def test_settings_of_the_wrong_kind_are_refused(setting, message):
    with pytest.raises(InputError, match=message):
        ModelSettings(**setting)
