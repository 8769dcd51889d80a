"""The Compare page's sentences, for each step of its time slider.

They rest on the rounded values that the browser is sent, so that they agree with its figures under the pointer.
"""

import numpy as np

from dashboard.results.display import Payload, RiverFacts, is_by_month
from dashboard.results.findings import sentence, stations_over
from dashboard.results.totals import ALL_BUT_ROUNDING, outlines_of
from dashboard.wording import concentration, figures, km, limit_labels
from modelling.analysis.what_if.comparison import Comparison
from modelling.analysis.what_if.period_map import NO_VERDICT
from modelling.core.arrays import Bools, Floats
from modelling.core.units import Unit

CLEAR = "Clear means outside the 90% range of the difference"


def _amount(value: float, unit: Unit) -> str:
    """A small amount keeps a digit, so that it does not read as none."""
    text = concentration(value, unit)
    return figures(value / unit.size, 1) if value and not text.strip("0.") else text


def _measured(frames: Payload, step: int, unit: Unit, which: int = -1) -> str:
    """A map that is held at one date has a single step."""
    steps = frames["measured"]
    return stations_over(steps[step % len(steps)], unit, is_by_month(frames["steps"]), which)


class DifferenceFindings:
    """`difference` is map B less map A, as reaches × steps, and `maps` holds the frames of those two."""

    def __init__(self, comparison: Comparison, difference: Floats, river: RiverFacts, maps: list[Payload]) -> None:
        self._river, self._difference, self._maps = river, difference, maps
        sureness, before, after = comparison.sureness, comparison.first.verdict, comparison.second.verdict
        changes = (before != after) & (before != NO_VERDICT) & (after != NO_VERDICT)
        self._changed, self._surely_changed = river.km @ changes, river.km @ (changes & (sureness == 2))
        self._higher, self._lower = (river.km @ (side & (sureness > 0)) for side in (difference > 0, difference < 0))
        self._unknown = river.km @ np.isnan(difference)
        self._largest = np.fmax.reduce(np.abs(difference), initial=0.0)

    def _after_samples(self, step: int, unit: Unit, estimate: str) -> str:
        """Two maps of one date have one sentence about the samples, which is that of map A's unchanged data."""
        dates = [side["measured"][step % len(side["measured"])]["when"] for side in self._maps]
        measured = "; ".join(_measured(side, step, unit) for side in self._maps[: len(set(dates))])
        return sentence(f"{measured}. Estimate: {estimate}", self._river.simulated)

    def _verdicts(self, step: int) -> str:
        changed, sure = self._changed[step], self._surely_changed[step]
        if not self._river.determinand.limits:
            return ""
        if not changed:
            return " No verdict changes on the rest." if self._unknown[step] else " No verdict changes."
        return f" The verdict changes on {km(changed)}, {f'{km(sure)} of it' if sure else 'nowhere'} clearly."

    def of_maps(self, unit: Unit, names: list[tuple[str, str]]) -> list[str]:
        """`names` is what to call maps A and B at each step."""
        return [self._after_samples(step, unit, self._of_step(step, unit, *own)) for step, own in enumerate(names)]

    def _of_step(self, step: int, unit: Unit, first: str, second: str) -> str:
        unknown, largest, total = self._unknown[step], self._largest[step], self._river.total_km
        if unknown > ALL_BUT_ROUNDING * total:
            return "at this date one of the maps has too few samples for an estimate, and nothing is forecast."
        if not (largest or unknown):
            return "the two maps are the same."
        lengths = {"higher": self._higher[step], "lower": self._lower[step]}
        if clear := " and ".join(f"{way} on {km(length)}" for way, length in lengths.items() if length):
            said = f"against {first}, {second} is clearly {clear}, out of {km(total)}"
        else:
            said = f"{second} differs from {first} by up to {_amount(largest, unit)} {unit.label}, "
            said += "but nowhere by more than the uncertainty"
        gap = f" ({km(unknown)} cannot be compared)" if unknown else ""
        return f"{said}{gap}.{self._verdicts(step)}"

    def of_cut(
        self, unit: Unit, dates: list[str], percent: float, cut_km: float, outlet: int, before: Floats, margin: Floats
    ) -> list[str]:
        """`before` is each step's mean at the outlet without the cut, and `margin` is that of its fall."""
        said = []
        for step, (date, fall) in enumerate(zip(dates, np.abs(self._difference[outlet]), strict=True)):
            if np.isnan(fall):
                said.append(f"in {date} there is no estimate to cut from.")
                continue
            said.append(
                f"by simple mixing, in {date} a {percent:g}% cut on {km(cut_km)} of river lowers the mean at the "
                f"outlet by {_amount(fall, unit)} ± {_amount(margin[step], unit)} {unit.label} "
                f"({fall / before[step] if before[step] else 0:.1%}).{self._verdicts(step)}"
            )
        return [self._after_samples(step, unit, text) for step, text in enumerate(said)]


def basis_of_difference(is_one_fit: bool, is_one_date: bool) -> str:
    if is_one_fit:
        return f"{CLEAR}, which chance alone brings about on up to a tenth of the reaches."
    if is_one_date:
        return f"These are two estimates of the same river, so a difference is not a change in it. {CLEAR}."
    return f"The maps differ in both date and method, so a difference need not be a change in the river. {CLEAR}."


def robustness_findings(
    river: RiverFacts, unit: Unit, frames: Payload, which: int, standing: np.ndarray, is_close: Bools
) -> list[str]:
    """`standing` is 2 for a reach that is over the limit at every df, and 1 where that depends on the df."""
    lengths = (river.km @ kind for kind in (standing == 2, standing == 1, is_close))
    findings, limit = [], f"{limit_labels(unit)[which]} {unit.label}"
    for step, (holds, depends, close) in enumerate(zip(*lengths, strict=True)):
        said = f"no reach has a mean over {limit} at any df in the range."
        if holds:
            doubt = f" ({km(close)} of that within its uncertainty of the limit)" if close else ""
            said = f"{km(holds)} is over {limit} at every df in the range{doubt}. "
            said += f"On a further {km(depends)} that depends on the df." if depends else "No other reach is at any."
        elif depends:
            said = f"no reach is over {limit} at every df in the range. On {km(depends)} that depends on the df."
        findings.append(sentence(f"{_measured(frames, step, unit, which)}. Estimate: {said}", river.simulated))
    return findings


def profile_findings(
    river: RiverFacts, unit: Unit, frames: Payload, source: str, reaches: np.ndarray, mean: Floats
) -> list[str]:
    """`mean` has a row for each of the `reaches` on the way, and `frames` has the measurements of its stations."""
    way = f"the {km(river.km[reaches].sum())} from the source at reach {source}"
    outlines = outlines_of(mean, unit.limits)
    over = [(label, river.km[reaches] @ (outlines > level)) for level, label in enumerate(limit_labels(unit))]
    findings = []
    for step, unknown in enumerate(river.km[reaches] @ np.isnan(mean)):
        known = mean[~np.isnan(mean[:, step]), step]
        said = "There is no estimate."
        if len(known):
            low, high = concentration(known.min(), unit), concentration(known.max(), unit)
            said = f"The estimated mean ranges from {low} to {high} {unit.label}."
            passed = [f" It is over {label} on {km(lengths[step])}." for label, lengths in over if lengths[step]]
            said += passed[-1] if passed else ""
            said += f" There is no estimate on {km(unknown)}." if unknown else ""
        findings.append(sentence(f"on {way}, {_measured(frames, step, unit)}. {said}", river.simulated))
    return findings
