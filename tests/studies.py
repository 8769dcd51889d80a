"""Seeded simulation studies of error rates. The tests run them briefly, and the benchmarks at length."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modelling import (
    Criterion,
    ModelSettings,
    Rule,
    assess,
    catchment_trend,
    f_tests,
    fit_additive,
    fit_method,
    reach_slopes,
    station_trends,
)
from modelling.analysis.trends.catchment_trend import flow_graph
from modelling.core.dates import decimal_years, mid_month
from modelling.core.network import tree
from modelling.numerics.separable import CorrelationMatrix
from modelling.simulation.catchment import Simulation, sample_river, simulate_catchment
from tests.builders import monitored, small_simulation, with_values

LOG = ModelSettings(scale="log")
SIMPLE = ModelSettings(scale="log", basis_size=5, trend_basis_size=6, robust=False)
MONTHS = np.arange("2000-01", "2020-01", dtype="datetime64[M]")


def p_values_without_interactions(term, repeats, errors=None, allowed_for=None):
    """F-tests of an interaction that is not there."""
    catchment, rng = small_simulation(2, 15, 8, 500).catchment, np.random.default_rng(1)
    years, p_values = decimal_years(catchment.samples.dates), []
    settings = replace(SIMPLE, without=tuple({"network_trend", "network_season", "trend_season"} - {term}))
    for seed in range(repeats):
        noise = CorrelationMatrix(catchment, errors).draw(rng, 1)[:, 0] if errors else rng.normal(size=500)
        z = rng.normal(2, 0.4, 8)[catchment.samples.station] + 0.2 * np.sin(years / 4) + 0.3 * np.cos(2 * np.pi * years)
        fit = fit_additive(with_values(catchment, np.exp(z + 0.3 * noise)), settings)
        p_values.append(f_tests(fit, term, correlation=allowed_for, draws=39, seed=seed)[0].p_value)
    return np.array(p_values)


def correlated_record(seed, fall=0.0, stations=5):
    """Twenty years with gaps. Errors persist, pass downstream and share weather; `fall` comes after 2012."""
    rng, network = np.random.default_rng(seed), small_simulation().catchment.network
    reaches, years = rng.permutation(len(network))[:stations], decimal_years(mid_month(MONTHS))
    upstream = flow_graph(monitored(network, reaches, MONTHS), np.arange(stations))
    mixing = np.linalg.inv(np.eye(stations) - 0.5 * upstream / np.maximum(upstream.sum(axis=1, keepdims=True), 1))
    state, weather, errors = np.zeros(stations), 0.0, []
    for _ in range(len(MONTHS) + 24):
        state, weather = mixing @ (0.5 * state + rng.normal(0, 0.1, stations)), 0.5 * weather + rng.normal(0, 0.08)
        errors.append(state + weather + rng.normal(0, 0.1, stations))
    mean = rng.normal(3, 0.3, (stations, 1)) + 0.3 * np.cos(2 * np.pi * years) - fall * np.maximum(years - 2012, 0) / 8
    whole = monitored(network, reaches, mid_month(MONTHS), np.exp(mean + np.transpose(errors[24:])))
    return whole.with_samples(rng.random(len(whole.samples)) > 0.15)


def trend_findings(test, seeds, fall=0.0, method="additive"):
    """How often a test finds anything at the 5% level or, with a planted fall, finds a fall."""

    def directions(catchment):
        if test == "catchment":
            return catchment_trend(catchment, scale="log").direction[None]
        if test == "reaches":
            return reach_slopes(fit_method(catchment, method, LOG)).direction.reshape(1, -1)
        return station_trends(catchment).direction.map({"rising": 1, "falling": -1}).fillna(0).to_numpy()[:, None]

    found = [directions(correlated_record(seed, fall)) for seed in seeds]
    return np.mean([((part < 0) if fall else (part != 0)).any(axis=1) for part in found])


def _differing_by_chance(simulation, rng):
    """The same stations on a river whose level takes a random step at each reach, as the network penalty assumes."""
    catchment, network = simulation.catchment, simulation.catchment.network
    steps = rng.normal(0, 0.06, len(network)) / np.maximum(network.flow_share, LOG.smallest_share)
    levels = 13 * np.exp(tree.sum_to_outlet(network.downstream, steps))
    truth = replace(simulation.truth, background=levels, from_farms=0 * levels)
    counts = np.bincount(catchment.samples.station)
    return Simulation(sample_river(rng, network, catchment.stations, counts, truth), truth)


def _river(seed, rng, by_chance):
    simulation = simulate_catchment(reaches=100, stations=30, samples=4000, seed=seed)
    return _differing_by_chance(simulation, rng) if by_chance else simulation


def margins_that_hold(seeds, by_chance=False, method="additive"):
    """How often the map's mean ± its margin holds the true mean, on reaches with a station and without."""
    rates = []
    for seed in seeds:
        simulation = _river(seed, np.random.default_rng(seed), by_chance)
        catchment, mapped = simulation.catchment, fit_method(simulation.catchment, method, LOG).predict()
        truth = simulation.truth.mean(np.arange(100)[:, None], decimal_years(mid_month(catchment.months)))
        holds, monitored = np.abs(mapped.mean - truth) <= mapped.margin, np.isin(range(100), catchment.stations.reach)
        rates.append((holds[monitored].mean(), holds[~monitored].mean()))
    return dict(zip(("with", "without"), np.mean(rates, axis=0), strict=True))


def assessed_rivers(seeds, by_chance=False, method="additive"):
    """A row for each river, reach and threshold: its chance of failing, and what a new station there then found.

    A reach whose verdict is measured has no chance.
    """
    tables, years = [], decimal_years(mid_month(np.arange("1996-01", "2000-01", dtype="datetime64[M]")))
    for seed in seeds:
        rng = np.random.default_rng(seed)
        simulation = _river(seed, rng, by_chance)
        fit = fit_method(simulation.catchment, method, LOG)
        scatter = 0.05 * rng.normal(size=(100, 1)) + 0.22 * rng.normal(size=(100, 48)) - (0.05**2 + 0.22**2) / 2
        measured = (simulation.truth.mean(np.arange(100)[:, None], years) * np.exp(scatter)).mean(axis=1)
        for threshold in (8, 11, 15, 20, 28, 50):
            reaches = assess(
                fit, Rule(criteria=[Criterion(threshold=threshold)], years=4), "1996-1999", since="1996-1999"
            ).reaches
            tables.append(
                reaches[["p_fail"]]
                .where(reaches.basis == "modelled")
                .assign(
                    river=seed,
                    monitored=np.isin(np.arange(100), fit.catchment.stations.reach),
                    failed=measured > threshold,
                    covered=(reaches.lower_90 < measured) & (measured < reaches.upper_90),
                )
            )
    return pd.concat(tables, ignore_index=True)


def failure_rate(reaches):
    """With its standard error. The reaches of one river err together, so a river is the independent unit."""
    rate = reaches.failed.mean()
    by_river = (reaches.failed - rate).groupby(reaches.river).sum()
    return rate, by_river.std() * np.sqrt(len(by_river)) / len(reaches)
