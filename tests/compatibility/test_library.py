"""Every public name of release 800b45f, called as that release's docs/library.md says."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from scipy.stats import norm

import modelling

RELEASED_NAMES = """
    AdditiveFit Catchment ClusterSettings Criterion Euclidean Factor Fit InputError KrigingSettings LagSettings Linear
    ModelSettings Nugget Prediction RainAndFlow RandomIntercept ResidualCorrelation Rule Smooth Surface TailDown TailUp
    VaryingCoefficient assess catchment_trend cluster_stations correlation_p_value cross_validate example_catchment
    example_rain_and_flow f_tests fit_additive fit_kriging fit_lags fit_method held_out_scores krige reach_slopes
    read_catchment read_rain_and_flow read_ssn residual_correlation sampling_errors split_reaches station_trends
    term_effect torgegram
"""
METHODS = ("additive", "network", "kernel", "euclidean", "kernel_additive", "kriging")
YEARLY_RISE, PER_DEGREE, IN_FLOOD, SCATTER = 0.08, 0.03, -0.4, 0.1  # all in the logarithm
PLACES = {"reaches": ["1", "2", "7"], "dates": ["2003-01-15", "2003-07-15"]}


@pytest.fixture(scope="module")
def files(tmp_path_factory, small_files):
    """Sixteen stations at two levels, sampled monthly for six years, that rise and have a season and two covariates."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("library")
    stations = pd.read_csv(small_files / "stations.csv")[["station_id", "lon", "lat"]]
    table = stations[["station_id"]].assign(level=np.repeat([60.0, 15.0], 8))
    table = table.merge(pd.DataFrame({"date": pd.date_range("2000-01", periods=72, freq="MS").shift(14, "D")}), "cross")
    years = (table.date - table.date.mean()).dt.days / 365.25
    table["warmth"], table["depth"] = rng.normal(0, 3, (2, len(table))).round(1)
    table["state"] = rng.choice(["dry", "flood"], len(table))
    effects = YEARLY_RISE * years + PER_DEGREE * table.warmth + IN_FLOOD * ((table.state == "flood") - 0.5)
    noise = 0.2 * np.cos(2 * np.pi * years) + rng.normal(0, SCATTER, len(table))
    table["nitrate"] = (table.pop("level") * np.exp(effects + noise)).round(2)
    table.assign(origin="simulated").to_csv(folder / "samples.csv", index=False)
    stations.to_csv(folder / "stations.csv", index=False)
    return small_files / "network.geojson", folder / "samples.csv", folder / "stations.csv"


@pytest.fixture(scope="module")
def river(files):
    return modelling.read_catchment(*files, unit="NO3")


@pytest.fixture(scope="module")
def fit(river):
    return modelling.fit_additive(river, settings=modelling.ModelSettings(scale="log", without=("network_season",)))


def test_every_released_name_is_still_public():
    names = RELEASED_NAMES.split()
    assert len(names) == 47
    assert set(names) <= set(modelling.__all__)
    assert all(callable(getattr(modelling, name)) for name in names)


def test_the_example_catchment():
    example = modelling.example_catchment()
    assert isinstance(example, modelling.Catchment)
    assert example.simulated
    assert (len(example.network.ids), len(example.stations.ids), len(example.samples.values)) == (298, 83, 12_600)


