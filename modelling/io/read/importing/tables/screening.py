"""Leaving rows out, always on the record."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Bools
from modelling.core.errors import Question
from modelling.io.read.importing.corrections import INCIDENTS, UNREADABLE, Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, ROW, TO_CHECK, Ledger
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.layouts import WATERS, Screen
from modelling.io.read.numbers import is_missing
from modelling.io.read.table import by_value


@dataclass(eq=False)
class Sieve:
    """The rows of a table that are still `kept`. Each row is left out once, for the first reason that applies."""

    mapped: Mapped
    corrections: Corrections
    ledger: Ledger

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self.mapped), dtype=bool)

    def leave_out(self, rows: Bools, reason: str, column: str) -> None:
        self._record(LEFT_OUT, rows, reason, column)
        self.kept &= ~rows

    def reject(self, rows: Bools, role: str, reason: str, problem: str) -> None:
        """An agency's faulty rows are left out. The user's own are theirs to mend, unless they say otherwise."""
        if not (rows & self.kept).any():
            return
        column = self.mapped.columns.get(role, self.mapped.columns["value"])
        if self.mapped.layout.is_agency or UNREADABLE in self.corrections.leave_out:
            self.leave_out(rows, reason, column)
            return
        question = Question(
            self.mapped.table.fault(rows & self.kept, column, problem),
            f"Or go on without such rows: --leave-out {UNREADABLE}.",
            "leave_out",
            {UNREADABLE: "Leave out the rows that cannot be read"},
        )
        self.ledger.ask(question, reason)
        self.kept &= ~rows

    def screen(self) -> None:
        for screen in self.mapped.layout.screens:
            column, caught = caught_by(screen, self.mapped)
            if screen.group == INCIDENTS and INCIDENTS not in self.corrections.leave_out:
                self._record(TO_CHECK, caught, f"taken at {screen.reason}, and kept; they may not be typical", column)
            elif not (screen.group == WATERS and self.corrections.all_waters):
                self.leave_out(caught, screen.reason, column)

    def _record(self, action: str, rows: Bools, reason: str, column: str) -> None:
        if (rows & self.kept).any():
            cells = self.mapped.table.cells[column][rows & self.kept]
            self.ledger.add(self.mapped.table.name, action, ROW, reason, cells.index, cells)


def caught_by(screen: Screen, mapped: Mapped) -> tuple[str, Bools]:
    column = mapped.table.find(screen.names)
    if column is None:
        return "", np.zeros(len(mapped), dtype=bool)
    if screen.texts:
        return column, mapped.table.cells[column].isin(screen.texts).to_numpy()
    pattern = "(?i)" + screen.pattern.replace("(", "(?:")
    return column, by_value(
        mapped.table.cells[column], lambda texts: (texts.str.contains(pattern) != screen.keeps) & ~is_missing(texts)
    )
