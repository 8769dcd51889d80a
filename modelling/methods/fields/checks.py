"""Checks on the automatic fit: what its residuals look like, and how firmly the data chose its smoothing."""

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.catchment import MEASURED
from modelling.methods.fields import smoothing
from modelling.methods.fields.automatic import Automatic
from modelling.methods.fields.smoother import Smoother
from modelling.methods.term_results import PROFILE_STEPS, ResidualChecks
from modelling.numerics.correlogram import TESTED, Correlogram
from modelling.numerics.monte_carlo import DRAWS, batches, p_value
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation


@single_threaded
def criterion_profile(automatic: Automatic, term: str) -> tuple[Floats, Floats]:
    """The term's df, and the criterion less its automatic value, as that term's variances are scaled."""
    chosen, criterion = automatic.chosen_smoothing, automatic.settings.criterion
    trials = ({**chosen, term: chosen.get(term, 0.0) + step} for step in PROFILE_STEPS)
    df, scores = np.transpose([smoothing.df_and_score(automatic.regions, trial, term, criterion) for trial in trials])
    return df, scores - scores[PROFILE_STEPS.index(0.0)]


def _left_out(automatic: Automatic) -> tuple[Floats, Floats]:
    centre, spread = np.empty((2, len(automatic.rows)))
    for one in Smoother.each(automatic):
        centre[one.rows], spread[one.rows] = (part[one.is_own] for part in one.left_out())
    return centre, spread


@single_threaded
def correlogram(automatic: Automatic) -> Correlogram:
    centre, spread = _left_out(automatic)
    return Correlogram.of(automatic.catchment, (automatic.working.values - centre) / spread)


def correlation_p_value(automatic: Automatic, draws: int = DRAWS, seed: int = 0) -> float:
    """The chance of residuals this alike at nearby places and dates, were the model right that each month is new."""
    residuals, rng = np.empty((len(automatic.rows), 1 + draws)), np.random.default_rng(seed)
    for one in Smoother.each(automatic):
        responses = [one.working.values[:, None], *(one.simulated(rng, count) for count in batches(draws))]
        scaled = (one.residuals(some) * np.sqrt(one.working.frequency / one.noise)[:, None] for some in responses)
        residuals[one.rows] = np.hstack([some[one.is_own] for some in scaled])
    residuals[automatic.catchment.samples.censoring != MEASURED] = 0.0
    products = residuals * CorrelationMatrix(automatic.catchment, TESTED).times(residuals)
    likeness = products.sum(axis=0) / np.sum(residuals**2, axis=0)
    return p_value(likeness[0], likeness[1:])


@single_threaded
def residual_checks(automatic: Automatic, correlation: ResidualCorrelation) -> ResidualChecks:
    """The fit follows each sample in part, so residuals are set against the estimate that is made without it."""
    (centre, spread), working = _left_out(automatic), automatic.working
    residuals = np.where(working.censoring == MEASURED, (working.observed - centre) / spread, np.nan)
    by_lag = correlogram(automatic).within_stations()
    fitted = automatic.scale.mean(centre, spread)
    return ResidualChecks(fitted, residuals, *by_lag, correlation, correlation_p_value(automatic))
