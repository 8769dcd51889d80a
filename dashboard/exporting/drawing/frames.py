"""A map's numbers and words, read from the bytes that the browser gets. Arrays are places × steps."""

import json
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dashboard.exporting.drawing.scales import BINS, CHANGE_COLOURS, Categories, Ramp, Scale, blend, nearest
from dashboard.exporting.request import MapOptions
from dashboard.results.packing import MISSING
from dashboard.results.payloads import FAR_BIT
from dashboard.wording import figures, in_sentence, km, symbols
from modelling.analysis.playback import SEASON, TREND
from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.units import Unit
from modelling.io.write.predictions import Years, steps_within

CHANGE_BREAKS = (1, 5)  # mg/l NO3 either way
LISTS_BY_STEP = ("labels", "years", "starts", "phrases", "ranges", "earlier", "outcome")


def unpack(packed: bytes) -> dict[str, Any]:
    """The reverse of `packing.pack`."""
    body = 4 + int.from_bytes(packed[:4], "little")

    def revive(part: dict[str, Any]) -> Any:
        if "array" not in part:
            return part
        return np.frombuffer(packed, np.dtype(part["array"]).newbyteorder("<"), part["length"], body + part["start"])

    return json.loads(packed[4:body], object_hook=revive)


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
        self.colour_scale: dict[str, float] = payload["colourScale"]

    def ramp(self, quantity: str) -> Ramp:
        top, bend, bottom, margin_top = (self.colour_scale[name] for name in ("top", "bend", "bottom", "marginTop"))
        ends = {"mean": (top, bend, bottom), "chance": (100, 0.7, 0), "margin": (margin_top, 0.8 * bend, 0)}
        return Ramp(blend(quantity), *ends[quantity])


class Totals(NamedTuple):
    """Kilometres in each step. `far` is what the finding covers but is far from data."""

    over: Floats
    at_risk: Floats
    unknown: Floats
    far: Floats


class Frames(ABC):
    """`shown` sets the colours. `casing` is 2 for a reach over the limit or likely to fail, and 1 for one near it."""

    shown: Floats
    mean: Floats
    margin: Floats
    casing: Ints
    far: Bools
    drains: Bools | None = None
    arrows: Ints | None = None
    ranges: list[list[float] | None] | None = None  # where there are no limits: 5%, 50% and 95% of the length
    station_values: Floats
    station_is_filled: Bools
    scale: Scale
    legend_title: str
    casing_labels: tuple[str, ...]
    station_labels: tuple[str, str]

    def __init__(self, river: River, answer: dict[str, Any], steps: Any, options: MapOptions, unit: Unit) -> None:
        self.river, self.answer, self.options, self.unit = river, answer, options, unit
        self.line: str = answer["line"]
        self.warnings: list[str] = answer["warnings"]
        self.labels: list[str] = steps["labels"]
        self.phrases: list[str] = steps.get("phrases", self.labels)
        self.noun: str = steps["noun"]
        self.is_season = options.playback == SEASON
        self.starts, self.years = np.array(steps["starts"]), np.array(steps["years"])

    def _by_step(self, values: Any) -> np.ndarray:
        return np.reshape(values, (-1, len(self.labels)))

    @cached_property
    def totals(self) -> Totals:
        unknown = (self.casing == 0) & np.isnan(self.mean)
        covered = self.casing > 0 if self.unit.limits else ~unknown
        kinds = (self.casing == 2, self.casing == 1, unknown, covered & self.far)
        return Totals(*(self.river.km @ kind for kind in kinds))

    @property
    def is_blank(self) -> Bools:
        """For each step, whether no reach has an estimate."""
        return self.totals.unknown > 0.9999 * self.river.km.sum()

    @property
    def most_telling_step(self) -> int:
        """The step with most river over the limits, or else the latest with an estimate."""
        weights = 2 * self.totals.over + self.totals.at_risk - self.totals.unknown / 1000
        return int(np.flatnonzero(weights == weights.max())[-1])

    def between(self, values: Floats, time: float) -> Floats:
        return values[:, nearest(time)]

    def node_sizes(self, means: Floats) -> Floats:
        """As parts of the largest radius."""
        return means / self.river.colour_scale["top"]

    def _when(self, step: int) -> str:
        return f"{'Simulated data: in' if self.river.simulated else 'In'} {self.phrases[step]}"

    def _doubts(self, step: int) -> str:
        far = "of that is far from data" if self.unit.limits else "is far from data"
        lengths = {far: self.totals.far[step], "has no estimate": self.totals.unknown[step]}
        doubts = "; ".join(f"{km(length)} {words}" for words, length in lengths.items() if length)
        return f" ({doubts})" if doubts else ""

    @abstractmethod
    def finding(self, step: int) -> str: ...


