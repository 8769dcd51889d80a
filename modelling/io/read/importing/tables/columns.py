"""Which column of a table holds what. An agency's layout says so; in other tables it is judged."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools
from modelling.core.errors import Question, listed
from modelling.io.read.importing.corrections import NO_COLUMN, Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.tables.guessing import Guess
from modelling.io.read.importing.tables.layouts import Layout, layout_of
from modelling.io.read.importing.tables.usgs import usgs_long
from modelling.io.read.table import Table

MEANINGS = {"station": "the station ids", "date": "the sampling dates", "value": "the nitrate results"}


@dataclass(frozen=True, eq=False)
class Mapped:
    """A table with its layout, and the column for each role that it has. `headings` are those in the file.

    `remarks` are further columns of flags, in which a code that is not known is passed over. `likely` has candidates
    for roles that have no column, and `doubts` are to be asked if the table is used.
    """

    table: Table
    layout: Layout
    columns: dict[str, str]
    headings: tuple[str, ...]
    crs: str | None = None
    remarks: tuple[str, ...] = ()
    likely: dict[str, tuple[str, ...]] = field(default_factory=dict)
    doubts: tuple[Question, ...] = ()

    def __len__(self) -> int:
        return len(self.table)

    @property
    def used(self) -> set[str]:
        return {*self.columns.values(), *self.remarks}

    def cells(self, role: str) -> pd.Series:
        """Empty where the table has no such column."""
        cells = self.table.cells
        return cells[self.columns[role]] if role in self.columns else pd.Series("", cells.index, dtype=str)

    def select(self, keep: Bools) -> "Mapped":
        return replace(self, table=self.table.select(keep))

    def among(self, positions: pd.Series) -> Bools:
        """Whether each row is at one of these positions."""
        return np.isin(np.arange(len(self)), positions)

    @property
    def is_long(self) -> bool:
        """Whether a column says which substance each row is of."""
        return bool({"determinand", "code"} & set(self.columns))

    @property
    def has_places(self) -> bool:
        return "reach" in self.columns or {"x", "y"} <= set(self.columns)


def have_columns(tables: Sequence[Mapped], roles: Sequence[str], ledger: Ledger) -> bool:
    """Whether each table has a column for each role, beyond doubt. What is missing or in doubt is asked for."""
    questions = [_which_column(mapped, role) for mapped in tables for role in roles if role not in mapped.columns]
    questions += [doubt for mapped in tables for doubt in mapped.doubts]
    for question in questions:
        ledger.ask(question)
    return not questions


def _which_column(mapped: Mapped, role: str) -> Question:
    usual, likely = mapped.layout.columns.get(role, ("nitrate_mg_l_no3",))[0], mapped.likely.get(role, ())
    options = {heading: heading for heading in [*likely, *mapped.headings][:100]}
    how = f"Name it '{usual}', or give --column {role}=NAME."
    if role == "station" and "date" in mapped.columns:
        options[NO_COLUMN] = "None: each table is one station's"
        how += f" If the table is one station's, give --column station={NO_COLUMN}."
    finding = f"no column holds {MEANINGS[role]} by its name"
    if len(likely) > 1:
        finding = f"more than one column may hold {MEANINGS[role]} ({listed(map(repr, likely))})"
    ask = f"{mapped.table.name}: {finding}. Which one does? The columns are: {listed(mapped.headings, 12)}."
    return Question(ask, how, role, options)


def map_columns(table: Table, corrections: Corrections, notes: list[str], is_stations: bool = False) -> Mapped:
    headings, table = tuple(table.cells.columns), usgs_long(table)
    if ignored := [found for name in corrections.ignored_columns if (found := table.find([name]))]:
        table = replace(table, cells=table.cells.drop(columns=ignored))
    layout = layout_of(table)
    columns = {role: found for role, names in layout.columns.items() if (found := table.find(names))}
    told = {role for role, heading in corrections.columns if heading == NO_COLUMN or table.find([heading])}
    for role, heading in corrections.columns:
        if heading == NO_COLUMN:
            columns.pop(role, None)
        elif found := table.find([heading]):
            columns = {other: column for other, column in columns.items() if column != found} | {role: found}
    if layout.is_agency:
        remarks = [] if "qualifier" in told else [found for name in layout.remarks if (found := table.find([name]))]
        return Mapped(table, layout, columns, headings, remarks=tuple(remarks))
    guess = Guess(table, columns, told, notes)
    if is_stations:
        guess.of_stations()
    else:
        guess.of_samples(corrections)
    layout = replace(layout, screens=layout.screens + guess.screens())
    return Mapped(guess.table, layout, columns, headings, None, tuple(guess.remarks), guess.likely, tuple(guess.doubts))
