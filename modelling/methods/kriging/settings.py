"""How period means are kriged."""

from dataclasses import dataclass

from modelling.core.errors import InputError, check_choice
from modelling.core.periods import KINDS
from modelling.core.scale import AUTOMATIC, scale_setting
from modelling.numerics.geostatistics.shapes import EUCLIDEAN, STREAM

TRENDS = ("none", "euclidean", "stream")
ESTIMATIONS = ("reml", "ml", "wls_mean", "wls_median")
# A range is a length for all of these, which a covariogram's fit relies on.
EUCLIDEAN_SHAPES = tuple(shape for shape in EUCLIDEAN if shape != "jbessel")
NARROWEST_KM, WIDEST_KM = 0.1, 10_000.0


@dataclass(frozen=True, kw_only=True)
class KrigingSettings:
    """The analysis of O'Donnell's thesis, chapters 2 to 4.

    scale: as in `ModelSettings`; "auto" takes the additive model's choice.
    period: "year", "winter" (October to March) or "month".
    trend: "none", a local plane ("euclidean") or a local mean of flow-connected stations ("stream").
    bandwidth_km: the standard deviation of the trend's Gaussian kernel.
    estimation: "reml", "ml", or weighted least squares on a covariogram binned by "wls_mean" or "wls_median".
    tail_up, euclidean: the shapes of the two covariances that are mixed.
    """

    scale: str | float = AUTOMATIC
    period: str = "year"
    trend: str = "none"
    bandwidth_km: float = 15.0
    estimation: str = "reml"
    tail_up: str = "exponential"
    euclidean: str = "exponential"

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", scale_setting(self.scale))
        check_choice("period", self.period, tuple(KINDS))
        check_choice("trend", self.trend, TRENDS)
        check_choice("estimation", self.estimation, ESTIMATIONS)
        check_choice("tail-up type", self.tail_up, tuple(STREAM))
        check_choice("Euclidean type", self.euclidean, EUCLIDEAN_SHAPES)
        if not NARROWEST_KM <= self.bandwidth_km <= WIDEST_KM:
            raise InputError(
                f"A bandwidth lies from {NARROWEST_KM} to {WIDEST_KM:,.0f} km, and {self.bandwidth_km} does not."
            )
        object.__setattr__(self, "bandwidth_km", float(self.bandwidth_km))
