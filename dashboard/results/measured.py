"""What the samples themselves show in each step of a map. Nothing here comes from a model."""

from typing import Any, TypedDict

import numpy as np

from dashboard.results.packing import quantised
from dashboard.results.totals import outline_levels
from modelling import Catchment
from modelling.analysis.playback import SEASON, Playback
from modelling.core.arrays import Bools, Floats, ratio
from modelling.core.catchment import ABOVE, BELOW, MEASURED, Samples
from modelling.core.units import Limits


class Result(TypedDict):
    """One result, with its `censoring` as in `Samples`, and the name of its station."""

    value: float
    censoring: int
    station: str


class Measured(TypedDict):
    """One step. `when` follows the word "in", and the counts are of stations.

    `over` has a count for each limit, lowest first. `unclear` counts the stations that are not known to be over the
    highest limit but have a result, such as "<60", that could be. `highest` is None if every result was a "less than".
    With lower limits all of this is the other way up, so `highest` is the lowest result.
    """

    when: str
    sampled: int
    over: list[int]
    unclear: int
    highest: Result | None


def is_over(samples: Samples, limit: float) -> Bools:
    """Whether each result is known to be over the limit: ">50" is over 50, and "<60" is not."""
    is_exact, is_above, excess = samples.censoring == MEASURED, samples.censoring == ABOVE, _excess(samples, limit)
    return (is_exact & (excess > 0)) | (is_above & (excess >= 0))


def _could_be_over(samples: Samples, limit: float) -> Bools:
    return (samples.censoring == ABOVE) | (_excess(samples, limit) > 0)


def _excess(samples: Samples, limit: float) -> Floats:
    return np.round(samples.values - limit, 9)  # so that a result on the limit stays on it in another unit


def measurements(
    catchment: Catchment, playback: Playback, samples: Samples | None = None, limits: Limits | None = None
) -> dict[str, Any]:
    """The parts of a map's frames that come from the samples, or from some of them.

    `stations` holds arrays of stations × steps: the mean result with limits at face value, the count, the sign of any
    censoring, and as `rings` the `outline_levels` of its samples. `measured` has a `Measured` for each step.
    """
    samples, limits = catchment.samples if samples is None else samples, catchment.determinand.limits_or(limits)
    # Being under a limit is being over it with every sign changed, and a "less than" is then a "greater than".
    sign = -1 if limits.is_lower else 1
    upright = Samples(samples.station, samples.dates, sign * samples.values, sign * samples.censoring)
    edges = [sign * limit for limit in limits.values]

    def totals(values: np.ndarray) -> Floats:
        return playback.sample_totals(samples.station, len(catchment.stations), samples.dates, values.astype(float))

    counts = totals(np.ones(len(samples)))
    over = [totals(is_over(upright, edge)) > 0 for edge in edges]
    unclear = (totals(_could_be_over(upright, edges[-1])) > 0) & ~over[-1] if edges else np.zeros(counts.shape)
    stations = {
        "values": quantised(ratio(totals(samples.values), counts)),
        "counts": counts.astype(np.uint32),
        "signs": np.sign(totals(samples.censoring)).astype(np.int8),
        "rings": outline_levels(over, counts.shape),
    }
    steps = zip(_phrases(playback), _highest(upright, catchment.stations.names, playback, sign), strict=True)
    measured = [
        Measured(
            when=when,
            sampled=int(np.count_nonzero(counts[:, step])),
            over=[int(np.count_nonzero(each[:, step])) for each in over],
            unclear=int(np.count_nonzero(unclear[:, step])),
            highest=highest,
        )
        for step, (when, highest) in enumerate(steps)
    ]
    return {"stations": stations, "measured": measured}


def _phrases(playback: Playback) -> list[str]:
    """A step of the season has the samples of that month in all its years, and not those of an average month."""
    if playback.mode != SEASON:
        return playback.phrases
    years = [playback.periods.starts[own > 0].astype("datetime64[Y]") for own in playback.members.T]
    return [
        f"{month} {own[0]}" if len(own) == 1 else f"{month} of {own[0]} to {own[-1]}"
        for month, own in zip(playback.labels, years, strict=True)
    ]


def _highest(samples: Samples, names: np.ndarray, playback: Playback, sign: int) -> list[Result | None]:
    """The samples have been multiplied by `sign`, which the results undo."""
    period = playback.periods.containing(samples.dates)
    usable = np.flatnonzero((period >= 0) & (samples.censoring != BELOW))
    ascending = usable[np.lexsort((samples.censoring[usable], samples.values[usable]))]
    top_rank = np.full(len(playback.periods), -1)
    np.maximum.at(top_rank, period[ascending], np.arange(len(ascending)))

    def result(sample: int) -> Result:
        value, censoring, station = samples.values[sample], samples.censoring[sample], samples.station[sample]
        return Result(value=sign * float(value), censoring=sign * int(censoring), station=str(names[station]))

    ranks = np.where(playback.members > 0, top_rank[:, None], -1).max(axis=0)
    return [result(ascending[rank]) if rank >= 0 else None for rank in ranks]
