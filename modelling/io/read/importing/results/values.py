"""A table's column of results as numbers, with the flags and laboratory limits that go with them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats
from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.core.errors import Question, listed
from modelling.io.read.importing.corrections import UNREADABLE
from modelling.io.read.importing.results import conversion
from modelling.io.read.importing.results.conversion import CONTRADICTORY, UnitEvidence
from modelling.io.read.importing.results.sense import are_all_nines
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.screening import Sieve
from modelling.io.read.importing.words.flags import (
    ANY_OTHER,
    MEANINGS,
    NOT_ANALYSED,
    REJECTED,
    SIGNS,
    UNKNOWN,
    Result,
    flag_meaning,
    meanings_under,
    result_in,
)
from modelling.io.read.importing.words.heading_words import DETECTION, QUANTIFICATION, hints
from modelling.io.read.importing.words.spellings import is_concentration
from modelling.io.read.numbers import is_missing
from modelling.io.read.table import NOT_A_NUMBER, by_value

MOST_CODES_ASKED = 3
MOST_TIMES_USUAL = 10  # a limit this far over the usual result is in some other unit, or is no laboratory's
FLAG_ANSWERS = {
    "measured": "The result is a measurement",
    "below": "The result is under this limit",
    "above": "The result is over this limit",
    "rejected": "The result is not to be used",
}


class Values(NamedTuple):
    """Each result, or the limit that it is beyond, in the unit that `units` spells. `limits` are in that unit too."""

    values: Floats
    censoring: np.ndarray
    units: pd.Series
    limits: Floats


def read_values(sieve: Sieve, labels: pd.Series, may_be_negative: bool) -> Values:
    """A value is NaN for a result under a limit that is not stated."""
    mapped = sieve.mapped
    column = mapped.columns["value"]
    signs, values, own_units, is_word = _parts(mapped, column)
    units = mapped.cells("unit")
    units = _with_own_units(units.mask(by_value(units, is_missing), ""), own_units)
    is_blank = by_value(mapped.cells("value"), is_missing)
    flags = _flags(sieve, matters=(signs == MEASURED) & (~is_blank | ("limit" in mapped.columns)), is_blank=is_blank)

    sieve.leave_out(is_blank & ~np.isin(flags, (BELOW, ABOVE)), "no result", column)
    sieve.reject(
        flags * signs < 0, "qualifier", "both < and >", f"contradicts the sign in '{column}'. Keep one of them."
    )
    sieve.reject(np.isnan(values) & ~is_blank & ~is_word, "value", "not a number", NOT_A_NUMBER)
    is_split = (units == CONTRADICTORY).to_numpy()
    sieve.reject(is_split, "value", "two different units", "contradicts the unit in its row. Correct one of them.")
    censoring = np.where(flags != MEASURED, flags, signs).astype(np.int8)
    is_code = (values < 0) & are_all_nines(-values)
    is_placeholder = (flags == BELOW) & (is_code | mapped.layout.is_agency)
    problem = "is negative, and looks like a code for a missing result. Leave a missing result empty."
    sieve.reject(is_code & ~is_placeholder, "value", "a code for a missing result", problem)
    sieve.reject(
        (values < (-50 if may_be_negative else 0)) & ~is_placeholder,
        "value",
        "a negative result",
        "is negative. Write a result under a limit as <0.5; leave a missing one empty.",
    )
    values[(censoring != MEASURED) & (values <= 0)] = np.nan
    for remark in mapped.remarks:  # the result again as text, such as "<0.2" beside nothing or beside 0.1
        its_signs, stated, _, _ = _parts(mapped, remark)
        values = np.where((its_signs != MEASURED) & (stated > 0) & (signs == MEASURED), stated, values)
    found = Values(values, censoring, units, np.full(len(values), np.nan))
    if mapped.layout.is_agency:
        found = _with_agencys_limits(mapped, found, is_flagged=(flags == BELOW) & (signs == MEASURED))
    else:
        found = _with_own_limits(mapped, found, labels, is_flagged=(flags == BELOW) & (signs == MEASURED))
    is_open = np.isnan(found.values) & (censoring == ABOVE)
    sieve.reject(is_open, "value", "over an unstated limit", "has no limit. Give it.")
    return found


def _parts(mapped: Mapped, column: str) -> tuple[np.ndarray, Floats, pd.Series, Bools]:
    """Each cell's sign, number and unit, and whether it is a word such as "ND" with no number."""
    cells = mapped.table.cells[column]
    is_odd = ~cells.str.fullmatch(r"[-+0-9.,]*").to_numpy(dtype=bool)
    signs, numbers, units = np.zeros(len(cells), dtype=np.int8), cells, pd.Series("", cells.index, dtype=str)
    if is_odd.any():
        codes, distinct = pd.factorize(cells[is_odd])
        results = [
            Result(MEASURED, "") if missing else result_in(text)
            for text, missing in zip(distinct, is_missing(pd.Series(distinct)), strict=True)
        ]
        meanings, texts, spelt = (np.array(part)[codes] for part in zip(*results, strict=True))
        numbers = cells.copy()
        signs[is_odd], numbers.iloc[np.flatnonzero(is_odd)], units.iloc[np.flatnonzero(is_odd)] = meanings, texts, spelt
    is_word = (signs != MEASURED) & (numbers == "").to_numpy()
    return signs, mapped.table.readable_numbers(column, numbers), units, is_word


