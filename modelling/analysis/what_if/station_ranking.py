"""Ranking the stations by what the map would lose without each."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from modelling.analysis.what_if.period_map import limits_passed, whole_periods
from modelling.core.arrays import single_threaded
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.methods.capabilities import Refits
from modelling.methods.data_checks import FEWEST_STATIONS


@single_threaded
def rank_stations(
    fit: Fit, period: str = "year", *, progress: Callable[[float, str], None] = lambda done, stage: None
) -> pd.DataFrame:
    """Solve again without each sampled station, with the automatic smoothing held. The greatest loss comes first.

    shift: the root mean square change in the period means, over the river's length and the record. It ranks.
    largest_shift: the largest change on any reach in any period.
    km_changed: the length whose verdict changes, in the period where that is most.
    uncertainty_added: the per cent by which the standard error of the map rises, over the river and the record.
    """
    fit = Refits.required_of(fit).with_df({})
    catchment = fit.catchment
    counts = np.bincount(catchment.samples.station, minlength=len(catchment.stations))
    sampled, km = np.flatnonzero(counts), catchment.network.length_km
    if len(sampled) <= FEWEST_STATIONS:
        raise InputError(f"Too little data to rank stations: it takes at least {FEWEST_STATIONS + 1} with samples.")
    without = fit.maps_without_station(whole_periods(catchment, period))
    whole, variance = without(None)
    verdict, losses = limits_passed(whole, catchment), []
    for number, station in enumerate(sampled.tolist()):
        progress(number / len(sampled), f"Station {number + 1} of {len(sampled)}")
        mean, added = without(station)
        shift = np.nan_to_num(mean - whole)
        changed = (limits_passed(whole + shift, catchment) != verdict).T @ km
        rms = np.sqrt(np.average(np.mean(shift**2, axis=1), weights=km))
        losses.append((rms, np.abs(shift).max(), changed.max(), 100 * (np.sqrt(added / variance) - 1)))
    stations = catchment.stations
    about = {"station_id": stations.ids[sampled], "name": stations.names[sampled], "samples": counts[sampled]}
    measures = dict(zip(("shift", "largest_shift", "km_changed", "uncertainty_added"), np.array(losses).T, strict=True))
    return pd.DataFrame(about | measures).sort_values("shift", ascending=False, kind="stable", ignore_index=True)
