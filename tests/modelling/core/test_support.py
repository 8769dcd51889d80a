import numpy as np
import shapely

from modelling.core.network.river import RiverNetwork
from modelling.core.support import far_from_data
from modelling.simulation.terrain import FICTIONAL_PLACE
from tests.builders import monitored


def test_far_in_space_in_time_and_in_another_basin():
    # Six reaches of 9 km in a row, and one apart.
    lines = shapely.linestrings([[[9000 * i + 9000, 0], [9000 * i, 0]] for i in range(7)])
    network = RiverNetwork(
        np.arange(7).astype(str), np.array([-1, 0, 1, 2, 3, 4, -1]), np.ones(7), lines, FICTIONAL_PLACE
    )
    catchment = monitored(network, [0, 5], np.arange("2000-01", "2010-01", dtype="datetime64[M]"))
    samples = catchment.samples
    gap = (samples.dates >= np.datetime64("2008-01")) & (samples.dates < np.datetime64("2008-10"))
    closed = (samples.station == 1) & (samples.dates >= np.datetime64("2002-01"))
    far = dict(zip(catchment.months.astype(str), far_from_data(catchment.with_samples(~gap & ~closed)).T, strict=True))
    assert far["2003-12"].tolist() == [False] * 6 + [True]
    assert far["2004-01"].tolist() == far["2008-02"].tolist() == [False] * 3 + [True] * 4
    assert far["2008-03"].all()


def test_far_is_over_20_km_between_midpoints():
    # The station's reach is 2 km long. Two reaches join it, with midpoints 19.9 and 20.1 km from its own.
    lines = shapely.linestrings([[[0, 0], [0, -2000]], [[-37_800, 0], [0, 0]], [[38_200, 0], [0, 0]]])
    network = RiverNetwork(np.arange(3).astype(str), np.array([-1, 0, 0]), np.ones(3), lines, FICTIONAL_PLACE)
    assert far_from_data(monitored(network, [0], ["2000-01-15"]))[:, 0].tolist() == [False, False, True]
