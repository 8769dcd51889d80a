"""A spline curve for each station, and the geometry that the basis's Gram matrix gives to curves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lstsq

from modelling.core.arrays import Bools, Dates, Floats, Ints, covariance_root, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.dates import decimal_years, mid_month, month_of
from modelling.core.errors import InputError, counted, listed
from modelling.core.prediction import Z_90
from modelling.core.scale import AUTOMATIC, Scale
from modelling.methods.registry import ADDITIVE
from modelling.methods.settings import ModelSettings
from modelling.methods.specification import ModelSpec
from modelling.numerics.splines.bases import DEGREE, SplineBasis
from modelling.numerics.splines.covariates import YEAR
from modelling.numerics.splines.design import STATION

FEWEST_STATIONS, MOST_STATIONS = 6, 2000
FEWEST_MONTHS, FEWEST_CALENDAR_MONTHS = 8, 4  # sampled, for a station to shape the groups
SHORTEST_SPAN = 12  # months
MONTHS_A_KNOT = 2
SPARSE_SHARE = 0.5  # of the record's years


@dataclass(frozen=True, eq=False)
class StationCurves:
    """The expected concentration through time at the sampled `stations`, which are positions in the catchment's.

    `doubt` is each curve's mean squared error. Stations that are not `well_sampled` join groups but do not shape them.
    """

    stations: Ints
    months: Dates
    basis: SplineBasis
    coefficients: Floats
    doubt: Floats
    months_sampled: Ints
    well_sampled: Bools
    scale: Scale
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def values(self) -> Floats:
        """Stations × months."""
        return np.maximum(self.coefficients @ self.basis.evaluate(decimal_years(mid_month(self.months))).T, 0.0)

    @cached_property
    def _gram_root(self) -> Floats:
        return covariance_root(gram_matrix(self.basis))

    @property
    def points(self) -> Floats:
        """Coordinates in which the distance between two stations is the root mean square gap between their curves."""
        return self.coefficients @ self._gram_root

    @property
    def level(self) -> Floats:
        """The coordinates of the constant 1, so `points @ level` is each curve's mean."""
        design = self.basis.evaluate(decimal_years(mid_month(self.months)))
        return lstsq(design, np.ones(len(design)))[0] @ self._gram_root


def gram_matrix(basis: SplineBasis) -> Floats:
    """The mean of each product of two basis functions over the range. Gauss's rule between knots is exact for it."""
    intervals = basis.size - DEGREE
    nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 1)
    places = (np.arange(intervals)[:, None] + (nodes + 1) / 2).ravel() / intervals
    values = basis.evaluate(basis.low + (basis.high - basis.low) * places)
    return (values.T * np.tile(weights / (2 * intervals), intervals)) @ values


@single_threaded
def station_curves(catchment: Catchment, scale: str | float = AUTOMATIC) -> StationCurves:
    """The additive model without its network term, so that no station's curve borrows from its neighbours'.

    Across a gap, a curve follows the catchment's years at the station's own level and with its own season.
    """
    months, samples = catchment.months, catchment.samples
    sampled = np.zeros((len(catchment.stations), len(months)), dtype=bool)
    sampled[samples.station, (month_of(samples.dates) - months[0]).astype(np.intp)] = True
    stations = np.flatnonzero(sampled.any(axis=1))
    sampled = sampled[stations]
    seasons = _distinct(sampled, months.astype(np.intp) % 12)
    well_sampled = (sampled.sum(axis=1) >= FEWEST_MONTHS) & (seasons >= FEWEST_CALENDAR_MONTHS)
    _check_enough(len(months), len(stations), int(well_sampled.sum()))

    fit = ModelSpec(ADDITIVE, ModelSettings(scale=scale, without=("network",))).fit(catchment)
    if STATION not in fit.df:
        raise InputError("Clustering needs 2 samples a station on average. Leave out the stations sampled only once.")
    days = mid_month(months)
    predicted = fit.at_stations(np.repeat(stations, len(days)), np.tile(days, len(stations)), None)
    means, margins = (values.reshape(len(stations), -1) for values in (predicted.mean, predicted.margin))
    years = decimal_years(days)
    basis = SplineBasis(YEAR, years[0], years[-1], len(months) // MONTHS_A_KNOT + DEGREE, centred=False)
    coefficients = lstsq(basis.evaluate(years), means.T)[0].T
    doubt = np.mean((margins / Z_90) ** 2, axis=1)
    notes = (*_record_notes(catchment, stations, sampled, well_sampled), *fit.notes)
    # The fit's other warnings are about maps.
    warnings = (*fit.simplifications, *([] if fit.converged else ["The curves did not converge, and may be wrong."]))
    return StationCurves(
        stations, months, basis, coefficients, doubt, sampled.sum(axis=1), well_sampled, fit.scale, warnings, notes
    )


def _distinct(sampled: Bools, kind: Ints) -> Ints:
    """How many kinds of month each station was sampled in."""
    return (sampled @ (kind[:, None] == np.unique(kind))).sum(axis=1)


def _check_enough(months: int, stations: int, well_sampled: int) -> None:
    if months < SHORTEST_SPAN:
        raise InputError(
            f"Too short a record to cluster: the samples span {counted(months, 'month')}. "
            f"Curves need at least {SHORTEST_SPAN}, to take in the seasons. Add samples."
        )
    if well_sampled < FEWEST_STATIONS:
        raise InputError(
            f"Too few stations to cluster. It takes {FEWEST_STATIONS} that were each sampled in {FEWEST_MONTHS} "
            f"months, at {FEWEST_CALENDAR_MONTHS} different times of year, and these data have {well_sampled} "
            f"(of {counted(stations, 'station')}). Add stations or samples."
        )
    if stations > MOST_STATIONS:
        raise InputError(
            f"Clustering takes at most {MOST_STATIONS:,} stations, and there are {stations:,}. Keep fewer of them."
        )


def _record_notes(catchment: Catchment, stations: Ints, sampled: Bools, well_sampled: Bools) -> list[str]:
    ids, year, notes = catchment.stations.ids, catchment.months.astype(np.intp) // 12, []
    if not well_sampled.all():
        notes.append(
            f"{counted(int((~well_sampled).sum()), 'station')} with under {FEWEST_MONTHS} sampled months, or under "
            f"{FEWEST_CALENDAR_MONTHS} times of year, only joined the nearest group: "
            f"{listed(ids[stations[~well_sampled]])}."
        )
    if patchy := int((_distinct(sampled, year) < SPARSE_SHARE * len(np.unique(year))).sum()):
        notes.append(
            f"{counted(patchy, 'station')} had samples in under half of the years. Across a gap, a curve follows the "
            "catchment's at the station's own level."
        )
    if len(stations) < len(ids):
        notes.append(f"Stations without samples are in no group: {listed(np.delete(ids, stations))}.")
    return notes
