"""What the samples say in the report's period and in the one before. Nothing here needs a fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from modelling import Catchment, Criterion, InputError, Rule
from modelling.analysis.assessment.directive import DIRECTIVE_RULES, is_directive_rule
from modelling.analysis.assessment.measured import FAILS, PASSES, station_tables
from modelling.analysis.assessment.windows import Window, checked_window, record, rule_and_window
from modelling.core.arrays import Bools
from modelling.core.catchment import Samples
from modelling.core.units import Unit


@dataclass(frozen=True, eq=False)
class Statistic:
    """One rule's `station_tables`, for the period and for the one before."""

    rule: Rule
    now: pd.DataFrame
    before: pd.DataFrame

    @property
    def name(self) -> str:
        return "winter mean" if self.rule.main.statistic == "winter_mean" else self.rule.main.statistic_name

    @property
    def fails(self) -> Bools:
        return (self.now.outcome == FAILS).to_numpy()

    @property
    def is_compared(self) -> Bools:
        return self.now.change.notna().to_numpy()


def is_judged(stations: pd.DataFrame) -> Bools:
    return stations.outcome.isin([FAILS, PASSES]).to_numpy()


@dataclass(frozen=True, eq=False)
class Measurements:
    """Where no `rule` can be applied, `why_no_rule` says why, and the period is by default the whole record."""

    catchment: Catchment
    unit: Unit
    period: Window
    rule: Rule | None
    why_no_rule: str = ""

    @classmethod
    def of(cls, catchment: Catchment, rule: Rule, period: str | None, shown_as: str) -> "Measurements":
        """A period that was asked for and cannot be used is refused, and so is a rule for another determinand.

        A nitrate rule is not, since it is the default whatever the data are.
        """
        unit, determinand = catchment.determinand.shown_as(shown_as), catchment.determinand
        is_only_default = rule.is_for_nitrate and not determinand.is_nitrate
        fitting = rule if is_only_default else rule.for_data(determinand)
        try:
            rule, window = rule_and_window(catchment, fitting, period)
        except InputError as error:
            if period is not None and not is_only_default:
                raise
            window = record(catchment) if period is None else checked_window(catchment, period)
            return cls(catchment, unit, window, None, str(error))
        return cls(catchment, unit, window, rule)

    @property
    def earlier(self) -> Window:
        return self.period.previous

    def samples_in(self, window: Window) -> Samples:
        return self.catchment.samples.select(window.holds(self.catchment.samples.dates))

    @cached_property
    def periods(self) -> list[Window]:
        """The earlier period, if it has samples, and then the report's own."""
        return [self.earlier, self.period] if len(self.samples_in(self.earlier)) else [self.period]

    def tables(self, statistic: Statistic) -> list[pd.DataFrame]:
        """One for each of `periods`."""
        return [statistic.before, statistic.now][-len(self.periods) :]

    def _statistic(self, rule: Rule) -> Statistic:
        comparisons = [(self.period, self.earlier), (self.earlier, self.earlier)]
        return Statistic(rule, *station_tables(self.catchment, rule, comparisons))

    @cached_property
    def own(self) -> Statistic:
        """By the report's rule."""
        assert self.rule
        return self._statistic(self.rule)

    @cached_property
    def criteria(self) -> list[Statistic]:
        """Each of the rule's statistics by itself, so that a table can show which one a station fails on."""
        rule, by_name = self.own.rule, dict[str, tuple[Criterion, ...]]()
        for one in rule.criteria:
            by_name[one.statistic_name] = (*by_name.get(one.statistic_name, ()), replace(one, breaks=()))
        if len(by_name) == 1:
            return [self.own]
        return [self._statistic(replace(rule, criteria=some, breaks=(), class_names=())) for some in by_name.values()]

    @cached_property
    def directive(self) -> list[Statistic]:
        """The mean, the winter mean and the maximum. Only nitrate has them."""
        return list(map(self._statistic, DIRECTIVE_RULES.values())) if self.catchment.determinand.is_nitrate else []

    @property
    def is_by_directive(self) -> bool:
        """Whether the report's rule is one of the Directive's three, with their demands on the samples."""
        usual = DIRECTIVE_RULES["mean"]
        return bool(
            self.rule
            and self.directive
            and is_directive_rule(self.rule)
            and (self.rule.fewest_samples, self.rule.both_seasons) == (usual.fewest_samples, usual.both_seasons)
        )

    @property
    def statistics(self) -> list[Statistic]:
        """All that the report shows, each once."""
        return self.directive if self.is_by_directive else [self.own, *self.directive]

    @cached_property
    def names(self) -> list[str]:
        """Each station's name, or its id if it has none."""
        stations = self.catchment.stations
        return np.where(stations.names == "", stations.ids, stations.names).tolist()