def _with_own_units(units: pd.Series, own: pd.Series) -> pd.Series:
    """`own` are the units that follow the numbers in their cells."""
    has_own = (own != "").to_numpy()
    if not has_own.any():
        return units
    pairs = list(zip(units[has_own], own[has_own], strict=True))
    fuller = {pair: conversion.fuller_unit(*pair) for pair in set(pairs)}
    units = units.copy()
    units.iloc[np.flatnonzero(has_own)] = [fuller[pair] for pair in pairs]
    return units


def _flags(sieve: Sieve, matters: Bools, is_blank: Bools) -> np.ndarray:
    """What all the columns of flags say. It sifts out the rows that they rule out or leave in doubt."""
    mapped = sieve.mapped
    told = {code.casefold(): MEANINGS[meaning] for code, meaning in sieve.corrections.flags}
    found = np.zeros(len(mapped), dtype=np.int8)
    for column in filter(None, (mapped.columns.get("qualifier"), *mapped.remarks)):
        meanings = meanings_under(column, SIGNS if column in mapped.remarks else mapped.layout.flags)
        codes, texts = pd.factorize(mapped.table.cells[column])
        each = np.array([told.get(text.casefold(), flag_meaning(text, meanings)) for text in texts], dtype=np.int8)
        flags = np.where(each == UNKNOWN, told.get(ANY_OTHER, UNKNOWN), each)[codes]
        sieve.leave_out(flags == NOT_ANALYSED, "not analysed", column)
        sieve.leave_out(flags == REJECTED, "marked as rejected", column)
        if column not in mapped.remarks:
            _ask_about_codes(sieve, column, (flags == UNKNOWN) & matters & ~(is_blank & mapped.layout.is_agency))
        found = np.where((found == MEASURED) & np.isin(flags, (BELOW, ABOVE)), flags, found)
    return found


def _ask_about_codes(sieve: Sieve, column: str, is_unknown: Bools) -> None:
    """Agencies use one letter for opposite things: L is "less than" to one and "greater than" to another."""
    table, is_unknown = sieve.mapped.table, is_unknown & sieve.kept
    if sieve.mapped.layout.is_agency or UNREADABLE in sieve.corrections.leave_out:
        sieve.leave_out(is_unknown, "a flag that is not understood", column)
        return
    codes = table.cells[column][is_unknown].unique().tolist()
    how = f"Say with --flag CODE=MEANING, where the meaning is one of: {', '.join(MEANINGS)}."
    if len(codes) > MOST_CODES_ASKED:
        problem = f"is not understood, and nor are {listed(map(repr, codes[1:]), 8)}. Are these results measurements?"
        how += f" The code {ANY_OTHER} stands for all the others."
        options = {f"{ANY_OTHER}=measured": "Yes: these are only remarks", UNREADABLE: "Leave those results out"}
        sieve.ledger.ask(Question(table.fault(is_unknown, column, problem), how, "flags", options))
        codes = []
    for code in codes:
        rows = is_unknown & (table.cells[column] == code).to_numpy()
        options = {f"{code}={meaning}": answer for meaning, answer in FLAG_ANSWERS.items()}
        ask = table.fault(rows, column, "is not understood. What does it say of the result?")
        sieve.ledger.ask(Question(ask, how, "flags", options))
    sieve.kept &= ~is_unknown


