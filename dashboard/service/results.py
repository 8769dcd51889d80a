"""What the service hands to the pages."""

from dataclasses import dataclass

import numpy as np

from modelling import Catchment, Fit, InputError
from modelling.arrays import Bools, Dates, Floats
from modelling.catchment import Samples
from modelling.dates import mid_month
from modelling.scale import Scale


@dataclass(frozen=True)
class FitFacts:
    scale: Scale
    df: dict[str, float]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, fit: Fit) -> "FitFacts":
        return cls(fit.scale, dict(fit.df), fit.warnings, fit.notes)


@dataclass(frozen=True, eq=False)
class Series:
    """A reach or a station through time, in mg/l NO3, with the range that holds 90% of samples."""

    title: str
    place: str
    dates: Dates
    mean: Floats
    lower: Floats
    upper: Floats
    far: Bools
    samples: Samples
    sample_stations: np.ndarray


def series_of(fit: Fit, far: Bools, kind: str, name: str) -> Series:
    catchment: Catchment = fit.catchment
    network, stations = catchment.network, catchment.stations
    if kind == "station":
        station = stations.position(name)
        reach, here = int(stations.reach[station]), catchment.samples.station == station
        title, prediction = str(stations.names[station]), fit.predict_station(name)
        place = f"Station {name}, on reach {network.ids[reach]}"
    elif kind == "reach":
        reach = int(network.positions([name])[0])
        here, prediction = catchment.sample_reach == reach, fit.predict(reaches=[name]).select(0)
        title, place = f"Reach {name}", f"{network.length_km[reach]:.1f} km long"
    else:
        raise InputError("Choose a reach or a station on the map.")
    samples = catchment.samples.select(here)
    dates = mid_month(catchment.months)
    return Series(
        title, place, dates, prediction.mean, *prediction.interval(), far[reach], samples, stations.ids[samples.station]
    )
