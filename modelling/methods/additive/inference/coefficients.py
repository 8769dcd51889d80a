"""Standard errors of slopes and factor levels that allow for stations being alike along the river.

The posterior's own errors take each reach as level from end to end. A covariate that drifts along the river then
seems better known than it is: in `reachwise study`, 90% intervals miss a third of the time on small networks.
An estimate is a weighted sum a'y of the samples, so its variance under any covariance S is a'Sa. Here S holds
kriging's covariance of the stations' levels, and the noise of samples within stations.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import orth

from modelling.core.arrays import Floats, Ints, single_threaded
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, TailUp, among
from modelling.numerics.geostatistics.estimation import Search, estimate
from modelling.numerics.geostatistics.likelihood import Survey
from modelling.numerics.geostatistics.model import MOST_SITES
from modelling.numerics.geostatistics.sites import Pairs, catchment_sites

FEWEST_SPARE_STATIONS = 6  # beyond the fixed effects, for a covariance with five parameters


@dataclass(frozen=True, eq=False)
class CoefficientErrors:
    """`errors` is never under `posterior_errors`, which alone count the doubt in the smooth terms."""

    names: tuple[str, ...]
    estimates: Floats
    errors: Floats
    posterior_errors: Floats


@single_threaded
def coefficient_errors(fit: AdditiveModel) -> CoefficientErrors:
    """With too few or too many stations for kriging, or no term for places, the errors are the posterior's.

    They are those of the automatic fit, widened by the distance that smoothing by hand has moved each estimate.
    """
    estimator, found, trial = parts_of(fit)
    plain = list(estimator.design.plain_coefficients())
    columns, units = np.array([column for _, column, _ in plain], dtype=np.intp), np.array([unit for *_, unit in plain])
    automatic, estimates = found.trial.solution, trial.solution.shared_mean[columns]
    posterior = np.diag(automatic.shared_covariance)[columns] * found.trial.residual_variance
    variances, survey = posterior, _station_levels(fit) if plain else None
    if survey is not None:
        variances = np.maximum(posterior, _kriging_variances(fit.with_df({}), survey, columns))
    by_hand = (estimates - automatic.shared_mean[columns]) ** 2
    return CoefficientErrors(
        tuple(name for name, *_ in plain),
        estimates / units,
        np.sqrt(variances + by_hand) / units,
        np.sqrt(posterior + by_hand) / units,
    )


def _station_levels(fit: AdditiveModel) -> Survey | None:
    """Each sampled station's mean, less all that the fit explains other than by where the station lies."""
    estimator, found, _ = parts_of(fit)
    design, solution, local = estimator.design, found.trial.solution, len(estimator.design.local_terms)
    sampled = np.unique(fit.catchment.samples.station)
    if not local or len(sampled) > MOST_SITES:
        return None
    sums = found.products.by_station[sampled, 0]  # the first local column is a constant
    means = sums / sums[:, :1]
    fixed = orth(means[:, local:-1][:, design.penalty.unpenalised], 1e-8)
    if len(sampled) < fixed.shape[1] + FEWEST_SPARE_STATIONS:
        return None
    levels = means[:, -1] - np.vecdot(means[:, 1:local], solution.station_means[sampled, 1:])
    levels -= means[:, local:-1] @ np.where(design.shared_terms == "surface", 0.0, solution.shared_mean)
    # With one sample a station, the fit's noise is largely the river's own variation, which kriging is to find.
    sampling = found.trial.residual_variance / sums[:, 0] if design.layout.has_station_effects else 0.0
    return Survey(sampled, fixed, levels, sampling)


def _kriging_variances(fit: AdditiveModel, survey: Survey, columns: Ints) -> Floats:
    model, station = LinearModel.of(fit), fit.catchment.samples.station
    influence = model.influence(model.solver.to_shared[columns].T.toarray())
    by_station = np.array([np.bincount(station, weights)[survey.sites] for weights in influence.T]).T
    totals = np.bincount(station, model.sample_weights)[survey.sites]
    within = (influence.T**2 / model.sample_weights).sum(axis=1) - (by_station.T**2 / totals).sum(axis=1)

    pairs = Pairs.within(catchment_sites(fit.catchment)[0].select(survey.sites))
    survey = survey._replace(sites=np.arange(len(survey.sites)))
    parts = estimate(Search(pairs, [survey], (TailUp(), Euclidean(), Nugget()), restricted=True)).likelihood.covariance
    between = np.sum(by_station * (survey.part_of(among(parts, pairs)) @ by_station), axis=0)
    return between + parts_of(fit).estimate.trial.residual_variance * within
