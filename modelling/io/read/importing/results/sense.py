"""Whether the results, once read, are believable as samples of a river. What is not is asked about or flagged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats
from modelling.core.catchment import ABOVE, BELOW, MEASURED

# In mg/l NO3. Europe's most polluted streams reach about 300 at times, and very few stay over 100.
HIGHEST_USUAL, HIGHEST_LIKELY, HIGHEST_POSSIBLE, LOWEST_USUAL = 100.0, 300.0, 500.0, 0.01
MOST_CENSORED = 0.5
MOST_UPPER_LIMITS = 20
FEWEST_IN_A_HEAP, MOST_IN_A_HEAP = 4, 0.15
YEAR = np.timedelta64(365, "D")


def are_all_nines(numbers: Floats) -> Bools:
    """Those written like 99, 999, 9999.9 or 99.99, as codes for a missing result are."""
    codes = [10.0**digits - step for digits in range(2, 16) for step in (1, 0.1, 0.01, 0.001)]
    return np.isin(np.round(numbers, 3), np.round(codes, 3))


def missing_value_codes(written: Floats, values: Floats, highest: float) -> tuple[Bools, Bools]:
    """The results that surely are codes for none, and those that may be. `highest` is the most that is possible."""
    nines = are_all_nines(written)
    others = values[~nines & np.isfinite(values)]
    high = np.quantile(others, 0.99) if len(others) else np.inf
    sure = nines & (written >= 999) & ((values > highest) | ((values > 5 * high) & (len(others) >= 20)))
    is_heaped = (pd.Series(written).where(nines).groupby(written).transform("count") > 1).to_numpy()
    return sure, nines & ~sure & ((values > 2 * high) | (is_heaped & (values > others.max(initial=0))))


def disagreeing_replicates(frame: pd.DataFrame) -> Bools:
    """Results for one station and time, of which one is over twice another and not merely noise near zero."""
    is_again = frame.duplicated(["station", "time"], keep=False).to_numpy()
    found = np.zeros(len(frame), dtype=bool)
    if is_again.any():
        some = frame[is_again]
        keys = [some["station"], some["time"]]
        lowest = some["value"].mask(some["censoring"] == ABOVE).groupby(keys).transform("min")
        highest = some["value"].mask(some["censoring"] == BELOW).groupby(keys).transform("max")
        found[is_again] = (highest > 2 * lowest) & (highest - lowest > 0.25 * frame["value"].median())
    return found


@dataclass(frozen=True)
class Heap:
    """Results that were all `written` alike, and seem to stand for ones under a limit: for half of it, if `is_half`."""

    written: float
    rows: Bools
    is_half: bool


def heaps(frame: pd.DataFrame) -> list[Heap]:
    """Many results at half a limit that the files state, or at the lowest value, beyond what rounding explains."""
    values, censoring, limits = (frame[column].to_numpy() for column in ("value", "censoring", "limit"))
    written = np.where((censoring == MEASURED) & (values > 0), frame["written"], np.nan)
    levels, counts = np.unique(written[np.isfinite(written)], return_counts=True)
    decimals = np.argmax([np.isclose(levels, levels.round(count), rtol=1e-9, atol=0) for count in range(9)], axis=0)
    stated = np.unique(np.append(values[censoring == BELOW], limits[limits > 0]))
    found = []
    for place in np.flatnonzero((counts >= FEWEST_IN_A_HEAP) & (counts >= 0.005 * len(values))):
        as_round = np.flatnonzero(decimals <= decimals[place])
        around = np.append(as_round[as_round < place][-3:], as_round[as_round > place][:3])
        rows, times = written == levels[place], counts[place] / counts[around].max(initial=1)
        is_half = bool(np.isclose(stated, 2 * np.median(values[rows]), rtol=1e-3).any())
        # With no limit stated, a heap must be the lowest value and tower over its neighbours.
        is_lowest = place == 0 and len(levels) > 3 and times >= 4 and counts[place] >= 0.03 * len(values)
        if (is_half and times >= 2) or is_lowest:
            found.append(Heap(float(levels[place]), rows, is_half or levels[1] >= 2 * levels[0]))
    return found


def stray_dates(times: np.ndarray) -> tuple[Bools, float]:
    """The few samples that a long gap parts from all the others, and the years between the furthest and the others."""
    days, few = np.sort(times), max(2, len(times) // 100)
    few, found = min(few, (len(times) - 1) // 2), np.zeros(len(times), dtype=bool)
    if few < 1:
        return found, 0.0
    # A short record can have a long gap by design, so there only a gap of decades counts.
    longest = max((days[-1 - few] - days[few]) / 2, (5 if len(times) >= 20 else 20) * YEAR)
    gaps = np.flatnonzero(np.diff(days) > longest)
    early, late = gaps[gaps < few], gaps[gaps >= len(days) - 1 - few]
    first, last = days[early[-1] + 1 if len(early) else 0], days[late[0] if len(late) else -1]
    if first > last:
        return found, 0.0
    return (times < first) | (times > last), float(max(first - days[0], days[-1] - last) / YEAR)
