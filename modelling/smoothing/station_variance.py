"""How much stations on one reach may differ, when the data can hardly tell.

With one station to a reach, a station's own level is nearly confounded with the river's. The likelihood is then flat
and often peaks at zero, which would claim that a second station must agree with the first.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import softmax

from modelling.arrays import Floats
from modelling.smoothing.design import STATION
from modelling.smoothing.selection import Trial

STATION_LEVEL = f"{STATION} network 0"  # the smoothing parameter of the stations' own levels
# Standard deviations of the stations' levels, over that of samples. The prior leaves nothing beyond the last.
TRIED = (0.001, 0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.5, 4.0)
GRID = np.linspace(TRIED[0], TRIED[-1], 2000)


def cautious_smoothing(best: Trial) -> Floats:
    """The log smoothing parameters, with the variance of the stations' levels raised to its posterior mean.

    The prior on their standard deviation is half-normal, as wide as the scatter of samples, and the other parameters
    are held. Where the data settle the variance, little changes.
    """
    names = best.regression.penalty.names
    if STATION_LEVEL not in names:
        return best.log_lambdas
    is_level = np.array(names) == STATION_LEVEL
    chosen = float(np.exp(-best.log_lambdas[is_level][0] / 2))

    def smoothing(deviation: float) -> Floats:
        return np.where(is_level, -2 * np.log(deviation), best.log_lambdas)

    tried = np.union1d(TRIED, chosen)
    scores = PchipInterpolator(tried, [best.regression.at(smoothing(one)).score("reml") for one in tried])
    variance = softmax(-(scores(GRID) + GRID**2) / 2) @ GRID**2
    return smoothing(max(float(np.sqrt(variance)), chosen))
