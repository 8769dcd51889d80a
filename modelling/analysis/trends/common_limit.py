"""Making results comparable over time when the laboratory's limit has changed."""

import numpy as np

from modelling.core.arrays import Floats
from modelling.core.catchment import ABOVE, BELOW, Samples

TOO_COARSE = 0.9  # a limit beyond this part of the results says next to nothing, and would wipe out the rest


def at_common_limits(samples: Samples) -> Floats:
    """Everything under the highest lower limit counts as half of it, and everything over the lowest upper limit as it.

    Otherwise a better laboratory would look like a cleaner river. A result beyond too coarse a limit is NaN.
    """
    values, below, above = samples.values.copy(), samples.censoring == BELOW, samples.censoring == ABOVE
    if (below | above).any():
        low, high = np.quantile(values, [1 - TOO_COARSE, TOO_COARSE])
        coarse = (below & (values > high)) | (above & (values < low))
        floor, ceiling = values[below & ~coarse].max(initial=0.0), values[above & ~coarse].min(initial=np.inf)
        values = np.where(below | (values < floor), floor / 2, np.minimum(values, ceiling))
        values[coarse] = np.nan
    return values
