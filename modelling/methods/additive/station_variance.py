"""How much stations on one reach may differ, when the data can hardly tell.

With one station to a reach, a station's own level is nearly confounded with the river's. The likelihood is then flat
and often peaks at zero, which would claim that a second station must agree with the first, and that the
reach is known as well as its station.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import softmax

from modelling.core.arrays import Bools, Floats
from modelling.numerics.splines.design import STATION
from modelling.numerics.splines.selection import Trial

STATION_LEVEL = f"{STATION} network 0"  # the smoothing parameter of the stations' own levels
# Standard deviations of the stations' levels, over that of samples. The prior leaves nothing beyond the last.
TRIED = np.array([0.001, 0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.5, 4.0])
RULED_OUT = 20  # in -2 log likelihood, above the best


def cautious_smoothing(best: Trial, like: Floats | None = None) -> Floats:
    """The log smoothing parameters, with the variance of the stations' levels raised to its posterior mean.

    With `like`, it is raised to that of these parameters instead.
    """
    is_level = np.array(best.regression.penalty.names) == STATION_LEVEL
    if not is_level.any():
        return best.log_lambdas
    level = -np.log(_posterior_variance(best, is_level)) if like is None else like
    return np.where(is_level, np.minimum(level, best.log_lambdas), best.log_lambdas)


def _posterior_variance(best: Trial, is_level: Bools) -> float:
    """The prior on the standard deviation is half-normal, as wide as the scatter of samples.

    The other parameters are held. Where the data settle the variance, this is near REML's.
    """
    chosen = float(np.exp(-best.log_lambdas[is_level][0] / 2))
    scores = {chosen: best.score("reml")}
    for outwards in (TRIED[chosen < TRIED], TRIED[chosen > TRIED][::-1]):
        for deviation in outwards:
            smoothing = np.where(is_level, -2 * np.log(deviation), best.log_lambdas)
            scores[deviation] = best.regression.at(smoothing).score("reml")
            if scores[deviation] > scores[chosen] + RULED_OUT:
                break
    tried = sorted(scores)
    grid = np.linspace(tried[0], tried[-1], 2000)
    between = PchipInterpolator(tried, [scores[deviation] for deviation in tried])(grid)
    return float(softmax(-(between + grid**2) / 2) @ grid**2)
