"""The one kind of prediction that every method gives."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from modelling.core.arrays import Floats, Ints
from modelling.core.errors import InputError
from modelling.core.scale import Scale

Z_90, Z_95 = float(ndtri(0.95)), float(ndtri(0.975))  # half the width of these intervals, in standard errors


@dataclass(frozen=True, eq=False)
class Prediction:
    """What a sample would show, as a normal distribution on the model's scale. Results are in mg/l NO3.

    `spread` is the standard deviation of one sample about `centre`: the error of the estimate, the difference
    between stations where the station is new, and the scatter of samples. `error` is the first of these alone.
    Where a method has no estimate, `centre` and every result are NaN.
    """

    scale: Scale
    centre: Floats
    error: Floats
    spread: Floats

    def select(self, index: int | slice | Ints) -> "Prediction":
        """Part of the first axis."""
        return Prediction(self.scale, self.centre[index], self.error[index], self.spread[index])

    @property
    def mean(self) -> Floats:
        return self.scale.mean(self.centre, self.spread)

    def quantile(self, probability: float) -> Floats:
        if np.any((np.asarray(probability) < 0) | (np.asarray(probability) > 1)):
            raise InputError(
                f"A quantile's probability lies between 0 and 1, such as 0.95, and {probability} does not."
            )
        return self.scale.back(self.centre + ndtri(probability) * self.spread)

    def interval(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """The range that holds one sample with this probability."""
        if not 0 < level < 1:
            raise InputError(f"An interval's level lies between 0 and 1, such as 0.9, and {level} does not.")
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    @property
    def margin(self) -> Floats:
        """Half the width of the 90% interval of the estimate itself, without the scatter of samples."""
        lower, upper = (self.scale.mean(self.centre + side * Z_90 * self.error, self.spread) for side in (-1, 1))
        return (upper - lower) / 2

    def exceedance(self, limit: float | Floats) -> Floats:
        """The probability that one sample is over the limit."""
        return ndtr((self.centre - self.scale.forward(np.asarray(limit, dtype=float))) / self.spread)
