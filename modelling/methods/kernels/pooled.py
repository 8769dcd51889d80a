"""What the kernel methods share: their response, one error for the whole map, and the way from df to smoothing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from modelling.core.arrays import Floats
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale
from modelling.core.wild_values import held_back
from modelling.methods.data_checks import check_scale, substitution_note


class PooledError(NamedTuple):
    """Mean squared errors on the model's scale: at stations left out, and of samples about the fit."""

    unseen: float
    scatter: float

    def around(self, scale: Scale, centre: Floats) -> Prediction:
        total = max(self.unseen, self.scatter, 1e-12)
        error = np.sqrt(max(total - self.scatter, 0.1 * total))
        return Prediction(scale, centre, np.full(centre.shape, error), np.full(centre.shape, np.sqrt(total)))


def response(catchment: Catchment, scale: Scale, robust: bool) -> Floats:
    check_scale(catchment, scale)
    return scale.forward((held_back(catchment) if robust else catchment).samples.substituted)


def mean_square(errors: Floats) -> float:
    if np.isnan(errors).all():
        raise InputError(
            "Too little data for this method: no sample can be checked against another station's from the same month "
            "(and, for the flow-weighted kernel, the same flow path). Use the additive model."
        )
    return float(np.nanmean(errors**2))


def smoothing_for(df_at: Callable[[float], float], df: float, bounds: tuple[float, float]) -> float:
    """The smoothing that gives this df, or the nearer end of its range. More smoothing must give fewer df."""
    least, most = bounds
    if df >= df_at(least):
        return least
    if df <= df_at(most):
        return most
    return float(brentq(lambda smoothing: df_at(smoothing) - df, least, most, xtol=1e-7))


def pooled_notes(catchment: Catchment) -> tuple[str, ...]:
    pooled = "This method has one error for every reach and date: its average error at stations left out."
    return (pooled, *substitution_note(catchment))
