"""What the Compare page shows."""

from dataclasses import dataclass, replace
from typing import cast

import pandas as pd

from dashboard.pages.compare.options import ListOptions
from dashboard.pages.compare.payloads import comparison_payload, map_payload, profile_payload, robustness_payload
from dashboard.pages.compare.requests import AUTOMATIC, HIGH, LOW, Question, Side
from dashboard.results.packing import pack
from dashboard.results.summary import FitSummary
from dashboard.runtime import Choice, cached, cached_in_memory, fit_offering, get_catchment, get_fit, report_progress
from dashboard.runtime.downloads import one_file
from modelling import Fit, InputError
from modelling.analysis.what_if.comparison import Comparison, compare_maps
from modelling.analysis.what_if.mixing import cut_tributary
from modelling.analysis.what_if.period_map import PeriodMap, period_map, whole_periods
from modelling.analysis.what_if.refit import refit
from modelling.analysis.what_if.robustness import df_robustness
from modelling.analysis.what_if.station_ranking import rank_stations
from modelling.core.errors import counted
from modelling.io.write.tables import as_text, write_table
from modelling.methods.capabilities import Refits, SmoothingRange
from modelling.methods.kriging.fit import MIXTURE

SPATIAL_TERMS = ("network", "space")
DETAIL_FACTOR = 4
HIGH_PART = 0.9  # of the way from the automatic df to the highest
MOST_CELLS = 5_000_000
MAP_BYTES_KEPT, MOST_MAPS_KEPT = 40_000_000, 4


@dataclass(frozen=True)
class RobustnessSummary:
    """`df` holds each term's lowest, automatic and highest."""

    frames: bytes
    df: dict[str, tuple[float, float, float]]
    fits: int


@cached
def list_options(dataset: str) -> ListOptions:
    return ListOptions.of(get_catchment(dataset))


def _check_size(choice: Choice, period: str) -> None:
    catchment = get_catchment(choice.dataset)
    reaches, steps = len(catchment.network), len(whole_periods(catchment, period))
    if reaches * steps > MOST_CELLS:
        fix = "Take the mean over each year." if period == "month" else "Open a part of the river or of the record."
        raise InputError(f"{reaches:,} reaches in {counted(steps, period)} are too many to compare at once. {fix}")


@cached_in_memory(MAP_BYTES_KEPT, lambda kept: max(2 * kept.mean.nbytes, MAP_BYTES_KEPT // MOST_MAPS_KEPT))
def _period_map(undated: Side, period: str) -> PeriodMap:
    """One side mostly stays while the other changes. A map holds its fit, so it is kept in the process."""
    return period_map(get_fit(_detailed(undated)), period)


def _side_map(side: Side, period: str) -> PeriodMap:
    _check_size(side.choice, period)
    return _period_map(replace(side, date=None), period)


def _detailed(side: Side) -> Choice:
    if side.detail == AUTOMATIC:
        return side.choice
    fit = get_fit(side.choice)
    term = next((term for term in SPATIAL_TERMS if term in fit.df), None)
    if term is None:
        raise InputError("This model has no network term, so it has no df in space to set. Choose automatic.")
    automatic, (lowest, highest) = fit.df[term], fit.df_range(term)
    low = max(automatic / DETAIL_FACTOR, lowest)
    high = min(automatic * DETAIL_FACTOR, automatic + HIGH_PART * (highest - automatic))
    df = {LOW: low, HIGH: high}[side.detail] if isinstance(side.detail, str) else side.detail
    return side.choice.changed(df=((term, df),))


def _comparison(question: Question) -> Comparison:
    first, other = _side_map(question.first, question.period), question.second
    if question.cut:
        return cut_tributary(first, *question.cut)
    if question.change:
        refitted = refit(cast(Fit, first.fit), question.change)
        return compare_maps(first, first if refitted is first.fit else period_map(refitted, first.periods))
    if other is None:
        raise InputError("There is no second map to compare with.")
    is_same = replace(other, date=None) == replace(question.first, date=None)
    second = first if is_same else _side_map(other, question.period)
    steps = 1 if question.first.date and other.date else len(first.periods)
    return compare_maps(_at(first, question.first.date, steps), _at(second, other.date, steps))


def compared(question: Question) -> bytes:
    """The browser keeps these. In the cache, one of a large river would push out everything else."""
    if not (question.second or question.change or question.cut):
        only = _side_map(question.first, question.period)
        return pack({"maps": [map_payload(only, _words(question.first, only))], "warnings": _warnings(only)})
    comparison = _comparison(question)
    first, second = comparison.first, comparison.second
    words = _words(question.second or question.first, second)
    if question.cut:
        words = "Simple mixing, not a forecast"
    elif question.change:
        gone = len(first.catchment.samples) - len(second.catchment.samples)
        words = f"{counted(gone, 'sample')} left out" if gone else "All the samples"
        if len(left_out := question.change.without_stations) == 1 and not question.change.without_dates:
            stations = first.catchment.stations
            words += f": {stations.names[stations.position(left_out[0])]}"
        words += "" if first.catchment.network is second.catchment.network else ", other flow weights"
    payload = comparison_payload(comparison, question, (_words(question.first, first), words))
    return pack(payload | {"warnings": _warnings(first, second)})


def verdict_changes(question: Question, step: int) -> str:
    """The list at one step, as CSV."""
    comparison = _comparison(question)
    if not 0 <= step < len(comparison.first.periods):
        raise InputError("The page sent a date that the maps do not have. Reload it.")
    changes = comparison.verdict_changes(step)
    changes["reach_id"] = as_text(changes.reach_id.to_numpy(dtype=str))
    catchment = comparison.first.catchment
    return one_file(lambda folder: write_table(folder / "changes.csv", [changes], catchment)).decode()


def profile(question: Question, reach: str) -> bytes:
    return pack(profile_payload(_side_map(question.first, question.period), reach))


@cached
def robustness(choice: Choice, period: str, extent: str) -> RobustnessSummary:
    get_catchment(choice.dataset).determinand.require_nitrate("Exceedances are judged")
    _check_size(choice, period)
    fit = fit_offering(choice, SmoothingRange)
    found = df_robustness(fit, period, extent=extent, progress=report_progress)
    label = choice.offering(SmoothingRange).model.label
    payload = robustness_payload(found, _words(Side(choice), found.automatic), label) | {
        "warnings": _warnings(found.automatic)
    }
    df = {term: (low, fit.df[term], high) for term, (low, high) in found.df_ranges.items()}
    return RobustnessSummary(pack(payload), df, found.fits)


@cached
def station_ranking(choice: Choice, period: str) -> pd.DataFrame:
    _check_size(choice, period)
    return rank_stations(fit_offering(choice, Refits), period, progress=report_progress)


def _at(whole: PeriodMap, date: str | None, steps: int) -> PeriodMap:
    return whole if date is None else whole.held_at(date, steps)


def _words(side: Side, shown: PeriodMap) -> str:
    method, fit = side.choice.model.label, shown.fit
    if fit and MIXTURE in fit.sliders:
        return f"{method}, water's share {fit.sliders[MIXTURE]:.0%}"
    df = next((fit.df[term] for term in SPATIAL_TERMS if term in fit.df), None) if fit else None
    how = "automatic" if side.detail == AUTOMATIC and not side.choice.model.df else "set"
    return method if df is None else f"{method}, {df:.3g} df in space ({how})"


def _warnings(*maps: PeriodMap) -> list[str]:
    return list(dict.fromkeys(warning for shown in maps if shown.fit for warning in FitSummary.of(shown.fit).warnings))
