"""All that is shown with a map: its palettes, legends and findings, and the bars on its time slider.

A display goes to the browser with the frames. It holds every choice of Show in every unit, so that a change of those,
or of the date, needs no request. The exports draw from the same display. assets/drawing/payloads.d.ts gives its shape.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from dashboard.results import findings, legends, palettes
from dashboard.results.colour_scale import colour_scale
from dashboard.results.findings import Estimates
from dashboard.results.legends import Legend
from dashboard.results.palettes import BINS, Ramp, as_bins, blend, nearest
from dashboard.results.totals import Totals, lengths
from dashboard.wording import figures, in_sentence, limit_labels, symbols
from modelling import Catchment
from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.analysis.playback import ALL, SEASON, TREND
from modelling.core.arrays import Floats
from modelling.core.units import LIMIT, TO_NO3, Determinand, Limits, Unit

Payload = dict[str, Any]

STEPS_PER_SECOND = {"month": 6, SEASON: 2, "year": 1.5, "winter": 1.5, "period": 0.6}
CHANGE_BREAKS = (1, 5)  # mg/l NO3 either way, as for stations


@dataclass(frozen=True, eq=False)
class RiverFacts:
    """What a display needs to know of the data set. `limits` are a rule's, in place of the determinand's own."""

    km: Floats
    simulated: bool
    determinand: Determinand
    colour_scale: dict[str, float]
    limits: Limits | None = None

    @classmethod
    def of(cls, catchment: Catchment, limits: Limits | None = None) -> "RiverFacts":
        km, scale = catchment.network.length_km, colour_scale(catchment)
        return cls(km, catchment.simulated, catchment.determinand, scale, limits)

    @property
    def total_km(self) -> float:
        return float(self.km.sum())

    def finding(self, measured: str, estimate: str) -> str:
        return f"{findings.sentence(measured, self.simulated)}\n{estimate}"

    def in_each_unit(self, make: Callable[[Unit], Any]) -> Payload:
        return {name: make(self.determinand.shown_as(name, self.limits)) for name in TO_NO3}


def totals_in(frames: Payload) -> Totals:
    return Totals(*np.reshape(frames["totals"], (len(Totals._fields), -1)).astype(float))


def is_by_month(steps: Payload) -> bool:
    return bool(steps["noun"] == "month" and steps["playback"] == ALL)


def with_display(frames: Payload, river: RiverFacts, is_alone: bool = True) -> Payload:
    """Frames of concentrations. A map that stands beside another shows only its mean, and has no finding of its own."""
    steps, totals, ranges = frames["steps"], totals_in(frames), frames["ranges"]
    within = {SEASON: "in this month of any year", TREND: "in these 12 months"}.get(steps["playback"])
    within = within or f"this {steps['noun']}"

    def legend(show: str, ramp: Ramp, unit: Unit) -> Legend:
        limits, top = limit_labels(unit), river.colour_scale["top"]
        keys = legends.ring_keys([f"Sample {unit.beyond} {limit}" for limit in reversed(limits)])
        keys += legends.outline_keys([f"Estimate {unit.beyond} {limit}" for limit in limits])
        keys += legends.common_keys(f"Sampled {within}", "Not sampled", is_alone and totals.has_gaps, unit, top)
        if show == "chance":
            title = f"Chance that {frames['subject']} is {unit.beyond} {limits[-1]} {unit.label}"
            return Legend(title=title, keys=keys, ticks=legends.percent_ticks(ramp))
        title = f"Estimated mean {in_sentence(unit.substance)} ({unit.label})"
        title = title if show == "mean" else f"Uncertainty of the mean (± {unit.label}, 90%)"
        return Legend(title=title, keys=keys, ticks=legends.concentration_ticks(ramp, unit, show == "mean"))

    def shown(show: str) -> Payload:
        ramp = Ramp.of(show, river.colour_scale)
        in_units = river.in_each_unit(lambda unit: legend(show, ramp, unit))
        return {"colours": blend(show), "widening": [], "ramp": asdict(ramp), "legends": in_units}

    def finding(step: int, unit: Unit) -> str:
        measured = findings.of_samples(frames["measured"][step], unit, is_by_month(steps))
        if ranges:
            return river.finding(measured, estimates.of_spread(step, unit, ranges[step]))
        return river.finding(measured, estimates.over_limits(step, unit, frames["subject"]))

    held = river.determinand.shown_as(limits=river.limits)
    shows = ["mean", "chance", "margin"] if held.limits else ["mean", "margin"]
    estimates, count = Estimates(totals, river.total_km), len(steps["labels"])
    rings = np.reshape(frames["stations"]["rings"], (-1, count))
    display = {
        "shows": {show: shown(show) for show in (shows if is_alone else ["mean"])},
        "findings": river.in_each_unit(lambda unit: [finding(step, unit) for step in range(count) if is_alone]),
        "outlines": river.in_each_unit(
            lambda unit: [f"{unit.beyond} {one} {unit.label}" for one in limit_labels(unit)]
        ),
        "timeline": _timeline(steps, totals, river, rings, f"Sample {held.beyond} the limit", ranges),
        "limits": _limits(river),
    }
    return frames | {"display": display, "within": within}


def _limits(river: RiverFacts) -> Payload:
    limits = river.determinand.limits_or(river.limits)
    return {"values": list(limits.values), "isLower": limits.is_lower, "labels": river.in_each_unit(limit_labels)}


def with_rule_display(frames: Payload, river: RiverFacts) -> Payload:
    """Frames of a rule's periods. They never glide, so each reach's and station's colour is chosen here."""
    steps, statistic, classes = frames["steps"], frames["statistic"], frames["classes"]
    reaches, stations = (
        {name: np.reshape(values, (-1, len(steps["labels"]))) for name, values in frames[table].items()}
        for table in ("reaches", "stations")
    )
    is_far, rings = reaches["far_from_data"] > 0, (2 * (stations["outcome"] == FAILS)).astype(np.uint8)
    for other in frames["otherStatistics"].values():
        rings = np.maximum(rings, np.reshape(other["fails"], rings.shape))
    counted = lengths(river.km, reaches["estimate"], reaches["casing"], is_far, reaches["p_fail"].astype(float))
    arrows = (reaches["change_lower_90"] > 0).astype(np.int8) - (reaches["change_upper_90"] < 0)
    frames = frames | {"totals": counted.astype(np.float32), "arrows": arrows, "rings": rings}
    totals, changed = (
        totals_in(frames),
        Totals(*lengths(river.km, reaches["change_lower_90"], 2 * (arrows > 0) + (arrows < 0), is_far)),
    )
    held = river.determinand.shown_as(limits=river.limits)
    # Another determinand's changes are coloured by the same parts of its limit as nitrate's are of 50.
    breaks = tuple(edge * (1 if held.is_nitrate else held.limits[-1] / LIMIT) for edge in CHANGE_BREAKS)
    periods = list(enumerate(zip(frames["measured"], frames["earlier"], frames["whyNoEstimate"], strict=True)))
    verdicts = [
        river.finding(measured["outcomes"], Estimates(totals, river.total_km).of_rule(step, why, measured["failingKm"]))
        for step, (measured, _, why) in periods
    ]

    def changes(unit: Unit) -> list[str]:
        return [
            river.finding(
                findings.of_station_changes(
                    measured["period"], earlier, statistic, stations["change"][:, step], unit, breaks[0]
                )
                + findings.of_thin_baselines(int(stations["thin_baseline"][:, step].sum()), statistic),
                Estimates(changed, river.total_km).of_change(
                    step, statistic, earlier, why or f"There is no estimate for {earlier} to compare with."
                ),
            )
            for step, (measured, earlier, why) in periods
        ]

    def keys(unit: Unit, *more: legends.Key, has_gaps: bool = totals.has_gaps) -> list[legends.Key]:
        common = legends.common_keys("Measured", "Not judged", has_gaps, unit, river.colour_scale["top"])
        outlines = legends.outline_keys(["Doubtful", "Fails or likely fails"])
        ringed = ["Station fails", *["Fails on another statistic"] * bool((rings == 1).any())]
        return [*legends.ring_keys(ringed), *outlines, legends.DRAINS_KEY, *more, *common]

    def class_legend(unit: Unit) -> Legend:
        title = f"Class of the {frames['classedBy']}"
        return Legend(title=title, keys=keys(unit), swatches=list(map(symbols, classes)))

    def fails_legend(unit: Unit) -> Legend:
        return Legend(title="Chance of failing the rule", keys=keys(unit), ticks=legends.percent_ticks(chance))

    def change_legend(unit: Unit) -> Legend:
        weak, strong = (figures(edge / unit.size, 2) for edge in breaks)
        labels = [f"<−{strong}", f"<−{weak}", "stable", f">+{weak}", f">+{strong}"]
        title = f"Change in the {statistic} ({unit.label})"
        return Legend(title=title, keys=keys(unit, legends.ARROWS_KEY, has_gaps=changed.has_gaps), swatches=labels)

    def shown(legend: Callable[[Unit], Legend], on_reaches: np.ndarray, at_stations: np.ndarray) -> Payload:
        at_stations = np.where(stations["class"] < 0, BINS, at_stations).astype(np.uint8)  # too few samples to judge
        return {"legends": river.in_each_unit(legend), "bins": on_reaches, "stationBins": at_stations}

    # Lines also widen with class, so that colour is not needed.
    chance, places = Ramp.of("chance", river.colour_scale), np.linspace(0, 1, len(classes))
    failed = np.select([stations["outcome"] == FAILS, stations["outcome"] == PASSES], [100, 0], np.nan)
    shows = {
        "class": shown(class_legend, as_bins(np.where(reaches["class"] < 0, BINS, reaches["class"])), stations["class"])
        | {"colours": np.take(blend("mean"), nearest(places * (BINS - 1))).tolist()}
        | {"widening": (2.4 * places - 0.9).tolist()},
        "fails": shown(fails_legend, chance.bins(100 * reaches["p_fail"].astype(float)), chance.bins(failed))
        | {"colours": blend("chance"), "widening": []},
        "change": shown(change_legend, *(_change_bins(table["change"], breaks) for table in (reaches, stations)))
        | {"colours": palettes.CHANGE_COLOURS[:: -1 if held.is_lower else 1], "widening": [1.4, 0.7, 0, 0.7, 1.4]}
        | {"findings": river.in_each_unit(changes)},
    }
    display = {
        "shows": shows,
        "findings": river.in_each_unit(lambda _: verdicts),
        "outlines": river.in_each_unit(lambda _: ["doubtful", "failing or likely to fail"]),
        "timeline": _timeline(steps, totals, river, rings, "A station fails"),
        "limits": _limits(river),
    }
    return frames | {"display": display}