def test_reading_a_catchment(files, tmp_path):
    network, _, stations = files
    (tmp_path / "a.csv").write_text("site,day,nitrate\nS01,03/02/2020,<1\nS01,04/03/2020,2\nS02,05/04/2020,>10\n")
    (tmp_path / "b.csv").write_text("site,day,nitrate\nS03,03/02/2020,5\n")
    river = modelling.read_catchment(
        network=network,
        samples=[tmp_path / "a.csv", tmp_path / "b.csv"],
        stations=stations,
        unit="N",
        name="Mine",
        reach_column="reach_id",
        downstream_column="next_down",
        flow_column="area_km2",
        snap_distance=500,
        date_order="dmy",
        columns={"date": "day"},
        drop_stations=["S03", "S99"],
    )
    assert (river.name, river.determinand.name, river.determinand.unit) == ("Mine", "Nitrate", "mg/l NO3")
    assert river.months.astype(str).tolist() == ["2020-02", "2020-03", "2020-04"]
    assert list(river.network.ids) == [str(number) for number in range(1, 41)]
    assert "S01" in river.stations.ids and "S03" not in river.stations.ids
    assert river.samples.dates.astype(str).tolist() == ["2020-02-03", "2020-03-04", "2020-04-05"]
    assert_allclose(river.samples.values, np.array([1, 2, 10]) * 62.004 / 14.007, rtol=1e-4)
    assert river.samples.censoring.tolist() == [-1, 0, 1]
    assert any("area_km2" in note for note in river.notes)
    assert any("S99" in warning for warning in river.warnings)
    with pytest.raises(modelling.InputError, match="no_such_column"):
        modelling.read_catchment(*files, unit="NO3", reach_column="no_such_column")


def test_splitting_reaches(river):
    ids = modelling.split_reaches(catchment=river, longest_km=2).network.ids
    assert len(ids) > 60
    assert {name.split("/")[0] for name in ids} == set(river.network.ids)


def test_every_model_setting_and_extra_term(river):
    settings = modelling.ModelSettings(
        scale="log",
        criterion="aicc",
        without=("network_trend", "network_season", "trend_season"),
        extra_terms=(
            modelling.Linear(column="warmth"),
            modelling.Factor(column="state"),
            modelling.Smooth(column="area_km2", size=5),
            modelling.VaryingCoefficient(column="depth", by="season", size=5),
            modelling.Surface(size=4),
        ),
        basis_size=6,
        trend_basis_size=6,
        smallest_share=0.1,
        robust=False,
        solver="sparse",
    )
    fit = modelling.fit_additive(catchment=river, settings=settings)
    assert isinstance(fit, modelling.AdditiveFit)
    assert {"smooth(area_km2)", "varying(depth:season)", "surface"} <= set(fit.df)
    assert not set(settings.without) & set(fit.df)
    for word, truth in (("warmth", PER_DEGREE), ("flood", IN_FLOOD), ("depth", 0)):
        [(estimate, error)] = [found for name, found in fit.coefficients.items() if word in name]
        assert abs(estimate - truth) < 3 * error < 0.03


@pytest.mark.parametrize("method", METHODS)
def test_the_members_of_a_fit(river, method):
    fit = modelling.fit_method(catchment=river, method=method, settings=modelling.ModelSettings(scale="log"))
    assert isinstance(fit, modelling.Fit)
    assert (fit.scale.name, fit.converged) == ("log", True)
    assert all(isinstance(sentence, str) for sentence in (*fit.warnings, *fit.notes))
    assert fit.predict().mean.shape == (40, 72)
    assert_allclose(fit.predict(**PLACES).mean, fit.predict().mean[np.ix_([0, 1, 6], [36, 42])])
    assert list(fit.periods.codes[:2]) == (["2000", "2001"] if method == "kriging" else ["2000-01", "2000-02"])
    assert fit.predict_periods(reaches=["1", "2"]).mean.shape == (2, len(fit.periods.codes))
    assert np.corrcoef(fit.fitted().mean, river.samples.values)[0, 1] > 0.7
    high, low = (fit.predict_station(station_id=name, dates=PLACES["dates"]).mean for name in ("S01", "S16"))
    assert high.shape == (2,) and (high > 1.5 * low).all()
    for term, (lowest, highest) in list(fit.df_ranges().items())[:1]:
        assert fit.with_df({term: (lowest + highest) / 2}).df[term] == pytest.approx((lowest + highest) / 2, rel=0.02)
    assert fit.df_ranges() or method == "kriging"


def test_the_members_of_a_prediction(fit):
    prediction = fit.predict(**PLACES)
    assert isinstance(prediction, modelling.Prediction)
    centre, error, spread = prediction.centre, prediction.error, prediction.spread
    assert ((error > 0) & (error < spread)).all()
    assert_allclose(prediction.mean, np.exp(centre + spread**2 / 2))
    assert_allclose(prediction.quantile(0.8), np.exp(norm.ppf(0.8, centre, spread)))
    assert_allclose(prediction.interval(level=0.5), np.exp(norm.interval(0.5, centre, spread)))
    assert_allclose(prediction.exceedance(limit=50), norm.sf(np.log(50), centre, spread))
    assert_allclose(prediction.margin, prediction.mean * np.sinh(norm.ppf(0.95) * error))


