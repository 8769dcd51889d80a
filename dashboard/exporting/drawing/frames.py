"""A map's numbers and its display, read from the bytes that the browser gets. Arrays are places × steps."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.exporting.request import MapOptions
from dashboard.results.display import RiverFacts, totals_in, with_display, with_rule_display
from dashboard.results.legends import Legend
from dashboard.results.packing import dequantised, unpack
from dashboard.results.palettes import BINS, Ramp, nearest
from dashboard.results.payloads import FAR_BIT
from dashboard.results.totals import outlines_of
from modelling.analysis.playback import SEASON
from modelling.core.arrays import Bools, Floats
from modelling.core.units import Determinand, Limits, Unit
from modelling.io.write.predictions import Years, steps_within

LISTS_BY_STEP = ("labels", "years", "starts", "phrases", "ranges", "measured", "earlier", "whyNoEstimate", "outcome")


class River:
    def __init__(self, packed: bytes) -> None:
        self.packed, payload = packed, unpack(packed)
        self.simulated: bool = payload["simulated"]
        self.origin, self.extent = np.array(payload["origin"]), np.array(payload["extent"])
        self.vertices, self.midpoints, self.station_places = (
            payload[name].reshape(-1, 2).astype(float) for name in ("vertices", "midpoints", "stationPlaces")
        )
        self.part_starts, self.part_reach = (payload[name].astype(np.intp) for name in ("partStarts", "partReach"))
        self.km, self.flow = payload["km"].astype(float), payload["flow"].astype(float)
        determinand = Determinand(payload["substance"], payload["heldUnit"])
        self.facts = RiverFacts(self.km, self.simulated, determinand, payload["colourScale"])


class Frames(ABC):
    """`casing` is 2 for a reach over the limit or likely to fail, and 1 for one near it. So are stations' `rings`."""

    mean: Floats
    margin: Floats
    casing: np.ndarray
    far: Bools
    drains: Bools | None = None
    arrows: np.ndarray | None = None
    station_bins: np.ndarray
    station_is_filled: Bools
    rings: np.ndarray
    skill: str = ""  # the line on the error at stations left out. The report has a section for that instead
    is_skill_doubtful: bool = False

    def __init__(self, river: River, answer: dict[str, Any], name: str, options: MapOptions, unit: Unit) -> None:
        """`name` is the part of the answer that holds the frames."""
        self.river, self.answer, self.options, self.unit = river, answer, options, unit
        self._payload = payload = answer[name]
        steps, display = payload["steps"], payload["display"]
        self.line: str = answer["line"]
        self.warnings: list[str] = answer["warnings"]
        self.labels: list[str] = steps["labels"]
        self.phrases: list[str] = steps.get("phrases", self.labels)
        self.noun: str = steps["noun"]
        self.is_season = options.playback == SEASON
        self.starts, self.years = np.array(steps["starts"]), np.array(steps["years"])
        self.totals = totals_in(payload)
        self.is_blank = self.totals.is_blank(river.facts.total_km)
        self.ranges: list[list[float] | None] | None = payload.get("ranges")
        self.timeline: dict[str, Any] = display["timeline"]
        self._shown = shown = display["shows"][options.show]
        self.colours: list[str] = shown["colours"]
        self.widening: list[float] = shown["widening"]
        self.legend: Legend = shown["legends"][options.unit]
        self.findings: list[str] = shown.get("findings", display["findings"])[options.unit]
        self._read()

    @abstractmethod
    def _read(self) -> None:
        """Set the arrays."""

    @abstractmethod
    def bins(self, time: float) -> np.ndarray:
        """Each reach's position in `colours`, or `BINS` where it has no value."""

    def _by_step(self, values: Any) -> np.ndarray:
        return np.reshape(values, (-1, len(self.labels)))

    def between(self, values: Floats, time: float) -> Floats:
        return values[:, nearest(time)]

    @property
    def casing_labels(self) -> list[str]:
        """The legend's words for the lower outline and the upper."""
        return [key["text"] for key in reversed(self.legend["keys"]) if key["symbol"] in ("at-risk", "over")]


class Concentrations(Frames):
    def _read(self) -> None:
        payload, show, self._ramp = self._payload, self.options.show, Ramp(**self._shown["ramp"])
        self.mean, self.margin, measured = (
            self._by_step(dequantised(values, dtype=np.float32))  # single precision halves a large river's memory
            for values in (payload["mean"], payload["margin"], payload["stations"]["values"])
        )
        chance = self._by_step(payload["chance"])
        self.far, self.casing = chance >= FAR_BIT, outlines_of(self.mean, self.unit.limits, self.unit.is_lower)
        self._values = self.mean if show == "mean" else self.margin
        if show == "chance":
            self._values = np.where(np.isnan(self.mean), np.nan, chance % FAR_BIT)
        self.station_bins = self._ramp.bins(measured) if show == "mean" else np.full(measured.shape, BINS)
        self.station_is_filled = self._by_step(payload["stations"]["counts"]) > 0
        self.rings = self._by_step(payload["stations"]["rings"])

    def bins(self, time: float) -> np.ndarray:
        return self._ramp.bins(self.between(self._values, time))

    def between(self, values: Floats, time: float) -> Floats:
        """Between two steps, so that playback glides."""
        step, part = int(time), time % 1
        if not part:
            return values[:, step]
        glided = values[:, step] + part * (values[:, step + 1] - values[:, step])
        return np.where(np.isnan(glided), super().between(values, time), glided)


class Assessed(Frames):
    def _read(self) -> None:
        reaches = {name: self._by_step(values) for name, values in self._payload["reaches"].items()}
        self.mean, self.margin = reaches["estimate"], (reaches["upper_90"] - reaches["lower_90"]) / 2
        self.casing, self.far = reaches["casing"], reaches["far_from_data"] > 0
        self.drains = reaches["drains_to_failing"] > 0
        self.arrows = self._payload["arrows"] if self.options.show == "change" else None
        self.station_bins = self._shown["stationBins"]
        self.station_is_filled = self.station_bins < BINS
        self.rings = self._payload["rings"]

    def bins(self, time: float) -> np.ndarray:
        return self._shown["bins"][:, nearest(time)]


def _cut(payload: dict[str, Any], count: int, steps: range) -> dict[str, Any]:
    """The same payload with only these of its `count` steps, and without its display."""

    def cut(name: str, part: Any) -> Any:
        if isinstance(part, dict):
            return _cut(part, count, steps)
        if isinstance(part, np.ndarray):
            return part.reshape(-1, count)[:, steps.start : steps.stop].ravel()
        if name in LISTS_BY_STEP and part:
            return [item for position, item in enumerate(part) if position % count in steps]
        return part

    return {name: cut(name, part) for name, part in payload.items() if name != "display"}


def read_frames(river: River, packed: bytes, options: MapOptions, unit: Unit, years: Years = (None, None)) -> Frames:
    """The display is made afresh, since its bars and keys depend on the years that are kept."""
    answer = unpack(packed)
    name, kind = ("assessed", Assessed) if "assessed" in answer else ("frames", Concentrations)
    middles = answer[name]["steps"]["years"]
    kept = _cut(answer[name], len(middles), steps_within(middles, years))
    facts = replace(river.facts, limits=Limits(unit.limits, unit.is_lower))
    answer[name] = with_rule_display(kept, facts) if kind is Assessed else with_display(kept, facts)
    return kind(river, answer, name, options, unit)