class Concentrations(Frames):
    """As assets/70-frames.js."""

    def __init__(self, river: River, answer: dict[str, Any], options: MapOptions, unit: Unit) -> None:
        payload, show = answer["frames"], options.show
        super().__init__(river, answer, payload["steps"], options, unit)
        self.mean, self.margin = self._values(payload["mean"]), self._values(payload["margin"])
        chance = self._by_step(payload["chance"])
        self.far = chance >= FAR_BIT
        self.shown = self.mean if show == "mean" else self.margin
        if show == "chance":
            self.shown = np.where(np.isnan(self.mean), np.nan, chance % FAR_BIT)
        self.casing = (self.mean[..., None] > np.array(unit.limits)).sum(axis=-1, dtype=np.int8)
        measured = self._values(payload["stations"]["values"])
        self.station_values = measured if show == "mean" else np.full(measured.shape, np.nan)
        self.station_is_filled = self._by_step(payload["stations"]["counts"]) > 0
        self.scale, self.limits = river.ramp(show), [figures(limit / unit.size) for limit in unit.limits]
        self.legend_title = {
            "mean": f"Estimated mean {in_sentence(unit.substance)} ({unit.label})",
            "chance": f"Chance that {payload['subject']} is over {''.join(self.limits[1:])} {unit.label}",
            "margin": f"Uncertainty of the mean (± {unit.label}, 90%)",
        }[show]
        self.casing_labels = tuple(f"Over {limit}" for limit in self.limits)
        within = {SEASON: "in this month of any year", TREND: "in these 12 months"}
        self.station_labels = f"Sampled {within.get(options.playback, f'this {self.noun}')}", "Not sampled"
        self.ranges = payload["ranges"]

    def _values(self, quantised: dict[str, Any]) -> Floats:
        steps = self._by_step(quantised["steps"])
        values = steps / np.float32(quantised["perUnit"])  # single precision halves a large river's memory
        values[steps == MISSING] = np.nan
        return values

    def between(self, values: Floats, time: float) -> Floats:
        """Between two steps, so that playback glides."""
        step, part = int(time), time % 1
        if not part:
            return values[:, step]
        glided = values[:, step] + part * (values[:, step + 1] - values[:, step])
        return np.where(np.isnan(glided), super().between(values, time), glided)

    def finding(self, step: int) -> str:
        over, at_risk, unknown, _ = (lengths[step] for lengths in self.totals)
        total = self.river.km.sum()
        if self.is_blank[step]:
            return f"{self._when(step)} this method has too few samples to make a map from."
        if self.ranges:
            low, median, high = (figures(value, separator=",") for value in self.ranges[step] or ())
            return (
                f"{self._when(step)} the estimated mean {in_sentence(self.unit.substance)} is from {low} to {high} "
                f"{self.unit.label} on 90% of {km(total - unknown)}, with a median of {median}{self._doubts(step)}."
            )
        lower, limit = self.limits[0], f"{self.limits[1]} {self.unit.label}"
        said = f"no reach has an estimated mean over {lower} {self.unit.label}"
        if over:
            said = f"the estimated mean is over {limit} on {km(over)} of {km(total)}"
            said += f", and over {lower} on a further {km(at_risk)}" if at_risk else ""
        elif at_risk:
            said = f"no reach has an estimated mean over {limit}, and {km(at_risk)} of {km(total)} is over {lower}"
        return f"{self._when(step)} {said}{self._doubts(step)}."