def test_kriging_period_means(river):
    settings = modelling.KrigingSettings(
        scale="sqrt",
        period="winter",
        trend="euclidean",
        bandwidth_km=30,
        estimation="ml",
        tail_up="spherical",
        euclidean="gaussian",
    )
    fit = modelling.fit_kriging(catchment=river, settings=settings)
    assert isinstance(fit, modelling.Fit)
    assert fit.scale.name == "sqrt" and 0 <= fit.mixture <= 1
    assert [part.shape for part in fit.covariance[:2]] == ["spherical", "gaussian"]
    over_land, by_water = fit.with_mixture(0), fit.with_mixture(1)
    assert (over_land.mixture, by_water.mixture) == (0, 1)
    assert np.nanmax(np.abs(over_land.predict_periods().mean - by_water.predict_periods().mean)) > 1


@pytest.fixture(scope="module")
def ssn(tmp_path_factory):
    """A straight river of one edge, with a site every 100 m and two points to predict."""
    folder, rng, up = tmp_path_factory.mktemp("ssn"), np.random.default_rng(1), 100.0 * np.arange(1, 31)
    (folder / "netID1.dat").write_text("rid,binaryID\n1,1\n")
    edge = shapely.linestrings([[[0, 4000], [0, 0]]])
    gpd.GeoDataFrame({"rid": [1], "upDist": 4000, "afv": 1.0}, geometry=edge, crs=32626).to_file(folder / "edges.gpkg")
    for layer, distances in (("sites", up), ("points", np.array([150.0, 2222.0]))):
        height, count = rng.normal(size=len(distances)), len(distances)
        columns = {"pid": range(count), "rid": 1, "upDist": distances, "height": height, "crew": np.arange(count) % 3}
        columns["y"] = 5 + 2 * height + np.sin(distances / 300) + rng.normal(0, 0.2, count)
        gpd.GeoDataFrame(columns, geometry=shapely.points(0, distances), crs=32626).to_file(folder / f"{layer}.gpkg")
    return folder


def test_kriging_a_survey(ssn):
    sites, points = modelling.read_ssn(ssn, additive="afv"), modelling.read_ssn(ssn, layer="points", additive="afv")
    assert list(points.ids) == ["0", "1"]
    parts = [
        modelling.TailUp(shape="exponential", sill=0.5, range=400),
        modelling.TailDown(shape="exponential", sill=0.2, range=900),
        modelling.Euclidean(shape="matern", sill=0.1, range=200, rotate=0, scale=1, smoothness=0.5),
        modelling.RandomIntercept(column="crew", sill=0.05),
        modelling.Nugget(sill=0.04),
    ]
    model = modelling.krige(sites=sites, response="y", covariance=parts, covariates=["height"], likelihood="ml")
    assert (list(model.covariance), model.converged, list(model.warnings)) == (parts, True, [])
    assert list(model.sites.ids) == list(sites.ids)

    table = pd.concat([sites.table, points.table])
    apart, crew = np.abs(np.subtract.outer(*[table.upDist.to_numpy()] * 2)), table.crew.to_numpy()
    whole = 0.5 * np.exp(-apart / 400) + 0.2 * np.exp(-apart / 900) + 0.1 * np.exp(-apart / 200)
    whole += 0.05 * (crew == crew[:, None]) + 0.04 * np.eye(32)
    x, y, inverse = np.c_[np.ones(32), table.height], sites.table.y.to_numpy(), np.linalg.inv(whole[:30, :30])
    slopes = np.linalg.solve(x[:30].T @ inverse @ x[:30], x[:30].T @ inverse @ y)
    left = y - x[:30] @ slopes
    assert model.coefficients["height"][0] == pytest.approx(slopes[1])
    assert model.minus2loglik == pytest.approx(left @ inverse @ left - np.linalg.slogdet(inverse / 2 / np.pi)[1])
    assert_allclose(model.residuals, y - np.polyval(np.polyfit(x[:30, 1], y, 1), x[:30, 1]))
    predicted, error = model.predict(points)
    assert_allclose(predicted, x[30:] @ slopes + whole[30:, :30] @ inverse @ left)
    mean, error_of_mean = model.block_mean(points)
    assert mean == pytest.approx(predicted.mean()) and 0 < error_of_mean < error.min()
    (singly, narrow), (_, wide) = model.leave_out(), model.leave_out(folds=2, seed=3)
    assert np.corrcoef(singly, y)[0, 1] > 0.9 and (wide >= narrow - 1e-9).all()

    estimated = modelling.krige(sites, "y", [*parts[:4], modelling.Nugget()], covariates=["height"], likelihood="ml")
    assert estimated.minus2loglik < model.minus2loglik

    binned = modelling.torgegram(sites=sites, residuals=y, robust=False, bins=2, cutoff=250)["flow-connected"]
    assert (list(binned.distance), list(binned.pairs)) == ([100, 200], [29, 28])
    assert binned.value[0] == pytest.approx(np.mean(np.diff(y) ** 2) / 2)


