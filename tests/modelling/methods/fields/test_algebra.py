"""The monthly field model against the textbook Gaussian process, with one dense covariance of all the samples."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import Linear, ModelSettings, VaryingCoefficient, fit_method
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.fields import estimation
from modelling.methods.fields.covariances import Covariances
from modelling.methods.fields.places import Drainage
from modelling.methods.fields.system import OWN_MONTH
from modelling.methods.fields.terms import MONTH
from modelling.numerics.splines.covariates import Points
from tests.builders import forest_network, monitored

TERMS = {"plain": (), "covariates": (Linear("farmed"), VaryingCoefficient("farmed", "season", 4), Linear("depth"))}


def small_river(seed=0):
    """Three years at nine stations, with gaps, repeats within a month, two stations on one reach and an empty month."""
    rng = np.random.default_rng(seed)
    network = forest_network(rng, 25)
    network = replace(network, attributes=pd.DataFrame({"farmed": rng.uniform(size=25)}))
    dates = np.datetime64("2018-01-01") + np.sort(rng.choice(1095, 70, replace=False))
    river = monitored(network, [3, *rng.choice(np.arange(4, 25), 7, replace=False), 3], dates)
    samples = river.samples
    values = np.exp(3 + rng.normal(0, 0.3, 9)[samples.station] + rng.normal(0, 0.2, len(samples)))
    samples = replace(samples, values=values, attributes=pd.DataFrame({"depth": rng.normal(size=len(samples))}))
    keep = (rng.random(len(samples)) < 0.5) & (samples.dates.astype("datetime64[M]") != np.datetime64("2019-03"))
    return replace(river, samples=samples.select(keep))


@pytest.fixture(scope="module", params=TERMS)
def fit(request):
    return fit_method(small_river(), "fields", ModelSettings(scale="log", extra_terms=TERMS[request.param]))


class Dense:
    """Each term's covariance between the samples and any points, with its variances divided as `smoothing` says."""

    def __init__(self, fit, smoothing=None):
        self.fit, self.region, self.smoothing = fit, fit.automatic.regions[0], smoothing or {}
        self.survey, self.variances = self.region.survey, self.region.estimate.variances
        self.working, self.rows = self.region.estimate.working, self.survey.shared_rows()
        cells = self.survey.cells
        self.station, self.month = cells.station[cells.of_sample], cells.month[cells.of_sample]
        self.at_stations = self.region.station_links(self.survey.stations)
        self.parts = self.with_samples(self.at_stations, self.station, self.month, self.rows)
        noise = self.variances.noise_at_samples(self.survey) / self.working.weights
        self.covariance = sum(self.parts.values()) + np.diag(noise)
        self.inverse = np.linalg.inv(self.covariance)

    def factor(self, term):
        return np.exp(-self.smoothing.get(term, 0.0))

    def with_samples(self, links, place, month, rows):
        terms, prior = self.survey.terms, self.region.regression.smooth[: rows.shape[1]]
        shared = terms.design.shared_terms
        prior = np.where(terms.design.penalty.unpenalised, 1e4, prior)  # as vague as a dense inverse can bear
        parts = {term: rows * prior * (shared == term) @ self.rows.T for term in dict.fromkeys(shared)}
        pairs, parts["station"] = np.ix_(place, self.station), 0.0
        for term in terms.lasting:
            functions = terms.functions[:, np.array(terms.groups) == term]
            in_time = functions[month] @ functions[self.month].T
            parts[term] = in_time * links.covariances[term][pairs]
            parts["station"] += in_time * self.variances.fields[term][-1] * links.own[pairs]
        parts[MONTH] = (
            (month[:, None] == self.month) * self.variances.amplitude[self.month] * links.covariances[MONTH][pairs]
        )
        return {term: self.factor(term) * part for term, part in parts.items()}

    def on_reaches(self):
        """The centre and variance on every reach in every month."""
        terms, links, months = self.survey.terms, self.region.reach_links, self.fit.catchment.months
        place, month = (one.ravel() for one in np.indices((len(links.places), len(months))))
        rows = terms.design.rows(Points(place, decimal_years(mid_month(months))[month]))[1]
        across = sum(self.with_samples(links, place, month, rows).values())
        shared = np.where(terms.design.penalty.unpenalised, 1e4, self.region.regression.smooth[: rows.shape[1]])
        prior = rows**2 @ shared + self.variances.amplitude[month] * links.variances[MONTH][place]
        for j, term in enumerate(terms.groups):
            prior += terms.functions[month, j] ** 2 * (links.variances[term][place] + self.variances.fields[term][-1])
        whitened = np.linalg.solve(
            np.linalg.cholesky(self.covariance), np.column_stack([across.T, self.working.values])
        )
        found = whitened[:, -1] @ whitened[:, :-1], prior - np.sum(whitened[:, :-1] ** 2, axis=0)
        return [one.reshape(-1, len(months)) for one in found]


