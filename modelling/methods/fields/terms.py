"""The model's terms: the additive model's shared ones, and the functions of time that each have a lasting field."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.settings import ModelSettings
from modelling.methods.terms import build_design
from modelling.numerics.splines.bases import LinearBasis, SplineBasis
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import STATION, Block, Design, row_products

LEVEL, MONTH = "network", "month"
HARMONICS, TREND_FUNCTIONS = 2, 3
TREND_SEASON_SIZES = 12, 5  # at most. The month field takes the finer detail


@dataclass(frozen=True, eq=False)
class Terms:
    """`functions` is months × functions, and `groups` names the term of each, whose variances it shares."""

    design: Design
    functions: Floats
    groups: tuple[str, ...]
    has_network: bool
    has_station_effects: bool

    @classmethod
    def of(cls, catchment: Catchment, settings: ModelSettings, absent: set[str]) -> Self:
        design = build_design(catchment, settings, absent | {LEVEL, STATION})
        design = replace(design, shared=tuple(map(_coarser, design.shared)))
        years = decimal_years(mid_month(catchment.months))
        along = (np.arange(len(years)) + 0.5) / len(years)
        # Each function's size is its prior deviation, so that the wigglier ones are held back more.
        functions = [(LEVEL, np.ones(len(years)))]
        for k in range(1, HARMONICS + 1):
            functions += [
                ("network_season", 2**0.5 * wave(2 * np.pi * k * years) / k**1.5) for wave in (np.sin, np.cos)
            ]
        functions += [("network_trend", 2**0.5 * np.cos(np.pi * k * along) / k) for k in range(1, TREND_FUNCTIONS + 1)]
        groups, columns = zip(*(one for one in functions if one[0] == LEVEL or one[0] not in absent), strict=True)
        return cls(design, np.column_stack(columns), groups, LEVEL not in absent, STATION not in absent)

    @cached_property
    def lasting(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.groups))

    @cached_property
    def penalties(self) -> Floats:
        """Shared columns × smoothing parameters."""
        return self.design.penalty.matrix

    @cached_property
    def linear_columns(self) -> Floats:
        """Reaches × the columns of the network that are linear terms. Their effects may also vary through time."""
        lines = [block.bases[0] for block in self.design.shared if list(map(type, block.bases)) == [LinearBasis]]
        covariates = [self.design.covariates[line.variable] for line in lines]
        columns = [covariate.known for covariate in covariates if covariate.on_reaches]
        return np.column_stack([np.empty((len(self.design.layout.downstream), 0)), *columns])

    def by_reach(self, reaches: Ints) -> Floats:
        """A shared column is this times `by_date`. With no columns of the network, one row serves every reach."""
        varies = any(covariate.on_reaches for covariate in self.design.covariates.values())
        reaches = reaches if varies else np.zeros(1, dtype=np.intp)
        return self._factors(Points(reaches, np.zeros(len(reaches))), on_reaches=True)

    def by_date(self, years: Floats) -> Floats:
        return self._factors(Points(np.zeros(len(years), dtype=np.intp), years), on_reaches=False)

    def _factors(self, points: Points, on_reaches: bool) -> Floats:
        variables = self.design.variables(points)
        of_reaches = {name for name, covariate in self.design.covariates.items() if covariate.on_reaches}
        columns = []
        for block in self.design.shared:
            factors = (
                basis.evaluate(variables[basis.variable])
                if (basis.variable in of_reaches) == on_reaches
                else np.ones((len(points), len(basis.roughness)))
                for basis in block.bases
            )
            columns.append(reduce(row_products, factors, np.ones((len(points), 1))))
        return np.hstack(columns)


def _coarser(block: Block) -> Block:
    if block.term != "trend_season":
        return block
    splines = [basis for basis in block.bases if isinstance(basis, SplineBasis)]
    sizes = zip(splines, TREND_SEASON_SIZES, strict=True)
    return replace(block, bases=tuple(replace(basis, size=min(basis.size, most)) for basis, most in sizes))
