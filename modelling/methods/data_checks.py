"""What every method asks of the data: whether there is enough to fit, and which terms it can support."""

import numpy as np

from modelling.core.catchment import MEASURED, Catchment
from modelling.core.dates import month_of
from modelling.core.errors import InputError, counted
from modelling.core.fit import term_label
from modelling.core.scale import Scale
from modelling.methods.settings import ModelSettings
from modelling.numerics.splines.design import STATION

FEWEST_STATIONS, FEWEST_SAMPLES = 3, 8
FEWEST_SAMPLES_FOR = {"trend": 24, "season": 24, "network_trend": 60, "network_season": 60, "trend_season": 60}
NEEDS = {
    "network_trend": ("trend",),
    "network_season": ("season",),
    "trend_season": ("trend", "season"),
}


def check_enough_data(catchment: Catchment) -> None:
    """Refuse data from which no honest map can be made."""
    samples = catchment.samples
    stations = len(np.unique(samples.station))
    if stations < FEWEST_STATIONS:
        raise InputError(
            f"Too little data for the network term: the samples come from {counted(stations, 'station')}. "
            f"It takes at least {FEWEST_STATIONS} to tell how the water differs along a river. Add more stations."
        )
    if len(samples) < FEWEST_SAMPLES:
        raise InputError(f"Too little data: {counted(len(samples), 'sample')}. A fit needs at least {FEWEST_SAMPLES}.")
    measured = samples.values[samples.censoring == MEASURED]
    if len(measured) < FEWEST_SAMPLES:
        raise InputError(
            f"Too little data: all but {len(measured)} of the results lie beyond a laboratory limit. "
            f"A fit needs at least {FEWEST_SAMPLES} measured values."
        )
    if np.ptp(measured) == 0:
        raise InputError(
            f"Every measured result is {measured[0]:g} {catchment.determinand.unit}, so there is nothing to model. "
            "Check the results."
        )


def check_scale(catchment: Catchment, scale: Scale) -> None:
    samples = catchment.samples
    zeros = np.flatnonzero(samples.values == 0)
    if scale.power == 0 and len(zeros):
        station, date = catchment.stations.ids[samples.station[zeros[0]]], samples.dates[zeros[0]]
        raise InputError(
            f"The log scale cannot take a result of zero, and the data hold {counted(len(zeros), 'zero')}, the first "
            f"at {station} on {date}. Write each as <LIMIT with the laboratory's limit, or choose another scale."
        )


def unsupported_terms(catchment: Catchment) -> dict[str, str]:
    """The terms that there is too little data for, each with the reason."""
    samples = catchment.samples
    sampled = np.unique(month_of(samples.dates)).astype(int)
    span, calendar_months = int(np.ptp(sampled)) + 1, len(np.unique(sampled % 12))
    covers = f"and the samples span {counted(span, 'month')}"
    reasons = {}
    if span < 10:
        reasons["season"] = f"it needs most of a year, {covers}"
    elif calendar_months < 4:
        reasons["season"] = f"it needs samples in 4 months of the calendar, and there are {calendar_months}"
    if "season" not in reasons and span < 22:
        reasons["trend"] = f"it takes about two years to tell a trend from the season, {covers}"
    elif len(sampled) < 3:
        reasons["trend"] = f"it needs samples in 3 different months, and there are {len(sampled)}"
    if span < 34:
        reasons["trend_season"] = f"it needs about three years, {covers}"
    per_station = len(samples) / len(np.unique(samples.station))
    if per_station < 2:
        reasons[STATION] = f"it needs 2 samples a station on average, and there are {per_station:.1f}"
    if per_station < 4:
        few = f"it needs 4 samples a station on average, and there are {per_station:.1f}"
        reasons |= {"network_trend": few, "network_season": few}
    for term, fewest in FEWEST_SAMPLES_FOR.items():
        if len(samples) < fewest:
            reasons[term] = f"it needs {fewest} samples, and there are {len(samples)}"
    for term, needed in NEEDS.items():
        lacking = [other for other in needed if other in reasons]
        if lacking:
            reasons[term] = f"it needs the {lacking[0]} term"
    return reasons


def absent_terms(settings: ModelSettings, unsupported: dict[str, str]) -> set[str]:
    absent = {*settings.without, *unsupported}
    return absent | {term for term, needed in NEEDS.items() if absent.intersection(needed)}


def simplifications(settings: ModelSettings, unsupported: dict[str, str]) -> tuple[str, ...]:
    """A warning for each term that was asked for and cannot be had."""
    switched_off = absent_terms(settings, {})
    return tuple(
        f"Too little data for the {term_label(term)} term, so it is left out: {reason}."
        for term, reason in unsupported.items()
        if term not in switched_off
    )


def substitution_note(catchment: Catchment) -> list[str]:
    censored = int((catchment.samples.censoring != MEASURED).sum())
    if not censored:
        return []
    return [f"{counted(censored, 'censored result')} entered as half the limit (<) or as the limit (>)."]


def check_enough_is_left(catchment: Catchment) -> None:
    try:
        check_enough_data(catchment)
    except InputError as error:
        left = counted(len(catchment.samples), "sample"), counted(len(np.unique(catchment.samples.station)), "station")
        raise InputError(f"Too little data is left to fit: {' at '.join(left)}. Leave out less.") from error
