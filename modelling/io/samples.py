"""Reading nitrate samples from a table with one row per sample."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modelling.arrays import Dates, Floats, Texts
from modelling.catchment import ABOVE, BELOW, MEASURED
from modelling.errors import InputError, counted, listed
from modelling.io.headings import plain_name
from modelling.io.table import Table
from modelling.units import TO_NO3

STATION_NAMES = ("station_id", "station", "site_id", "site")
DATE_NAMES = ("date", "sample_date", "datetime")
VALUE_NAMES = (
    *(f"nitrate_{unit}" for unit in ("mg_l_no3", "mg_l_n", "mg_l_as_no3", "mg_l_as_n", "as_no3", "as_n", "no3", "n")),
    *("no3_n", "no3_n_mg_l", "nitrate_mg_l", "nitrate", "no3_mg_l", "no3", "value", "result", "concentration"),
)
QUALIFIER_NAMES = ("qualifier", "censoring", "censored", "remark", "flag")
SIGNS = {"<": BELOW, "<=": BELOW, "≤": BELOW, "": MEASURED, "=": MEASURED, ">": ABOVE, ">=": ABOVE, "≥": ABOVE}
NO_RESULT = ("", "na", "n/a", "#n/a", "nan", "null")
NITRATE = r"nitrat|no[3₃]|oxidi[sz]ed|^(ton|0?11[67]|1340|)$"  # with the English and French agencies' codes
EARLIEST_YEAR = 1850


@dataclass(frozen=True, eq=False)
class SampleRows:
    """One file's samples, before their stations are looked up. `table` holds the rows that they came from."""

    table: Table
    station_column: str
    station_ids: Texts
    dates: Dates
    values: Floats
    censoring: NDArray[np.int8]
    attributes: pd.DataFrame

    @property
    def simulated(self) -> bool:
        column = self.table.find(["origin"])
        return column is not None and bool((self.table.cells[column].str.casefold() == "simulated").any())


def read_samples(table: Table, unit: str | None, notes: list[str]) -> SampleRows:
    station = table.require(STATION_NAMES, "the station ids")
    date = table.require(DATE_NAMES, "the sampling dates")
    value = table.require(VALUE_NAMES, "the nitrate results")
    _check_one_determinand(table)
    table = _with_results(table, value, notes)
    parts = table.cells[value].str.extract(r"(?s)^(?:([<>]=?|[≤≥])\s*(?=\S))?(.*)$").fillna("")
    values = table.readable_numbers(value, parts[1])
    if np.isnan(values).any():
        table.refuse(np.isnan(values), value, "is not a number.")
    if (values < 0).any():
        table.refuse(values < 0, value, "is negative. Write a result under a limit as <0.5; leave a missing one empty.")
    censoring = _censoring(table, value, parts[0])
    if ((values == 0) & (censoring != MEASURED)).any():
        table.refuse((values == 0) & (censoring != MEASURED), value, "has a limit of zero. Give the true limit.")
    return SampleRows(
        table=table,
        station_column=station,
        station_ids=table.identifiers(station),
        dates=_dates(table, date),
        values=values * _to_no3(table, value, unit, notes),
        censoring=censoring,
        attributes=table.cells.drop(columns=[station, date, value]),
    )


def _check_one_determinand(table: Table) -> None:
    column = table.find(["determinand", "parameter", "analyte", "characteristic"])
    if column is not None and table.cells[column].str.casefold().nunique() > 1:
        found = listed(table.cells[column].unique())
        raise InputError(f"{table.name}: the column '{column}' mixes {found}. Keep only the nitrate rows.")
    if column is not None and not re.search(NITRATE, table.cells[column].iloc[0], re.IGNORECASE):
        found = table.cells[column].iloc[0]
        raise InputError(
            f"{table.name}: the column '{column}' says {found!r}. The limits and rules hold for nitrate alone."
        )


def _with_results(table: Table, value: str, notes: list[str]) -> Table:
    missing = table.cells[value].str.casefold().isin(NO_RESULT).to_numpy()
    if missing.all():
        raise InputError(f"{table.name}: the column '{value}' holds no results. Fill it in.")
    if missing.any():
        lines = listed(table.cells.index[missing], 10)
        notes.append(f"{table.name}: left out {counted(int(missing.sum()), 'row')} with no result (line {lines}).")
    return table.select(~missing)


