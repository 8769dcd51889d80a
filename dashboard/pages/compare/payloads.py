"""The Compare page's maps in the form that the browser draws from."""

from typing import Any

import numpy as np

from dashboard.results.packing import quantised
from dashboard.results.payloads import FAR_BIT, station_means, steps_payload
from modelling.analysis.playback import ALL, Playback
from modelling.analysis.what_if.comparison import SURENESS, Comparison
from modelling.analysis.what_if.period_map import PeriodMap
from modelling.core.arrays import Floats

ROUND_NUMBERS = np.outer(10.0 ** np.arange(-6, 7), [1, 2, 5]).ravel()
SMALLEST_TOP_BREAK = 0.05  # of the typical mean, so that a trifling difference is not painted as a large one


def map_payload(shown: PeriodMap, words: str, is_held: bool = False) -> dict[str, Any]:
    """Frames as the Map page has them, without chances. A map that is held at one date has a single step."""
    shown = shown.select(np.zeros(1, dtype=np.intp)) if is_held else shown
    return {
        "words": words,
        "isHeld": is_held,
        "mean": quantised(shown.mean),
        "margin": quantised(shown.margin),
        "chance": shown.far.astype(np.uint8) * np.uint8(FAR_BIT),
        "subject": f"the {shown.periods.kind}'s mean",
        "steps": steps_payload(shown.periods),
        "stations": station_means(shown.catchment, Playback(shown.periods, ALL)),
    }


def difference_payload(comparison: Comparison) -> dict[str, Any]:
    """The size and the sign go apart, so that a small difference keeps its digits."""
    size = np.abs(comparison.difference)
    return {
        "size": quantised(size),
        "sign": np.nan_to_num(np.sign(comparison.difference)).astype(np.int8),
        "margin": quantised(comparison.margin),
        "sureness": comparison.sureness,
        "surenessLabels": SURENESS,
        "breaks": _breaks(size, comparison.first.mean),
    }


def _breaks(size: Floats, mean: Floats) -> list[float]:
    """Three round numbers that share out the differences of all dates."""
    differing, known = size[size > 0], mean[mean > 0]
    top = max(
        np.quantile(differing, 0.98) if len(differing) else 0.0,
        SMALLEST_TOP_BREAK * (known.mean() if len(known) else 1.0),
    )
    last = int(np.clip(np.searchsorted(ROUND_NUMBERS, top), 3, len(ROUND_NUMBERS)))
    return ROUND_NUMBERS[last - 3 : last].tolist()
