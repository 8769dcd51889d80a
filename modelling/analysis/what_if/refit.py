"""Fitting a model again, at once, without some samples or with other flow weights."""

from dataclasses import dataclass

import numpy as np

from modelling.analysis.what_if.flow_weights import AS_READ, with_flows, with_tributary_flow
from modelling.core.arrays import Bools, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.network.river import RiverNetwork
from modelling.methods.capabilities import Refits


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
def refit(fit: Fit, change: DataChange) -> Fit:
    """The fit after the change, on the same scale and with any df that were set by hand."""
    keep, network = change.kept(fit.catchment), change.river(fit.catchment.network)
    if keep.all() and network is fit.catchment.network:
        return fit
    return Refits.required_of(fit).refitted_with(keep, network)
