"""The Compare page's maps in the form that the browser draws from. assets/compare/payloads.d.ts gives their shape."""

from functools import partial

import numpy as np

from dashboard.pages.compare import findings
from dashboard.pages.compare.requests import Question
from dashboard.results import palettes
from dashboard.results.display import Payload, RiverFacts, with_display
from dashboard.results.legends import UNKNOWN_KEY, Key, Legend
from dashboard.results.measured import measurements
from dashboard.results.packing import dequantised, quantised
from dashboard.results.payloads import FAR_BIT, steps_payload, totals_payload
from dashboard.wording import capitalised, figures, in_sentence, limit_labels
from modelling.analysis.playback import ALL, Playback
from modelling.analysis.what_if.comparison import SURENESS, Comparison
from modelling.analysis.what_if.long_profile import long_profile
from modelling.analysis.what_if.mixing import tributary, way_down
from modelling.analysis.what_if.period_map import PeriodMap
from modelling.analysis.what_if.robustness import Robustness
from modelling.core.arrays import Floats
from modelling.core.units import Unit

ROUND_NUMBERS = np.outer(10.0 ** np.arange(-6, 7), [1, 2, 5]).ravel()
SMALLEST_TOP_BREAK = 0.05  # of the typical mean, so that a trifling difference is not painted as a large one
# What a finding calls maps A and B, on each tab that can ask the question.
SIDE_NAMES = {"maps": ("map A", "map B")}
REFIT_NAMES = {
    "refit": ("the map as it is", "the changed map"),
    "ranking": ("the full map", "the map without this station"),
}
STANDINGS = (
    Key(symbol="", text="Not over at any df", colour=palettes.SAME),
    Key(symbol="middle", text="Depends on the df", colour=palettes.DEPENDS),
    Key(symbol="wide", text="Over at every df", colour=palettes.ALWAYS_OVER),
)


def map_payload(shown: PeriodMap, words: str, is_held: bool = False, river: RiverFacts | None = None) -> Payload:
    """Frames as the Map page has them, without chances. A map that is held at one date has a single step.

    A map of changed data is given the `river` of the whole data, so that both have one colour scale.
    """
    shown = shown.select(np.zeros(1, dtype=np.intp)) if is_held else shown
    frames = {
        "words": words,
        "isHeld": is_held,
        "mean": quantised(shown.mean),
        "margin": quantised(shown.margin),
        "chance": shown.far.astype(np.uint8) * np.uint8(FAR_BIT),
        "subject": f"the {shown.periods.kind}'s mean",
        "steps": steps_payload(shown.periods),
        "totals": totals_payload(shown.catchment, shown.mean, shown.far),
        "ranges": None,
    } | measurements(shown.catchment, Playback(shown.periods, ALL))
    return with_display(frames, river or RiverFacts.of(shown.catchment), is_alone=False)


def comparison_payload(comparison: Comparison, question: Question, words: tuple[str, str]) -> Payload:
    """Two maps and their difference, whose size and sign go apart so that a small one keeps its digits."""
    first, second, river = comparison.first, comparison.second, RiverFacts.of(comparison.first.catchment)
    is_held = bool(question.first.date), bool(question.second and question.second.date)
    maps = list(map(partial(map_payload, river=river), (first, second), words, is_held))
    size, sign = quantised(np.abs(comparison.difference)), np.nan_to_num(np.sign(comparison.difference)).astype(np.int8)
    margin, values = quantised(comparison.margin), sign * dequantised(size)
    said, is_one_fit = findings.DifferenceFindings(comparison, values, river, maps), first.fit is second.fit
    dates = list(zip(*(np.resize(side["steps"]["labels"], values.shape[1]).tolist() for side in maps), strict=True))
    payload: Payload = {"maps": maps, "isOneFit": is_one_fit}
    if question.cut:
        network, (mouth, percent) = first.catchment.network, question.cut
        position = int(network.positions([mouth])[0])
        cut, outlet = tributary(network, position), int(way_down(network, position)[-1])
        before, doubt = dequantised(maps[0]["mean"], outlet), dequantised(margin, outlet)
        labels, cut_km = maps[0]["steps"]["labels"], float(river.km[cut].sum())
        of_cut = river.in_each_unit(lambda unit: said.of_cut(unit, labels, percent, cut_km, outlet, before, doubt))
        by_tab = {"cut": of_cut}
        payload |= {"cut": cut.astype(np.uint8), "keys": [Key(symbol="drains", text="Cut here")]}
        basis = "The ± of a fall is that of the tributary's estimate. It leaves out the error of simple mixing."
    else:
        by_tab = {}
        for tab, usual in (REFIT_NAMES if question.change else SIDE_NAMES).items():
            names = [both if is_one_fit and both[0] != both[1] else usual for both in dates]
            by_tab[tab] = river.in_each_unit(partial(said.of_maps, names=names))
        basis = findings.basis_of_difference(is_one_fit, is_held[0] == is_held[1] and dates[0][0] == dates[0][1])
        if question.change and is_one_fit:
            basis = "Nothing is changed yet. Click a station on map A, or use the panel."
        if question.change and question.change.without_stations:
            payload["keys"] = [Key(symbol="crossed", text="Left out")]
    if np.isnan(values).any():
        payload["keys"] = [*payload.get("keys", []), UNKNOWN_KEY]
    difference = {"size": size, "sign": sign, "margin": margin, "sureness": comparison.sureness, "findings": by_tab}
    difference |= {"surenessLabels": list(map(capitalised, SURENESS))} | _classes(comparison, values, river)
    return payload | {"difference": difference, "basis": basis}


