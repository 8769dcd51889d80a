"""What the service hands to the pages."""

from dataclasses import dataclass

import numpy as np

from modelling import Fit, InputError
from modelling.core.arrays import Bools, Dates, Floats
from modelling.core.catchment import Samples
from modelling.core.scale import Scale
from modelling.core.support import far_in_periods


@dataclass(frozen=True)
class FitFacts:
    """`df` holds what each slider stands at, so for kriging it has the mixture."""

    scale: Scale
    df: dict[str, float]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, fit: Fit) -> "FitFacts":
        return cls(fit.scale, fit.sliders, (*fit.catchment.warnings, *fit.warnings), fit.notes)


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


def subject_of(fit: Fit) -> str:
    """What the map's intervals and chances are about."""
    return f"the {fit.periods.kind}'s mean" if fit.maps_means else "a sample"


def series_of(fit: Fit, kind: str, name: str) -> Series:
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
