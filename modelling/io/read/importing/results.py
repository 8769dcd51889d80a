"""One table's results: their stations, times, values, censoring and units."""

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats
from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.core.column_names import find_column
from modelling.io.read.importing import conversion, determinands
from modelling.io.read.importing.columns import Mapped
from modelling.io.read.importing.conversion import CONTRADICTORY, UnitEvidence
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.layouts import BELOW_NAMES, NON_DETECT, NOT_ANALYSED, TRUE_IS_BELOW
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.screening import Sieve
from modelling.io.read.importing.spellings import is_concentration, nitrate_kind
from modelling.io.read.numbers import is_missing
from modelling.io.read.table import NOT_A_NUMBER, by_value
from modelling.io.read.timestamps import UNREADABLE, readable_times, time_of_day

EARLIEST_YEAR = 1850
UNKNOWN_FLAG = -9
SIGN = r"^(?:[<>]=?|[≤≥]|=)\s*"
UNIT_AFTER = r"\s*((?:[muµμ]g|ppm)[^0-9]*(?:NO3[^0-9]*)?)$"


def read_results(
    mapped: Mapped, chosen: str | None, corrections: Corrections, ledger: Ledger
) -> tuple[Mapped, pd.DataFrame]:
    """The rows that hold the `chosen` determinand (None for nitrate), and a frame about them, row for row.

    A `value` is in the row's own unit, or NaN for a non-detect with no limit. Nitrate has a `size`, `basis`,
    `kind` and `has_unit`; anything else has a `unit`.
    """
    sieve = Sieve(mapped, corrections, ledger)
    labels = determinands.labels_of(mapped, corrections.determinand)
    about = next(mapped.columns[role] for role in ("determinand", "code", "value") if role in mapped.columns)
    sieve.leave_out(~determinands.is_chosen(labels, chosen), "another determinand", about)
    sieve.screen()
    mapped, labels = mapped.select(sieve.kept), labels[sieve.kept]
    if not len(mapped):
        return mapped, pd.DataFrame()

    sieve = Sieve(mapped, corrections, ledger)
    values, censoring, units = _values(sieve, may_be_negative=chosen is not None)
    sieve.reject((mapped.cells("station") == "").to_numpy(), "station", "no station id", "is empty. Fill in the id.")
    frame = pd.DataFrame(
        {
            "station": mapped.cells("station").array,
            "time": _times(sieve),
            "bottle": mapped.cells("bottle").array,
            "value": values,
            "censoring": censoring,
            "line": mapped.table.cells.index,
        }
    )
    unit_cells = pd.MultiIndex.from_arrays([labels, units, mapped.cells("basis")])
    codes = pd.factorize(np.ravel_multi_index(tuple(unit_cells.codes), unit_cells.levshape))[0]
    heading, first = mapped.columns["value"], np.unique(codes, return_index=True)[1]
    kinds = [
        UnitEvidence(label, heading, mapped.layout.units.get(unit, unit), basis)
        for label, unit, basis in unit_cells[first]
    ]
    if chosen:
        frame["unit"] = pd.array([conversion.unit_name(kind) for kind in kinds], dtype="str")[codes]
    else:
        sizes, bases = zip(*(conversion.nitrate_unit(kind, mapped.layout.is_agency) for kind in kinds), strict=True)
        frame["size"], frame["basis"] = np.array(sizes)[codes], pd.array(bases, dtype="str")[codes]
        frame["kind"] = np.array([nitrate_kind(kind.label) for kind in kinds])[codes]
        frame["has_unit"] = np.array([any(map(is_concentration, kind)) for kind in kinds])[codes]
        is_foreign = frame["size"].isna().to_numpy() & np.isfinite(values)
        sieve.reject(
            is_foreign,
            "unit",
            "no unit of concentration",
            "is not in a known unit of concentration. Convert it to mg/l.",
        )
        is_split = (frame["basis"] == CONTRADICTORY).to_numpy()
        sieve.reject(is_split, "unit", "two different units", "contradicts the unit in the name. Correct one of them.")
    return mapped.select(sieve.kept), frame[sieve.kept]


