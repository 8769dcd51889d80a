from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from modelling import InputError, example_catchment, split_reaches
from modelling.analysis.loads.reach_flow import NetworkFlow
from modelling.core.gauges import Gauge


@pytest.fixture(scope="module")
def river():
    return example_catchment()


def gauge_on(river, reach, name="G", days=None):
    first, last = river.samples.dates.min(), river.samples.dates.max()
    flow = np.full(days or (last - first).astype(int) + 1, 8.0)
    return Gauge(name, name, first, flow, int(reach), tuple(river.network.midpoints[reach]))


def test_a_reach_takes_the_flow_of_a_gauge_by_drainage_area_and_says_so(river):
    area = river.network.attributes["area_km2"].to_numpy(dtype=float)
    flows = NetworkFlow(replace(river, gauges=(gauge_on(river, area.argmax()),)))
    found = flows.on_reach(5)
    assert found.m3_s == pytest.approx(8 * area[5] / area.max())
    assert found.mean(river.months[1], river.months[3]) == pytest.approx(8 * area[5] / area.max())
    assert found.mean(np.datetime64("1900-01"), river.months[3]) is None
    assert "scaled by drainage area" in found.source
    assert "measured at gauge G" in flows.on_reach(area.argmax()).source


def test_without_areas_no_flow_is_made_up(river):
    bare = replace(river.network, attributes=pd.DataFrame())
    found = NetworkFlow(replace(river, network=bare, gauges=(gauge_on(river, bare.flow.argmax()),))).on_reach(5)
    assert found.ratio is None
    assert np.isnan(found.m3_s).all()
    assert "no usable column of drainage area" in found.source


def test_the_gauge_shares_water_with_the_reach_and_covers_the_samples(river):
    network = river.network
    source = int(network.flow.argmin())
    below, outlet = network.downstream[source], network.flow.argmax()
    other = next(reach for reach in np.flatnonzero(network.downstream == below) if reach != source)
    gauges = (gauge_on(river, other, "beside"), gauge_on(river, outlet, "outlet"), gauge_on(river, below, "brief", 30))
    assert NetworkFlow(replace(river, gauges=gauges)).on_reach(source).gauge.id == "outlet"
    nearer = (*gauges, gauge_on(river, below, "below"))
    assert NetworkFlow(replace(river, gauges=nearer)).on_reach(source).gauge.id == "below"
    with pytest.raises(InputError, match="no daily flow"):
        NetworkFlow(river).on_reach(source)


def test_gauges_change_the_fingerprint_and_follow_split_reaches(river):
    longest = river.network.length_km.argmax()
    gauged = replace(river, gauges=(gauge_on(river, longest),))
    assert gauged.fingerprint != river.fingerprint
    split = split_reaches(gauged, river.network.length_km.max() / 2.9)
    assert split.network.ids[split.gauges[0].reach] == f"{river.network.ids[longest]}/2"
