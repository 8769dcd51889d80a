from dataclasses import replace

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

from modelling import InputError, ModelSettings, fit_additive, split_reaches
from modelling.core.network import tree
from modelling.core.network.distance import StreamDistances
from modelling.core.network.snapping import nearest_reach
from tests.builders import forest_network, monitored, path_to_outlet, small_simulation, walked_separation


@pytest.fixture(params=range(6))
def network(request):
    return forest_network(np.random.default_rng(request.param), 30)


def test_shares_basins_and_shreve_order_match_walking(network):
    paths = [path_to_outlet(network, reach) for reach in range(len(network))]
    sources = [path for path in paths if path[0] not in network.downstream]
    assert tree.shreve_order(network.downstream).tolist() == [sum(r in path for path in sources) for r in range(30)]
    assert len({(basin, path[-1]) for basin, path in zip(network.basin, paths, strict=True)}) == network.basin.max() + 1
    for below in set(network.downstream) - {-1}:
        inflows = network.downstream == below
        assert_allclose(network.flow_share[inflows], network.flow[inflows] / network.flow[inflows].sum())


def test_distances_and_weights_match_walking(network):
    everywhere = np.arange(len(network))
    km, log_weight = StreamDistances(network).along_flow(everywhere[:, None], everywhere)
    walked = np.array([[walked_separation(network, one, other) for other in everywhere] for one in everywhere])
    assert_allclose(np.exp(log_weight), walked[..., 1])
    assert_allclose(km[walked[..., 1] > 0], walked[walked[..., 1] > 0, 0], atol=1e-9)


def test_a_point_at_a_confluence_goes_to_the_reach_with_most_flow():
    lines = shapely.linestrings([[[-900, 0], [0, 0]], [[0, 0], [0, -900]], [[900, 0], [0, 0]]])
    network = replace(forest_network(np.random.default_rng(0), 3), lines=lines, flow=np.array([1.0, 3, 2]))
    assert nearest_reach(network, np.array([[0.0, 50], [0, 0], [-400, 50]])).tolist() == [1, 1, 0]


def test_a_cycle_is_found_in_flow_order():
    assert tree.find_cycle(np.array([1, 2, 3, 1, -1])) == [1, 2, 3]
    assert tree.find_cycle(np.array([1, -1])) == []


@pytest.mark.parametrize("drawn_upstream", [False, True])
def test_split_pieces_join_up_and_keep_their_stations(drawn_upstream):
    catchment = small_simulation().catchment
    lines = shapely.reverse(catchment.network.lines) if drawn_upstream else catchment.network.lines
    split = split_reaches(replace(catchment, network=replace(catchment.network, lines=lines)), 1.5)
    network, inner = split.network, split.network.downstream >= 0
    assert network.length_km.max() <= 1.5
    assert network.length_km.sum() == pytest.approx(catchment.network.length_km.sum())
    ends, starts = (
        shapely.get_point(network.lines[inner], -1),
        shapely.get_point(network.lines[network.downstream[inner]], 0),
    )
    assert shapely.distance(ends, starts).max() < 1e-6
    assert shapely.distance(shapely.points(split.stations.points), network.lines[split.stations.reach]).max() < 1e-6
    assert [piece.split("/")[0] for piece in network.ids[split.stations.reach]] == list(
        catchment.network.ids[catchment.stations.reach]
    )


def test_level_varies_along_a_split_reach():
    network = forest_network(np.random.default_rng(0), 1)
    levels = np.array([10.0, 20.0, 30.0, 40.0])
    values = levels[:, None] + np.random.default_rng(1).normal(size=(4, 6))
    catchment = monitored(network, [0] * 4, np.arange("2020-01-01", "2020-01-07", dtype="datetime64[D]"), values)
    points = shapely.get_coordinates(
        shapely.line_interpolate_point(network.lines[0], [0.1, 0.4, 0.6, 0.9], normalized=True)
    )
    split = split_reaches(
        replace(catchment, stations=replace(catchment.stations, points=points)), network.length_km[0] / 3.9
    )
    fit = fit_additive(split, ModelSettings(scale="none", without=("station",)))
    assert_allclose(fit.predict().mean[:, 0], levels, atol=1.5)


@pytest.mark.parametrize("length", [0, -1, np.nan, 1e-9])
def test_impossible_splits_are_refused(length):
    with pytest.raises(InputError, match="greater length"):
        split_reaches(small_simulation().catchment, length)
