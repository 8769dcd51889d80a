"""The ends and the bend of a data set's colour scale, which stay the same for every date and fit."""

import numpy as np

from modelling import Catchment

MEDIAN_PLACE = 0.28  # on the colour scale
ROUND_NUMBERS = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


def colour_scale(catchment: Catchment) -> dict[str, float]:
    """A value's place is ((value - bottom) / (top - bottom)) ** bend. Margins run from 0 to `marginTop`."""
    low, median, high = np.quantile(catchment.samples.substituted, [0.01, 0.5, 0.99]).tolist()
    if catchment.determinand.is_nitrate:
        bottom, top = 0.0, float(max(60, 10 * np.ceil(high / 10)))
        margin_top = 5.0 * round(top / 15)
    elif high / 2 < low < high:  # such as pH, which from zero would be all one colour
        step = 10 ** np.floor(np.log10((high - low) / 2))
        bottom, top = _tidy(step * np.floor(low / step)), _tidy(step * np.ceil(high / step))
        margin_top = _round_up((top - bottom) / 4)
    else:
        bottom, top = 0.0, _round_up(high or 1.0)
        margin_top = _round_up(min(top / 4, median or top))
    # A clean river would be one pale colour on a straight scale, so the scale bends to put the median in view.
    share = np.clip((median - bottom) / (top - bottom), 1e-3, 0.5)
    bend = float(np.clip(np.log(MEDIAN_PLACE) / np.log(share), 0.4, 1))
    return {"bottom": bottom, "top": top, "bend": bend, "marginTop": margin_top}


def _round_up(value: float) -> float:
    """
    >>> _round_up(0.172), _round_up(23.0), _round_up(1900.0)
    (0.2, 25.0, 2000.0)
    """
    candidates = ROUND_NUMBERS * 10 ** np.floor(np.log10(value))
    return _tidy(candidates[np.argmax(candidates >= value)])


def _tidy(value: float) -> float:
    return float(f"{value:.10g}")
