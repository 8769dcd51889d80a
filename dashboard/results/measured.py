"""What the samples themselves show in each step of a map. Nothing here comes from a model."""

from typing import Any, TypedDict

import numpy as np

from dashboard.results.packing import quantised
from modelling import Catchment
from modelling.analysis.playback import SEASON, Playback
from modelling.core.arrays import Bools, Floats, ratio
from modelling.core.catchment import ABOVE, BELOW, MEASURED, Samples


class Result(TypedDict):
    """One result, with its `censoring` as in `Samples`, and the name of its station."""

    value: float
    censoring: int
    station: str


class Measured(TypedDict):
    """One step. `when` follows the word "in", and the counts are of stations.

    `over` has a count for each limit, lowest first. `unclear` counts the stations that are not known to be over the
    highest limit but have a result, such as "<60", that could be. `highest` is None if every result was a "less than".
    """

    when: str
    sampled: int
    over: list[int]
    unclear: int
    highest: Result | None


def is_over(samples: Samples, limit: float) -> Bools:
    """Whether each result is known to be over the limit: ">50" is over 50, and "<60" is not."""
    is_exact, is_above = samples.censoring == MEASURED, samples.censoring == ABOVE
    return (is_exact & (samples.values > limit)) | (is_above & (samples.values >= limit))


def _could_be_over(samples: Samples, limit: float) -> Bools:
    return (samples.censoring == ABOVE) | (samples.values > limit)


def measurements(catchment: Catchment, playback: Playback, samples: Samples | None = None) -> dict[str, Any]:
    """The parts of a map's frames that come from the samples, or from some of them.

    `stations` holds arrays of stations × steps: the mean result with limits at face value, the count, the sign of any
    censoring, and as `rings` how many of the limits a sample was over. `measured` has a `Measured` for each step.
    """
    samples, limits = catchment.samples if samples is None else samples, catchment.determinand.limits

    def totals(values: np.ndarray) -> Floats:
        return playback.sample_totals(samples.station, len(catchment.stations), samples.dates, values.astype(float))

    counts = totals(np.ones(len(samples)))
    over = [totals(is_over(samples, limit)) > 0 for limit in limits]
    unclear = (totals(_could_be_over(samples, limits[-1])) > 0) & ~over[-1] if limits else np.zeros(counts.shape)
    stations = {
        "values": quantised(ratio(totals(samples.values), counts)),
        "counts": counts.astype(np.uint32),
        "signs": np.sign(totals(samples.censoring)).astype(np.int8),
        "rings": sum(over, np.zeros(counts.shape, np.uint8)),
    }
    steps = zip(_phrases(playback), _highest(samples, catchment.stations.names, playback), strict=True)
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


def _highest(samples: Samples, names: np.ndarray, playback: Playback) -> list[Result | None]:
    period = playback.periods.containing(samples.dates)
    usable = np.flatnonzero((period >= 0) & (samples.censoring != BELOW))
    ascending = usable[np.lexsort((samples.censoring[usable], samples.values[usable]))]
    top_rank = np.full(len(playback.periods), -1)
    np.maximum.at(top_rank, period[ascending], np.arange(len(ascending)))

    def result(sample: int) -> Result:
        value, censoring, station = samples.values[sample], samples.censoring[sample], samples.station[sample]
        return Result(value=float(value), censoring=int(censoring), station=str(names[station]))

    ranks = np.where(playback.members > 0, top_rank[:, None], -1).max(axis=0)
    return [result(ascending[rank]) if rank >= 0 else None for rank in ranks]
