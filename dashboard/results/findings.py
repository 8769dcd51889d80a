"""The sentence above a map, for each step of its time slider. The screen and every export show these."""

from dataclasses import dataclass

from dashboard.results.totals import Totals
from dashboard.wording import capitalised, concentration, in_sentence, km, limit_labels
from modelling.core.arrays import Bools, Floats
from modelling.core.units import Unit


def sentence(text: str, is_simulated: bool) -> str:
    return f"Simulated data: {text}" if is_simulated else capitalised(text)


@dataclass(frozen=True)
class Findings:
    """`phrases` names each step as it follows the word "in"."""

    phrases: list[str]
    totals: Totals
    total_km: float
    is_simulated: bool

    def _opening(self, step: int) -> str:
        return sentence(f"in {self.phrases[step]}", self.is_simulated)

    def _doubts(self, step: int, far: str = "of that is far from data") -> str:
        """What the reader should not rely on."""
        lengths = {far: self.totals.far[step], "has no estimate": self.totals.unknown[step]}
        doubts = "; ".join(f"{km(length)} {words}" for words, length in lengths.items() if length)
        return f" ({doubts})" if doubts else ""

    def of_means(self, unit: Unit, ranges: list[list[float] | None] | None) -> list[str]:
        """Against the limits or, where there are none, from each step's `ranges`."""
        limits, said = limit_labels(unit), []
        for step, is_blank in enumerate(self.totals.is_blank(self.total_km)):
            if is_blank:
                text = "this method has too few samples to make a map from"
            elif ranges:
                text = self._spread(step, unit, ranges[step] or []) + self._doubts(step, "is far from data")
            else:
                text = self._over_limits(step, unit, *limits) + self._doubts(step)
            said.append(f"{self._opening(step)} {text}.")
        return said

    def _spread(self, step: int, unit: Unit, quantiles: list[float]) -> str:
        low, median, high = (concentration(value, unit) for value in quantiles)
        return (
            f"the estimated mean {in_sentence(unit.substance)} is from {low} to {high} {unit.label} "
            f"on 90% of {km(self.total_km - self.totals.unknown[step])}, with a median of {median}"
        )

    def _over_limits(self, step: int, unit: Unit, lower: str, upper: str) -> str:
        over, at_risk, total = self.totals.over[step], self.totals.at_risk[step], km(self.total_km)
        limit = f"{upper} {unit.label}"
        if over:
            further = f", and over {lower} on a further {km(at_risk)}" if at_risk else ""
            return f"the estimated mean is over {limit} on {km(over)} of {total}{further}"
        if at_risk:
            return f"no reach has an estimated mean over {limit}, and {km(at_risk)} of {total} is over {lower}"
        return f"no reach has an estimated mean over {lower} {unit.label}"

    def of_rule(self) -> list[str]:
        return [
            f"{self._opening(step)}, by the model, {km(fails)} of {km(self.total_km)} likely fails the rule and "
            f"{km(doubtful)} is doubtful{self._doubts(step)}."
            for step, (fails, doubtful) in enumerate(zip(self.totals.over, self.totals.at_risk, strict=True))
        ]

    def of_change(self, statistic: str, earlier: list[str], known: Bools, higher: Floats, lower: Floats) -> list[str]:
        """By step: whether any reach has an estimate of the change, and the lengths with a clear rise and fall."""
        return [
            f"{self._opening(step)} the modelled {statistic} is clearly higher than in {before} on {km(higher[step])}, "
            f"and clearly lower on {km(lower[step])}."
            if known[step]
            else f"{self._opening(step)} there is no estimate for {before} to compare with."
            for step, before in enumerate(earlier)
        ]