def test_assessing(river, fit):
    by_station = river.samples.values.reshape(16, 72)
    criterion = modelling.Criterion(
        threshold=11.3, statistic="percentile", unit="N", comparison=">=", percentile=75, ranking="hazen", rising=False
    )
    rule = modelling.Rule(
        criteria=[criterion], name="Mine", years=2, fewest_samples=20, breaks=[5], first_year=2000, standing="Local."
    )
    found = modelling.assess(fit=fit, rule=rule, period="2004-2005", since="2000-2001")
    early, late = (np.percentile(by_station[:, part], 75, axis=1, method="hazen") for part in np.s_[:24, 48:])
    assert found.rule == rule
    assert_allclose(found.stations.statistic, late)
    assert_allclose(found.stations.change, late - early)
    assert list(found.stations.outcome) == ["fails"] * 8 + ["passes"] * 8
    assert found.reaches.estimate[0] == pytest.approx(late[0], rel=0.2)
    assert found.reaches.p_fail[0] > 0.5 and found.reaches.change[0] > 0
    assert_allclose(modelling.assess(fit).stations["mean"], by_station[:, :48].mean(axis=1))


def test_trends(river, fit):
    steps = []
    trend = modelling.catchment_trend(catchment=river, upstream_of="1", scale="log", progress=steps.append)
    assert list(trend.months) == list(river.months) and steps
    assert ((trend.level_lower <= trend.level) & (trend.level <= trend.level_upper)).all()
    assert ((trend.slope_lower < trend.slope) & (trend.slope < trend.slope_upper)).all()
    assert np.median(trend.slope / trend.level) == pytest.approx(YEARLY_RISE, abs=0.015)
    assert trend.direction[36] == 1

    slopes = modelling.reach_slopes(fit, progress=(steps := []).append)
    assert list(slopes.years) == [2005] and steps
    assert ((slopes.lower < slopes.slope) & (slopes.slope < slopes.upper)).all()
    assert slopes.slope[0, 0] == pytest.approx(60 * YEARLY_RISE, rel=0.2)
    assert slopes.direction[0, 0] == 1

    tests = modelling.station_trends(catchment=river)
    assert list(tests.station_id) == list(river.stations.ids)
    assert tests.sen_slope[:8].mean() == pytest.approx(60 * YEARLY_RISE, rel=0.2)


def test_clusters(river):
    settings = modelling.ClusterSettings(
        scale="log", linkage="ward", formula="correlation", detrend=False, references=50, seed=1
    )
    clusters = modelling.cluster_stations(catchment=river, settings=settings, progress=(steps := []).append)
    assert clusters.has_groups and clusters.p_value <= 0.05 and steps
    assert clusters.suggested(weighting="none") == 2
    assert clusters.agreement(groups=2)["none", "euclidean"] == 1
    assert all(isinstance(sentence, str) for sentence in (*clusters.warnings, *clusters.notes))
    grouping = clusters.grouping(weighting="none", groups=2)
    assert list(grouping.stations.cluster) == [2] * 8 + [1] * 8
    assert_allclose(grouping.groups["mean"], [15, 60], rtol=0.1)
    assert_allclose(grouping.mean_curves.mean(axis=1), grouping.groups["mean"])


