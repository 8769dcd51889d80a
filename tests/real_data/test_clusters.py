import numpy as np
import pytest

from modelling.analysis.clustering.clusters import cluster_stations
from modelling.analysis.clustering.settings import ClusterSettings
from tests.reference_inputs import vilaine


@pytest.mark.thorough
def test_the_vilaines_stations_differ_by_degrees():
    river = vilaine()
    found = cluster_stations(river, ClusterSettings(scale=0.75, references=39))
    assert not found.has_groups and not found.refusals
    stations = found.grouping("stream", 3).stations
    sampled = np.array([record.substituted.mean() for record in river.records])
    assert np.corrcoef(stations["mean"], sampled)[0, 1] > 0.97
