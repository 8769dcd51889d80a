"""Comparisons that are one click away."""

from typing import NamedTuple

from dashboard.pages.compare.requests import AUTOMATIC, HIGH, LOW
from dashboard.runtime import current_runtime
from modelling.methods.registry import KRIGING


class Preset(NamedTuple):
    label: str
    period: str
    methods: tuple[str | None, str | None] = (None, None)  # None for the method that the server starts with
    details: tuple[str, str] = (AUTOMATIC, AUTOMATIC)
    holds_first: bool = False  # map A stays at the first period

    @property
    def sides(self) -> list[str]:
        """The two methods, and then the two levels of detail."""
        return [*(method or current_runtime().method for method in self.methods), *self.details]


PRESETS = {
    "years": Preset("One year against another", "year", holds_first=True),
    "euclidean": Preset("Network against Euclidean", "month", methods=("network", "euclidean")),
    "kriging": Preset("Smoother against kriging", "year", methods=(None, KRIGING)),
    "low": Preset("Low df against automatic", "year", details=(LOW, AUTOMATIC)),
    "high": Preset("Automatic against high df", "year", details=(AUTOMATIC, HIGH)),
    "extremes": Preset("Low against high df", "year", details=(LOW, HIGH)),
}
FIRST_DATE = "0001-01"  # the period nearest to this is the first
