"""The scale on which a model is fitted, and the way back to concentrations."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gamma, hyp1f1

from modelling.core.arrays import Floats
from modelling.core.errors import InputError

AUTOMATIC = "auto"
NAMED_POWERS = {"log": 0.0, "sqrt": 0.5, "none": 1.0}
SMALLEST_POWER, LARGEST_POWER = 0.05, 3.0
TABLE_FROM, TABLE_STEP, TABLE_SIZE = -6.0, 0.001, 66_001


@dataclass(frozen=True)
class Scale:
    """z = y ** power, or log y when the power is 0. On the way back, anything under zero is zero."""

    power: float

    @classmethod
    def parse(cls, setting: str | float) -> "Scale":
        """From "log", "sqrt", "none" or a power."""
        try:
            power = NAMED_POWERS[setting] if isinstance(setting, str) and setting in NAMED_POWERS else float(setting)
        except (TypeError, ValueError):
            power = math.nan
        if not (power == 0 or SMALLEST_POWER <= power <= LARGEST_POWER):
            raise InputError(
                f"The scale {setting!r} cannot be used. Choose auto, log, sqrt, none or a power from {SMALLEST_POWER} "
                f"to {LARGEST_POWER:g}. (Under a negative power a concentration has no mean.)"
            )
        return cls(power)

    @property
    def name(self) -> str:
        """The setting that gives this scale."""
        return next((name for name, power in NAMED_POWERS.items() if power == self.power), f"{self.power:g}")

    @property
    def label(self) -> str:
        return {"log": "log", "sqrt": "square root", "none": "untransformed"}.get(self.name, f"power {self.name}")

    def forward(self, values: Floats) -> Floats:
        if self.power:
            return np.power(values, self.power)
        with np.errstate(divide="ignore"):
            return np.log(values)

    def back(self, values: Floats) -> Floats:
        return np.maximum(values, 0.0) ** (1 / self.power) if self.power else np.exp(values)

    def centre_with_mean(self, mean: Floats, spread: Floats) -> Floats:
        """Nearly the inverse of `mean`. Near zero, where a wide spread alone gives more, it comes as near as it can."""
        target = centre = self.forward(mean)
        for _ in range(4 if self.power else 1):
            centre = centre + target - self.forward(self.mean(centre, spread))
        return centre

    def mean(self, centre: Floats, spread: Floats) -> Floats:
        """The mean concentration when z is normal. `back(centre)` is only the median.

        >>> Scale(0.5).mean(np.array([6.0]), np.array([1.0])).round(4)  # 6 ** 2 + 1 ** 2
        array([37.])
        """
        if not self.power:
            return np.exp(centre + spread**2 / 2)
        exponent = 1 / self.power
        ratio = centre / spread
        table = _moment_roots(exponent)
        place = np.clip((ratio - TABLE_FROM) / TABLE_STEP, 0, TABLE_SIZE - 1)
        cell = np.fmin(place, TABLE_SIZE - 2).astype(np.intp)  # fmin gives a NaN a cell, and it stays a NaN
        root = table[cell] + (place - cell) * (table[cell + 1] - table[cell])
        beyond = place == TABLE_SIZE - 1
        root[beyond] = ratio[beyond] + (exponent - 1) / (2 * ratio[beyond])
        return (spread * root) ** exponent


def scale_setting(setting: str | float) -> str:
    """One spelling for each choice of scale, so that equal settings share a cache entry."""
    return AUTOMATIC if setting == AUTOMATIC else Scale.parse(setting).name


@lru_cache(maxsize=16)
def _moment_roots(exponent: float) -> Floats:
    """E[max(m + Z, 0) ** k] ** (1 / k) over a grid of m. The root is nearly straight, so it interpolates well."""
    m = TABLE_FROM + TABLE_STEP * np.arange(TABLE_SIZE)
    k = exponent
    even = gamma((k + 1) / 2) * hyp1f1(-k / 2, 0.5, -(m**2) / 2)
    odd = math.sqrt(2) * m * gamma(k / 2 + 1) * hyp1f1((1 - k) / 2, 1.5, -(m**2) / 2)
    return np.maximum(2 ** (k / 2 - 1) / math.sqrt(math.pi) * (even + odd), 0.0) ** (1 / k)
