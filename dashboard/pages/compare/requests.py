"""What the Compare page asks for, checked before it reaches a model."""

import re
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from dashboard.runtime import Choice
from dashboard.runtime.requests import EmptyAsNone, Request
from modelling import InputError
from modelling.analysis.what_if.refit import DataChange
from modelling.core.errors import check_choice
from modelling.core.periods import KINDS
from modelling.methods.capabilities import Refits
from modelling.methods.registry import METHODS

AS_MAPPED = "map"  # in place of a method: the Map page's, with its sliders
LOW, AUTOMATIC, HIGH, BY_HAND = "low", "auto", "high", "hand"
FOLLOWS = "slider"  # in place of a date
MONTH = re.compile(r"[0-9]{4}-(0[1-9]|1[0-2])")


@dataclass(frozen=True)
class Side:
    """One map. `detail` sets the df in space, and `date` holds it at the period that starts nearest to that month."""

    choice: Choice
    detail: str | float = AUTOMATIC
    date: str | None = None


@dataclass(frozen=True)
class Question:
    """A first map, and at most one thing to set beside it: another map, a refit, or a reach and the cut on it."""

    period: str
    first: Side
    second: Side | None = None
    change: DataChange | None = None
    cut: tuple[str, float] | None = None


def _month(text: str | None) -> str:
    if not (text and MONTH.fullmatch(text)):
        raise InputError("A date cannot be read. Choose one from the list.")
    return text


class SideRequest(Request):
    method: str
    detail: str
    date: str | None
    df: Annotated[float | None, EmptyAsNone] = None

    def side(self, mapped: Choice) -> Side:
        check_choice("method", self.method, (*METHODS, AS_MAPPED))
        check_choice("level of detail", self.detail, (LOW, AUTOMATIC, HIGH, BY_HAND))
        date = None if self.date == FOLLOWS else _month(self.date)
        choice = mapped if self.method == AS_MAPPED else mapped.by(self.method)
        if self.method == AS_MAPPED or METHODS[self.method].tuned_by != "smoothing":  # it has no df for the page to set
            return Side(choice, date=date)
        if self.detail != BY_HAND:
            return Side(choice, self.detail, date)
        if self.df is None:
            raise InputError("Type the df, or choose another level of detail.")
        return Side(choice, self.df, date)


class ChangeRequest(Request):
    stations: frozenset[str]
    first_month: str | None = Field(default=None, alias="from")
    last_month: str | None = Field(default=None, alias="to")
    flows: str = DataChange.flows
    tributary: str | None = None
    factor: Annotated[float | None, EmptyAsNone] = None

    def change(self) -> DataChange:
        """One end of a span of dates stands for that month alone."""
        months = sorted(_month(end) for end in (self.first_month, self.last_month) if end)
        factor = 1.0 if self.factor is None else self.factor
        return DataChange(
            without_stations=tuple(sorted(self.stations)),
            without_dates=(months[0], months[-1]) if months else None,
            flows=self.flows,
            tributary_flow=(self.tributary, factor) if self.tributary and factor != 1 else None,
        )


class CutRequest(Request):
    reach: str
    percent: float


class MapsRequest(Request):
    """With an `extent`, it asks for the range of the robustness test. `step` is the date of a list to be saved."""

    period: str
    sides: tuple[SideRequest, SideRequest] | None = None
    change: ChangeRequest | None = None
    cut: CutRequest | None = None
    extent: str | None = None
    step: int = Field(default=-1, strict=True)

    def question(self, mapped: Choice) -> Question:
        check_choice("period", self.period, tuple(KINDS))
        mapped = _over_each(self.period, mapped)
        if self.sides:
            return Question(self.period, self.sides[0].side(mapped), self.sides[1].side(mapped))
        if self.change:
            refitted = mapped if mapped.model.offers(Refits) else mapped.offering(Refits)
            return Question(self.period, Side(refitted), change=self.change.change())
        return Question(self.period, Side(mapped), cut=(self.cut.reach, self.cut.percent) if self.cut else None)


class ProfileRequest(MapsRequest):
    reach: str


def _over_each(period: str, choice: Choice) -> Choice:
    """A method that has a period among its options is fitted to the means over the page's period."""
    own = {name: choice.model.options_of(name) for name in METHODS}
    changed = [(name, replace(options, period=period)) for name, options in own.items() if hasattr(options, "period")]
    return choice.changed(options=(*choice.model.options, *changed))