def _censoring(table: Table, value: str, signs: pd.Series) -> NDArray[np.int8]:
    censoring = signs.map(SIGNS).to_numpy(dtype=np.int8)
    column = table.find(QUALIFIER_NAMES)
    if column is None:
        return censoring
    flags = table.cells[column].map(SIGNS)
    if flags.isna().any():
        table.refuse(flags.isna(), column, "is not understood. Use <, > or nothing, or rename the column.")
    flagged = flags.to_numpy(dtype=np.int8)
    if (flagged * censoring < 0).any():
        table.refuse(flagged * censoring < 0, column, f"contradicts the sign in '{value}'. Keep one of them.")
    return np.where(flagged != MEASURED, flagged, censoring)


def _dates(table: Table, column: str) -> Dates:
    """Year-first dates only: 01/02/2024 could be either of two days. A time of day is ignored."""
    parts = table.cells[column].str.extract(r"^([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?:[T ].*)?$")
    dates = pd.to_datetime(parts[0] + "-" + parts[1] + "-" + parts[2], format="%Y-%m-%d", errors="coerce")
    if dates.isna().any():
        table.refuse(dates.isna(), column, "is not a year-first date. Write dates as YYYY-MM-DD, like 2024-02-29.")
    # Simulations may run ahead of the calendar, so only a year that must be a slip is refused.
    unlikely = (dates.dt.year < EARLIEST_YEAR) | (dates.dt.year > pd.Timestamp.now().year + 10)
    if unlikely.any():
        table.refuse(unlikely, column, "is not a likely sampling date. Correct the year.")
    return dates.to_numpy().astype("datetime64[D]")


def _unit_in(text: str) -> str | None:
    """The unit that a heading or a unit cell states. A bare "NO3" names the substance, not the unit.

    >>> [_unit_in(text) for text in ("nitrate_mg_l_no3", "NO3-N", "mg N/l", "no3", "mg/l")]
    ['NO3', 'N', 'N', None, None]
    """
    words = plain_name(text).split("_")
    if "n" in words or "mgn" in words:
        return "N"
    return "NO3" if "no3" in words[1:] or "mgno3" in words else None


def _to_no3(table: Table, value: str, given: str | None, notes: list[str]) -> Floats:
    """The factor from each row's unit to mg/l NO3. N and NO3 differ 4.4 times, so it is never guessed."""
    heading = _unit_in(value)
    if given and heading and given != heading:
        raise InputError(
            f"{table.name}: the column '{value}' is in mg/l {heading}, but the unit was given as {given}. "
            "Leave the unit out, or rename the column."
        )
    declared = given or heading
    units = pd.Series(declared or "", index=table.cells.index, dtype=str)
    column = table.find(["unit", "units"])
    if column is not None:
        units = _row_units(table, column, declared)
    if (units == "").any():
        raise InputError(
            f"{table.name}: the column '{value}' does not say whether it is in mg/l NO3 or mg/l N, which differ 4.4 "
            "times. Give the unit (--unit NO3 or --unit N), or name the column nitrate_mg_l_no3 or nitrate_mg_l_n."
        )
    if (units == "N").any():
        converted = counted(int((units == "N").sum()), "result")
        notes.append(f"{table.name}: converted {converted} from mg/l N to mg/l NO3 (× {TO_NO3['N']:.4f}).")
    return units.map(TO_NO3).to_numpy(dtype=float)


def _row_units(table: Table, column: str, declared: str | None) -> pd.Series:
    cells = table.cells[column]
    spellings = cells.unique()
    pattern = r"(mg_?((no3_n|no3|n)_)?l(_as)?(_(no3_n|no3|n))?)?"
    foreign = cells.isin([text for text in spellings if not re.fullmatch(pattern, plain_name(text))])
    if foreign.any():
        table.refuse(foreign, column, "is not mg/l NO3 or mg/l N. Convert the results to one of them.")
    units = cells.map({text: _unit_in(text) or declared or "" for text in spellings})
    if declared and (units != declared).any():
        table.refuse(units != declared, column, f"contradicts the unit mg/l {declared}. Correct one of them.")
    return units
