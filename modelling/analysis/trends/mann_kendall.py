"""The seasonal Mann-Kendall test and Sen's slope, by month."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from modelling.analysis.trends.common_limit import at_common_limits
from modelling.core.catchment import Samples
from modelling.core.dates import month_of

FEWEST_YEARS, FEWEST_PAIRS = 4, 10
SIGNIFICANT = 0.05


class MannKendall(NamedTuple):
    """`p_value` allows for months of one year being alike (Hirsch and Slack); `p_independent` is the classic test.

    `sen_slope` is in mg/l NO3 a year. All are NaN where there are too few years.
    """

    years: int
    s: float
    sen_slope: float
    p_value: float
    p_independent: float

    @property
    def direction(self) -> str:
        if np.isnan(self.p_value):
            return "too few samples"
        return "no trend shown" if self.p_value > SIGNIFICANT else "rising" if self.s > 0 else "falling"


def seasonal_mann_kendall(samples: Samples) -> MannKendall:
    """For one station's samples. Several in a month count as their median."""
    values = at_common_limits(samples)
    months, values = month_of(samples.dates).astype(np.intp)[np.isfinite(values)], values[np.isfinite(values)]
    order = np.lexsort((values, months))
    cells, starts, counts = np.unique(months[order], return_index=True, return_counts=True)
    years, row = np.unique(cells // 12, return_inverse=True)
    table = np.full((len(years), 12), np.nan)
    table[row, cells % 12] = (values[order][starts + (counts - 1) // 2] + values[order][starts + counts // 2]) / 2

    rises = table[None] - table[:, None]  # from the first axis's year to the second's
    earlier, later = np.triu_indices(len(years), 1)
    slopes = rises[earlier, later] / (years[later] - years[earlier])[:, None]
    if len(years) < FEWEST_YEARS or np.isfinite(slopes).sum() < FEWEST_PAIRS:
        return MannKendall(len(years), np.nan, np.nan, np.nan, np.nan)
    signs = np.nan_to_num(np.sign(rises))
    s = float(signs[earlier, later].sum())

    def p_value(scores: np.ndarray) -> float:
        """From the variance of S when the years are shuffled, which takes care of ties and gaps."""
        variance = (np.sum(scores**2) / 2 + np.sum(scores.sum(axis=1) ** 2)) / 3
        return float(2 * ndtr(-max(abs(s) - 1, 0) / np.sqrt(variance))) if variance else 1.0

    return MannKendall(len(years), s, float(np.nanmedian(slopes)), p_value(signs.sum(axis=2)), p_value(signs))
