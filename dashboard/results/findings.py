"""The finding above a map, for each step of its time slider. The screen and every export show these.

A finding has two lines: what was measured, and then the model's estimate.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.results.measured import Measured
from dashboard.results.totals import Totals, lengths
from dashboard.wording import capitalised, concentration, figures, in_sentence, km, km_range, limit_labels
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.criterion import STATISTIC_NAMES
from modelling.analysis.assessment.directive import DIRECTIVE_RULES
from modelling.analysis.assessment.measured import FAILS, OVER_LAB_LIMIT, PASSES, SHORTFALLS, STABLE, UNDER_LAB_LIMIT
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY_FAILS
from modelling.analysis.assessment.reach_verdicts import MEASURED
from modelling.core.arrays import Floats, Texts
from modelling.core.catchment import ABOVE, BELOW
from modelling.core.errors import counted
from modelling.core.units import Unit

LONGEST_NAME = 32
TOO_FEW_FOR_A_MAP = "There is no estimate, because this method has too few samples here. Choose another date or method."


def sentence(text: str, is_simulated: bool) -> str:
    return f"Simulated data: {text}" if is_simulated else capitalised(text)


def _as_last_words(name: str) -> str:
    """A station's name on one line, and the end of its sentence."""
    name = " ".join(name.split())
    return f"{name}." if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1].rstrip()}…"


def stations_over(found: Measured, unit: Unit, is_one_month: bool, which: int = -1) -> str:
    """How many stations were beyond one of the limits or, where there are none, how many were sampled."""
    opening, sampled = f"in {found['when']},", found["sampled"]
    if not sampled:
        return f"{opening} no station was sampled"
    if not unit.limits:
        return f"{opening} {counted(sampled, 'station')} {'was' if sampled == 1 else 'were'} sampled"
    over, limit = found["over"][which], f"{unit.beyond} {limit_labels(unit)[which]} {unit.label}"
    verb = "had a sample" if not is_one_month else "was" if 1 in (over, sampled) else "were"
    said = f"{opening} {over:,} of {counted(sampled, 'station')} {verb} {limit}"
    is_unclear = found["unclear"] and unit.limits[which] == unit.limits[-1]
    return f"{said} (a laboratory limit leaves {found['unclear']:,} in doubt)" if is_unclear else said


def of_samples(found: Measured, unit: Unit, is_one_month: bool) -> str:
    said, highest = stations_over(found, unit, is_one_month), found["highest"]
    if not highest:
        side = "over" if unit.is_lower else "under"
        return f"{said}; every result was {side} a laboratory limit." if found["sampled"] else f"{said}."
    worst, sign = "lowest" if unit.is_lower else "highest", {ABOVE: "more than ", BELOW: "less than "}
    value = sign.get(highest["censoring"], "") + concentration(highest["value"], unit).removesuffix(".0")
    place = f"at {_as_last_words(highest['station'])}"
    if not unit.limits:
        return f"{said}; the highest result was {value} {unit.label} {place}"
    return f"{said}, the {worst} {value} {place}" if found["over"][-1] else f"{said}; the {worst} was {value} {place}"


def period_label(found: Assessment) -> str:
    return f"{found.period} (unfinished)" if found.period_note else str(found.period)


def of_outcomes(period: str, found: Assessment) -> str:
    """The stations' verdicts under a rule, the river above those that fail, and the Directive's other statistics."""
    outcomes, reaches = found.stations.outcome.to_numpy(), found.reaches
    fails, passes = (int(np.sum(outcomes == outcome)) for outcome in (FAILS, PASSES))
    unclear = int(np.isin(outcomes, (OVER_LAB_LIMIT, UNDER_LAB_LIMIT)).sum())
    doubt = f" (a laboratory limit leaves {unclear:,} more in doubt)" if unclear else ""
    if not fails + passes:
        return f"in {period}, no station has the samples to be judged{doubt}.{_beyond_but_unjudged(found)}"
    judged = f"the {counted(fails + passes, 'station')} that can be judged"
    said = f"in {period}, by their samples, {fails:,} of {judged} {'fails' if fails == 1 else 'fail'}"
    said += f" on the {found.rule.main.statistic_name}{doubt}" if found.directive is not None else doubt
    if fails:
        above = km(reaches.length_km[reaches.drains_to_failing_station].sum())
        said += f", and {above} of river drains to {'it' if fails == 1 else 'them'}"
    return f"{said}.{_on_other_statistics(found)}{_beyond_but_unjudged(found)}"


def _beyond_but_unjudged(found: Assessment) -> str:
    """So that "0 fail" does not hide a high result at a station with too few samples."""
    stations, side = found.stations, "under" if found.rule.main.is_lower_bound else "over"
    count = int((stations.outcome.isin(SHORTFALLS) & (stations.samples_beyond_limit > 0)).sum())
    return f" {count:,} that cannot be judged had a sample {side} the limit." if count else ""


def _on_other_statistics(found: Assessment) -> str:
    """Said only of a statistic that fails a station which this one does not."""
    if found.directive is None:
        return ""
    said = []
    for name, rule in DIRECTIVE_RULES.items():
        fails = found.directive[f"{name}_outcome"] == FAILS
        if (fails & (found.stations.outcome != FAILS)).any():
            count = int(fails.sum())
            said.append(f" On the {rule.main.statistic_name}, {count:,} {'fails' if count == 1 else 'fail'}.")
    return "".join(said)


