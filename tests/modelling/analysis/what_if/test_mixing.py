from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from modelling import InputError
from modelling.analysis.what_if.flow_weights import flow_options, with_tributary_flow
from modelling.analysis.what_if.long_profile import long_profile, rivers
from modelling.analysis.what_if.mixing import cut_tributary, inflow
from modelling.analysis.what_if.period_map import PeriodMap
from modelling.core.network import tree
from modelling.core.periods import Periods
from tests.builders import forest_network, monitored, path_to_outlet

SEEDS = range(6)
SIZE = 30


def map_of(network, mean):
    periods = Periods("year", np.array(["2000-01", "2001-01"], dtype="datetime64[M]"), 12)
    return PeriodMap(
        monitored(network, [0], ["2000-01-01"]), periods, mean, mean / 10, np.zeros(mean.shape, dtype=bool)
    )


def drains_to(network, mouth):
    return np.array([mouth in path_to_outlet(network, reach) for reach in range(len(network))])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cut_is_the_mass_balance_with_less_coming_off_the_land(seed):
    rng = np.random.default_rng(seed)
    network, leached, mouth = forest_network(rng, SIZE), rng.uniform(5, 80, (SIZE, 2)), int(rng.integers(SIZE))
    own_water = network.flow - inflow(network, network.flow)

    def mixed(concentrations):
        return tree.sum_from_sources(network.downstream, own_water[:, None] * concentrations) / network.flow[:, None]

    found = cut_tributary(map_of(network, mixed(leached)), network.ids[mouth], 35)
    np.testing.assert_allclose(
        found.second.mean, mixed(leached * np.where(drains_to(network, mouth), 0.65, 1)[:, None])
    )
    np.testing.assert_allclose(found.margin, np.abs(found.difference) / 10, atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_reach_falls_by_more_than_the_cut_whatever_the_map_and_flows(seed):
    rng = np.random.default_rng(seed)
    network = replace(forest_network(rng, SIZE), flow=rng.uniform(1, 50, SIZE))
    before, mouth = map_of(network, rng.lognormal(2, 2, (SIZE, 2))), int(rng.integers(SIZE))
    before.mean[mouth, 1] = np.nan
    found = cut_tributary(before, network.ids[mouth], 40)
    part = -found.difference[:, 0] / before.mean[:, 0]
    assert np.all((part >= 0) & (part <= 0.4 + 1e-12))
    assert np.isnan(found.second.mean[path_to_outlet(network, mouth), 1]).all()
    with pytest.raises(InputError, match="between 0 and 100"):
        cut_tributary(before, network.ids[mouth], 101)


@pytest.mark.parametrize("seed", SEEDS)
def test_more_flow_in_a_tributary_reaches_the_outlet(seed):
    rng = np.random.default_rng(seed)
    network, mouth = forest_network(rng, SIZE), int(rng.integers(SIZE))
    own_water = (network.flow - inflow(network, network.flow)) * np.where(drains_to(network, mouth), 3, 1)
    found = with_tributary_flow(network, network.ids[mouth], 3).flow
    np.testing.assert_allclose(found, tree.sum_from_sources(network.downstream, own_water))


def test_only_columns_that_add_up_downstream_are_offered_as_flows():
    network = forest_network(np.random.default_rng(0), SIZE)
    columns = {"same": network.flow, "area": 2 * network.flow, "km": network.length_km, "id": np.arange(1, SIZE + 1)}
    offered = flow_options(replace(network, attributes=pd.DataFrame(columns).assign(name="x")))
    assert [name for name in offered if ":" in name] == ["column:area"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("drawn_uphill", [False, True])
def test_a_profile_is_the_walk_from_the_furthest_source(seed, drawn_uphill):
    rng = np.random.default_rng(seed)
    network, through = forest_network(rng, SIZE), int(rng.integers(SIZE))
    catchment = monitored(network, np.arange(SIZE), ["2000-01-01"])
    points = shapely.get_coordinates(shapely.line_interpolate_point(network.lines, 0.2, normalized=True))
    drawn = replace(network, lines=shapely.reverse(network.lines)) if drawn_uphill else network
    found = long_profile(
        replace(catchment, network=drawn, stations=replace(catchment.stations, points=points)), network.ids[through]
    )
    walks = [path_to_outlet(network, reach) for reach in np.flatnonzero(drains_to(network, through))]
    path = max(walks, key=lambda walk: network.length_km[walk].sum())
    assert found.reaches.tolist() == found.stations.tolist() == path
    if len(path) > 1:  # a lone reach has no neighbour to tell its ends by
        np.testing.assert_allclose(
            found.stations_km, np.cumsum(network.length_km[path]) - 0.8 * network.length_km[path]
        )
    joins = {
        reach: path.index(below)
        for reach, below in enumerate(network.downstream)
        if below in path and reach not in path
    }
    assert dict(zip(found.joins, found.joins_km, strict=True)) == {r: found.edges_km[at] for r, at in joins.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rivers_share_out_every_reach(seed):
    network = forest_network(np.random.default_rng(seed), SIZE)
    sources, mouths, km = rivers(network)
    walks = [path_to_outlet(network, source) for source in sources]
    parts = [walk[: walk.index(mouth) + 1] for walk, mouth in zip(walks, mouths, strict=True)]
    assert sorted(np.concatenate(parts)) == list(range(SIZE))
    np.testing.assert_allclose(km, [network.length_km[part].sum() for part in parts])
    assert km[0] == pytest.approx(tree.sum_to_outlet(network.downstream, network.length_km).max())
