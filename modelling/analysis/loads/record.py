"""A station's samples beside its daily flow: what can be estimated from them, and what to warn of."""

from dataclasses import dataclass

import numpy as np

from modelling.analysis.loads.grid import Grid
from modelling.analysis.loads.regression import (
    LEAST_MEASURED,
    LEAST_SAMPLES,
    SIMPLE,
    SIMPLE_WITHOUT_TREND,
    WRTDS,
    Regression,
    TimeWindow,
)
from modelling.core.arrays import Dates, Floats, runs
from modelling.core.catchment import BELOW, MEASURED, Samples
from modelling.core.dates import decimal_years
from modelling.core.errors import InputError, counted, listed
from modelling.core.gauges import Gauge, water_year

LONGEST_FILLED_GAP = 7  # days
ZERO_SHIFT = 0.001  # of the mean flow, added before taking logarithms where the river runs dry
WHOLE_YEAR = 329  # days: nine in ten
FEWEST_SAMPLES, FEWEST_MEASURED = 20, 12
LEAST_YEARS, YEARS_FOR_A_TREND, YEARS_FOR_WRTDS, YEARS_TO_TRUST = 0.85, 2.8, 4.8, 9.8
# The longest part of the year in which no sample was ever taken.
UNSAMPLED_SEASON_REFUSED, UNSAMPLED_SEASON_DOUBTED = 0.45, 0.3
CENSORED_DOUBTED, CENSORED_REFUSED = 0.5, 0.9
LONG_BREAK_YEARS = 2.0
LEAST_FLOW_SPREAD = 0.02  # the standard deviation of ln Q on the sampled days


@dataclass(frozen=True, eq=False)
class Record:
    """`dates` are those of the regression's samples, in order. `flow` and `log_flow` are on the grid's days."""

    regression: Regression
    dates: Dates
    grid: Grid
    flow: Floats
    log_flow: Floats
    sample_flow: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def record_of(samples: Samples, gauge: Gauge, window: TimeWindow) -> Record:
    """Raises an `InputError` that says why, if these samples and flows can give no estimate."""
    notes: list[str] = []
    warnings: list[str] = []
    days, flow = gauge.days, _short_gaps_filled(gauge.flow, notes)
    is_gauged = np.isfinite(flow)
    if not (flow > 0).any():
        raise InputError(f"Gauge {gauge.label} has no flow above zero. Check the flow file.")
    if dry := int((flow == 0).sum()):
        notes.append(
            f"The flow is zero on {counted(dry, 'day')}, which carry no load. So that its logarithm exists, the "
            f"regression adds {ZERO_SHIFT:.1%} of the mean flow to every day."
        )
    log_flow = np.log(flow + (ZERO_SHIFT * np.nanmean(flow) if dry else 0.0))

    samples = _gauged_samples(samples, gauge, flow, notes)
    day = (samples.dates - days[0]).astype(np.intp)
    values, censoring = samples.values, samples.censoring
    if (is_zero := values <= 0).any() and not is_zero.all():
        values, censoring = np.where(is_zero, values[~is_zero].min(), values), np.where(is_zero, BELOW, censoring)
        notes.append(f"{counted(int(is_zero.sum()), 'result')} of zero counted as less than the least other result.")
    years = decimal_years(samples.dates)
    method = _method(years, (censoring == MEASURED) & ~is_zero, warnings)
    _check_seasons(years, warnings)
    if log_flow[day].std() < LEAST_FLOW_SPREAD:
        raise InputError("The flow is the same on nearly every sampled day, so its effect cannot be told. Check it.")

    sampled, year = water_year(samples.dates[[0, -1]]), water_year(days)
    gauged_days = np.bincount(year - year[0], is_gauged)[year - year[0]]
    is_estimated = (year >= sampled[0]) & (year <= sampled[1])
    if not (is_estimated & (gauged_days >= WHOLE_YEAR)).any():
        raise InputError(
            f"Gauge {gauge.label} has flow for no whole water year (October to September) in which there are samples. "
            "Give a longer record of flow."
        )
    if len(broken := np.unique(year[is_estimated & (gauged_days < WHOLE_YEAR)])):
        is_only_the_ends = set(broken) <= {year[0], year[-1]}  # as in any record of calendar years
        (notes if is_only_the_ends else warnings).append(
            f"Over a tenth of the days have no flow in water year {listed(broken)}, so no mean flow, concentration or "
            "load is given there."
        )
    if not is_estimated.all():
        notes.append(
            f"Only the sampled water years, {sampled[0]} to {sampled[1]}, are estimated. Normalised values use all the "
            f"flows from {days[0]} to {days[-1]}."
        )
    warnings += _breaks(samples.dates, years)
    edges = (sampled[0] - 0.25, sampled[1] + 0.75)
    return Record(
        Regression(method, years, log_flow[day], np.log(values), censoring.astype(np.int8), edges, window),
        samples.dates,
        Grid(days[is_estimated], days[is_gauged], flow[is_gauged], log_flow[is_gauged]),
        flow[is_estimated],
        log_flow[is_estimated],
        flow[day],
        tuple(notes),
        tuple(warnings),
    )


