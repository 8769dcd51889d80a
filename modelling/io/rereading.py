"""Whether this version would read a saved project's files as the version that saved it did."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, Question, counted
from modelling.core.gauges import Gauge
from modelling.io.project import Project
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.report import Reading

KEEPS_ITS_NUMBERS = "This project opens to the numbers that it was saved with, but this version of Reachwise"


class Comparison(NamedTuple):
    """The saved project with its own numbers, and what reading its files again would change, if anything."""

    project: Project
    difference: str = ""
    changes_data: bool = False


def import_again(project: Project, more: Corrections | None = None) -> Import:
    """The import of a project's files, yet to be run. They have lost their folder, which may have given the name."""
    named = replace(project.corrections, name=project.catchment.name)
    if more and more.determinand:
        named = named.for_determinand(more.determinand, (project.reading or Reading([], {})).are_tables_long)
        more = replace(more, determinand=named.determinand)
    return Import(project.sources, named.with_more(more or Corrections()))


def checked_today(saved: Project) -> Comparison:
    """The files are read only if another edition of the reader made the project."""
    if not (saved.is_from_another_reader and any(vars(saved.sources).values())):
        return Comparison(saved)
    try:
        found = import_again(saved).run()
    except InputError as error:
        return compared(saved, None, error)
    return compared(saved, Project.of(found, saved.model) if found.catchment else None)


def compared(saved: Project, today: Project | None, problem: InputError | None = None) -> Comparison:
    """`problem` is what stopped today's import. If nothing would change, the project counts as read by this edition."""
    if isinstance(problem, Question):
        change = f"would ask about its files: {' '.join(question.ask for question in problem.all)}"
    elif today is None:
        change = f"would not make a map of its files. {problem or 'It finds no river or no samples in them.'}"
    elif changes := _sample_changes(saved.catchment, today.catchment) + _river_changes(
        saved.catchment, today.catchment
    ):
        change = f"would read its files differently: {'; '.join(changes)}."
    elif doubts := [warning for warning in today.catchment.warnings if warning not in saved.catchment.warnings]:
        return Comparison(saved, f"{KEEPS_ITS_NUMBERS} would add a warning: {' '.join(doubts)}")
    else:
        return Comparison(replace(saved, reading=today.reading, reader=today.reader))
    return Comparison(saved, f"{KEEPS_ITS_NUMBERS} {change}", changes_data=True)


def _sample_changes(saved: Catchment, today: Catchment) -> list[str]:
    def results(catchment: Catchment) -> pd.DataFrame:
        samples = catchment.samples
        columns = (catchment.stations.ids[samples.station], samples.dates, samples.censoring, samples.values)
        frame = pd.DataFrame(dict(zip(("station", "date", "censoring", "value"), columns, strict=True)))
        return frame.sort_values(list(frame), ignore_index=True)

    def summary(catchment: Catchment) -> str:
        samples, what = catchment.samples, catchment.determinand
        return (
            f"{counted(len(samples), 'sample')} with a mean of {samples.values.mean():.4g} {what.unit} and "
            f"{np.count_nonzero(samples.censoring):,} beyond a laboratory limit"
        )

    before, after = results(saved), results(today)
    if len(before) == len(after) and saved.determinand.unit == today.determinand.unit:
        is_same = (before == after).drop(columns="value").all(axis=1) & np.isclose(before["value"], after["value"])
        if is_same.all():
            return []
    if summary(saved) == summary(today):
        return ["some samples would have another station, date or value"]
    return [f"{summary(today)}, in place of {summary(saved)}"]


def _river_changes(saved: Catchment, today: Catchment) -> list[str]:
    def reaches(catchment: Catchment) -> pd.DataFrame:
        network = catchment.network
        below = np.append(network.ids, "")[network.downstream]
        return pd.DataFrame({"below": below, "flow": network.flow, "km": network.length_km}, network.ids).sort_index()

    def places(catchment: Catchment) -> pd.Series:
        return pd.Series(catchment.network.ids[catchment.stations.reach], catchment.stations.ids)

    def is_same_gauge(one: Gauge, other: Gauge) -> bool:
        about = [
            (gauge.first_day, len(gauge.flow), river.network.ids[gauge.reach])
            for gauge, river in ((one, saved), (other, today))
        ]
        return about[0] == about[1] and np.allclose(one.flow, other.flow, equal_nan=True)

    before, after, changes = reaches(saved), reaches(today), []
    if len(before) != len(after):
        changes.append(f"{counted(len(after), 'reach', 'reaches')} in place of {len(before):,}")
    elif not before.index.equals(after.index):
        changes.append("the reaches would have other ids")
    else:
        differing = {
            "would flow into another": before["below"] != after["below"],
            "would have another flow": ~np.isclose(before["flow"], after["flow"]),
            "would have another length": ~np.isclose(before["km"], after["km"], rtol=1e-3),
        }
        changes += [
            f"{counted(int(rows.sum()), 'reach', 'reaches')} {how}" for how, rows in differing.items() if rows.any()
        ]
    was_on, is_on = places(saved).align(places(today), join="inner")
    if moved := int((was_on != is_on).sum()):
        changes.append(f"{counted(moved, 'station')} would be on another reach")
    if len(saved.gauges) != len(today.gauges):
        changes.append(f"{counted(len(today.gauges), 'gauge')} in place of {len(saved.gauges):,}")
    elif not all(map(is_same_gauge, saved.gauges, today.gauges)):
        changes.append("a gauge would have other flows, or be on another reach")
    return changes