class Assessed(Frames):
    """As assets/75-assessed.js."""

    def __init__(self, river: River, answer: dict[str, Any], options: MapOptions, unit: Unit) -> None:
        payload = answer["assessed"]
        super().__init__(river, answer, payload["steps"], options, unit)
        reaches, stations = (
            {name: self._by_step(values) for name, values in payload[table].items()}
            for table in ("reaches", "stations")
        )
        self.statistic, self.earlier = payload["statistic"], payload["earlier"]
        self.mean, self.margin = reaches["estimate"], (reaches["upper_90"] - reaches["lower_90"]) / 2
        self.casing, self.far = reaches["casing"], reaches["far_from_data"] > 0
        self.drains = reaches["drains_to_failing"] > 0
        self.casing_labels, self.station_labels = ("Doubtful", "Likely to fail"), ("Measured", "Not judged")
        if options.show == "class":
            self.shown, self.station_values = (
                np.where(reaches["class"] < 0, np.nan, reaches["class"]),
                stations["class"],
            )
            self.scale = _class_scale(payload["classes"])
            self.legend_title = f"Class of the {self.statistic} (mg/l {payload['ruleUnit'].replace('3', '₃')})"
        elif options.show == "fails":
            self.shown, outcome = 100 * reaches["p_fail"].astype(float), stations["outcome"]
            self.station_values = np.select([outcome == "fails", outcome == "passes"], [100, 0], np.nan)
            self.scale, self.legend_title = river.ramp("chance"), "Chance of failing the rule"
        else:
            self.shown, self.station_values = reaches["change"], stations["change"]
            self.arrows = (reaches["change_lower_90"] > 0).astype(np.intp) - (reaches["change_upper_90"] < 0)
            self.scale, self.legend_title = _change_scale(unit), f"Change in the {self.statistic} ({unit.label})"
        self.station_is_filled = (stations["class"] >= 0) & ~np.isnan(self.station_values)

    def finding(self, step: int) -> str:
        when, lengths = self._when(step), self.river.km
        if self.arrows is None:
            return (
                f"{when}, by the model, {km(self.totals.over[step])} of {km(lengths.sum())} likely fails the rule and "
                f"{km(self.totals.at_risk[step])} is doubtful{self._doubts(step)}."
            )
        if np.isnan(self.shown[:, step]).all():
            return f"{when} there is no estimate for {self.earlier[step]} to compare with."
        higher, lower = (km(lengths[self.arrows[:, step] == sign].sum()) for sign in (1, -1))
        return (
            f"{when} the modelled {self.statistic} is clearly higher than in {self.earlier[step]} on {higher}, "
            f"and clearly lower on {lower}."
        )


def _class_scale(classes: list[str]) -> Categories:
    ramp, places = blend("mean"), np.arange(len(classes)) / (len(classes) - 1)
    colours = [ramp[place] for place in nearest(places * (BINS - 1))]
    return Categories(colours, list(map(symbols, classes)), list(2.4 * places - 0.9), nearest)


def _change_scale(unit: Unit) -> Categories:
    def bin_of(change: Floats) -> Ints:
        return nearest(2 + np.sign(change) * np.digitize(abs(change), CHANGE_BREAKS, right=True))

    weak, strong = (figures(edge / unit.size, 2) for edge in CHANGE_BREAKS)
    labels = [f"<−{strong}", f"<−{weak}", "stable", f">+{weak}", f">+{strong}"]
    return Categories(CHANGE_COLOURS, labels, [0.7 * abs(place - 2) for place in range(len(labels))], bin_of)


def _cut(payload: dict[str, Any], count: int, steps: range) -> dict[str, Any]:
    """The same payload with only these of its `count` steps."""

    def cut(name: str, part: Any) -> Any:
        if isinstance(part, dict):
            return _cut(part, count, steps)
        if isinstance(part, np.ndarray):
            return part.reshape(-1, count)[:, steps.start : steps.stop].ravel()
        if name in LISTS_BY_STEP and part:
            return [item for position, item in enumerate(part) if position % count in steps]
        return part

    return {name: cut(name, part) for name, part in payload.items()}


def read_frames(river: River, packed: bytes, options: MapOptions, unit: Unit, years: Years = (None, None)) -> Frames:
    answer = unpack(packed)
    name, kind = ("assessed", Assessed) if "assessed" in answer else ("frames", Concentrations)
    middles = answer[name]["steps"]["years"]
    answer[name] = _cut(answer[name], len(middles), steps_within(middles, years))
    return kind(river, answer, options, unit)
