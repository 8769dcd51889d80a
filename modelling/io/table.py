"""Delimited text files as tables of text that know their line numbers."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np
import pandas as pd

from modelling.arrays import Bools, Floats, Texts
from modelling.errors import InputError, counted, listed

SEPARATORS = ",;\t|"
NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"


def plain_name(column: str) -> str:
    """A column's name without case or punctuation.

    >>> plain_name(" Nitrate (mg/l NO₃)")
    'nitrate_mg_l_no3'
    """
    return re.sub(r"[\W_]+", "_", column.casefold().replace("₃", "3")).strip("_")


def find_column(columns: Iterable[str], names: Sequence[str]) -> str | None:
    """The column that goes by the earliest of these names."""
    by_name = {plain_name(column): column for column in columns}
    return next((by_name[plain_name(name)] for name in names if plain_name(name) in by_name), None)


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells as trimmed text. The index of `cells` is the line in the file."""

    name: str
    cells: pd.DataFrame
    decimal_commas_possible: bool = False

    def find(self, names: Sequence[str]) -> str | None:
        return find_column(self.cells.columns, names)

    def require(self, names: Sequence[str], meaning: str) -> str:
        column = self.find(names)
        if column is None:
            raise InputError(
                f"{self.name}: no column holds {meaning}. Name it '{names[0]}' in the first line. "
                f"The columns are: {listed(self.cells.columns, 12)}."
            )
        return column

    def select(self, keep: Bools) -> "Table":
        return Table(self.name, self.cells[keep], self.decimal_commas_possible)

    def refuse(self, bad: Bools, column: str, problem: str) -> NoReturn:
        """Stop at the first bad row. `problem` continues the sentence and gives the fix."""
        lines = self.cells.index[np.asarray(bad)]
        others = f" The same holds on {counted(len(lines) - 1, 'more line')}." if len(lines) > 1 else ""
        cell = self.cells.at[lines[0], column]
        raise InputError(f"{self.name}, line {lines[0]}, column '{column}': {cell[:60]!r} {problem}{others}")

    def texts(self, column: str) -> Texts:
        return self.cells[column].to_numpy(dtype=str)

    def identifiers(self, column: str) -> Texts:
        texts = self.texts(column)
        if (texts == "").any():
            self.refuse(texts == "", column, "is empty. Fill in the id.")
        return texts

    def numbers(self, column: str, texts: pd.Series | None = None) -> Floats:
        """The column (or `texts` taken from it) as numbers, with NaN where it is empty."""
        texts = self.cells[column] if texts is None else texts
        if self.decimal_commas_possible and not texts.str.contains(".", regex=False).any():
            has_comma = texts.str.contains(",", regex=False)
            if has_comma.any() and texts[has_comma].str.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}").all():
                self.refuse(has_comma, column, "may have a decimal comma or a thousands mark. Use a decimal point.")
            texts = texts.str.replace(",", ".", regex=False)
        bad = ~(texts.str.fullmatch(NUMBER) | (texts == ""))
        if bad.any():
            self.refuse(bad, column, "is not a number. Write it in plain digits with a decimal point, like 12.5.")
        return texts.replace("", "nan").to_numpy(dtype=float)


def read_table(path: Path, notes: list[str]) -> Table:
    """Read a delimited text file whose first line names the columns."""
    text = _read_text(path, notes)
    first_line = next((line for line in text.splitlines() if line.strip(SEPARATORS + " ")), None)
    if first_line is None:
        raise InputError(f"{path.name}: the file is empty. It needs a line of column names and then the rows.")
    separator = max(SEPARATORS, key=first_line.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows: dict[int, list[str]] = {}
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise InputError(f"{path.name}, line {reader.line_num}: {error}. Check the quotation marks.") from error
    header = _header(path.name, rows.pop(min(rows)) if rows else [])
    if not rows:
        raise InputError(f"{path.name}: there are no rows under the column names. Add the data.")
    for line, cells in rows.items():
        if any(cells[len(header) :]):
            raise InputError(
                f"{path.name}, line {line}: {len(cells)} cells stand under {counted(len(header), 'column name')}. "
                f"Start the file with the column names, and put quotes round any cell that contains {separator!r}."
            )
        rows[line] = (cells + [""] * len(header))[: len(header)]
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=str)
    return Table(path.name, table, decimal_commas_possible=separator != ",")


def _header(file_name: str, cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    header = [cell or f"column {number}" for number, cell in enumerate(cells, start=1)]
    names = [plain_name(column) or column for column in header]
    repeated = [column for column, name in zip(header, names, strict=True) if names.count(name) > 1]
    if repeated:
        raise InputError(f"{file_name}: more than one column is called '{repeated[0]}'. Rename or remove one.")
    return header


def _read_text(path: Path, notes: list[str]) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}). Check the path.") from error
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        notes.append(f"{path.name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if "\0" in text:
        raise InputError(f"{path.name}: this is not a text table. Save it as CSV in UTF-8.")
    return text
