"""Reading a series of rain and flow."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import numpy as np

from modelling.analysis.lags.series import RainAndFlow, checked_series, with_gauge
from modelling.analysis.lags.settings import WETNESS
from modelling.core.arrays import Bools, Dates
from modelling.core.catchment import SIMULATED
from modelling.core.column_names import plain_name
from modelling.core.errors import InputError, check_choice, listed
from modelling.core.gauges import Gauge
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import DECIMAL_MARKS
from modelling.io.read.table import Table, read_table
from modelling.io.read.timestamps import ORDERS, read_times, time_of_day

CLOCKS = ("time", "hour", "clock", "heure", "zeit", "uhrzeit", "hora")
# A column is taken for one of these if its name starts with one of the words. Earlier words win.
USUAL_WORDS = {
    "time": ("datetime", "timestamp", "date", "datum", "fecha", "time", "day"),
    "rain": ("rain", "rainfall", "precipitation", "precip", "prcp", "pluie", "niederschlag", "p"),
    "flow": ("flow", "discharge", "streamflow", "runoff", "debit", "abfluss", "q", "observed"),
}


def likely_column(columns: Sequence[str], role: str) -> str | None:
    """The column whose name suggests "time", "rain" or "flow". Of "Flow" and "Flow quality", the shorter.

    >>> likely_column(["Date", "Q flag", "Q", "P"], "flow")
    'Q'
    """
    by_word = {plain_name(column).split("_")[0]: column for column in sorted(columns, key=len, reverse=True)}
    return next((by_word[word] for word in USUAL_WORDS[role] if word in by_word), None)


def read_rain_and_flow(
    source: File | Path | str,
    *,
    time: str | None = None,
    rain: str | None = None,
    flow: str | None = None,
    covariates: Sequence[str] = (),
    date_order: str | None = None,
    decimal: str | None = None,
    gauge: Gauge | None = None,
) -> RainAndFlow:
    """Read a table with a row for each time step. A column that is not named is found by its usual names.

    With one of a catchment's gauges, the flow is that gauge's, and the table's rain is totalled over each day.
    """
    notes: list[str] = []
    table = read_table(Path(source) if isinstance(source, str) else source, notes)
    if date_order is not None:
        check_choice("order of dates", date_order, tuple(ORDERS))
    if decimal is not None:
        check_choice("decimal mark", decimal, tuple(DECIMAL_MARKS))
        table = replace(table, decimal=DECIMAL_MARKS[decimal])
    named = {"time": time, "rain": rain} | ({} if gauge else {"flow": flow})
    roles = {role: _column(table, role, name, notes) for role, name in named.items()}
    others = {name: _column(table, "covariate", name, notes) for name in covariates}
    chosen = [*roles.values(), *others.values()]
    if twice := [column for column in chosen if chosen.count(column) > 1]:
        raise InputError(f"{table.name}: the column '{twice[0]}' is chosen twice. Give each its own column.")
    if len(table) > 1 and not any(map(str.isdigit, table.cells[roles["time"]].iloc[0])):
        table = _without_units(table, list(roles.values())[1:], notes)
    if table.find([WETNESS]):
        notes.append("The model's wetness is worked out from the rain. To use the file's own column, rename it.")

    def refuse(bad: Bools, role: str, problem: str) -> NoReturn:
        table.refuse(bad, (others | roles)[role], problem)

    series = checked_series(
        table.name,
        _times(table, roles["time"], date_order, notes),
        table.numbers(roles["rain"]),
        np.full(len(table), np.nan) if gauge else table.numbers(roles["flow"]),
        {name: table.numbers(column) for name, column in others.items()},
        refuse,
    )
    origin = table.find(["origin"])
    series = replace(
        series,
        rain_label=roles["rain"],
        flow_label=roles.get("flow", "Flow (m³/s)"),
        simulated=origin is not None and bool((table.texts(origin) == SIMULATED).all()),
        notes=(*notes, *series.notes),
    )
    return with_gauge(series, gauge) if gauge else series


def _column(table: Table, role: str, name: str | None, notes: list[str]) -> str:
    columns = list(table.cells.columns)
    found = likely_column(columns, role) if name is None else name if name in columns else table.find([name])
    if found is None:
        problem = f"no column is plainly the {role}" if name is None else f"there is no column '{name}' for the {role}"
        raise InputError(f"{table.name}: {problem}. Name one of: {listed(columns, 12)}.")
    if name is None:
        notes.append(f"The column '{found}' was taken for the {role}.")
    return found


def _without_units(table: Table, measured: Sequence[str], notes: list[str]) -> Table:
    """A first row with no time and no measurement gives the units."""
    is_first = np.arange(len(table)) == 0
    if any(np.isfinite(table.readable_numbers(column)[0]) for column in measured):
        return table
    notes.append(f"Line {table.cells.index[0]} was taken for a row of units.")
    return table.select(~is_first)


def _times(table: Table, column: str, order: str | None, notes: list[str]) -> Dates:
    """Loggers often write the date and the time of day in two columns."""
    times, clock = read_times(table, column, order), table.find(CLOCKS)
    if clock in (None, column) or (times != times.astype("datetime64[D]")).any():
        return times
    texts = table.cells[clock]
    is_clock = texts.str.match(r"[0-9]{1,2}[:h][0-9]{2}").to_numpy(dtype=bool) & ~np.isnat(time_of_day(texts))
    if not is_clock.any():
        return times
    if not is_clock.all():
        table.refuse(~is_clock, str(clock), "is not a time of day. Write it like 14:30.")
    notes.append(f"The time of day was taken from the column '{clock}'.")
    return times + time_of_day(texts)
