"""Text files and workbooks as tables of text that know their line numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from modelling.core.arrays import Bools, Floats, Texts
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, Question, counted, listed
from modelling.io.read import limits, numbers
from modelling.io.read.delimited import Rows, text_rows
from modelling.io.read.files import File, is_workbook, unpacked
from modelling.io.read.headings import UNIT_CELL, column_names, heading_row, is_format_row, is_unit_row
from modelling.io.read.json_records import holds_records, record_rows
from modelling.io.read.workbook import sheet_rows

ROWS_WITH_TITLE = 60
CELLS_AT_ONCE = 200_000
NOT_A_NUMBER = "is not a number. Write it in plain digits, like 12.5."
SHEET = ", sheet "
INCOMPLETE = r"(?i)\W*(?:error|warning)\b.*(?:incomplete|not complete|truncated)"
SUMMARY_ROW = r"(?i)(grand )?(total|sum|mean|average):?"


def by_value(texts: pd.Series, work: Callable[[pd.Series], Any]) -> np.ndarray:
    """`work` on each distinct text once. A million rows hold few."""
    codes, distinct = pd.factorize(texts)
    return np.asarray(work(pd.Series(distinct, dtype=str)))[codes]


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells as trimmed text. The index of `cells` is the line in the file.

    `decimal` is the decimal mark that the user gave, for columns that do not show theirs. `typed` are the texts like
    1.234 that a workbook held as numbers, so that their point is decimal whatever the mark. `cut_short` is any sign
    that the file is only a part of what was asked for, and `promised` is how many rows its source says there are.
    """

    name: str
    cells: pd.DataFrame
    decimal: str | None = None
    typed: frozenset[str] = frozenset()
    cut_short: str = ""
    promised: int | None = None

    def __len__(self) -> int:
        return len(self.cells)

    def find(self, names: Sequence[str]) -> str | None:
        return find_column(self.cells.columns, names)

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for column in self.cells:
            alike.setdefault(_unnumbered(column), []).append(column)
        return alike

    def twins(self, column: str) -> list[str]:
        """The other columns that have this one's name, but for its case, and other contents."""
        others = [other for other in self._by_name[_unnumbered(column)] if other != column]
        return [other for other in others if not self.cells[other].equals(self.cells[column])]

    def require(self, names: Sequence[str], meaning: str) -> str:
        column = self.find(names)
        if column is None:
            raise InputError(
                f"{self.name}: no column holds {meaning}. Name it '{names[0]}' in the first line. "
                f"The columns are: {listed(self.cells.columns, 12)}."
            )
        return column

    def select(self, keep: Bools) -> "Table":
        return self if np.all(keep) else replace(self, cells=self.cells[keep])

    def fault(self, bad: Bools, column: str, problem: str) -> str:
        """A message about the first bad row. `problem` continues the sentence and gives the fix."""
        rows = np.flatnonzero(bad)
        others = f" The same holds on {counted(len(rows) - 1, 'more line')}." if len(rows) > 1 else ""
        line, cell = self.cells.index[rows[0]], self.cells[column].iloc[rows[0]]
        return f"{self.name}, line {line}, column '{column}': {cell[:60]!r} {problem}{others}"

    def refuse(self, bad: Bools, column: str, problem: str) -> NoReturn:
        raise InputError(self.fault(bad, column, problem))

    def texts(self, column: str) -> Texts:
        return by_value(self.cells[column], lambda texts: texts.to_numpy(dtype=str))

    def identifiers(self, column: str) -> Texts:
        texts = self.texts(column)
        if (texts == "").any():
            self.refuse(texts == "", column, "is empty. Fill in the id.")
        return texts

    def numbers(self, column: str) -> Floats:
        """The column as numbers, with NaN where it is empty."""
        values = self.readable_numbers(column)
        bad = np.isnan(values) & ~by_value(self.cells[column], numbers.is_missing)
        if bad.any():
            self.refuse(bad, column, NOT_A_NUMBER)
        return values

    def readable_numbers(self, column: str, texts: pd.Series | None = None) -> Floats:
        """The column (or `texts` taken from it) as numbers, with NaN where there is none."""
        texts = self.cells[column] if texts is None else texts
        if self.typed:
            texts = texts.mask(texts.isin(self.typed), texts + "0")
        decimal = self._decimal_mark(column, texts)
        return by_value(texts, lambda distinct: numbers.as_numbers(distinct, decimal))

    def _decimal_mark(self, column: str, texts: pd.Series) -> str:
        """The column's own numbers settle it, or failing that the user, or the other columns. 1,234 alone does not."""
        distinct = texts.drop_duplicates()
        unclear = {mark for mark in ".," if numbers.either_way(distinct, mark).any()}
        shown = {mark for mark in ".," if numbers.shows_decimal(distinct, mark)}
        if len(shown) == 1 and unclear <= shown:
            return shown.pop()
        if self.decimal or not unclear:
            return self.decimal or "."
        if not shown:
            others = pd.Series(self.cells.iloc[:500, :100].to_numpy().ravel(), dtype=str).drop_duplicates()
            if unclear == {"."} and not numbers.shows_decimal(others, ","):
                return "."
            if unclear == {","} and numbers.shows_decimal(others, ",") and not numbers.shows_decimal(others, "."):
                return ","
        mark = max(unclear - shown or unclear)
        problem = "may have a decimal mark or a thousands mark. Which is this file's decimal mark?"
        raise Question(
            self.fault(by_value(texts, lambda some: numbers.either_way(some, mark)), column, problem),
            "Say so with --decimal point or --decimal comma.",
            "decimal",
            {"point": "A point, as in 1,234.5", "comma": "A comma, as in 1.234,5"},
        )


