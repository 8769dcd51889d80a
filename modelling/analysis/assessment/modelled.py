"""What a fit says of a rule on every reach, given what the stations measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from modelling.analysis.assessment.conditioning import EXTREMES, Evidence, spread_along_river
from modelling.analysis.assessment.coverage import is_partly_recorded
from modelling.analysis.assessment.joint import sampler
from modelling.analysis.assessment.measured import shortfall
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.analysis.assessment.statistics import percentile_of_unsorted
from modelling.analysis.assessment.windows import Window, record
from modelling.core.arrays import Bools, Dates, Floats, Ints, chunks, ratio
from modelling.core.dates import is_winter
from modelling.core.fit import Fit
from modelling.core.scale import Scale
from modelling.core.support import far_from_data
from modelling.numerics.draws import DRAWS

LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE = "likely fails", "doubtful", "likely passes", "no estimate"
VERDICTS = (LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE)
LIKELY = 0.8
MONTHS_COVERED = 0.8  # of the calendar months that a statistic is over
CELLS_AT_ONCE = 5_000_000  # reaches × draws × months
CELLS_KEPT = 6_000_000  # reaches × draws × statistics

Statistics = dict[Window, list[Floats]]  # for each criterion, reaches × draws


def simulated_statistic(draws: Floats, months: Dates, criterion: Criterion, sampled: Bools | None = None) -> Floats:
    """From reaches × draws × months to reaches × draws; NaN where too much of the year has no estimate.

    A maximum or a minimum is taken over the months that are `sampled`, as months × draws, and otherwise over all.
    """
    is_winter_mean = criterion.statistic == "winter_mean"
    known = np.isfinite(draws[:, 0]) & (is_winter(months) | (not is_winter_mean))
    calendar = months.astype(np.intp)[:, None] % 12 == np.arange(12)
    times_seen = known @ calendar.astype(float)
    if criterion.statistic in EXTREMES:
        extreme = EXTREMES[criterion.statistic]
        taken = draws if sampled is None else draws * np.where(sampled, 1, np.nan).astype(draws.dtype).T
        values = extreme.reduce(taken, axis=2)
        if (missed := np.isnan(values)).any():  # a calendar whose months all lack an estimate
            values[missed] = extreme.reduce(draws[missed], axis=1)
    elif criterion.statistic == "percentile":
        values = percentile_of_unsorted(draws, known.sum(axis=1), criterion)
    else:
        # Each calendar month counts once, so a gap or a ragged end of the record does not tilt the mean.
        weights = ratio(known.astype(float), times_seen @ calendar.T * (times_seen > 0).sum(axis=1, keepdims=True), 0.0)
        filled = draws if np.isfinite(draws[:, 0]).all() else np.nan_to_num(draws)
        values = (filled @ weights[:, :, None].astype(draws.dtype))[..., 0]
    is_covered = (times_seen > 0).sum(axis=1) >= MONTHS_COVERED * (6 if is_winter_mean else 12)
    return np.where(is_covered[:, None], values, np.nan)


class SimulatedStatistics:
    """Draws of each criterion's statistic in each window, on any reaches.

    The stations' reaches are needed before any other, so a river whose draws all fit in memory is simulated once.
    """

    def __init__(
        self, fit: Fit, rule: Rule, windows: Sequence[Window], progress: Callable[[float], None] = lambda done: None
    ) -> None:
        catchment = fit.catchment
        needed = np.flatnonzero(np.any([window.holds(catchment.months) for window in windows], axis=0))
        self._scale, self._criteria, self._draw = fit.scale, rule.criteria, sampler(fit, needed)
        self._months, self._windows = catchment.months[needed], windows
        self._spans = {one: slice(*np.flatnonzero(one.holds(self._months))[[0, -1]] + [0, 1]) for one in windows}
        evidence = {window: Evidence.of(catchment, rule, window) for window in windows}
        # Where the whole catchment's samples miss a season, the model would only be guessing at it.
        strict = replace(rule, both_seasons=True)
        self._unknown = {window for window in windows if shortfall(evidence[window].sampled.samples, strict)}
        self._cases = cases = [(window, criterion) for window in windows for criterion in rule.criteria]
        self._extremes = {
            (window, one): evidence[window].extremes(one) for window, one in cases if one.statistic in EXTREMES
        }
        self._calendars = {
            window: evidence[window].calendars(self._months[self._spans[window]]) for window, _ in self._extremes
        }
        self.reaches_at_once, everywhere = max(CELLS_KEPT // (DRAWS * len(cases)), 1), np.arange(len(catchment.network))
        self._kept = self._simulated(everywhere, progress) if len(everywhere) <= self.reaches_at_once else None
        monitored = (catchment.stations.reach[part] for part in chunks(len(catchment.stations), self.reaches_at_once))
        medians = np.hstack([_median(np.sort(self._of_the_model(reaches))) for reaches in monitored])
        misfits = [evidence[window].misfits(one, medians[i], fit.scale) for i, (window, one) in enumerate(cases)]
        self._shifts = dict(zip(cases, spread_along_river(catchment.network, misfits), strict=True))

    def _simulated(self, reaches: Ints, progress: Callable[[float], None] = lambda done: None) -> Floats:
        """As each window's criteria × reaches × draws."""
        found: np.ndarray = np.full((len(self._cases), len(reaches), DRAWS), np.nan, np.float32)
        for part in chunks(len(reaches), max(CELLS_AT_ONCE // (DRAWS * len(self._months)), 1)):
            progress(part.start / len(reaches))
            draws = _back_in_place(self._scale, self._draw(reaches[part]))
            for statistic, (window, criterion) in zip(found, self._cases, strict=True):
                if window not in self._unknown:
                    span, sampled = self._spans[window], self._calendars.get(window)
                    statistic[part] = simulated_statistic(draws[..., span], self._months[span], criterion, sampled)
        return found

    def _of_the_model(self, reaches: Ints) -> Floats:
        return self._simulated(reaches) if self._kept is None else self._kept[:, reaches]

    def given_the_samples(self, reaches: Ints) -> Statistics:
        def moved(values: Floats, window: Window, criterion: Criterion) -> Floats:
            shift = self._shifts[window, criterion][reaches, None].astype(values.dtype)
            values = _back_in_place(self._scale, self._scale.forward(values) + shift)
            if criterion.statistic not in EXTREMES:
                return values
            # No further sample can undo one that was taken.
            bounded = EXTREMES[criterion.statistic](values, self._extremes[window, criterion][reaches, None])
            return np.where(np.isnan(values), np.nan, bounded)

        found = iter(self._of_the_model(reaches))
        return {window: [moved(next(found), window, one) for one in self._criteria] for window in self._windows}


def _back_in_place(scale: Scale, draws: Floats) -> Floats:
    """As `Scale.back`, but by logarithms, which in single precision are several times quicker than a power."""
    if scale.power:
        with np.errstate(divide="ignore"):
            np.log(np.maximum(draws, 0, out=draws), out=draws)
        draws /= scale.power
    return np.exp(draws, out=draws)


def _median(ordered: Floats) -> Floats:
    return ordered[..., DRAWS // 2 - 1 : DRAWS // 2 + 1].mean(axis=-1, dtype=float)


def _summary(name: str, ends: str, draws: Floats) -> dict[str, Floats]:
    ordered = np.sort(draws, axis=1)
    lower, upper = (ordered[:, round(part * (DRAWS - 1))].astype(float) for part in (0.05, 0.95))
    return {name: _median(ordered), f"{ends}lower_90": lower, f"{ends}upper_90": upper}


def _figures(rule: Rule, now: list[Floats], before: Floats | float, is_rising: Bools | None) -> dict[str, np.ndarray]:
    fails = np.zeros(now[0].shape, dtype=bool)
    for criterion, values in zip(rule.criteria, now, strict=True):
        fails |= criterion.is_met(values) & (is_rising[:, None] if is_rising is not None and criterion.rising else True)
    # A criterion that cannot be estimated might be met, so the others can show a failure but never a pass.
    is_unsure, chance = np.isnan([values[:, 0] for values in now]).any(axis=0), fails.mean(axis=1)
    chance[np.isnan(now[0][:, 0]) | (is_unsure & (chance < LIKELY))] = np.nan
    level, change = _summary("estimate", "", now[0]), _summary("change", "change_", now[0] - before)
    classes = rule.classify(level["estimate"], *(_median(np.sort(values)) for values in now[1:]))
    return level | {"p_fail": chance} | change | {"class": np.array([*rule.classes, NO_ESTIMATE], object)[classes]}


def modelled_columns(
    fit: Fit,
    rule: Rule,
    comparisons: Sequence[tuple[Window, Window]],
    rising: Mapping[Window, Bools],
    progress: Callable[[float], None],
) -> list[dict[str, np.ndarray]]:
    """For each window and the earlier one that it is compared with: columns of the reaches, in the data's unit."""
    catchment, whole = fit.catchment, record(fit.catchment)
    windows = {window for window, _ in comparisons} | {one for _, one in comparisons if one.lies_in(whole)}
    simulated = SimulatedStatistics(fit, rule, sorted(windows), progress)
    found: list[list[dict[str, np.ndarray]]] = [[] for _ in comparisons]
    for part in chunks(len(catchment.network), simulated.reaches_at_once):
        if part.start:
            progress(part.start / len(catchment.network))
        statistics = simulated.given_the_samples(np.arange(part.start, part.stop))
        for parts, (window, earlier) in zip(found, comparisons, strict=True):
            before = statistics[earlier][0] if earlier in statistics else np.nan
            parts.append(_figures(rule, statistics[window], before, rising[window][part] if rising else None))
    tables = []
    for parts, (window, earlier) in zip(found, comparisons, strict=True):
        table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        far = far_from_data(catchment)[:, window.holds(catchment.months)].mean(axis=1) > 0.5
        is_thin = np.isfinite(table["change"]) & is_partly_recorded(catchment, earlier)
        tables.append(table | {"far_from_data": far, "thin_baseline": is_thin})
    return tables
