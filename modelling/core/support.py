"""Which estimates lie far from any sample, in space or in time."""

from weakref import WeakKeyDictionary

import numpy as np

from modelling.core.arrays import Bools, runs
from modelling.core.catchment import Catchment
from modelling.core.dates import month_of
from modelling.core.network.distance import StreamDistances
from modelling.core.periods import Periods

FAR_KM = 20.0
STATION_MONTHS = 24
GAP_MONTHS = 2
RULE = (
    f"no station within {FAR_KM:g} km along the river was sampled within {STATION_MONTHS // 12} years, "
    f"or no station at all within {GAP_MONTHS} months"
)
_known: WeakKeyDictionary[Catchment, Bools] = WeakKeyDictionary()


def far_in_periods(catchment: Catchment, periods: Periods) -> Bools:
    """Reaches × periods: true where `RULE` holds in most of the period's months."""
    by_month = far_from_data(catchment)
    if periods.length == 1:
        return by_month
    period = periods.containing(catchment.months)
    return np.column_stack([by_month[:, period == number].mean(axis=1) > 0.5 for number in range(len(periods))])


def far_from_data(catchment: Catchment) -> Bools:
    """Reaches × months: true where `RULE` holds. Every map of a catchment needs it, so it is worked out once."""
    if catchment not in _known:
        far = _far_by_month(catchment)
        far.flags.writeable = False
        _known[catchment] = far
    return _known[catchment]


def _far_by_month(catchment: Catchment) -> Bools:
    months, samples = catchment.months, catchment.samples
    sampled = np.zeros((len(months) + 1, len(catchment.stations)), dtype=np.int32)
    sampled[(month_of(samples.dates) - months[0]).astype(np.intp) + 1, samples.station] = 1
    so_far, month = sampled.cumsum(axis=0), np.arange(len(months))

    def sampled_within(gap: int) -> Bools:
        return so_far[np.minimum(month + gap + 1, len(months))] > so_far[np.maximum(month - gap, 0)]

    active = sampled_within(STATION_MONTHS) & sampled_within(GAP_MONTHS).any(axis=1, keepdims=True)
    changes = np.cumsum(np.append(False, (active[1:] != active[:-1]).any(axis=1)))
    distances, far = StreamDistances(catchment.network), np.empty((len(catchment.network), len(months)), dtype=bool)
    for run in runs(changes):
        far[:, run] = distances.km_to_nearest(catchment.stations.reach[active[run.start]])[:, None] > FAR_KM
    return far
