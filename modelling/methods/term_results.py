"""What a method with `TermEffects` reports of its terms and its residuals."""

from dataclasses import dataclass

from modelling.core.arrays import Floats
from modelling.numerics.separable import ResidualCorrelation

PROFILE_STEPS = (-5.0, -3.5, -2.0, -1.0, -0.4, 0.0, 0.4, 1.0, 2.0, 3.5, 5.0)  # logarithms of factors on a penalty
LEFT_OVER = "left_over"  # among the shares of the variation


@dataclass(frozen=True, eq=False)
class Effect:
    """A term's curve over `x`, with its standard error, and each sample's place and partial residual.

    `adjusted_error` allows for residual correlation. For a varying coefficient the curve is the change in the slope.
    """

    term: str
    x: Floats
    curve: Floats
    error: Floats
    adjusted_error: Floats
    sample_x: Floats
    partial_residuals: Floats


@dataclass(frozen=True, eq=False)
class Shapes:
    """What each term has found, on the model's scale. Effects add to `level`."""

    level: float
    effects: list[Effect]
    surface: tuple[Floats, Floats, Floats] | None
    coefficients: dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class ResidualChecks:
    """Each sample's fitted value and standardised residual, and how alike a station's residuals are by days apart."""

    fitted: Floats
    residuals: Floats
    lag_days: Floats
    lag_correlation: Floats
    lag_pairs: Floats
    correlation: ResidualCorrelation
    p_value: float


@dataclass(frozen=True)
class FTest:
    """F = (drop in S / `df`) / (S / `residual_df`) on adding `term`, where S is the residual squares plus the penalty.

    With the penalty in S, the test also sees a term whose work another could do at a higher price.
    """

    term: str
    statistic: float
    df: float
    residual_df: float
    p_value: float
