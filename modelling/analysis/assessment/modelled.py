"""What a fit says of a rule on every reach."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.analysis.assessment.joint import sampler
from modelling.analysis.assessment.measured import shortfall
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.analysis.assessment.statistics import percentile_of_unsorted
from modelling.analysis.assessment.windows import Window, record
from modelling.core.arrays import Bools, Dates, Floats, chunks, ratio
from modelling.core.dates import is_winter
from modelling.core.fit import Fit
from modelling.core.network import tree
from modelling.core.support import far_from_data
from modelling.numerics.draws import DRAWS

LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE = "likely fails", "doubtful", "likely passes", "no estimate"
LIKELY = 0.8
MONTHS_COVERED = 0.8  # of the calendar months that a statistic is over
CELLS_AT_ONCE = 5_000_000


def simulated_statistic(draws: Floats, months: Dates, criterion: Criterion) -> Floats:
    """From reaches × draws × months to reaches × draws; NaN where too much of the year has no estimate."""
    is_winter_mean = criterion.statistic == "winter_mean"
    known = np.isfinite(draws[:, 0]) & (is_winter(months) | (not is_winter_mean))
    calendar = months.astype(np.intp)[:, None] % 12 == np.arange(12)
    times_seen = known @ calendar.astype(float)
    if criterion.statistic == "max":
        values = np.fmax.reduce(draws, axis=2)
    elif criterion.statistic == "min":
        values = np.fmin.reduce(draws, axis=2)
    elif criterion.statistic == "percentile":
        values = percentile_of_unsorted(draws, known.sum(axis=1), criterion)
    else:
        # Each calendar month counts once, so a gap or a ragged end of the record does not tilt the mean.
        weights = ratio(known.astype(float), times_seen @ calendar.T * (times_seen > 0).sum(axis=1, keepdims=True), 0.0)
        filled = draws if np.isfinite(draws[:, 0]).all() else np.nan_to_num(draws)
        values = (filled @ weights[:, :, None].astype(draws.dtype))[..., 0]
    is_covered = (times_seen > 0).sum(axis=1) >= MONTHS_COVERED * (6 if is_winter_mean else 12)
    return np.where(is_covered[:, None], values, np.nan)


def _summary(prefix: str, draws: Floats) -> dict[str, Floats]:
    ordered = np.sort(draws, axis=1)
    lower, upper = (ordered[:, round(part * (DRAWS - 1))] for part in (0.05, 0.95))
    middle = ordered[:, DRAWS // 2 - 1 : DRAWS // 2 + 1].mean(axis=1)
    return {
        prefix or "estimate": middle,
        f"{prefix}_lower_90".lstrip("_"): lower,
        f"{prefix}_upper_90".lstrip("_"): upper,
    }


def reach_tables(
    fit: Fit,
    rule: Rule,
    comparisons: Sequence[tuple[Window, Window]],
    rising: Mapping[Window, Bools],
    progress: Callable[[float], None],
) -> list[pd.DataFrame]:
    """For each window and the earlier one that it is compared with: a row for each reach, in the data's unit."""
    catchment, whole = fit.catchment, record(fit.catchment)
    windows = sorted({window for pair in comparisons for window in pair if window.lies_in(whole)})
    needed = np.flatnonzero(np.any([window.holds(catchment.months) for window in windows], axis=0))
    months, draw = catchment.months[needed], sampler(fit, needed)
    spans = {window: slice(*np.flatnonzero(window.holds(months))[[0, -1]] + [0, 1]) for window in windows}
    # Where the whole catchment's samples miss a season, the model would only be guessing at it.
    samples, strict = catchment.samples, replace(rule, both_seasons=True)
    known = {
        window: np.nan if shortfall(samples.select(window.holds(samples.dates)), strict) else 1.0 for window in windows
    }
    found: list[list[dict[str, Floats]]] = [[] for _ in comparisons]
    for part in chunks(len(catchment.network), max(CELLS_AT_ONCE // (DRAWS * len(months)), 1)):
        progress(part.start / len(catchment.network))
        draws = draw(np.arange(part.start, part.stop))
        draws = fit.scale.back(draws) if fit.scale.power else np.exp(draws, out=draws)
        statistics = {
            window: [
                known[window] * simulated_statistic(draws[..., span], months[span], criterion)
                for criterion in rule.criteria
            ]
            for window, span in spans.items()
        }
        for parts, (window, earlier) in zip(found, comparisons, strict=True):
            main, fails = statistics[window][0], np.zeros((len(draws), DRAWS), dtype=bool)
            for criterion, values in zip(rule.criteria, statistics[window], strict=True):
                fails |= criterion.is_met(values) & (rising[window][part, None] if criterion.rising else True)
            change = main - (statistics[earlier][0] if earlier in statistics else np.nan)
            # A criterion that cannot be estimated might be met, so the others can show a failure but never a pass.
            is_unsure = np.isnan([values[:, 0] for values in statistics[window]]).any(axis=0)
            chance = fails.mean(axis=1)
            chance[np.isnan(main[:, 0]) | (is_unsure & (chance < LIKELY))] = np.nan
            summary = _summary("", main)
            others = [
                np.median(values, axis=1) if criterion.breaks else chance
                for criterion, values in zip(rule.criteria[1:], statistics[window][1:], strict=True)
            ]
            classes = rule.classify(summary["estimate"], *others).astype(float)
            parts.append(summary | {"p_fail": chance} | _summary("change", change) | {"class": classes})
    far = far_from_data(catchment)
    return [
        _table(
            fit,
            rule,
            {name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
            far[:, window.holds(catchment.months)],
        )
        for parts, (window, _) in zip(found, comparisons, strict=True)
    ]


def _table(fit: Fit, rule: Rule, numbers: dict[str, Floats], far: Bools) -> pd.DataFrame:
    network, chance = fit.catchment.network, numbers["p_fail"]
    verdicts = np.select(
        [chance >= LIKELY, chance > 1 - LIKELY + 1e-9, chance >= 0],
        [LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES],
        NO_ESTIMATE,
    )
    words = {"class": np.array([*rule.classes, NO_ESTIMATE])[numbers["class"].astype(int)], "verdict": verdicts}
    flags = {
        "drains_to_failing": tree.sum_to_outlet(network.downstream, (chance >= LIKELY).astype(float)) > 0,
        "far_from_data": far.mean(axis=1) > 0.5,
    }
    return pd.DataFrame({"reach_id": network.ids, "length_km": network.length_km} | numbers | words | flags)
