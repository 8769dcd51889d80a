"""What the additive model and the monthly field model both say of themselves: warnings, notes and a summary."""

import calendar
from dataclasses import asdict
from typing import Any

import numpy as np

from modelling.core.catchment import MEASURED, Catchment
from modelling.core.dates import month_of
from modelling.core.errors import counted, listed
from modelling.methods.settings import ModelSettings
from modelling.numerics.splines.covariates import EASTING, NORTHING
from modelling.numerics.splines.design import Design
from modelling.numerics.working_response import MOST_PER_STATION_MONTH, WorkingResponse

FEW_STATIONS = 10
UNSEEN_MONTHS = 2  # of the calendar; the season bridges a gap this short


def cautions(catchment: Catchment, converged: bool, in_unsampled_basins: str) -> list[str]:
    """The last argument is a sentence on what the method does in a basin that has no samples."""
    stations, warnings = len(np.unique(catchment.samples.station)), []
    if not converged:
        warnings.append(
            "The fit did not converge. Its map and intervals may be wrong: try fewer terms or another scale."
        )
    if stations < FEW_STATIONS:
        warnings.append(f"With only {stations} stations, intervals away from them may be too narrow.")
    unseen = np.setdiff1d(catchment.months.astype(int) % 12, month_of(catchment.samples.dates).astype(int) % 12)
    if len(unseen) > UNSEEN_MONTHS:
        names = listed((calendar.month_abbr[month + 1] for month in unseen), 12)
        warnings.append(f"No sample was ever taken in {names}. The maps of those months are guesses.")
    unsampled = ~np.isin(catchment.network.basin, catchment.network.basin[catchment.sample_reach])
    if unsampled.any():
        warnings.append(
            f"No samples in {counted(len(np.unique(catchment.network.basin[unsampled])), 'basin')} "
            f"({counted(int(unsampled.sum()), 'reach', 'reaches')}). {in_unsampled_basins}"
        )
    return warnings


def extrapolations(catchment: Catchment, design: Design) -> list[str]:
    """A warning for each column of the network that some reaches have far beyond the stations' values.

    Far is by more than the whole range of those values.
    """
    warnings = []
    for name, covariate in design.covariates.items():
        if covariate.on_reaches and not covariate.levels and name not in (EASTING, NORTHING):
            seen = covariate.known[catchment.sample_reach]
            is_far = np.abs(covariate.known - np.clip(covariate.known, seen.min(), seen.max())) > np.ptp(seen)
            if is_far.any():
                warnings.append(
                    f"The stations have '{covariate.column}' from {seen.min():.3g} to {seen.max():.3g}, and it lies "
                    f"far outside that on {counted(int(is_far.sum()), 'reach', 'reaches')}. "
                    "Its effect there is a guess."
                )
    return warnings


def treatments(catchment: Catchment, working: WorkingResponse, design: Design) -> list[str]:
    samples, ids, notes = catchment.samples, catchment.stations.ids, []
    censored = int((samples.censoring != MEASURED).sum())
    if censored:
        notes.append(f"{counted(censored, 'result')} beyond a laboratory limit entered the fit as censored.")
    if working.wild.any():
        worst = int(np.argmax(np.abs(working.observed - working.values) * working.wild))
        notes.append(
            f"{counted(int(working.wild.sum()), 'wild value')} stayed in the fit with limited influence. The wildest "
            f"is {samples.values[worst]:.4g} {catchment.determinand.unit} "
            f"at {ids[samples.station[worst]]} on {samples.dates[worst]}."
        )
    crowded = np.unique(samples.station[working.frequency < 1])
    if len(crowded):
        notes.append(
            f"A station's month counts as at most {MOST_PER_STATION_MONTH} samples, which lightens "
            f"{counted(len(crowded), 'station')}: {listed(ids[crowded])}."
        )
    for covariate in design.covariates.values():
        if not covariate.on_reaches:
            held = repr(covariate.levels[0]) if covariate.levels else f"its mean, {covariate.reference:.4g}"
            notes.append(f"'{covariate.column}' is known only for samples, so maps hold it at {held}.")
    return notes


def summary_of(settings: ModelSettings, coefficients: dict[str, tuple[float, float]]) -> dict[str, Any]:
    """The keys that these two methods add to summary.json."""
    found = {name: {"estimate": value, "se": error} for name, (value, error) in coefficients.items()}
    return {
        "settings": asdict(settings) | {"extra_terms": list(map(repr, settings.extra_terms))},
        "coefficients": found,
    }
