"""How stations are clustered."""

from dataclasses import dataclass

from modelling.core.errors import InputError, check_choice
from modelling.core.scale import AUTOMATIC, scale_setting

UNWEIGHTED = "none"
WEIGHTINGS = (UNWEIGHTED, "euclidean", "stream")
LINKAGES = ("complete", "average", "ward")
FORMULAS = ("correlation", "published")
MOST_GROUPS = 10
FEWEST_REFERENCES, MOST_REFERENCES = 20, 10_000  # with fewer, no p-value could be under 0.05


@dataclass(frozen=True, kw_only=True)
class ClusterSettings:
    """The analysis of Haggarty, Miller and Scott (2015).

    scale: that on which the curves are fitted, as in `ModelSettings`. They are compared as concentrations.
    linkage: "complete", "average" or "ward".
    formula: a squared distance is multiplied by one minus the "correlation" or, as "published", by the covariance.
    detrend: whether a broad spatial trend is taken out before the covariogram.
    references, seed: the number of reference sets for the gap statistic, and their seed.
    """

    scale: str | float = AUTOMATIC
    linkage: str = "complete"
    formula: str = "correlation"
    detrend: bool = True
    references: int = 500
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "scale", scale_setting(self.scale))
        check_choice("linkage", self.linkage, LINKAGES)
        check_choice("formula", self.formula, FORMULAS)
        if not FEWEST_REFERENCES <= self.references <= MOST_REFERENCES or self.seed < 0:
            raise InputError(
                f"The gap statistic cannot use {self.references} reference sets and seed {self.seed}. "
                f"Give {FEWEST_REFERENCES} to {MOST_REFERENCES:,} sets, and a seed of 0 or more."
            )
