"""Fitting the additive model again, at once, without some samples or with other flow weights."""

from dataclasses import dataclass, replace

import numpy as np

from modelling.analysis.what_if.flow_weights import AS_READ, with_flows, with_tributary_flow
from modelling.core.arrays import Bools, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, counted
from modelling.core.network.river import RiverNetwork
from modelling.methods.additive.fit import AdditiveFit, fit_additive
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.predictor import Predictor
from modelling.methods.additive.terms import check_enough_data, unsupported_terms
from modelling.numerics.splines.selection import approach_reml, choose_smoothing

REML_STEPS = 3


@dataclass(frozen=True, kw_only=True)
class DataChange:
    """What to do to a catchment before it is fitted again.

    without_stations: ids of stations whose samples are left out.
    without_dates: the first and last day or month of a span that is left out, such as ("1998-01", "1999-12").
    flows: "as read", "shreve", "length", "equal", or "column:NAME" for a column of the network file.
    tributary_flow: a reach's id, and a factor for the flow on it and above it.
    """

    without_stations: tuple[str, ...] = ()
    without_dates: tuple[str, str] | None = None
    flows: str = AS_READ
    tributary_flow: tuple[str, float] | None = None

    def kept(self, catchment: Catchment) -> Bools:
        """Which samples stay."""
        samples = catchment.samples
        keep = ~np.isin(samples.station, [catchment.stations.position(name) for name in self.without_stations])
        if self.without_dates:
            first, after = self._span()
            keep &= (samples.dates < first) | (samples.dates >= after)
        return keep

    def _span(self) -> tuple[np.datetime64, np.datetime64]:
        try:
            first, last = (np.datetime64(text) for text in self.without_dates or ())
        except ValueError as error:
            raise InputError("The dates to leave out cannot be read. Write each as YYYY-MM or YYYY-MM-DD.") from error
        if not first < last + 1:
            raise InputError(f"The dates to leave out run backwards, from {first} to {last}. Swap them.")
        return first, last + 1

    def river(self, network: RiverNetwork) -> RiverNetwork:
        if self.flows != AS_READ:
            network = with_flows(network, self.flows)
        return with_tributary_flow(network, *self.tributary_flow) if self.tributary_flow else network


@single_threaded
def refit(fit: AdditiveFit, change: DataChange) -> AdditiveFit:
    """The fit after the change, on the same scale and with any df that were set by hand.

    Leaving samples out keeps the smoothing, so that what moves is due to the samples alone. Flow weights are part of
    the penalty, so with new ones it is chosen again. If the samples left cannot support a term, all is fitted afresh.
    """
    keep, network = change.kept(fit.catchment), change.river(fit.catchment.network)
    if keep.all() and network is fit.catchment.network:
        return fit
    catchment = replace(fit.catchment.with_samples(keep), network=network)
    try:
        check_enough_data(catchment)
    except InputError as error:
        left = counted(len(catchment.samples), "sample"), counted(len(np.unique(catchment.samples.station)), "station")
        raise InputError(f"Too little data is left to fit: {' at '.join(left)}. Leave out less.") from error
    if unsupported_terms(catchment).keys() - unsupported_terms(fit.catchment).keys():
        afresh = fit_additive(catchment, replace(fit.settings, scale=fit.scale.name))
        return afresh.with_df({term: df for term, df in fit._pinned_df.items() if term in afresh.df})
    estimator, estimate, _ = parts_of(fit)
    working, products = estimate.working.select(keep), estimator.products_of(estimate, keep)
    layout = replace(estimator.design.layout, flow_share=np.maximum(network.flow_share, fit.settings.smallest_share))
    estimator = replace(estimator, catchment=catchment, design=replace(estimator.design, layout=layout))
    regression, smoothing = estimator.regression(working, products), estimate.trial.log_lambdas
    try:
        if network is fit.catchment.network:
            trial = regression.at(smoothing)
        elif fit.settings.criterion == "reml":
            trial = approach_reml(regression, smoothing, REML_STEPS)
        else:
            trial = choose_smoothing(regression, fit.settings.criterion, smoothing).trial
        estimate = estimator.resume(estimate, working, products, trial)
        predictor = Predictor(estimator, estimate, fit._predictor.cautious.log_lambdas)
    except np.linalg.LinAlgError as error:
        raise InputError("The model cannot be solved for the samples that are left. Leave out fewer.") from error
    return AdditiveFit(predictor, fit._simplified, fit._pinned_df)
