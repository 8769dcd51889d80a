"""Which exceedances hold whatever the smoothing, within a range, and which depend on it."""

from collections.abc import Callable
from dataclasses import dataclass

from modelling.analysis.what_if.period_map import PeriodMap, period_map
from modelling.core.arrays import Floats, single_threaded
from modelling.core.errors import check_choice
from modelling.core.fit import Fit
from modelling.methods.capabilities import SmoothingRange

PLAUSIBLE, WIDE = "plausible", "wide"


@dataclass(frozen=True, eq=False)
class Robustness:
    """The lowest and highest mean of each reach and period over `fits` fits, and each term's lowest and highest df.

    An exceedance holds where `lowest` is over the limit, and depends on the df where only `highest` is.
    """

    automatic: PeriodMap
    lowest: Floats
    highest: Floats
    df_ranges: dict[str, tuple[float, float]]
    fits: int


@single_threaded
def df_robustness(
    fit: Fit,
    period: str = "year",
    *,
    extent: str = PLAUSIBLE,
    progress: Callable[[float, str], None] = lambda done, stage: None,
) -> Robustness:
    """Map the automatic fit, and the others in a "plausible" or a "wide" range of smoothing."""
    check_choice("extent", extent, (PLAUSIBLE, WIDE))
    fit = SmoothingRange.required_of(fit).with_df({})
    automatic = period_map(fit, period)
    return Robustness(automatic, *fit.map_range(automatic.periods, automatic.mean, extent == WIDE, progress))
