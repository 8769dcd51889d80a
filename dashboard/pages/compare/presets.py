"""Comparisons that are one click away."""

from typing import NamedTuple

from dashboard.pages.compare.requests import AUTOMATIC, HIGH, LOW
from modelling.methods.registry import ADDITIVE, KRIGING


class Preset(NamedTuple):
    label: str
    period: str
    methods: tuple[str, str] = (ADDITIVE, ADDITIVE)
    details: tuple[str, str] = (AUTOMATIC, AUTOMATIC)
    holds_first: bool = False  # map A stays at the first period


PRESETS = {
    "years": Preset("One year against another", "year", holds_first=True),
    "euclidean": Preset("Network against Euclidean", "month", methods=("network", "euclidean")),
    "kriging": Preset("Smoother against kriging", "year", methods=(ADDITIVE, KRIGING)),
    "low": Preset("Low df against automatic", "year", details=(LOW, AUTOMATIC)),
    "high": Preset("Automatic against high df", "year", details=(AUTOMATIC, HIGH)),
    "extremes": Preset("Low against high df", "year", details=(LOW, HIGH)),
}
FIRST_DATE = "0001-01"  # the period nearest to this is the first
