"""The failing stations, and the annex with every station's results."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.exporting.report.blocks import Block, Cell, Number, Section, Subheading, Table, Words
from dashboard.exporting.report.measurements import Measurements, Statistic, is_judged
from dashboard.exporting.report.phrasing import (
    NOTHING,
    change_cell,
    count_cell,
    limit_text,
    value_cell,
    years,
)
from dashboard.results.rounding import CONFIDENCE_EDGES, chance_text
from dashboard.wording import capitalised
from modelling.analysis.assessment.criterion import COMPARISONS
from modelling.analysis.assessment.measured import REPORTED, SHORTFALLS, statistic
from modelling.core.arrays import Bools, Ints
from modelling.core.catchment import ABOVE, BELOW
from modelling.core.errors import counted

MOST_IN_ANNEX, MOST_FAILING = 400, 1000


class Column(NamedTuple):
    """`cell` takes a station's position. Columns of `is_figure` stand to the right of the rest."""

    heading: str
    cell: Callable[[int], Cell]
    is_figure: bool = True


def worst_first(of: Statistic, chosen: Bools) -> Ints:
    values = of.now.statistic.to_numpy() * (1 if of.rule.main.is_lower_bound else -1)
    order = np.argsort(values, kind="stable")
    return order[chosen[order]]


def failing_section(measured: Measurements) -> Section:
    own, unit, when = measured.own, measured.unit, years(measured.period)
    failing, blocks = worst_first(own, own.fails), list[Block]()
    if len(failing):
        blocks.append(Words(f"{counted(len(failing), 'station')} failed the rule in {when}. {_worst(measured)}"))
        caption = f"Stations that failed the rule in {when}, {_extreme(own)} {own.name} first (measured, {unit.label})"
        blocks.append(_table(measured, "Failing stations", caption, failing, _failing_columns(measured, own)))
    else:
        blocks.append(Words(f"No station failed the rule in {when}. {_worst(measured)}".strip()))
    unclear = worst_first(own, ~is_judged(own.now) & ~own.now.outcome.isin(SHORTFALLS).to_numpy())
    unjudged = worst_first(own, (own.now.outcome.isin(SHORTFALLS) & (own.now.samples_beyond_limit > 0)).to_numpy())
    if len(doubtful := np.concatenate([unclear, unjudged])):
        why = (
            f"At {counted(len(doubtful), 'station')}, the samples give no verdict but give cause to look again: a "
            f"sample was {limit_text(own.rule.main, unit)}, or a result lay beyond what the laboratory could measure."
        )
        columns = [_text("Why there is no verdict", own.now.outcome), *_result_columns(measured, own)]
        caption = f"Stations without a verdict that may fail, {when} (measured, {unit.label})"
        blocks += [Subheading("Stations that may fail"), Words(why)]
        blocks.append(_table(measured, "May fail", caption, doubtful, columns))
    if measured.directive:
        blocks += _failing_otherwise(measured, ~own.fails & ~np.isin(np.arange(len(own.fails)), doubtful))
    return Section("Failing stations", blocks)


def _extreme(of: Statistic) -> str:
    return "lowest" if of.rule.main.is_lower_bound else "highest"


def _worst(measured: Measurements) -> str:
    own = measured.own
    if not len(order := worst_first(own, is_judged(own.now))):
        return "No station could be judged."
    value = value_cell(own.now.statistic.iloc[order[0]], own.rule, measured.unit)
    return (
        f"The {_extreme(own)} {own.name} of the stations judged was {value} {measured.unit.label}, at "
        f"{measured.names[order[0]]}."
    )


def _failing_otherwise(measured: Measurements, unlisted: Bools) -> list[Block]:
    """A station can pass the rule and still be in the Directive's top class by another statistic."""
    over = [one for one in measured.directive if (one.fails & unlisted).any()]
    if not over:
        return []
    maximum = measured.directive[-1]
    stations = worst_first(maximum, np.any([one.fails for one in over], axis=0) & unlisted)
    which, limit = " or ".join(one.name for one in over), limit_text(maximum.rule.main, measured.unit)
    said = f"{counted(len(stations), 'station')} did not fail the rule, but had a {which} {limit}."
    caption = f"Other stations with a {which} {limit}, {years(measured.period)} (measured, {measured.unit.label})"
    return [
        Subheading("Stations in the Directive’s top class by another statistic"),
        Words(said),
        _table(measured, "Other stations in top class", caption, stations, _failing_columns(measured, over[-1], False)),
    ]


def _text(heading: str, values: Iterable[str]) -> Column:
    texts = list(values)
    return Column(heading, lambda station: capitalised(texts[station]), False)


def _count(heading: str, values: Iterable[int]) -> Column:
    counts = list(values)
    return Column(heading, lambda station: count_cell(counts[station]))


def _value_column(measured: Measurements, of: Statistic) -> Column:
    values, fails, is_short = of.now.statistic.to_numpy(), of.fails, of.now.outcome.isin(SHORTFALLS).to_numpy()
    signs = _signs(measured) if of.rule.main.statistic == "max" else [""] * len(values)

    def cell(station: int) -> Cell:
        found = _signed(value_cell(values[station], of.rule, measured.unit, fails[station]), signs[station])
        if is_short[station] and isinstance(found, Number) and found is not NOTHING:
            return replace(found, text=f"({found})")
        return found

    return Column(capitalised(of.name), cell)


