"""`reachwise load`."""

import re
from pathlib import Path
from typing import Any

import click
import numpy as np

from dashboard.cli.options import data_options, out_folder, remark
from dashboard.cli.progress import progress_bar
from dashboard.runtime.sources import DataFiles
from dashboard.wording import figures
from modelling import InputError
from modelling.analysis.loads.change import Change, Changes
from modelling.analysis.loads.regression import TimeWindow
from modelling.analysis.loads.station import (
    FEWEST_REPLICATES,
    MOST_REPLICATES,
    REPLICATES,
    USUAL_WINDOW,
    StationLoads,
    loads_from,
)
from modelling.core.errors import counted, listed
from modelling.io.read.gauged_stations import GaugedStations
from modelling.io.write.loads import LOAD_FILES, write_loads
from modelling.io.write.tables import about_data

MOST_TOLD = 5  # stations, of which more are left to summary.json
Years = tuple[int, int]


def _years(context: click.Context, parameter: click.Parameter, text: str | None) -> Years | None:
    if text is None:
        return None
    found = re.fullmatch(r"([12][0-9]{3})(?:[-–:]([12][0-9]{3}))?", text.strip())
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"{parameter.opts[0]} takes a water year or a run of them, such as 2005 or 2001-2005.")
    return int(found[1]), int(found[2] or found[1])


@click.command()
@data_options
@out_folder
@click.option("--station", "wanted", multiple=True, metavar="ID", help="Only this station. Repeatable.")
@click.option("--before", metavar="YEARS", callback=_years, help="Give the change from these water years: 1991-1995.")
@click.option("--after", metavar="YEARS", callback=_years, help="The water years to compare with --before.")
@click.option(
    "--replicates",
    type=click.IntRange(FEWEST_REPLICATES, MOST_REPLICATES),
    default=REPLICATES,
    help="Of the bootstrap that gives a change its interval.",
)
@click.option("--window-years", default=USUAL_WINDOW.years, help="Half-width of the window in time. EGRET now uses 7.")
@click.option("--edge-adjust", is_flag=True, help="Widen that window near the record's ends, as EGRET now does.")
def load(
    files: DataFiles,
    out: Path,
    wanted: tuple[str, ...],
    before: Years | None,
    after: Years | None,
    replicates: int,
    window_years: float,
    edge_adjust: bool,
) -> None:
    """Estimate loads, and concentrations with the weather taken out, by WRTDS. It needs no network."""
    files.check_survive(*(out / name for name in LOAD_FILES))
    if (before is None) != (after is None):
        raise InputError("A change needs two periods. Give both --before and --after.")
    window = TimeWindow(window_years, edge_adjust)
    data, about = _read(files)
    if unknown := set(wanted) - set(data.samples):
        raise InputError(
            f"There are no samples at station {listed(unknown)}. The stations are: {listed(data.samples)}."
        )
    ids, found = list(dict.fromkeys(wanted or data.samples)), list[StationLoads]()
    changes, refused, unchanged = dict[str, Changes](), dict[str, str](), dict[str, str]()
    with progress_bar("Fitting the stations") as show:
        for number, station in enumerate(ids):
            show(number / len(ids), "")
            try:
                found.append(
                    loads_from(station, data.samples[station], data.flow_at(station), data.determinand, window)
                )
            except InputError as error:
                refused[station] = str(error)
                continue
            found[-1].warnings  # noqa: B018  (which fits it, under the progress bar)
            try:
                changes |= {station: found[-1].change(before, after, replicates=replicates)} if before and after else {}
            except InputError as error:
                unchanged[station] = str(error)
    if not found or (before and not changes):
        raise InputError("\n".join(_each(unchanged or refused, "Station {}: ")))
    about |= {"warnings": data.warnings, "notes": data.notes, "not_estimated": refused}
    if changes:
        about["change"] = {"before": before, "after": after, "replicates": replicates, "not_estimated": unchanged}
    write_loads(found, changes, out, about, data.simulated)
    _tell(data, found, changes)
    remark([*_each(refused, "Station {} has no estimate. "), *_each(unchanged, "Station {} has no change. ")], [])
    click.echo(f"Wrote {', '.join(name for name in LOAD_FILES if changes or name != 'changes.csv')} to {out}")


def _read(files: DataFiles) -> tuple[GaugedStations, dict[str, Any]]:
    if not files.is_whole:
        return GaugedStations.without_network(files.to_import().run()), {}
    catchment = files.read()
    return GaugedStations.of(catchment), about_data(catchment)


def _each(reasons: dict[str, str], start: str) -> list[str]:
    lines = [start.format(station) + why for station, why in list(reasons.items())[:MOST_TOLD]]
    return lines + [f"The like holds for {counted(len(reasons) - MOST_TOLD, 'more station')}."] * (
        len(reasons) > MOST_TOLD
    )


def _tell(data: GaugedStations, found: list[StationLoads], changes: dict[str, Changes]) -> None:
    remark(data.warnings, data.notes)
    if data.simulated:
        click.echo("These data are simulated.")
    if len(found) > MOST_TOLD:
        doubted = sum(bool(one.warnings) for one in found)
        click.echo(f"Estimated {len(found):,} stations. summary.json has the method, flow and warnings of each.")
        remark([f"{counted(doubted, 'station has', 'stations have')} warnings in summary.json."] * bool(doubted), [])
        return
    for one in found:
        remark(*([f"Station {one.station_id}: {line}" for line in lines] for lines in (one.warnings, one.notes)))
        click.echo(_summary(one))
        if change := changes.get(one.station_id):
            click.echo(_change("concentration", change.concentration, one.determinand.unit))
            if change.load:
                click.echo(_change("load", change.load, _load_unit(one)))


def _load_unit(station: StationLoads) -> str:
    return "kg N a day" if station.determinand.is_nitrate else "kg a day"


def _summary(station: StationLoads) -> str:
    years, mean = station.annual["water_year"], station.annual[station.load_column].mean()
    load = "" if np.isnan(mean) else f" The mean load was {figures(mean)} {_load_unit(station)}."
    return (
        f"Station {station.station_id}, by {station.method} on {counted(len(station.record.dates), 'sample')}, water "
        f"years {years.min()} to {years.max()}.{load} The flux bias statistic is {station.flux_bias:+.3f}."
    )


def _change(what: str, change: Change, unit: str) -> str:
    lower, upper = change.interval()
    flow = "" if change.due_to_flow is None else f" Differences in flow added {figures(change.due_to_flow)} to that."
    return (
        f"  The flow-normalised {what} went from {figures(change.before)} to {figures(change.after)} {unit}: a change "
        f"of {figures(change.change)} (90% interval {figures(lower)} to {figures(upper)}).{flow}"
    )
