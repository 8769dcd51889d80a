"""One reach or station through time."""

from dataclasses import dataclass

import numpy as np

from dashboard.results.summary import subject_of
from dashboard.runtime import Choice, cached, get_fit
from modelling import InputError
from modelling.core.arrays import Bools, Dates, Floats
from modelling.core.catchment import Samples
from modelling.core.support import far_in_periods


@dataclass(frozen=True, eq=False)
class Series:
    """A reach or a station through time, in mg/l NO3, with the 90% range of what `subject` names."""

    title: str
    place: str
    subject: str
    dates: Dates
    mean: Floats
    lower: Floats
    upper: Floats
    far: Bools
    samples: Samples
    sample_stations: np.ndarray


@cached
def place_series(choice: Choice, kind: str, name: str) -> Series:
    fit = get_fit(choice)
    catchment = fit.catchment
    network, stations = catchment.network, catchment.stations
    if kind == "station":
        station = stations.position(name)
        reach, here = int(stations.reach[station]), catchment.samples.station == station
        title, prediction = str(stations.names[station]), fit.periods_at_station(station)
        place = f"Station {name}, on reach {network.ids[reach]}"
    elif kind == "reach":
        reach = int(network.positions([name])[0])
        here, prediction = catchment.sample_reach == reach, fit.predict_periods(reaches=[name]).select(0)
        title, place = f"Reach {name}", f"{network.length_km[reach]:.1f} km long"
    else:
        raise InputError("Choose a reach or a station on the map.")
    samples = catchment.samples.select(here)
    through_time = (
        fit.periods.middles,
        prediction.mean,
        *prediction.interval(),
        far_in_periods(catchment, fit.periods)[reach],
    )
    return Series(title, place, subject_of(fit), *through_time, samples, stations.ids[samples.station])