def test_rain_and_flow(tmp_path):
    rng, times = np.random.default_rng(0), pd.date_range("2020-01-01", periods=1500, freq="h")
    rain, snow = rng.exponential(1, 1500).round(2) * (rng.random(1500) < 0.3), rng.uniform(0, 1, 1500).round(2)
    curve = np.exp(-((np.arange(21) - 6) ** 2) / 18)
    flow = (2 + np.convolve(rain, curve)[:1500] + rng.normal(0, 0.05, 1500)).round(3)
    table = pd.DataFrame({"when": times.strftime("%d/%m/%Y %H:%M"), "p": rain, "q": flow, "snow": snow})
    table.to_csv(tmp_path / "gauge.csv", sep=";", decimal=",", index=False)
    read = modelling.read_rain_and_flow(
        tmp_path / "gauge.csv", time="when", rain="p", flow="q", covariates=["snow"], date_order="dmy", decimal="comma"
    )
    given = modelling.RainAndFlow.of(times=times, rain=rain, flow=flow, covariates={"snow": snow})
    settings = modelling.LagSettings(
        varies_with="snow",
        lags=20,
        lag_basis_size=12,
        change_basis_size=5,
        wetness_days=5,
        missing_rain="zero",
        errors="independent",
    )
    fit = modelling.fit_lags(series=read, settings=settings, progress=lambda *step: None)
    assert_allclose(fit.curves.response, modelling.fit_lags(given, settings).curves.response)
    assert np.abs(fit.curves.response - curve).max() < 0.05
    assert fit.with_df({"lag": 4}).total_df < fit.total_df
    scores = modelling.held_out_scores(series=given, settings=settings, progress=lambda *step: None).nash_sutcliffe
    assert scores == pytest.approx({"none": 1, "snow": 1}, abs=0.01)
    assert len(modelling.example_rain_and_flow().flow) == 2 * 8760


def test_checking(river, fit):
    scores = modelling.cross_validate(fit=fit, folds=4, seed=1)
    assert (scores.samples, scores.unpredicted) == (16 * 72, 0)
    assert scores.observed_over_50 == (river.samples.values > 50).sum()
    assert scores.expected_over_50 == pytest.approx(scores.observed_over_50, rel=0.3)
    assert abs(scores.bias) < scores.rmse < 60 - 15
    assert max(scores.brier_40, scores.brier_50) < 0.25 and scores.coverage_90 > 0.7

    found = modelling.residual_correlation(fit=fit)
    assert isinstance(found, modelling.ResidualCorrelation)
    assert found.share * np.exp(-1 / found.range_km - 30 / found.range_days) < 0.05  # the noise is independent
    assert modelling.correlation_p_value(fit=fit, draws=19, seed=1) > 0.05

    strong = modelling.ResidualCorrelation(share=0.6, range_km=50, range_days=60)
    [test] = modelling.f_tests(fit=fit, terms=["trend"], correlation=strong, draws=19, seed=1, progress=lambda _: None)
    assert (test.term, test.p_value) == ("trend", 1 / 20)
    assert test.statistic > 5 and 0 < test.df < test.residual_df < 16 * 72

    effect = modelling.term_effect(fit=fit, term="trend", correlation=strong)
    assert np.polyfit(effect.x, effect.curve, 1)[0] == pytest.approx(YEARLY_RISE, abs=0.015)
    assert np.polyfit(effect.sample_x, effect.partial_residuals, 1)[0] == pytest.approx(YEARLY_RISE, abs=0.015)
    assert effect.adjusted_error.mean() > effect.error.mean() > 0

    plain, adjusted = (modelling.sampling_errors(fit=fit, **PLACES, correlation=given) for given in (None, strong))
    assert plain.shape == (3, 2) and (adjusted > plain).all()