def _with_agencys_limits(mapped: Mapped, found: Values, is_flagged: Bools) -> Values:
    if "limit" not in mapped.columns:
        return found
    values, censoring, units, _ = found
    limits, limit_units = mapped.table.readable_numbers(mapped.columns["limit"]), mapped.cells("limit_unit")
    is_rows_own = "limit_unit" in mapped.columns  # the limit that was passed, and not just the method's lowest
    # Beside a flag, a number under the limit is an estimate or a placeholder.
    is_under = is_flagged & ((values < limits) | is_rows_own)
    applies = (censoring == BELOW) | ((censoring == ABOVE) & is_rows_own)
    takes_limit = applies & (limits > 0) & (np.isnan(values) | is_under)
    units = units.mask(takes_limit & (limit_units != "").to_numpy(), limit_units)
    is_alike = ((limit_units == "") | (limit_units == units)).to_numpy()
    return Values(np.where(takes_limit, limits, values), censoring, units, np.where(is_alike, limits, np.nan))


def _with_own_limits(mapped: Mapped, found: Values, labels: pd.Series, is_flagged: Bools) -> Values:
    values, censoring, units, _ = found
    if not {"limit", "upper_limit"} & set(mapped.columns):
        return found
    (limits, their_units), (detection, _), (upper, _) = (
        _limits_in(mapped, role, units, labels) for role in ("limit", "detection_limit", "upper_limit")
    )
    measured = values[(censoring == MEASURED) & np.isfinite(values)]
    usual = np.median(measured) if len(measured) else np.nan
    is_foreign = (their_units != "").to_numpy()
    upper = np.where(np.isnan(upper) & (limits >= usual) & ~is_foreign, limits, upper)
    is_stated = np.isclose(values, limits) | np.isclose(values, detection)
    if "detection_limit" in mapped.columns:
        limits = np.where((_speaks_of_detection(mapped) & (detection > 0)) | ~(limits > 0), detection, limits)
    is_believed = (limits > 0) & (is_foreign | ~(limits > MOST_TIMES_USUAL * usual))
    is_under = is_flagged & (values < limits) & ~is_stated & ~is_foreign
    takes_limit = (censoring == BELOW) & is_believed & (np.isnan(values) | is_under)
    values = np.where(takes_limit, limits, np.where((censoring == ABOVE) & np.isnan(values), upper, values))
    units = units.mask(takes_limit & is_foreign, their_units)
    return Values(values, censoring, units, np.where(is_believed & ~is_foreign, limits, np.nan))


def _limits_in(mapped: Mapped, role: str, units: pd.Series, labels: pd.Series) -> tuple[Floats, pd.Series]:
    """A column of limits in the units of its rows. Where that cannot be done, the limit's own unit comes with it."""
    if role not in mapped.columns:
        return np.full(len(mapped), np.nan), pd.Series("", units.index, dtype=str)
    column = mapped.columns[role]
    _, limits, own, _ = _parts(mapped, column)
    own = own.mask(own == "", mapped.cells("limit_unit"))
    own = own.mask(by_value(own, is_missing), column if is_concentration(column) else "")
    codes, kinds = pd.MultiIndex.from_arrays([labels, units, mapped.cells("basis"), own]).factorize()
    heading = mapped.columns["value"]
    factors = np.array([conversion.limit_factor(UnitEvidence(kind[0], heading, *kind[1:3]), kind[3]) for kind in kinds])
    is_foreign = np.isnan(factors[codes])
    return np.where(is_foreign, limits, limits * factors[codes]), own.where(is_foreign, "")


def _speaks_of_detection(mapped: Mapped) -> Bools:
    """Which rows say "not detected", and so mean the lower of two limits."""

    def speak(texts: pd.Series) -> list[bool]:
        return [hints(text, rf"{DETECTION}|^(?:n_?[dn]|bdl|u)$") and not hints(text, QUANTIFICATION) for text in texts]

    columns = filter(None, (mapped.columns["value"], mapped.columns.get("qualifier"), *mapped.remarks))
    return np.any([by_value(mapped.table.cells[column], speak) for column in columns], axis=0)
