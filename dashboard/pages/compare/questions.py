"""What the Compare page asks for, checked before it reaches a model."""

import re
from dataclasses import dataclass, replace
from typing import Any

from dashboard.runtime.choice import Choice, unreadable
from modelling import InputError
from modelling.analysis.what_if.refit import DataChange
from modelling.core.errors import check_choice
from modelling.core.periods import KINDS
from modelling.methods.registry import ADDITIVE, KRIGING, METHODS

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

    @classmethod
    def parse(cls, wanted: Any, mapped: Choice) -> "Question":
        with unreadable():
            period = str(wanted["period"])
            check_choice("period", period, tuple(KINDS))
            mapped = Choice(
                mapped.dataset,
                mapped.model.with_options(KRIGING, replace(mapped.model.options_of(KRIGING), period=period)),
            )
            if "sides" in wanted:
                first, second = (_side(side, mapped) for side in wanted["sides"])
                return cls(period, first, second)
            if "change" in wanted:
                additive = mapped if mapped.model.method == ADDITIVE else mapped.additive
                return cls(period, Side(additive), change=_change(wanted["change"]))
            cut = (str(wanted["cut"]["reach"]), float(wanted["cut"]["percent"])) if "cut" in wanted else None
            return cls(period, Side(mapped), cut=cut)


def _month(text: Any) -> str:
    if not MONTH.fullmatch(str(text)):
        raise InputError("A date cannot be read. Choose one from the list.")
    return str(text)


def _side(wanted: Any, mapped: Choice) -> Side:
    method, detail = wanted["method"], wanted["detail"]
    check_choice("method", method, (*METHODS, AS_MAPPED))
    check_choice("level of detail", detail, (LOW, AUTOMATIC, HIGH, BY_HAND))
    date = None if wanted["date"] == FOLLOWS else _month(wanted["date"])
    if method in (AS_MAPPED, KRIGING):
        return Side(mapped if method == AS_MAPPED else mapped.kriged, date=date)
    if detail == BY_HAND and wanted["df"] in (None, ""):
        raise InputError("Type the df, or choose another level of detail.")
    return Side(mapped.by(method), float(wanted["df"]) if detail == BY_HAND else detail, date)


def _change(wanted: Any) -> DataChange:
    """One end of a span of dates stands for that month alone."""
    months = sorted(_month(wanted[end]) for end in ("from", "to") if wanted.get(end))
    reach, factor = wanted.get("tributary"), wanted.get("factor")
    return DataChange(
        without_stations=tuple(sorted(set(map(str, wanted["stations"])))),
        without_dates=(months[0], months[-1]) if months else None,
        flows=str(wanted.get("flows", DataChange.flows)),
        tributary_flow=(str(reach), float(factor)) if reach and factor not in (None, "", 1) else None,
    )