def of_station_changes(
    period: str, earlier: str, statistic: str, changes: Floats, unit: Unit, stable: float = STABLE
) -> str:
    known = changes[np.isfinite(changes)]
    if not len(known):
        return f"in {period}, no station has the samples to be compared with {earlier}."
    return (
        f"in {period}, the measured {statistic} is over {figures(stable / unit.size, 2)} {unit.label} higher than in "
        f"{earlier} at {np.sum(known > stable):,} of {counted(len(known), 'station')}, "
        f"and that much lower at {np.sum(known < -stable):,}."
    )


def of_thin_baselines(stations: int, statistic: str) -> str:
    bias = ", which tends to show a rise" if statistic == STATISTIC_NAMES["max"] else ""
    return f" The baseline is thin at {stations:,} of them{bias}." if stations else ""


@dataclass(frozen=True)
class Estimates:
    """The second line of each step's finding."""

    totals: Totals
    total_km: float

    def _known(self, step: int) -> str:
        unknown = self.totals.unknown[step]
        return f"the {km(self.total_km - unknown)} with an estimate" if unknown else km(self.total_km)

    def _ending(self, step: int, far: str = "of that is far from data") -> str:
        """What the reader should not rely on."""
        is_far, unknown = self.totals.far[step], self.totals.unknown[step]
        return (
            f" ({km(is_far)} {far})" * bool(is_far) + "." + f" Another {km(unknown)} has no estimate." * bool(unknown)
        )

    def _range(self, step: int) -> str:
        return f"(90% range {km_range(self.totals.least[step], self.totals.most[step])})"

    def _is_blank(self, step: int) -> bool:
        return bool(self.totals.is_blank(self.total_km)[step])

    def of_spread(self, step: int, unit: Unit, quantiles: list[float] | None) -> str:
        """For a determinand without limits."""
        if not quantiles:
            return TOO_FEW_FOR_A_MAP
        low, median, high = (concentration(value, unit) for value in quantiles)
        return (
            f"Estimate: the mean {in_sentence(unit.substance)} is from {low} to {high} {unit.label} "
            f"on 90% of {self._known(step)}, with a median of {median}{self._ending(step, 'is far from data')}"
        )

    def over_limits(self, step: int, unit: Unit, subject: str) -> str:
        """`subject` is what the chances are about. A mean that is within a limit goes unsaid, as it would reassure."""
        if self._is_blank(step):
            return TOO_FEW_FOR_A_MAP
        limits = [f"{unit.beyond} {label}" for label in limit_labels(unit)]
        warning, limit, over, at_risk = limits[0], limits[-1], self.totals.over[step], self.totals.at_risk[step]
        said = f"Estimate: {subject} would be {limit} on {km(self.totals.expected[step])} of {self._known(step)}"
        said += f" {self._range(step)}"
        if over:
            said += f". The mapped mean is {limit} on {km(over)}"
            said += f", and {warning} on a further {km(at_risk)}" if at_risk else ""
        elif at_risk:
            said += f". The mapped mean is {warning} on {km(at_risk)}"
        return said + self._ending(step)

    def of_rule(self, step: int, why_no_estimate: str, measured_km: float) -> str:
        """`measured_km` is the length that fails by its own stations."""
        if why_no_estimate:
            return f"The model has no estimate for any reach. {why_no_estimate}"
        fails, doubtful, expected = (km(row[step]) for row in (*self.totals[:2], self.totals.expected))
        verb = f"fails or likely fails ({km(measured_km)} as measured)" if measured_km else "likely fails"
        return (
            f"Estimate: {expected} would fail {self._range(step)}. Reach by reach, {fails} of {self._known(step)} "
            f"{verb} and {doubtful} is doubtful{self._ending(step)}"
        )

    def of_change(self, step: int, statistic: str, earlier: str, why_no_estimate: str) -> str:
        """Here the totals' `over` is the length with a clear rise, and `at_risk` that with a clear fall."""
        if self._is_blank(step):
            return f"The model cannot give the change. {why_no_estimate}"
        return (
            f"Estimate: the {statistic} is clearly higher than in {earlier} on {km(self.totals.over[step])}, "
            f"and clearly lower on {km(self.totals.at_risk[step])} of {self._known(step)}{self._ending(step)}"
        )


def verdict_outlines(verdicts: Texts) -> np.ndarray:
    """2 for a reach that likely fails, and 1 for a doubtful one."""
    return ((verdicts == DOUBTFUL) + 2 * (verdicts == LIKELY_FAILS)).astype(np.uint8)


def measured_failing_km(found: Assessment) -> float:
    reaches = found.reaches
    return float(reaches.length_km[(reaches.basis == MEASURED) & (reaches.verdict == LIKELY_FAILS)].sum())


def assessment_finding(found: Assessment) -> str:
    """The words that stand above the rule's map, for the Assessment page, the report and the command."""
    length = found.reaches.length_km.to_numpy()
    estimate, verdicts, is_far, chance = (
        found.reaches[[name]].to_numpy() for name in ("estimate", "verdict", "far_from_data", "p_fail")
    )
    totals = Totals(*lengths(length, estimate, verdict_outlines(verdicts), is_far, chance))
    measured = capitalised(of_outcomes(period_label(found), found))
    estimate = Estimates(totals, float(length.sum())).of_rule(0, found.why_no_estimate, measured_failing_km(found))
    return f"{measured} {estimate}"
