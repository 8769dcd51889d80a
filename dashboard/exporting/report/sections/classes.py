"""Stations by class, in this period and the last."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap, to_hex

from dashboard.exporting.drawing.frames import River
from dashboard.exporting.report import charts
from dashboard.exporting.report.blocks import Block, Cell, Picture, Section, Subheading, Swatch, Table, Words
from dashboard.exporting.report.maps import Mark, Panel, draw_maps
from dashboard.exporting.report.measurements import Measurements, Statistic, is_judged
from dashboard.exporting.report.phrasing import (
    converted,
    count_cell,
    limit_text,
    or_none,
    series,
    some_of,
    warning,
    years,
)
from dashboard.results.palettes import GREY, WHITE
from dashboard.wording import capitalised, symbols
from modelling import Rule
from modelling.analysis.assessment.coverage import is_partly_recorded, is_unfinished, unfinished_note
from modelling.analysis.assessment.measured import FAILS, SHORTFALLS
from modelling.analysis.assessment.windows import Window
from modelling.core.errors import counted

CLASS_COLOURS = ("#1f4e9c", "#7cc4e8", "#4caf6a", "#f7e04a", "#f2921d", "#d7191c")  # from the best class to the worst
SMALLEST_MARK, LARGEST_MARK = 3.0, 6.0  # symbols also grow with class, so that the map reads in grey


def classes_section(measured: Measurements, river: River) -> Section:
    findings = [Words(_verdict_finding(measured), topic="Stations")]
    findings.append(Words(_samples_finding(measured), topic="Single samples"))
    blocks: list[Block] = [Words(one.text) for one in findings]
    if note := unfinished_note(measured.catchment, measured.period):
        blocks.append(caution := warning(note.replace(str(measured.period), years(measured.period))))
        findings.append(caution)
    if not measured.is_by_directive:
        blocks += _classes(measured, [measured.own], river, "Classes by the rule")
    if measured.directive:
        together = _directive_finding(measured)
        findings.append(Words(together, topic="The Directive’s three statistics"))
        blocks += [] if measured.is_by_directive else [Subheading("The Nitrates Directive’s classes")]
        blocks += [Words(f"{together} {_commonest(measured.directive[0])}".strip())]
        blocks += _classes(measured, measured.directive, river, "Classes")
    return Section("Water quality at the stations", blocks, findings)


def _verdict_finding(measured: Measurements) -> str:
    now, before = measured.own.now, measured.own.before
    judged, failing = int(is_judged(now).sum()), int(measured.own.fails.sum())
    said = f"In {years(measured.period)}, "
    if judged:
        said += f"{some_of(failing, judged)} that could be judged failed the rule."
    else:
        said += "no station had the samples to be judged by the rule."
    if unclear := int((~is_judged(now) & ~now.outcome.isin(SHORTFALLS)).sum()):
        said += f" A laboratory limit leaves {counted(unclear, 'more station')} in doubt."
    if judged_before := int(is_judged(before).sum()):
        failed = some_of(int((before.outcome == FAILS).sum()), judged_before)
        partly = ", which the record only partly covers" * is_partly_recorded(measured.catchment, measured.earlier)
        said += f" In {years(measured.earlier)}{partly}, {failed} failed."
    return said


def _samples_finding(measured: Measurements) -> str:
    """A sample can be beyond the limit at a station that passes, or that cannot be judged."""
    now, limit = measured.own.now, limit_text(measured.own.rule.main, measured.unit)
    beyond, has_one = int(now.samples_beyond_limit.sum()), now.samples_beyond_limit > 0
    said = f"{capitalised(some_of(beyond, int(now.samples.sum()), 'sample'))} {'were' if beyond > 1 else 'was'} {limit}"
    if not beyond:
        return f"{said}."
    said += f", at {counted(int(has_one.sum()), 'station')}."
    if unjudged := int((has_one & ~is_judged(now)).sum()):
        which = "That station" if has_one.sum() == 1 else f"Of those stations, {unjudged:,}"
        said += f" {which} could not be judged, and may fail."
    return said


def _directive_finding(measured: Measurements) -> str:
    statistics = measured.directive
    judged = int(np.any([~one.now.outcome.isin(SHORTFALLS) for one in statistics], axis=0).sum())
    over, limit = int(np.any([one.fails for one in statistics], axis=0).sum()), statistics[0].rule.main
    if not judged:
        return "No station had the samples to be classed by its mean, winter mean or maximum."
    each = [f"{or_none(int(one.fails.sum()))} by the {one.name}" for one in statistics]
    said = f"{capitalised(some_of(over, judged))} classed reached the top class, {limit_text(limit, measured.unit)},"
    return f"{said} by at least one statistic: {series(each)}." if over else f"{said} by mean, winter mean or maximum."


def _commonest(statistic: Statistic) -> str:
    counts = statistic.now["class"].value_counts().reindex(statistic.rule.classes, fill_value=0)
    if (counts == counts.max()).sum() > 1:
        return ""
    name = f"{symbols(counts.idxmax())} {statistic.rule.main.unit_label}"
    return f"The commonest class of the {statistic.name} was {name}, with {counted(int(counts.max()), 'station')}."


def period_heading(measured: Measurements, window: Window) -> str:
    """With a dagger where the record does not cover it, which `period_note` explains."""
    catchment = measured.catchment
    return years(window) + "†" * (is_unfinished(catchment, window) or is_partly_recorded(catchment, window))


def period_note(measured: Measurements) -> str:
    parts, months = [], measured.catchment.months
    for window in measured.periods:
        if period_heading(measured, window).endswith("†"):
            first, last = (month.item() for month in months[window.holds(months)][[0, -1]])
            parts.append(f"only {first:%B %Y} to {last:%B %Y} of {years(window)}")
    return f"† The record covers {series(parts)}." if parts else ""


def _colours(rule: Rule) -> list[str]:
    ramp = LinearSegmentedColormap.from_list("classes", CLASS_COLOURS)
    return [to_hex(ramp(place)) for place in np.linspace(0, 1, len(rule.classes))]


def _classes(measured: Measurements, statistics: Sequence[Statistic], river: River, name: str) -> list[Block]:
    """A table and a figure for statistics that share their classes."""
    rule, when = statistics[0].rule, series(list(map(years, measured.periods)))
    what = rule.classed_by if len(statistics) == 1 else f"{series([one.name for one in statistics])}"
    tables = [table for one in statistics for table in measured.tables(one)]
    rows: list[list[Cell]] = [
        [Swatch(symbols(label), colour), *(count_cell((table["class"] == label).sum()) for table in tables)]
        for label, colour in zip(rule.classes, _colours(rule), strict=True)
    ]
    rows.append(["Stations classed", *(count_cell((~table.outcome.isin(SHORTFALLS)).sum()) for table in tables)])
    unclassed = (table.outcome.isin(SHORTFALLS) & (table.samples > 0) for table in tables)
    rows.append(["Sampled, but not classed", *(count_cell(some.sum()) for some in unclassed)])
    notes = [period_note(measured), _breaks_note(measured, rule)]
    if len(measured.periods) > 1:
        notes.append("Each period counts its own stations. The next section compares only those common to both.")
    table = Table(
        name,
        f"Number of stations in each class of the {what}, {when}",
        [
            "Class" if rule.class_names else f"Class ({rule.main.unit_label})",
            *(period_heading(measured, window) for _ in statistics for window in measured.periods),
        ],
        rows,
        groups=[("", 1), *((capitalised(one.name), len(measured.periods)) for one in statistics)]
        * (len(statistics) > 1),
        totals=2,
        note=" ".join(filter(None, notes)),
    )
    return [table, *_pictures(measured, statistics, river, what)]


def _pictures(measured: Measurements, statistics: Sequence[Statistic], river: River, what: str) -> list[Picture]:
    """A period in which no station is classed gets no map, and a statistic without one gets no bar."""
    rule, classed = statistics[0].rule, dict[Window, bool]()
    for one in statistics:
        for window, table in zip(measured.periods, measured.tables(one), strict=True):
            classed[window] = classed.get(window, False) or not table.outcome.isin(SHORTFALLS).all()
    shown = {
        f"{capitalised(one.name)}, " * (len(statistics) > 1) + period_heading(measured, window): table
        for one in statistics
        for window, table in zip(measured.periods, measured.tables(one), strict=True)
        if classed[window]
    }
    if not shown:
        return []
    when = series([years(window) for window in measured.periods if classed[window]])
    maps = Picture(
        f"Stations by class of the {what}, {when} (measured)",
        f"Maps of the river, with each station coloured by its class of the {what}. The table before has the counts.",
        partial(_class_maps, rule, shown, river),
    )
    counts = pd.DataFrame({title: table["class"].value_counts() for title, table in shown.items()})
    counts = counts.reindex(rule.classes).dropna(axis=1, how="all").fillna(0).astype(int).T
    bars = Picture(
        f"Share of the stations in each class ({rule.main.unit_label}), with their numbers",
        f"Bar chart of the share of the stations in each class of the {what}. The table before has the counts.",
        partial(
            charts.class_shares,
            [*counts.index],
            counts.to_numpy(),
            [*map(symbols, rule.classes)],
            _colours(rule),
            measured.catchment.simulated,
        ),
    )
    return [bars, maps] if len(statistics) > 1 else [maps]


def _breaks_note(measured: Measurements, rule: Rule) -> str:
    size = rule.main.unit_size / measured.unit.size
    if rule.class_names or np.isclose(size, 1):
        return ""
    return f"In {measured.unit.label}, the classes break at {series([converted(one * size) for one in rule.breaks])}."


def _class_maps(rule: Rule, tables: dict[str, pd.DataFrame], river: River) -> bytes:
    radii, classes = np.linspace(SMALLEST_MARK, LARGEST_MARK, len(rule.classes)), pd.Index(rule.classes)
    marks = [Mark("Not classed", WHITE, 2.2, edge=GREY), *map(Mark, map(symbols, rule.classes), _colours(rule), radii)]
    panels = [
        Panel(title, np.where(table.samples > 0, classes.get_indexer(table["class"]) + 1, -1))
        for title, table in tables.items()
    ]
    return draw_maps(river, panels, marks, key_title="Class" + f" ({rule.main.unit_label})" * (not rule.class_names))