def _values(sieve: Sieve, may_be_negative: bool) -> tuple[Floats, np.ndarray, pd.Series]:
    """Each result or limit, its censoring, and the text of its unit."""
    mapped = sieve.mapped
    cells, column = mapped.cells("value"), mapped.columns["value"]
    is_word = by_value(cells, lambda texts: texts.str.fullmatch(f"(?i){NON_DETECT}"))
    signs = by_value(cells, lambda texts: np.select([texts.str.match("[<≤]"), texts.str.match("[>≥]")], [BELOW, ABOVE]))
    signs[is_word] = BELOW
    units = mapped.cells("unit")
    units = units.mask(by_value(units, is_missing), "")
    if cells.str.contains("(?:g|ppm)").any():
        units = _with_own_units(units, cells.str.extract(UNIT_AFTER)[0].fillna(""))
        cells = cells.str.replace(UNIT_AFTER, "", regex=True)
    values = mapped.table.readable_numbers(column, cells.str.replace(SIGN, "", regex=True))
    is_blank, flags = by_value(cells, is_missing), _flags(mapped)

    sieve.leave_out(flags == NOT_ANALYSED, "not analysed", mapped.columns.get("qualifier", column))
    sieve.leave_out(is_blank & ~np.isin(flags, (BELOW, ABOVE)), "no result", column)
    sieve.reject(
        flags == UNKNOWN_FLAG,
        "qualifier",
        "a flag that is not understood",
        "is not understood. Use <, > or nothing, or say that the column holds no such flags.",
    )
    sieve.reject(
        flags * signs < 0, "qualifier", "both < and >", f"contradicts the sign in '{column}'. Keep one of them."
    )
    sieve.reject(np.isnan(values) & ~is_blank & ~is_word, "value", "not a number", NOT_A_NUMBER)
    is_split = (units == CONTRADICTORY).to_numpy()
    sieve.reject(is_split, "value", "two different units", "contradicts the unit in its row. Correct one of them.")
    censoring = np.where(np.isin(flags, (BELOW, ABOVE)), flags, signs).astype(np.int8)
    sieve.reject(
        (values < (-50 if may_be_negative else 0)) & ((flags != BELOW) | (not mapped.layout.is_agency)),
        "value",
        "a negative result",
        "is negative. Write a result under a limit as <0.5; leave a missing one empty.",
    )
    values[(censoring != MEASURED) & (values <= 0)] = np.nan
    if "limit" in mapped.columns:
        limits = mapped.table.readable_numbers(mapped.columns["limit"])
        # Beside a flag, a number under the limit is an estimate or a placeholder.
        is_rows_own = "limit_unit" in mapped.columns  # the limit that was passed, and not just the method's lowest
        is_under = (flags == BELOW) & (signs == MEASURED) & ((values < limits) | is_rows_own)
        applies = (censoring == BELOW) | ((censoring == ABOVE) & is_rows_own)
        takes_limit = applies & (limits > 0) & (np.isnan(values) | is_under)
        values[takes_limit] = limits[takes_limit]
        units = units.mask(takes_limit & (mapped.cells("limit_unit") != "").to_numpy(), mapped.cells("limit_unit"))
    sieve.reject(np.isnan(values) & (censoring == ABOVE), "value", "over an unstated limit", "has no limit. Give it.")
    return values, censoring, units


def _with_own_units(units: pd.Series, own: pd.Series) -> pd.Series:
    """`own` are the units that follow the numbers in their cells."""
    pairs = list(zip(units[own != ""], own[own != ""], strict=True))
    fuller = {pair: conversion.fuller_unit(*pair) for pair in set(pairs)}
    units = units.copy()
    units.iloc[np.flatnonzero(own != "")] = [fuller[pair] for pair in pairs]
    return units


def _flags(mapped: Mapped) -> np.ndarray:
    is_yes_or_no = find_column([mapped.columns.get("qualifier", "")], BELOW_NAMES)
    meanings = TRUE_IS_BELOW if is_yes_or_no else mapped.layout.flags

    def meaning(texts: pd.Series) -> np.ndarray:
        matches = [texts.str.fullmatch(f"(?i)(?:{pattern})").to_numpy(dtype=bool) for pattern in meanings.values()]
        return np.select([is_missing(texts), *matches], [MEASURED, *meanings], UNKNOWN_FLAG)

    return by_value(mapped.cells("qualifier"), meaning)


def _times(sieve: Sieve) -> np.ndarray:
    mapped = sieve.mapped
    times = np.full(len(mapped), np.datetime64("NaT", "s"))
    if sieve.kept.any():
        table = mapped.table.select(sieve.kept)
        times[sieve.kept] = readable_times(table, mapped.columns["date"], sieve.corrections.date_order)
    sieve.reject(np.isnat(times), "date", "not a date", UNREADABLE)
    # Simulations may run ahead of the calendar, so only a year that must be a slip is refused.
    years = times.astype("datetime64[Y]").astype(np.int64) + 1970
    is_unlikely = (years < EARLIEST_YEAR) | (years > pd.Timestamp.now().year + 10)
    sieve.reject(is_unlikely, "date", "an unlikely year", "is not a likely sampling date. Correct the year.")
    if "time" not in mapped.columns:
        return times
    clock = by_value(mapped.cells("time"), time_of_day)
    is_known = clock < np.timedelta64(1, "D")
    return np.where(is_known & (clock > np.timedelta64(0, "s")), times.astype("datetime64[D]") + clock, times)
