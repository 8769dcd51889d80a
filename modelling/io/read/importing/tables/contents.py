"""What a table's columns hold, judged from their cells."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats, Ints
from modelling.io.read.importing.words.flags import result_in
from modelling.io.read.numbers import NO_VALUE, as_numbers
from modelling.io.read.table import Table, by_value
from modelling.io.read.timestamps import look_like_dates

ROWS_TO_LOOK_AT, MOST_TEXTS, COLUMNS_TO_LOOK_AT = 300, 5000, 200
_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9][0-9., ]*(?:[eE][-+]?[0-9]+)?")
_CLOCK = re.compile(r"(?i)[0-9]{1,2}[:h][0-9]{2}(?::[0-9]{2})?\s*(?:[ap]m)?")


class Contents:
    """Each column is looked through once, however many questions are asked of it."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._texts: dict[str, list[str]] = {}

    def texts(self, column: str) -> list[str]:
        """The column's first few thousand distinct texts, without those that mean that it is empty."""
        if column not in self._texts:
            distinct = self.table.cells[column].unique()[:MOST_TEXTS].tolist()
            self._texts[column] = [text for text in distinct if text.lower() not in NO_VALUE]
        return self._texts[column]

    def is_measured(self, column: str) -> bool:
        """Whether it holds mostly numbers, or results beyond a limit."""
        results = map(result_in, some := self.texts(column)[:ROWS_TO_LOOK_AT])
        has_number = [bool(_NUMBER.fullmatch(one.number)) for one in results if one.number]
        return bool(some) and sum(has_number) >= max(len(has_number) / 2, 1)

    def measured(self, columns: Iterable[str]) -> list[str]:
        return [column for column in columns if self.is_measured(column)]

    def worded(self, columns: Sequence[str]) -> list[str]:
        """Those that hold something, and not mostly numbers."""
        return [name for name in columns[:COLUMNS_TO_LOOK_AT] if self.texts(name) and not self.is_measured(name)]

    def is_whole(self, column: str) -> bool:
        return all(text.isdigit() for text in self.texts(column)[:ROWS_TO_LOOK_AT])

    def is_coded(self, column: str) -> bool:
        """Whether it holds a few whole numbers over and over, as a status or a dilution does and a result does not."""
        count = len(self.texts(column))
        return self.is_whole(column) and count <= 4 and 2 * count <= self.filled(column).sum()

    def is_clock(self, column: str) -> bool:
        return bool(some := self.texts(column)[:ROWS_TO_LOOK_AT]) and all(map(_CLOCK.fullmatch, some))

    def is_dated(self, column: str) -> bool:
        some = self.texts(column)[:ROWS_TO_LOOK_AT]
        may_be = sum(len(text) >= 6 and bool(re.search(r"[0-9]{2}", text)) for text in some) > 0.8 * len(some)
        return may_be and look_like_dates(pd.Series(some, dtype=str)).mean() > 0.8

    def filled(self, column: str) -> Bools:
        return ~self.table.cells[column].str.lower().isin(NO_VALUE).to_numpy()

    def among(self, column: str, texts: Iterable[str]) -> Bools:
        return self.table.cells[column].isin(list(texts)).to_numpy()

    def numbers(self, column: str) -> Floats:
        """Roughly, for weighing evidence: any sign is ignored, and a comma is taken for a decimal mark."""

        def read(texts: pd.Series) -> Floats:
            return as_numbers(texts.str.replace(",", ".").str.replace(r"^[^0-9.+-]+|[^0-9]+$", "", regex=True), ".")

        return by_value(self.table.cells[column], read)

    def groups(self, columns: Iterable[str]) -> Ints:
        """A number for each row, which rows share if they agree in all these columns."""
        group = np.zeros(len(self.table), dtype=np.intp)
        for column in columns:
            codes, distinct = pd.factorize(self.table.cells[column])
            group = pd.factorize(group * len(distinct) + codes)[0]
        return group

    def repeats(self, columns: Iterable[str]) -> int:
        """The rows that agree with an earlier one in all these columns."""
        return len(self.table) - int(self.groups(columns).max(initial=-1)) - 1

    def settles(self, column: str, other: str) -> bool:
        """Whether rows that agree in the first column always agree in the other."""
        return self.repeats([column, other]) == self.repeats([column])

    @cached_property
    def places(self) -> dict[str, int]:
        return {column: place for place, column in enumerate(self.table.cells.columns)}