def _change_bins(change: Floats, breaks: tuple[float, ...]) -> np.ndarray:
    return as_bins(len(breaks) + np.sign(change) * np.digitize(abs(change), breaks, right=True))


def _timeline(
    steps: Payload, totals: Totals, river: RiverFacts, rings: np.ndarray, mark_key: str, ranges: list[Any] | None = None
) -> Payload:
    """Each layer of bars is drawn over the one before, and its heights are parts of a full bar.

    The steps in which a station has the upper ring are marked, and `mark_key` says what that means.
    """
    if ranges:
        medians = np.array([found[1] if found else 0 for found in ranges])
        raised = np.maximum(medians - river.colour_scale["bottom"], 0)
        title, layers = "The river's median, through time", {palettes.MEDIAN: raised / (raised.max() or 1)}
    else:
        outlined = totals.over + totals.at_risk
        most = max(outlined.max(), river.total_km / 100)
        title = "Length of river with each outline, through time"
        layers = {palettes.AT_RISK: outlined / most, palettes.OVER: totals.over / most}
    return {
        "title": title,
        "bars": [{"colour": colour, "heights": heights.astype(np.float32)} for colour, heights in layers.items()],
        "marks": {
            "steps": np.flatnonzero((rings == 2).any(axis=0)).tolist(),
            "key": mark_key,
            "colour": palettes.MARKED,
        },
        "firstStep": totals.most_telling_step(rings),
        "stepsPerSecond": STEPS_PER_SECOND[SEASON if steps.get("playback") == SEASON else steps["noun"]],
    }
