"""The ways to make a map, by name."""

from modelling.core.arrays import single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, check_choice
from modelling.core.fit import Fit
from modelling.methods.additive.fit import fit_additive, scale_for
from modelling.methods.additive.settings import ModelSettings
from modelling.methods.additive.terms import absent_terms, check_enough_data, simplifications, unsupported_terms
from modelling.methods.kernels.backfitting import TERMS
from modelling.methods.kernels.kernel_additive import KernelAdditiveFit, KernelAdditiveModel
from modelling.methods.kernels.monthly import MonthlyFit, MonthlyModel
from modelling.methods.kriging.fit import fit_kriging
from modelling.methods.kriging.settings import KrigingSettings
from modelling.numerics.geostatistics.model import check_size

ADDITIVE, KRIGING = "additive", "kriging"
METHODS = {
    ADDITIVE: "Additive model",
    "network": "Network smooth by month",
    "kernel": "Flow-weighted kernel by month",
    "euclidean": "Euclidean kernel by month",
    "kernel_additive": "Kernel additive model",
    KRIGING: "Kriging",
}


@single_threaded
def fit_method(catchment: Catchment, method: str = ADDITIVE, settings: ModelSettings | None = None) -> Fit:
    """Fit "additive", "network", "kernel", "euclidean", "kernel_additive" or "kriging", with automatic smoothing.

    On the "auto" scale, every method takes the scale that the additive model chooses.
    """
    check_choice("method", method, tuple(METHODS))
    settings = settings or ModelSettings()
    if method == ADDITIVE:
        return fit_additive(catchment, settings)
    if method == KRIGING:
        check_size(len(catchment.stations))  # before the search for a scale, which is slow at that size
    check_enough_data(catchment)
    if settings.extra_terms:
        raise InputError(f"Only the additive model takes covariate terms, and {method} does not. Leave them out.")
    scale = scale_for(catchment, settings)
    if method == KRIGING:
        return fit_kriging(catchment, KrigingSettings(scale=scale.name))
    if method != "kernel_additive":
        return MonthlyFit(MonthlyModel(catchment, method, scale, catchment.months, settings.smallest_share))
    same_as = {term.replace("space", "network"): term for term in TERMS}
    unsupported = {term: reason for term, reason in unsupported_terms(catchment).items() if term in same_as}
    absent = absent_terms(settings, unsupported) - {"network"}
    terms = tuple(term for other, term in same_as.items() if other not in absent)
    return KernelAdditiveFit(KernelAdditiveModel(catchment, scale, terms, simplifications(settings, unsupported)))
