"""The report's maps, and its findings about the samples and each step."""

import numpy as np

from dashboard.exporting.report import charts
from dashboard.exporting.report.parts import Block, ReportData, Section, Words, chart_picture, map_picture
from dashboard.results.measured import is_over
from dashboard.wording import EXPECTED_LENGTH, figures, km, limit_labels
from modelling import Catchment
from modelling.core.errors import counted
from modelling.core.support import RULE
from modelling.core.units import Unit

PANELS = 6


def samples_finding(catchment: Catchment, unit: Unit) -> list[tuple[str, str]]:
    """Single samples can be over the limit on a river whose every mean is under it."""
    if not unit.limits:
        return []
    samples, limit = catchment.samples, unit.limits[-1]
    over = is_over(samples, limit)
    text = (
        f"{over.sum():,} of {counted(len(samples), 'sample')} measured over {figures(limit / unit.size)} {unit.label}"
    )
    if over.any():
        stations = counted(len(np.unique(samples.station[over])), "station")
        text += f", at {stations}, most recently on {samples.dates[over].max()}"
    return [("The samples", f"{text}.")]


def maps_section(found: ReportData) -> Section:
    frames = found.means
    totals, noun, telling = frames.totals, frames.noun, frames.timeline["firstStep"]
    known = np.flatnonzero(~frames.is_blank)
    latest, is_outlined = int(known[-1]) if len(known) else telling, bool((totals.over + totals.at_risk).any())
    findings = [(f"The latest {noun}" + " with an estimate" * bool(frames.is_blank[-1]), frames.findings[latest])]
    which = f"The latest {noun} with an estimate."
    if ring := int(frames.rings[:, telling].max()):
        findings.insert(0, (f"The worst {noun}, by the samples", frames.findings[telling]))
        which = f"The {noun} in which most stations measured over {limit_labels(frames.unit)[ring - 1]}."
    elif is_outlined:
        findings.append((f"The worst {noun}, by the model", frames.findings[telling]))
        which = f"The {noun} with most river estimated to be over the limits."
    if far := frames.river.km[frames.far[:, latest]].sum():
        caution = f"{km(far)} of {km(frames.river.km.sum())} is far from any recent sample, and is drawn dashed."
        findings.append(("Where data are thin", f"In {frames.phrases[latest]}, {caution}"))
    reading = (
        "Colour is the model's estimate of the mean on each reach, and line width follows flow. Diamonds are stations, "
        f"coloured by what was measured. Reaches are marked as far from data where {RULE}; treat those with caution."
    )
    if frames.unit.limits:
        reading += f" A station is ringed if one of its samples was over a limit. {EXPECTED_LENGTH}"
    blocks: list[Block] = [Words(reading), map_picture(frames, [telling], which)]
    a_year = 12 if noun == "month" else 1
    alike = known[known % a_year == telling % a_year]
    if len(alike) > 1:
        spread = np.unique(alike[np.linspace(0, len(alike) - 1, PANELS).round().astype(int)]).tolist()
        blocks.append(map_picture(frames, spread, f"{'The same month, a' if a_year > 1 else 'A'}cross the record."))
    if is_outlined:
        caption = f"The length of river whose estimated mean is over each limit, by {noun}."
        blocks.append(chart_picture(charts.lengths_over_limits(frames), "Length against year", caption))
    doubt = "How far the mean could be from its estimate, either way, with 90% confidence. Single samples scatter more."
    return Section("Maps", [*blocks, map_picture(found.margins, [telling], doubt)], findings)