def _unnumbered(column: str) -> str:
    return re.sub(r" \([0-9]+\)$", "", column).casefold()


def read_tables(file: File, notes: list[str], encoding: str | None = None) -> list[Table]:
    """A text file's table, or one for each sheet of a workbook that has rows."""
    typed: set[str] = set()
    promised = None
    if is_workbook(file):
        sheets = sheet_rows(file, typed)
        named = {file.name if len(sheets) == 1 else f"{file.name}{SHEET}{name}": rows for name, rows in sheets.items()}
    elif holds_records(file):
        records, promised = record_rows(file)
        named = {file.name: records}
    else:
        named = {file.name: text_rows(file, notes, encoding)}
    tables = [table for name, rows in named.items() if len(table := _table(name, rows, notes))]
    if not tables:
        raise InputError(f"{file.name}: there are no rows. It needs a line of column names and then the data.")
    return [replace(table, typed=frozenset(typed), promised=promised) for table in tables]


def read_table(source: File | Path, notes: list[str]) -> Table:
    """The one table of a file. Of several sheets or zipped files, the longest."""
    file = File.at(source) if isinstance(source, Path) else source
    tables = [table for inside in unpacked([file]) for table in read_tables(inside, notes)]
    longest = max(tables, key=len)
    if len(tables) > 1:
        notes.append(f"{file.name} holds {len(tables)} tables. The longest was read: {longest.name}.")
    if repeated := next((column for column in longest.cells if longest.twins(column)), None):
        raise InputError(f"{longest.name}: more than one column is called '{repeated}'. Rename or remove one.")
    return longest


def _table(name: str, rows: Rows, notes: list[str]) -> Table:
    rows = ((line, row) for line, row in rows if any(row))
    start = [(line, [cell.strip() for cell in row]) for line, row in islice(rows, ROWS_WITH_TITLE)]
    start = [(line, row) for line, row in start if any(row)]
    if not start:
        return Table(name, pd.DataFrame())
    first = heading_row([row for _, row in start])
    if first:
        notes.append(f"{name}: the column names are on line {start[first][0]}. What stands above them was skipped.")
    names, body = start[first][1], start[first + 1 :]
    if body and is_format_row(body[0][1]):
        body.pop(0)
    elif body and is_unit_row(body[0][1]):
        units = body.pop(0)[1] + [""] * len(names)
        names = [
            f"{cell} {unit}" if UNIT_CELL.fullmatch(unit) else cell for cell, unit in zip(names, units, strict=False)
        ]
    cells = _cells(name, column_names(names), chain(body, rows))
    is_alarm = cells.iloc[:, 0].str.match(INCOMPLETE).to_numpy(dtype=bool)
    cut_short = f"line {cells.index[is_alarm][0]} says that the download is incomplete" if is_alarm.any() else ""
    return Table(name, _without_furniture(name, cells[~is_alarm] if cut_short else cells, notes), cut_short=cut_short)


def _cells(name: str, header: list[str], rows: Rows) -> pd.DataFrame:
    width, blocks = len(header), []
    lines: list[int] = []
    pending: list[str] = []  # one flat list, since a million lists would keep the garbage collector busy

    def store() -> None:
        limits.check_table(name, len(lines), width)
        block = _trimmed(pending)
        blocks.append([block.take(np.arange(column, len(block), width)) for column in range(width)])
        pending.clear()

    for line, row in rows:
        if len(row) != width:
            if any(cell.strip() for cell in row[width:]):
                raise InputError(
                    f"{name}, line {line}: {len(row)} cells stand under {counted(width, 'column name')}. "
                    "Give every column a name, and put quotes round any cell that contains the separator."
                )
            row = (row + [""] * width)[:width]
        lines.append(line)
        pending += row
        if len(pending) >= CELLS_AT_ONCE:
            store()
    store()
    columns = {
        heading: pd.array(pa.chunked_array([block[number] for block in blocks]), dtype="str")
        for number, heading in enumerate(header)
    }
    return pd.DataFrame(columns, index=np.array(lines, dtype=np.intp))


def _trimmed(column: Sequence[str]) -> pa.Array:
    """Without spaces, or the ="0123" with which a spreadsheet keeps a leading zero."""
    cells = pc.utf8_trim(pc.utf8_trim_whitespace(pa.array(column, pa.large_string())), "\ufeff\u200b\x1a")
    is_wrapped = pc.any(pc.starts_with(cells, '="')).as_py()
    return pc.replace_substring_regex(cells, r'^="([^"]*)"$', r"\1") if is_wrapped else cells


def _without_furniture(name: str, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without blank rows, the column names again (as in joined downloads), and notes at the foot."""
    filled = (cells != "").to_numpy().sum(axis=1)
    repeated = np.all([(cells[column] == column).to_numpy() for column in cells.columns[-2:]], axis=0)
    is_foot = (np.cumsum(filled[::-1] > 1)[::-1] == 0) & (filled == 1) & (filled > 1).any() & (cells.shape[1] > 2)
    is_foot[-1:] |= cells.iloc[-1:, 0].str.fullmatch(SUMMARY_ROW).to_numpy(dtype=bool)
    for rows, what in ((repeated, "the column names again"), (is_foot, "a note or total at the foot")):
        if rows.any():
            notes.append(f"{name}: skipped {what} (line {listed(cells.index[rows])}).")
    keep = (filled > 0) & ~repeated & ~is_foot
    return cells if keep.all() else cells[keep]
