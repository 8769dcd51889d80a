"""The defaults on real samples: Naïades / Hub'Eau (OFB and the French water agencies), River Vilaine, 2015-2024."""

import numpy as np
import pandas as pd
import pytest

from modelling import KrigingSettings, ModelSettings, assess, cross_validate, fit_additive, fit_kriging
from modelling.core.support import far_from_data
from modelling.methods.kriging.studies import period_coverage
from tests.builders import with_values
from tests.reference_inputs import VILAINE, vilaine


@pytest.fixture(scope="module", params=["", "_fine"])
def fit(request):
    return fit_additive(vilaine(request.param))


@pytest.mark.thorough
def test_exceedances_are_calibrated_and_nothing_is_negative(fit):
    assert fit.converged
    assert not fit.warnings
    assert (fit.catchment.samples.values > 50).sum() == 116
    assert fit.fitted().exceedance(50).sum() == pytest.approx(116, rel=0.2)
    assert fit.predict().interval()[0].min() >= 0


@pytest.mark.thorough
def test_unseen_stations(fit):
    scores = cross_validate(fit)
    assert scores.rmse <= 9.2
    assert 0.87 <= scores.coverage_90 <= 0.93


@pytest.mark.parametrize("trend", ["none", "euclidean", "stream"])
@pytest.mark.thorough
def test_kriging_covers_left_out_yearly_means(fit, trend):
    kriged = fit_kriging(fit.catchment, KrigingSettings(scale=fit.scale.name, trend=trend))
    assert 0.85 <= period_coverage(kriged) <= 0.95


@pytest.mark.thorough
def test_the_188_does_not_bend_the_map(fit):
    values = fit.catchment.samples.values
    tamed = fit_additive(with_values(fit.catchment, np.where(values == 188, 20, values)))
    assert tamed.scale == fit.scale
    own_reach = fit.catchment.sample_reach[values == 188]
    assert np.delete(np.abs(fit.predict().mean - tamed.predict().mean), own_reach, axis=0).max() < 2.0


def test_the_unmonitored_south_east_is_marked(fit):
    x, y = fit.catchment.network.midpoints.T
    far = far_from_data(fit.catchment)[:, 60]
    assert far[(x > 30_000) & (y < -35_000)].mean() > 0.9
    assert far.mean() < 0.3


@pytest.mark.thorough
def test_station_statistics_equal_a_plain_calculation(fit):
    rows = pd.read_csv(VILAINE / "samples.csv", dtype={"station_id": str}, parse_dates=["date"])
    rows = rows.rename(columns={"nitrate_mg_l_no3": "value"})
    now, before = (rows[rows.date.dt.year.between(first, first + 3)] for first in (2020, 2016))
    expected = now.groupby("station_id").value.agg(samples="count", mean="mean", max="max")
    expected["winter_mean"] = now[~now.date.dt.month.between(4, 9)].groupby("station_id").value.mean()
    expected["change"] = expected["mean"] - before.groupby("station_id").value.mean()
    found = assess(fit, "eu", "2020-2023").stations.set_index("station_id").query("samples > 0")
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected)
    assert len(found) == len(expected)
    tails = assess(fit, "p95", "2019-2024").stations.set_index("station_id").statistic.dropna()
    recent = rows[rows.date.dt.year >= 2019].groupby("station_id").value
    np.testing.assert_allclose(
        tails, recent.agg(lambda values: np.percentile(values, 95, method="weibull"))[tails.index]
    )


@pytest.mark.thorough
def test_period_intervals_hold_stations_left_out(fit):
    catchment, inside = fit.catchment, []
    measured = assess(fit, "eu", "2020-2023").stations.assign(reach=catchment.stations.reach).query("samples >= 36")
    for fold in range(5):
        refit = fit_additive(
            catchment.with_samples(catchment.samples.station % 5 != fold), ModelSettings(scale=fit.scale.name)
        )
        unseen = measured[measured.index % 5 == fold]
        modelled = assess(refit, "eu", "2020-2023").reaches.iloc[unseen.reach]
        inside += unseen["mean"].between(modelled.lower_90.to_numpy(), modelled.upper_90.to_numpy()).tolist()
    assert 0.8 <= np.mean(inside) <= 0.98  # of some 50 stations