def test_the_map_and_its_errors(fit):
    (centre, variance), found = Dense(fit).on_reaches(), fit.predict()
    assert_allclose(found.centre, centre, atol=1e-4)
    assert_allclose(found.error**2, variance, rtol=1e-4)


def test_the_fitted_samples_and_each_terms_df(fit):
    dense = Dense(fit)
    assert_allclose(fit.fitted().centre, sum(dense.parts.values()) @ dense.inverse @ dense.working.values, atol=1e-4)
    for term in fit.df.keys() - {MONTH}:
        assert fit.df[term] == pytest.approx(np.vdot(dense.parts[term], dense.inverse), abs=1e-3)


def test_df_set_by_hand_are_the_traces_of_that_fit(fit):
    wanted = {"network": 2.0, "trend": 2.5, "season": 1.5, "month": 0.7}
    moved = fit.with_df(wanted)
    dense = Dense(moved, moved.solutions[0].smoothing)
    for term in wanted.keys() - {MONTH}:
        assert np.vdot(dense.parts[term], dense.inverse) == pytest.approx(wanted[term], abs=0.02)
    noise = dense.covariance - sum(dense.parts.values())
    alone = np.vdot(dense.parts[MONTH], np.linalg.inv(dense.parts[MONTH] + noise))
    assert alone / len(np.unique(dense.month)) == pytest.approx(wanted[MONTH], abs=1e-3)
    assert_allclose(moved.predict().centre, dense.on_reaches()[0], atol=1e-4)
    assert (moved.predict().error > fit.predict().error).all()


def test_the_likelihood(fit):
    def deviance(smoothing):
        dense = Dense(fit, smoothing)
        return np.linalg.slogdet(dense.covariance)[1] + dense.working.values @ dense.inverse @ dense.working.values

    stiffer = {"network": 2.0, "season": -1.0}
    assert fit.criterion_at(stiffer) - fit.criterion_at({}) == pytest.approx(deviance(stiffer) - deviance({}), abs=1e-3)


def test_the_variances_are_where_the_likelihood_and_their_prior_balance(monkeypatch):
    monkeypatch.setattr(estimation, "SETTLED", 1e-4)
    monkeypatch.setattr(estimation, "MOST_ROUNDS", 400)
    fit = fit_method(small_river(), "fields", ModelSettings(scale="log", without=("trend_season",)))
    dense, variances = Dense(fit), fit.automatic.regions[0].estimate.variances
    weights, same_month = dense.inverse @ dense.working.values, dense.month[:, None] == dense.month
    sizes = np.append(np.einsum("kii->k", dense.survey.kinds) / 9, 1.0)
    expected = variances.fields[MONTH] @ sizes / len(sizes) / sizes
    for kind, variance, usual in zip(dense.survey.kinds, variances.fields[MONTH], expected, strict=False):
        part = variance * same_month * variances.amplitude[dense.month] * kind[np.ix_(dense.station, dense.station)]
        slope = weights @ part @ weights - np.vdot(part, dense.inverse)
        assert slope + estimation.VARIANCE_DF * (usual / variance - 1) == pytest.approx(0, abs=0.02)


def test_a_stations_own_month_is_the_stated_part_of_its_scatter(fit):
    region = fit.automatic.regions[0]
    links, variances = region.station_links(region.survey.stations), region.estimate.variances
    own = links.covariances[MONTH] - variances.combined(MONTH, region.survey.kinds)
    assert_allclose(links.noise, variances.noise_at_stations(region.survey))
    assert_allclose(own, np.diag(OWN_MONTH * links.noise), atol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_covariance_is_a_valid_one_on_any_forest(seed):
    rng = np.random.default_rng(seed)
    network = forest_network(rng, 40)
    network = replace(network, flow=network.flow * rng.uniform(0.5, 2, 40) ** (seed % 2))  # odd seeds lose water
    drainage = Drainage(monitored(network, rng.choice(40, 12), ["2020-01-01"]))
    covariances, places = (
        Covariances(drainage, drainage.stations, np.empty((40, 0))),
        drainage.reaches(np.arange(40), np.arange(12)),
    )
    kinds = covariances.between(places, places)
    assert np.linalg.eigvalsh(kinds).min() > -1e-9
    assert_allclose(kinds, kinds.mT, atol=1e-12)
    assert_allclose(np.einsum("kii->ki", kinds), covariances.variances(places))


def test_the_land_above_a_place_is_that_of_the_reaches_above_it():
    network = forest_network(np.random.default_rng(1), 30)
    outlet = int(np.argmax(network.flow))
    river = monitored(network, [outlet], ["2020-01-01"])
    foot = replace(river.stations, points=np.array(network.lines[outlet].coords)[-1:])
    assert Drainage(replace(river, stations=foot)).stations.area == pytest.approx(network.flow[outlet])
