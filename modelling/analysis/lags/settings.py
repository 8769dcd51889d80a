"""What a distributed lag model is asked to be."""

from dataclasses import dataclass
from numbers import Integral, Real

from modelling.core.errors import InputError, check_choice

WETNESS, TIME, FIXED = BUILT_IN = ("wetness", "time", "none")
LEAVE_OUT, ZERO = MISSING_RAIN = ("leave-out", "zero")
AR1, INDEPENDENT = ERRORS = ("ar1", "independent")
FEWEST_LAGS, MOST_LAGS = 3, 1000
LARGEST_LAG_BASIS, LARGEST_CHANGE_BASIS = 100, 200
MOST_WETNESS_DAYS = 366


@dataclass(frozen=True, kw_only=True)
class LagSettings:
    """`varies_with` is "wetness", "time", "none" or the name of a covariate. A size of None is set from the series."""

    varies_with: str = WETNESS
    lags: int | None = None
    lag_basis_size: int = 20
    change_basis_size: int | None = None
    wetness_days: float = 30.0
    missing_rain: str = LEAVE_OUT
    errors: str = AR1

    def __post_init__(self) -> None:
        check_choice("treatment of missing rain", self.missing_rain, MISSING_RAIN)
        check_choice("model of the errors", self.errors, ERRORS)
        if self.lags is not None:
            _check_count("The longest lag", self.lags, FEWEST_LAGS, MOST_LAGS)
        _check_count("The size of the lag basis", self.lag_basis_size, 4, LARGEST_LAG_BASIS)
        if self.change_basis_size is not None:
            _check_count("The size of the change basis", self.change_basis_size, 4, LARGEST_CHANGE_BASIS)
        if not (isinstance(self.wetness_days, Real) and 0 < self.wetness_days <= MOST_WETNESS_DAYS):
            raise InputError(f"Wetness must look back more than 0 days and at most {MOST_WETNESS_DAYS}.")

    @property
    def columns(self) -> tuple[str, ...]:
        """The covariates that the series must bring."""
        return () if self.varies_with in BUILT_IN else (self.varies_with,)


def _check_count(name: str, value: object, lowest: int, highest: int) -> None:
    if not (isinstance(value, Integral) and lowest <= int(value) <= highest):
        raise InputError(f"{name} must be a whole number from {lowest} to {highest:,}.")
