"""The additive model's terms, as a design.

The model is equation 3 of O'Donnell, Rushworth, Bowman, Scott and Hallard (2014), with station effects added:

    z = mean + network + trend + season + network × trend + network × season + trend × season + station + noise
"""

from dataclasses import dataclass, field

import numpy as np

from modelling.core.arrays import Floats
from modelling.core.catchment import Catchment
from modelling.core.dates import decimal_years
from modelling.core.errors import InputError, listed
from modelling.methods.settings import ExtraTerm, Factor, Linear, ModelSettings, Smooth, Surface
from modelling.numerics.solvers.problem import Layout
from modelling.numerics.splines.bases import LevelBasis, LinearBasis, SplineBasis
from modelling.numerics.splines.covariates import EASTING, NORTHING, SEASON, YEAR, Covariate, find_covariate
from modelling.numerics.splines.design import MEAN, STATION, Block, Design

LARGEST_AUTOMATIC_TREND_BASIS = 23
YEARLY_SEASON_BASIS = 8


def build_design(catchment: Catchment, settings: ModelSettings, absent: set[str]) -> Design:
    """The design, with bases that span the catchment's months and covariates."""
    months = catchment.months
    edges = decimal_years(np.array([months[0], months[-1] + 1]).astype("datetime64[D]") - np.array([0, 1]))
    first, last = float(edges[0]), float(edges[1])
    trend_size = settings.trend_basis_size or int(
        np.clip(round(2 * (last - first)) + 3, 6, LARGEST_AUTOMATIC_TREND_BASIS)
    )
    trend = SplineBasis(YEAR, first, last, trend_size)
    local_trend = SplineBasis(YEAR, first, last, min(trend_size, settings.basis_size))
    season = SplineBasis(SEASON, 0.0, 1.0, settings.basis_size, cyclic=True)
    yearly_season = SplineBasis(SEASON, 0.0, 1.0, min(settings.basis_size, YEARLY_SEASON_BASIS), cyclic=True)

    shared = [Block("trend", (trend,)), Block("season", (season,)), Block("trend_season", (trend, yearly_season))]
    shared = [Block(MEAN, penalised=False), *(block for block in shared if block.term not in absent)]
    extras = _ExtraBlocks(catchment, first, last)
    shared += [block for term in settings.extra_terms for block in extras.blocks(term)]

    network = catchment.network
    layout = Layout(
        downstream=network.downstream,
        flow_share=np.maximum(network.flow_share, settings.smallest_share),
        ridge_weight=np.ones(len(network)),
        station_reach=catchment.stations.reach,
        has_network="network" not in absent,
        has_station_effects=STATION not in absent,
    )
    by_place = [Block("network_trend", (local_trend,)), Block("network_season", (season,))]
    local = [Block("network"), *(block for block in by_place if block.term not in absent)]
    if not (layout.has_network or layout.has_station_effects):
        local = []
    return Design(layout, tuple(dict.fromkeys(shared)), tuple(local), extras.covariates)


def check_identifiable(design: Design, shared_products: Floats) -> None:
    """Unpenalised columns must be independent over the samples."""
    free = np.flatnonzero(design.penalty.unpenalised)
    gram = shared_products[np.ix_(free, free)]
    lengths = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1.0))
    values, vectors = np.linalg.eigh(gram / np.outer(lengths, lengths))
    if values[0] < 1e-10:
        involved = dict.fromkeys(design.shared_terms[free[np.abs(vectors[:, 0]) > 1e-3]])
        raise InputError(
            f"The effect of {listed(term for term in involved if term != MEAN)} cannot be estimated: the terms are "
            "collinear over the samples, or a factor has a level with no sample. Leave one out, or merge the levels."
        )


@dataclass
class _ExtraBlocks:
    """Builds covariate terms, and gathers the covariates that they use."""

    catchment: Catchment
    first_year: float
    last_year: float
    covariates: dict[str, Covariate] = field(default_factory=dict)

    def blocks(self, term: ExtraTerm) -> list[Block]:
        if isinstance(term, Surface):
            for axis, name in enumerate((EASTING, NORTHING)):
                self.covariates[name] = Covariate(name, self.catchment.network.midpoints[:, axis], on_reaches=True)
            return [Block("surface", tuple(self._over(name, term.size, centred=False) for name in (EASTING, NORTHING)))]
        if isinstance(term, Factor):
            name = f"factor({term.column})"
            self.covariates[name] = find_covariate(self.catchment, term.column, as_factor=True)
            return [Block(name, (LevelBasis(name, len(self.covariates[name].levels)),), penalised=False)]
        if isinstance(term, Smooth):
            return [Block(f"smooth({term.column})", (self._over(self._numeric(term.column), term.size),))]
        name = self._numeric(term.column)
        known = self.covariates[name].known
        line = LinearBasis(name, float(known.mean()), float(known.std()))
        slope = Block(f"linear({term.column})", (line,), penalised=False)
        if isinstance(term, Linear):
            return [slope]
        if term.by == YEAR:
            along = SplineBasis(YEAR, self.first_year, self.last_year, term.size)
        elif term.by == SEASON:
            along = SplineBasis(SEASON, 0.0, 1.0, term.size, cyclic=True)
        else:
            along = self._over(self._numeric(term.by), term.size)
        return [slope, Block(f"varying({term.column}:{term.by})", (line, along))]

    def _numeric(self, column: str) -> str:
        name = f"column {column}"
        self.covariates[name] = find_covariate(self.catchment, column)
        return name

    def _over(self, name: str, size: int, centred: bool = True) -> SplineBasis:
        known = self.covariates[name].known
        return SplineBasis(name, float(known.min()), float(known.min() + (np.ptp(known) or 1.0)), size, centred=centred)