def _signs(measured: Measurements) -> list[str]:
    """For each station's maximum, "<" if every result was a "less than", and ">" if one was a "greater than"."""
    samples, count = measured.samples_in(measured.period), len(measured.names)
    not_under, over = (
        np.bincount(samples.station, some, count) for some in (samples.censoring != BELOW, samples.censoring == ABOVE)
    )
    return np.select([over > 0, not_under == 0], [">", "<"], "").tolist()


def _signed(cell: Cell, sign: str) -> Cell:
    return f"{sign}{cell}" if sign and cell is not NOTHING else cell


def _change_column(measured: Measurements, of: Statistic) -> list[Column]:
    change, thin = of.now.change.to_numpy(), of.now.thin_baseline.to_numpy()
    column = Column(f"Change in {of.name}", lambda station: change_cell(change[station], measured.unit, thin[station]))
    return [column] if of.is_compared.any() else []


def _result_columns(measured: Measurements, of: Statistic) -> list[Column]:
    main = of.rule.main
    limit = "the limit" if len(of.rule.criteria) == 1 else f"{main.threshold:g} {main.unit_label}"
    return [
        _count("Samples", of.now.samples),
        _count(f"Samples {COMPARISONS[main.comparison]} {limit}", of.now.samples_beyond_limit),
        *(_value_column(measured, one) for one in _shown(measured, of)),
    ]


def _shown(measured: Measurements, of: Statistic) -> list[Statistic]:
    """The Directive's statistics stand together. Another rule's stand alone: one for each of its criteria."""
    return measured.directive if measured.is_by_directive or of is not measured.own else measured.criteria


def _failing_columns(measured: Measurements, of: Statistic, is_own: bool = True) -> list[Column]:
    columns, confidence = _result_columns(measured, of), of.now.confidence_of_failing.to_numpy()

    def sureness(station: int) -> Cell:
        return Number(float(confidence[station]), chance_text(confidence[station], CONFIDENCE_EDGES))

    if is_own and np.isfinite(confidence).any():
        columns.append(Column("Confidence of failing", sureness))
    return columns + _change_column(measured, of)


def _table(
    measured: Measurements, name: str, caption: str, stations: Ints, columns: list[Column], most: int = MOST_FAILING
) -> Table:
    ids = measured.catchment.stations.ids.tolist()
    naming = [Column("Station", ids.__getitem__, False)]
    naming += [Column("Name", measured.names.__getitem__, False)] * (measured.names != ids)
    columns = naming + columns
    rows = [[column.cell(station) for column in columns] for station in stations.tolist()]
    cells, notes = [cell for row in rows for cell in row if isinstance(cell, Number)], []
    if any(cell.is_bold for cell in cells):
        notes.append(
            "A figure in bold fails the rule’s limit"
            + ", or is in the Directive’s top class" * bool(measured.directive)
            + "."
        )
    if any(cell.text.startswith("(") for cell in cells):
        notes.append("A figure in brackets has too few samples to be judged, or misses a season.")
    if any(column.heading.startswith("Change") for column in columns):
        notes.append(f"Change is since {years(measured.earlier)}.")
    if any(cell.text.endswith("*") for cell in cells):
        notes.append("* The change rests on a thin baseline.")
    headings, texts = [column.heading for column in columns], sum(not column.is_figure for column in columns)
    return Table(name, caption, headings, rows, texts, note=" ".join(notes), most_rows=most)


def all_stations_section(measured: Measurements) -> Section:
    samples, ids = measured.samples_in(measured.period), measured.catchment.stations.ids
    counts, order = np.bincount(samples.station, minlength=len(ids)), np.argsort(ids, kind="stable")
    if measured.rule:
        own = measured.own
        columns = [_text("Outcome", own.now.outcome), _count("Samples", counts)]
        shown = {one.name: one for one in _shown(measured, own)}
        shown |= {one.name: one for one in measured.directive if one.name not in shown}
        columns += [_value_column(measured, one) for one in shown.values()] + _change_column(measured, own)
    else:
        columns = [_count("Samples", counts), *(_unjudged_column(measured, name) for name in REPORTED)]
    caption = f"Results at each station sampled in {years(measured.period)} (measured, {measured.unit.label})"
    table = _table(measured, "All stations", caption, order[counts[order] > 0], columns, MOST_IN_ANNEX)
    return Section("Results at each station", [table], is_annex=bool(measured.rule))


def _unjudged_column(measured: Measurements, name: str) -> Column:
    signs = _signs(measured)

    def cell(station: int) -> Cell:
        record = measured.catchment.records[station]
        value = statistic(record.select(measured.period.holds(record.dates)), REPORTED[name])
        return _signed(value_cell(value, None, measured.unit), signs[station] * (name == "max"))

    return Column({"mean": "Mean", "winter_mean": "Winter mean", "max": "Maximum"}[name], cell)
