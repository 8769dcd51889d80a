"""`reachwise check`."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from dashboard.cli.options import FILE, data_options, json_flag, save_option
from dashboard.runtime.sources import DataFiles
from dashboard.wording import bin_label, capitalised, columns_used, describe, figures, outcome_of
from modelling.core.errors import Question, counted
from modelling.io.project import Project, save_project
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.results.determinands import Substance
from modelling.io.read.overview import Distribution, ExampleRow
from modelling.io.read.report import ImportReport, Reading, catchment_report, import_report
from modelling.io.write.import_account import LEDGER_FILE, PLACES_FILE, write_import

MOST_UNUSED_SHOWN, LONGEST_BAR = 8, 40


@click.command()
@data_options
@json_flag
@click.option("--out", type=FILE, metavar="DIR", help="Write every row left out, repair and station's place here.")
@save_option
def check(files: DataFiles, as_json: bool, out: Path | None, save: Path | None) -> None:
    """Read the files and show what was understood. A network or samples alone will do."""
    if save:
        files.check_whole()
    project: Project | None = files.as_saved
    if project is None:
        found = _run(files.to_import(), as_json)
        project = Project.of(found, files.model).keeping(files.saved) if files.is_whole else None
    if project:
        report, ledger = catchment_report(project.catchment, project.ledger), project.ledger
        reading = replace(project.reading or Reading([], {}), stations=project.places)
    else:
        report, ledger, reading = import_report(found), found.ledger, Reading.of(found)
    if out:
        files.check_survive(out / LEDGER_FILE, out / PLACES_FILE)
        written = write_import(out, ledger, reading.stations, report.simulated)
        click.echo(f"Wrote {' and '.join(written)} to {out}", err=True)
    if save and project:
        save_project(project, save)
        click.echo(f"Saved the project as {save}", err=True)
    difference = files.difference if files.as_saved else ""
    click.echo(_as_json(report, reading, difference=difference) if as_json else _as_text(report, reading))


def _run(found: Import, as_json: bool) -> Import:
    """What was understood so far helps in answering the questions, so it comes before them."""
    try:
        return found.run()
    except Question as question:
        report, reading = import_report(found), Reading.of(found)
        click.echo(_as_json(report, reading, question.all) if as_json else _as_text(report, reading), err=not as_json)
        raise


def _as_json(report: ImportReport, reading: Reading, questions: Sequence[Question] = (), difference: str = "") -> str:
    more: dict[str, Any] = {
        name: list(map(asdict, getattr(reading, name))) for name in ("tables", "examples", "substances")
    }
    more["questions"] = [
        {"question": one.ask, "how_to_answer": one.how, "setting": one.setting, "options": one.options}
        for one in questions
    ]
    return json.dumps(asdict(report) | more | {"read_differently": difference or None}, indent=2)


def _as_text(report: ImportReport, reading: Reading) -> str:
    sections = {
        "Columns used": _column_lines(reading),
        "Rows, and what they became": _example_lines(reading.examples, report.unit),
        "Substances found": _substance_lines(reading.substances),
        "Values": _distribution_lines(report.distribution, report.unit) if report.distribution else [],
    }
    blocks = [
        describe(report),
        *([heading, *(f"  {line}" for line in lines)] for heading, lines in sections.items() if lines),
        [*report.notes, *(f"Warning: {warning}" for warning in report.warnings)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A cell's line breaks and control characters would spoil the table, and could command the terminal."""
    rows = [["".join(char if char.isprintable() else " " for char in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _column_lines(reading: Reading) -> list[str]:
    lines = []
    for files, used in columns_used(reading):
        lines += [files, *(f"  {line}" for line in _aligned(list(used.items())))]
    return lines


def _example_lines(examples: Sequence[ExampleRow], unit: str) -> list[str]:
    rows = []
    for one in examples:
        became = outcome_of(one, unit) + (f" at {one.station}" if one.station else "")
        rows.append((capitalised(one.kind), f"{one.file}, line {one.line}: {' | '.join(one.cells.values())}"))
        rows += [("", f"-> {became}")] * bool(became)
    return _aligned(rows)


def _substance_lines(substances: Sequence[Substance]) -> list[str]:
    unused = [one for one in substances if not one.is_used]
    shown = [one for one in substances if one.is_used] + unused[:MOST_UNUSED_SHOWN]
    rows = [("used" if one.is_used else "not used", one.name, one.unit, counted(one.rows, "row")) for one in shown]
    more = len(substances) - len(shown)
    return _aligned(rows) + [f"and {more:,} more that were not used, which --json lists"] * bool(more)


def _distribution_lines(distribution: Distribution, unit: str) -> list[str]:
    most = max(one.samples for one in distribution.histogram)
    rows = [
        (
            bin_label(one),
            f"{one.samples:,}".rjust(len(f"{most:,}")),
            "#" * -(-LONGEST_BAR * one.samples // most) + f" ({one.censored:,} beyond a limit)" * bool(one.censored),
        )
        for one in distribution.histogram
    ]
    quantiles = ", ".join(f"{name}: {figures(value)}" for name, value in distribution.quantiles.items())
    return [f"In {unit}, with laboratory limits at face value.", capitalised(quantiles), *_aligned(rows)]
