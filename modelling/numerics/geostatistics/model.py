"""Ordinary, universal and block kriging of one survey."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats, chunks, single_threaded
from modelling.core.errors import InputError, check_choice, counted, listed
from modelling.numerics.geostatistics.covariance import Covariance, Nugget, Part, between, variance
from modelling.numerics.geostatistics.estimation import Search, estimate
from modelling.numerics.geostatistics.fixed_effects import FixedEffects
from modelling.numerics.geostatistics.gls import Gls
from modelling.numerics.geostatistics.likelihood import Survey
from modelling.numerics.geostatistics.sites import Pairs, Sites

LIKELIHOODS = ("reml", "ml")
MOST_SITES = 3000
PAIRS_AT_ONCE = 500_000


class Kriged(NamedTuple):
    """Predictions and their standard errors. The errors include the nugget, so they are for a new observation."""

    fit: Floats
    se: Floats


@dataclass(frozen=True, eq=False)
class KrigingModel:
    """`covariance` has every parameter filled in. `minus2loglik` has SSN2's constants."""

    sites: Sites
    observed: Floats
    covariance: Covariance
    minus2loglik: float
    converged: bool
    warnings: tuple[str, ...]
    _effects: FixedEffects
    _gls: Gls

    @property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        """Each fixed effect's estimate and standard error."""
        values = zip(self._gls.coefficients.tolist(), self._gls.coefficient_errors.tolist(), strict=True)
        return dict(zip(self._effects.names, values, strict=True))

    @property
    def residuals(self) -> Floats:
        """From ordinary least squares, as a Torgegram wants them."""
        x = self._effects.rows(self.sites)
        return self.observed - x @ np.linalg.lstsq(x, self.observed)[0]

    def _in_parts(self, targets: Sites, others: int) -> Iterable[Sites]:
        if not np.array_equal(targets.river.downstream, self.sites.river.downstream):
            raise InputError(
                f"{targets.name} lies on another network than {self.sites.name}. Read both from one folder."
            )
        return (targets.select(part) for part in chunks(len(targets), max(PAIRS_AT_ONCE // others, 1)))

    @single_threaded
    def predict(self, targets: Sites) -> Kriged:
        parts = [
            self._gls.predict(
                self._effects.rows(some), between(self.covariance, some, self.sites), variance(self.covariance)
            )
            for some in self._in_parts(targets, len(self.sites))
        ]
        return Kriged(*np.concatenate(parts, axis=1))

    @single_threaded
    def block_mean(self, targets: Sites) -> tuple[float, float]:
        """The mean over these points, and its standard error."""
        count, with_sites, within = len(targets), np.zeros(len(self.sites)), 0.0
        for some in self._in_parts(targets, count + len(self.sites)):
            with_sites += between(self.covariance, some, self.sites).sum(axis=0) / count
            within += between(self.covariance, some, targets).sum() / count**2
        within += variance(part for part in self.covariance if isinstance(part, Nugget)) / count
        fit, error = self._gls.predict(self._effects.rows(targets).mean(axis=0)[None], with_sites[None], within)
        return float(fit[0]), float(error[0])

    @single_threaded
    def leave_out(self, folds: int | None = None, *, seed: int = 0) -> Kriged:
        """Each site from all the others, or from those outside its fold, with the coefficients fitted again.

        With P the restricted precision, a fold's errors are P_ff⁻¹ (Py)_f, and their covariance is P_ff⁻¹.
        A fold that holds all the sites of a factor's level cannot be predicted, and gets NaN.
        """
        count, precision = len(self.sites), self._gls.precision(restricted=True)
        if folds is not None and not 2 <= folds <= count:
            raise InputError(f"{count} sites make from 2 to {count} folds, not {folds}.")
        errors, variances = np.full((2, count), np.nan)
        for fold in np.array_split(np.random.default_rng(seed).permutation(count), folds or count):
            block = precision[np.ix_(fold, fold)]
            if np.linalg.eigvalsh(block)[0] > 1e-12 * np.diag(precision).max():
                covariance = np.linalg.inv(block)
                errors[fold], variances[fold] = covariance @ self._gls.pulls[fold], np.diag(covariance)
        return Kriged(self.observed - errors, np.sqrt(variances))


def check_size(count: int) -> None:
    if count > MOST_SITES:
        raise InputError(
            f"Kriging takes at most {MOST_SITES:,} sites, and there are {count:,}: its time grows with their cube. "
            "Use the additive model (reachwise fit), which has no such limit."
        )


@single_threaded
def krige(
    sites: Sites, response: str, covariance: Iterable[Part], *, covariates: Sequence[str] = (), likelihood: str = "reml"
) -> KrigingModel:
    """Fit a column of the sites, estimating the covariance's open parameters. A text covariate is a factor."""
    check_choice("likelihood", likelihood, LIKELIHOODS)
    cells, parts = sites.column(response, complete=False), tuple(covariance)
    if not pd.api.types.is_numeric_dtype(cells):
        raise InputError(f"{sites.name}: '{response}' does not hold numbers. Choose a numeric response.")
    known, warnings = cells.notna().to_numpy(), []
    if not known.all():
        warnings.append(
            f"Left out {counted(int((~known).sum()), 'site')} with no '{response}': {listed(sites.ids[~known])}."
        )
    sites, y = sites.select(known), cells.to_numpy(float, na_value=np.nan)[known]
    check_size(len(sites))
    effects = FixedEffects.of(sites, [covariates] if isinstance(covariates, str) else covariates)
    survey = Survey(np.arange(len(y)), effects.rows(sites), y)
    search = Search(Pairs.within(sites), [survey], parts, restricted=likelihood == "reml")
    if search.open and np.ptp(y) == 0:
        raise InputError(f"{sites.name}: '{response}' is {y[0]:g} at every site, so no covariance can be estimated.")
    found, converged = estimate(search)
    if not np.isfinite(found.value):
        _explain_singular(search.pairs)
    if not converged:
        warnings.append("The estimate of the covariance did not converge. Fix some parameters, or use fewer parts.")
    return KrigingModel(sites, y, found.covariance, found.value, converged, tuple(warnings), effects, found.solved[0])


def _explain_singular(pairs: Pairs) -> NoReturn:
    twins = np.flatnonzero(pairs.straight == 0)
    cause = "it is too smooth for sites this close together, or has no variance"
    if len(twins):
        cause = (
            f"sites {pairs.one.ids[pairs.first[twins[0]]]} and {pairs.one.ids[pairs.second[twins[0]]]} lie at one place"
        )
    raise InputError(f"The covariance is singular: {cause}. Give a nugget above zero, or let it be estimated.")