def _classes(comparison: Comparison, values: Floats, river: RiverFacts) -> Payload:
    """The palette has no difference first, then those within the uncertainty, pale and thin, and then clear ones."""
    strong, breaks = palettes.DIFFERENCE_COLOURS, _breaks(np.abs(comparison.difference), comparison.first.mean)
    weak, middle = list(map(palettes.pale, strong)), len(strong) // 2
    size = sum((np.abs(values) > edge for edge in breaks), np.zeros(values.shape, np.uint8))
    bins = np.where(values > 0, middle + 1 + size, middle - size)
    bins[comparison.sureness > 0] += len(strong)
    bins[values == 0], bins[np.isnan(values)] = 0, palettes.BINS

    def legend(unit: Unit) -> Payload:
        sizes = [figures(edge / unit.size, 2) for edge in breaks]
        sizes = ["", sizes[1], ""] if len(sizes[0]) > 3 else sizes  # or they would run into each other
        return {
            "title": f"B less A ({unit.label})",
            "rows": [
                {"label": "Clear", "colours": strong, "symbol": "wide"},
                {"label": "Not clear", "colours": weak, "symbol": ""},
            ],
            "edges": [*(size and f"−{size}" for size in reversed(sizes)), "0", *sizes],
        }

    return {
        "bins": bins,
        "colours": [palettes.SAME, *weak, *strong],
        "widening": [-0.4] * (1 + len(weak)) + [1.5] * len(strong),
        "legends": river.in_each_unit(legend),
    }


def _breaks(size: Floats, mean: Floats) -> list[float]:
    """Three round numbers that share out the differences of all dates."""
    differing, known = size[size > 0], mean[mean > 0]
    top = max(
        np.quantile(differing, 0.98) if len(differing) else 0.0,
        SMALLEST_TOP_BREAK * (known.mean() if len(known) else 1.0),
    )
    last = int(np.clip(np.searchsorted(ROUND_NUMBERS, top), 3, len(ROUND_NUMBERS)))
    return ROUND_NUMBERS[last - 3 : last].tolist()


def robustness_payload(found: Robustness, words: str, label: str = "model") -> Payload:
    """The automatic map and, for each limit, whether each reach is over it in all, some or none of the fits."""
    river, automatic = RiverFacts.of(found.automatic.catchment), map_payload(found.automatic, words)
    lowest, highest = quantised(found.lowest), quantised(found.highest)
    foot = dequantised(automatic["mean"]) - dequantised(automatic["margin"])

    def against(which: int, limit: float) -> Payload:
        standing = (dequantised(lowest) > limit).astype(np.uint8) + (dequantised(highest) > limit)
        is_close = (standing == 2) & (foot <= limit)  # holding at every df says nothing of the estimate's error
        texts = river.in_each_unit(lambda unit: f"{limit_labels(unit)[which]} {unit.label}")
        return {
            "bins": standing,
            "isClose": is_close.astype(np.uint8),
            "colours": [key["colour"] for key in STANDINGS],
            "widening": [-0.4, 1.4, 3],
            "labels": [key["text"] for key in STANDINGS],
            "limit": texts,
            "legends": {
                name: Legend(title=f"Estimated mean over {text}", keys=list(reversed(STANDINGS)))
                for name, text in texts.items()
            },
            "findings": river.in_each_unit(
                lambda unit: findings.robustness_findings(river, unit, automatic, which, standing, is_close)
            ),
        }

    by_limit = [against(which, limit) for which, limit in enumerate(river.determinand.limits)]
    return {
        "maps": [automatic],
        "range": {"lowest": lowest, "highest": highest, "byLimit": by_limit},
        "basis": f"The {in_sentence(label)}, fitted {found.fits} ways.",
    }


def profile_payload(shown: PeriodMap, reach: str) -> Payload:
    """The way from a source to the outlet through this reach, and what the map says along it."""
    river, found = RiverFacts.of(shown.catchment), long_profile(shown.catchment, reach)
    mean, source = dequantised(quantised(shown.mean), found.reaches), shown.catchment.network.ids[found.reaches[0]]
    samples = shown.catchment.samples.select(np.isin(shown.catchment.samples.station, found.stations))
    on_way = {"steps": steps_payload(shown.periods)} | measurements(shown.catchment, Playback(shown.periods), samples)
    return {
        "reaches": found.reaches.tolist(),
        "edges": found.edges_km.tolist(),
        "joins": np.column_stack([found.joins, found.joins_km, found.joins_share]).tolist(),
        "stations": np.column_stack([found.stations, found.stations_km]).tolist(),
        "keys": [Key(symbol="drains", text="On the profile"), *[UNKNOWN_KEY] * bool(np.isnan(shown.mean).any())],
        "findings": river.in_each_unit(
            lambda unit: findings.profile_findings(river, unit, on_way, source, found.reaches, mean)
        ),
    }
