"""The numbers behind the Model page."""

from dataclasses import dataclass

import numpy as np

from modelling import AdditiveFit, ResidualCorrelation, correlation_p_value, term_effect
from modelling.core.arrays import Floats
from modelling.core.errors import InputError
from modelling.methods.additive.inference.checks import criterion_profile, standardised_residuals
from modelling.methods.additive.inference.correlation import correlogram
from modelling.methods.additive.inference.effects import AverageStation, Effect, curve_terms

MOST_SAMPLES_TO_SIMULATE = 150_000
LAG_EDGES = np.array([0, 4, 8, 15, 22, 29, 36, 50, 65, 80, 100, 121])


@dataclass(frozen=True, eq=False)
class Shapes:
    """On the model's scale. Effects add to `level`."""

    level: float
    effects: list[Effect]
    surface: tuple[Floats, Floats, Floats] | None
    coefficients: dict[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class ResidualChecks:
    fitted: Floats
    residuals: Floats
    lag_days: Floats
    lag_correlation: Floats
    lag_pairs: Floats
    correlation: ResidualCorrelation
    p_value: float


def shapes_of(fit: AdditiveFit, correlation: ResidualCorrelation) -> Shapes:
    average = AverageStation(fit)
    effects = [term_effect(fit, term, correlation=correlation) for term in curve_terms(fit)]
    return Shapes(average.level, effects, average.surface() if "trend_season" in fit.df else None, fit.coefficients)


def profiles_of(fit: AdditiveFit) -> dict[str, tuple[Floats, Floats]]:
    return {term: criterion_profile(fit, term) for term in fit.df_ranges()}


def residual_checks_of(fit: AdditiveFit, correlation: ResidualCorrelation) -> ResidualChecks:
    check_can_simulate(fit)
    found = correlogram(fit)
    sums, counts = (part[found.same_station].sum(axis=0) for part in (found.sums, found.counts))
    products, pairs, days = (
        np.add.reduceat(part, LAG_EDGES[:-1]) for part in (sums, counts, counts * np.arange(len(sums)))
    )
    seen = pairs >= 20
    by_lag = days[seen] / pairs[seen], products[seen] / pairs[seen], pairs[seen]
    return ResidualChecks(
        fit.fitted().mean, standardised_residuals(fit), *by_lag, correlation, correlation_p_value(fit)
    )


def check_can_simulate(fit: AdditiveFit) -> None:
    if len(fit.catchment.samples) > MOST_SAMPLES_TO_SIMULATE:
        raise InputError(
            f"This takes too long on a page for over {MOST_SAMPLES_TO_SIMULATE:,} samples. Use the library."
        )