def _short_gaps_filled(flow: Floats, notes: list[str]) -> Floats:
    """A flow recedes by a constant ratio each day, so a gap is bridged by one, unless the river is dry at an end."""
    filled, count = flow.copy(), 0
    for gap in runs(np.isnan(flow)):
        length = gap.stop - gap.start
        if np.isnan(flow[gap.start]) and length <= LONGEST_FILLED_GAP and gap.start > 0 and gap.stop < len(flow):
            ends = flow[gap.start - 1], flow[gap.stop]
            filled[gap] = (np.geomspace if min(ends) > 0 else np.linspace)(*ends, length + 2)[1:-1]
            count += length
    if count:
        notes.append(f"Flow was interpolated on {counted(count, 'day')}, in gaps of up to {LONGEST_FILLED_GAP} days.")
    if missing := int(np.isnan(filled).sum()):
        notes.append(f"Longer gaps leave {counted(missing, 'day')} without a flow, a concentration or a load.")
    return filled


def _gauged_samples(samples: Samples, gauge: Gauge, flow: Floats, notes: list[str]) -> Samples:
    if not len(samples):
        raise InputError("There are no samples here.")
    is_gauged = np.isin(samples.dates, gauge.days[np.isfinite(flow)])
    if not is_gauged.any():
        raise InputError(
            f"No sample was taken on a day with a flow. The samples run from {samples.dates.min()} to "
            f"{samples.dates.max()}, and gauge {gauge.label} from {gauge.days[0]} to {gauge.days[-1]}."
        )
    if not is_gauged.all():
        notes.append(f"Left out {counted(int((~is_gauged).sum()), 'sample')} taken on days without a flow.")
    kept = np.flatnonzero(is_gauged)
    return samples.select(kept[np.lexsort((samples.values[kept], samples.dates[kept]))])


def _method(years: Floats, is_measured: np.ndarray, warnings: list[str]) -> str:
    count, measured, span = len(years), int(is_measured.sum()), float(np.ptp(years))
    held = f"{counted(count, 'sample')} with a flow, over {span:.1f} years"
    if len(np.unique(years)) < FEWEST_SAMPLES or span < LEAST_YEARS:
        raise InputError(
            f"The record is too short: it has {held}. A regression on flow and season needs samples from at least "
            f"{FEWEST_SAMPLES} days, over a year or more."
        )
    censored = 1 - measured / count
    is_enough = count > LEAST_SAMPLES and measured > LEAST_MEASURED and span >= YEARS_FOR_WRTDS
    if measured < FEWEST_MEASURED or (censored > CENSORED_REFUSED and not is_enough):
        raise InputError(
            f"The record is too censored: only {measured:,} of its {count:,} results were measured, and the rest are "
            f"laboratory limits. A regression needs at least {FEWEST_MEASURED} measured results, and one in ten."
        )
    if censored > CENSORED_DOUBTED:
        warnings.append(
            f"{censored:.0%} of the results are censored, so the estimates rest more on the assumed log-normal shape "
            "than on measurements."
        )
    if is_enough:
        if span < YEARS_TO_TRUST:
            warnings.append(f"The record covers only {span:.1f} years. Under 10, a normalised trend is rough.")
        return WRTDS
    has_trend = span >= YEARS_FOR_A_TREND
    warnings.append(
        f"The record is too short for WRTDS, which needs over {LEAST_SAMPLES} samples, over {LEAST_MEASURED} of them "
        f"uncensored, and 5 years. It has {held}{f', and {measured:,} are uncensored' if measured < count else ''}. "
        f"One simple regression on flow{', season and time' if has_trend else ' and season'} was fitted in its place"
        + (", so its trend is a steady one." if has_trend else ". Under 3 years, it has no trend.")
    )
    return SIMPLE if has_trend else SIMPLE_WITHOUT_TREND


def _check_seasons(years: Floats, warnings: list[str]) -> None:
    season = np.sort(years % 1)
    unsampled = float(np.diff(season, append=season[0] + 1).max())
    never = f"No sample was ever taken in one part of the year, {12 * unsampled:.0f} months long"
    if unsampled > UNSAMPLED_SEASON_REFUSED:
        raise InputError(f"{never}. A year's mean or load needs samples from every season.")
    if unsampled > UNSAMPLED_SEASON_DOUBTED:
        warnings.append(f"{never}. The estimates for that season are extrapolated.")


def _breaks(dates: Dates, years: Floats) -> list[str]:
    breaks = [f"between {dates[at]} and {dates[at + 1]}" for at in np.flatnonzero(np.diff(years) > LONG_BREAK_YEARS)]
    return [f"There is no sample {listed(breaks, 3)}. Estimates there come from other years."] if breaks else []
