"""The river and a fit's frames in the compact form that the browser draws from."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from dashboard.results import totals
from dashboard.results.colour_scale import colour_scale
from dashboard.results.display import RiverFacts, with_display
from dashboard.results.measured import measurements
from dashboard.results.packing import quantised
from dashboard.results.palettes import MARK_COLOURS
from dashboard.results.skill import is_checked_unasked
from dashboard.results.summary import FitSummary, subject_of
from dashboard.runtime import Choice
from dashboard.wording import limit_labels, scale_phrase
from modelling import Catchment, Fit
from modelling.analysis.playback import ALL, SEASON, Playback, Played, play
from modelling.core.arrays import Bools, Floats
from modelling.core.network.river import reproject
from modelling.core.periods import Periods
from modelling.core.scale import AUTOMATIC, Scale
from modelling.core.support import far_in_periods
from modelling.core.units import TO_NO3, Limits
from modelling.methods.registry import METHODS

FAR_BIT = 128
TAG_LENGTH = 8


def tag_of(catchment: Catchment) -> str:
    """Enough to tell that a link was made for these data, and too little to open them with."""
    if catchment.simulated and catchment.gauges:  # so that a link to the example without its gauges still opens it
        catchment = replace(catchment, gauges=())
    return catchment.fingerprint[:TAG_LENGTH]


def river_payload(catchment: Catchment) -> dict[str, Any]:
    """Sent once for a data set. Places are Web Mercator metres from `origin`."""
    network, stations, determinand = catchment.network, catchment.stations, catchment.determinand
    parts, reach_of_part = shapely.get_parts(network.lines, return_index=True)
    vertices, part_of_vertex = shapely.get_coordinates(parts, return_index=True)
    vertices, midpoints, places = (
        reproject(points, network.crs, "EPSG:3857") for points in (vertices, network.midpoints, stations.points)
    )
    origin, units = vertices.min(axis=0), {name: determinand.shown_as(name) for name in TO_NO3}
    return {
        "dataset": catchment.fingerprint,
        "tag": tag_of(catchment),
        "simulated": catchment.simulated,
        "isCheckedUnasked": is_checked_unasked(catchment),
        "origin": origin.tolist(),
        "extent": (vertices.max(axis=0) - origin).tolist(),
        "vertices": np.asarray(vertices - origin, np.float32),
        "partStarts": np.asarray(np.searchsorted(part_of_vertex, np.arange(len(parts) + 1)), np.uint32),
        "partReach": np.asarray(reach_of_part, np.uint32),
        "reachIds": network.ids.tolist(),
        "midpoints": np.asarray(midpoints - origin, np.float32),
        "km": np.asarray(network.length_km, np.float32),
        "flow": np.asarray(network.flow / network.flow.max(), np.float32),
        "stationIds": stations.ids.tolist(),
        "stationNames": stations.names.tolist(),
        "stationPlaces": np.asarray(places - origin, np.float32),
        "substance": determinand.name,
        "limits": list(determinand.limits),
        "heldUnit": determinand.unit,
        "units": {
            name: {"label": unit.label, "size": unit.size, "limitLabels": limit_labels(unit)}
            for name, unit in units.items()
        },
        "colours": MARK_COLOURS,
        "colourScale": colour_scale(catchment),
    }


def steps_payload(periods: Periods, mode: str = ALL) -> dict[str, Any]:
    """The time slider's steps. The season's lie in the year 0."""
    playback = Playback(periods, mode)
    last = playback.last_periods
    starts, years = 1970 + last.starts.astype(int) / 12, last.middle_years
    if mode == SEASON:
        starts, years = np.arange(12) / 12, years % 1
    return {
        "labels": playback.labels,
        "phrases": playback.phrases,
        "years": years.tolist(),
        "noun": periods.kind,
        "starts": starts.tolist(),
        "playback": mode,
    }


def fit_line(choice: Choice, scale: Scale) -> str:
    model = choice.model
    what = METHODS[model.method].tuned_by
    smoothing = f"{what} set by hand" if model.df else f"automatic {what}"
    return f"{model.label}, {smoothing}. {scale_phrase(scale, model.settings.scale == AUTOMATIC)}"


def chance_codes(played: Played, far: Bools) -> np.ndarray:
    """The per cent beyond the limit, plus a bit for far from data."""
    return (np.nan_to_num(100 * played.chance).round() + FAR_BIT * far).astype(np.uint8)


def totals_payload(
    catchment: Catchment,
    mean: Floats,
    is_far: Bools,
    chance: Floats | None = None,
    reaches: slice = slice(None),
    limits: Limits | None = None,
) -> np.ndarray:
    """The rows of `Totals`, for the whole river or the reaches that these arrays hold."""
    km, limits = catchment.network.length_km[reaches], catchment.determinand.limits_or(limits)
    outlines = totals.outlines_of(mean, limits.values, limits.is_lower)
    return totals.lengths(km, mean, outlines, is_far, chance, bool(limits.values)).astype(np.float32)


def about_frames(
    fit: Fit, playback: Playback, mean: np.ndarray, lengths: np.ndarray, limits: Limits | None = None
) -> dict[str, Any]:
    """All but each reach's values. A finding rests on the `lengths` or, where there are no limits, on `ranges`."""
    catchment, measured = fit.catchment, measurements(fit.catchment, playback, limits=limits)
    if playback.mode == ALL and not fit.maps_means:  # one sample over the limit settles nothing about an average
        reaches, of_station = np.unique(catchment.stations.reach, return_inverse=True)
        is_over = np.zeros((len(reaches), len(playback)), dtype=bool)
        np.logical_or.at(is_over, of_station, measured["stations"]["rings"] == 2)
        found = totals.Totals(*lengths).with_measured(catchment.network.length_km[reaches] @ is_over)
        lengths = np.array(found, np.float32)
    frames = {
        "totals": lengths,
        "ranges": None if limits or catchment.determinand.limits else totals.ranges(catchment.network.length_km, mean),
        "subject": subject_of(fit),
        "steps": steps_payload(fit.periods, playback.mode),
    } | measured
    return with_display(frames, RiverFacts.of(catchment, limits))


def frames_payload(fit: Fit, mode: str = ALL, limits: Limits | None = None) -> dict[str, Any]:
    """A fit as reaches × steps. `limits` are a rule's, in place of the determinand's own."""
    playback, played = Playback(fit.periods, mode), play(fit, mode, limits=limits)
    is_far = playback.mostly(far_in_periods(fit.catchment, fit.periods))
    lengths = totals_payload(fit.catchment, played.mean, is_far, played.chance, limits=limits)
    return about_frames(fit, playback, played.mean, lengths, limits) | {
        "mean": quantised(played.mean),
        "margin": quantised(played.margin),
        "chance": chance_codes(played, is_far),
    }


def with_words(frames: dict[str, Any], choice: Choice, fit: Fit, mode: str) -> dict[str, Any]:
    """Frames with what the page says of their fit."""
    summary, line = FitSummary.of(fit), f"{Playback(fit.periods, mode).explanation} {fit_line(choice, fit.scale)}"
    return frames | {"df": summary.df, "line": line.strip(), "warnings": summary.warnings, "notes": summary.notes}
