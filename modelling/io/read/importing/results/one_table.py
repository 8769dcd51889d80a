"""One table's results: their stations, times, values, censoring and units."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.core.errors import Question
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.results import conversion, determinands
from modelling.io.read.importing.results.conversion import CONTRADICTORY, UnitEvidence
from modelling.io.read.importing.results.values import read_values
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.screening import Sieve
from modelling.io.read.importing.words.spellings import is_concentration
from modelling.io.read.importing.words.substance_names import NITRATE, nitrate_kind
from modelling.io.read.table import by_value
from modelling.io.read.timestamps import UNREADABLE, readable_times, time_of_day

EARLIEST_YEAR = 1850


def read_results(
    mapped: Mapped, chosen: str | None, corrections: Corrections, ledger: Ledger
) -> tuple[Mapped, pd.DataFrame]:
    """The rows that hold the `chosen` determinand (None for nitrate), and a frame about them, row for row.

    A `value` is in the row's own unit, or NaN for a non-detect with no limit. It stays so as `written`. Nitrate has a
    `size`, `basis`, `kind` and `has_unit`; anything else has a `unit`.
    """
    sieve = Sieve(mapped, corrections, ledger)
    labels = determinands.labels_of(mapped, corrections.determinand)
    determinands.keep_chosen(sieve, labels, chosen)
    sieve.screen()
    mapped, labels = mapped.select(sieve.kept), labels[sieve.kept]
    if not len(mapped):
        return mapped, pd.DataFrame()

    sieve = Sieve(mapped, corrections, ledger)
    try:
        values, censoring, units, limits = read_values(sieve, labels, may_be_negative=chosen is not None)
    except Question as question:  # about the decimal mark. Either answer lets the other questions be found.
        ledger.ask(question)
        mark = "," if mapped.cells("value").str.contains(",", regex=False).any() else "."
        sieve = Sieve(replace(mapped, table=replace(mapped.table, decimal=mark)), corrections, ledger)
        values, censoring, units, limits = read_values(sieve, labels, may_be_negative=chosen is not None)
    sieve.reject((mapped.cells("station") == "").to_numpy(), "station", "no station id", "is empty. Fill in the id.")
    frame = pd.DataFrame(
        {
            "station": mapped.cells("station").array,
            "time": _times(sieve),
            "bottle": mapped.cells("bottle").array,
            "value": values,
            "written": values,
            "limit": limits,
            "label": pd.factorize(labels, sort=True)[0],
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
        is_agency, is_told = mapped.layout.is_agency, corrections.unit is not None
        sizes, bases = zip(*(conversion.nitrate_unit(kind, is_agency, is_told) for kind in kinds), strict=True)
        frame["size"], frame["basis"] = np.array(sizes)[codes], pd.array(bases, dtype="str")[codes]
        frame["kind"] = np.array([nitrate_kind(kind.label) or NITRATE for kind in kinds])[codes]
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


def _times(sieve: Sieve) -> np.ndarray:
    mapped = sieve.mapped
    times = np.full(len(mapped), np.datetime64("NaT", "s"))
    if sieve.kept.any():
        table = mapped.table.select(sieve.kept)
        try:
            times[sieve.kept] = readable_times(table, mapped.columns["date"], sieve.corrections.date_order)
        except Question as question:
            sieve.ledger.ask(question)
            times[sieve.kept] = readable_times(table, mapped.columns["date"], next(iter(question.options)))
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
