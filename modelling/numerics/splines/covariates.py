"""The variables that terms are functions of, at samples and at any reach and date."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment, Samples
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, listed

YEAR, SEASON, EASTING, NORTHING = "year", "season", "surface x", "surface y"
MOST_LEVELS = 50


@dataclass(frozen=True, eq=False)
class Points:
    """Where and when. With `samples`, the points are those samples and carry their own covariates."""

    reach: Ints
    year: Floats
    samples: Samples | None = None

    def __len__(self) -> int:
        return len(self.reach)

    def select(self, keep: Ints) -> "Points":
        return Points(self.reach[keep], self.year[keep], None if self.samples is None else self.samples.select(keep))


@dataclass(frozen=True, eq=False)
class Covariate:
    """A column of the network, known on every reach, or of the samples, held at `reference` away from them.

    A factor's values are positions in `levels`, the commonest first. `known` holds all the values that occur.
    """

    column: str
    known: Floats
    on_reaches: bool
    levels: tuple[str, ...] = ()

    @property
    def reference(self) -> float:
        return 0.0 if self.levels else float(self.known.mean())

    def at(self, points: Points) -> Floats:
        if self.on_reaches:
            return self.known[points.reach]
        if points.samples is None:
            return np.full(len(points), self.reference)
        return _as_numbers(points.samples.attributes[self.column], self.levels)


def find_covariate(catchment: Catchment, name: str, *, as_factor: bool = False) -> Covariate:
    """Look for the column among the reaches' attributes, then among the samples'."""
    network, samples = catchment.network, catchment.samples
    column = find_column(network.attributes.columns, [name])
    on_reaches = column is not None
    column = column or find_column(samples.attributes.columns, [name])
    if column is None:
        offered = listed([*network.attributes.columns, *samples.attributes.columns], 15) or "none"
        raise InputError(f"Neither the network nor the samples have a column '{name}'. They have: {offered}.")
    cells = (network if on_reaches else samples).attributes[column]
    levels: tuple[str, ...] = ()
    if as_factor:
        counts = cells.dropna().astype(str).value_counts().sort_index().sort_values(ascending=False, kind="stable")
        levels = tuple(level for level in counts.index if level)
    if len(levels) > MOST_LEVELS:
        raise InputError(f"The column '{column}' has {len(levels):,} levels. Group them into at most {MOST_LEVELS}.")
    values = _as_numbers(cells, levels)
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        first = bad[0]
        place = (
            f"reach {network.ids[first]}"
            if on_reaches
            else f"the sample of {samples.dates[first]} at {catchment.stations.ids[samples.station[first]]}"
        )
        raise InputError(
            f"The column '{column}' has no {'value' if as_factor else 'number'} for {place} ({len(bad):,} in all). "
            "Fill it in, or leave the term out."
        )
    if np.ptp(values[catchment.sample_reach] if on_reaches else values) == 0:
        raise InputError(f"The column '{column}' is the same for every sample, so it explains nothing. Leave it out.")
    return Covariate(column, values, on_reaches, levels)


def _as_numbers(cells: pd.Series, levels: tuple[str, ...]) -> Floats:
    if levels:
        codes = pd.Index(levels).get_indexer(cells.astype(str))
        return np.where(codes < 0, np.nan, codes)
    return pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
