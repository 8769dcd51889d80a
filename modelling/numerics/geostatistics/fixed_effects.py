"""An intercept and covariates, as columns at any sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats
from modelling.core.errors import InputError, listed
from modelling.numerics.geostatistics.sites import Sites

INTERCEPT = "(Intercept)"


@dataclass(frozen=True)
class FixedEffects:
    """`levels` holds each covariate with no levels if it is numeric, and otherwise with those seen at the sites."""

    levels: dict[str, tuple[str, ...]]

    @classmethod
    def of(cls, sites: Sites, covariates: Sequence[str]) -> "FixedEffects":
        columns = {name: sites.column(name) for name in covariates}
        is_numeric = pd.api.types.is_numeric_dtype
        effects = cls(
            {name: () if is_numeric(cells) else tuple(sorted(set(map(str, cells)))) for name, cells in columns.items()}
        )
        effects._check(sites)
        return effects

    @property
    def names(self) -> list[str]:
        by_covariate = (
            [f"{name}: {level}" for level in levels[1:]] if levels else [name] for name, levels in self.levels.items()
        )
        return [INTERCEPT, *(name for names in by_covariate for name in names)]

    def rows(self, sites: Sites) -> Floats:
        columns = [np.ones(len(sites))]
        for name, levels in self.levels.items():
            cells = sites.column(name)
            values = cells.astype(str) if levels else pd.to_numeric(cells, errors="coerce")
            unknown = (~values.isin(levels) if levels else values.isna()).to_numpy()
            if unknown.any():
                raise InputError(
                    f"{sites.name}: '{name}' is {cells[unknown].iloc[0]!r} at site {sites.ids[unknown][0]}, which is "
                    "unlike any value that the model was fitted to. Correct it."
                )
            columns += (
                [(values == level).to_numpy(float) for level in levels[1:]] if levels else [values.to_numpy(float)]
            )
        return np.column_stack(columns)

    def _check(self, sites: Sites) -> None:
        x = self.rows(sites)
        if len(x) <= x.shape[1] + 1:
            raise InputError(f"{sites.name}: {len(x)} sites are too few for {x.shape[1]} coefficients. Add sites.")
        _, values, vectors = np.linalg.svd(x / np.maximum(np.linalg.norm(x, axis=0), 1e-300), full_matrices=False)
        if values[-1] < 1e-9:
            involved = [name for name, weight in zip(self.names, vectors[-1], strict=True) if abs(weight) > 1e-6]
            raise InputError(f"{sites.name}: {listed(involved)} are collinear over the sites. Leave a covariate out.")
