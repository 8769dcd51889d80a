"""The account of an import: every row left out, every repair, and what the user should check."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from modelling.core.errors import Question, counted, listed

LEFT_OUT, REPAIRED, TO_CHECK = "left out", "repaired", "check"
ROW, REACH, FEATURE, STATION, GAUGE = "row", "reach", "feature", "station", "gauge"
COLUMNS = ("file", "action", "item", "line_or_id", "reason", "detail")


@dataclass(frozen=True, eq=False)
class Entry:
    """`places` are line numbers for rows, and ids for anything else. `details` has a text for each."""

    file: str
    action: str
    item: str
    reason: str
    places: pd.Series
    details: pd.Series

    @property
    def count(self) -> str:
        return counted(len(self.places), self.item, "reaches" if self.item == REACH else None)

    @property
    def where(self) -> str:
        more = f" and {len(self.places) - 5:,} more" if len(self.places) > 5 else ""
        return ("line " if self.item == ROW else "") + listed(self.places.iloc[:5]) + more

    @property
    def sentence(self) -> str:
        return f"{self.file}: {self.action} {self.count}: {self.reason} ({self.where})."


def _merged(entries: list[Entry]) -> Entry:
    files = listed(dict.fromkeys(entry.file for entry in entries), 1)
    places, details = (pd.concat([getattr(entry, part) for entry in entries]) for part in ("places", "details"))
    return replace(entries[0], file=files, places=places, details=details) if len(entries) > 1 else entries[0]


@dataclass(eq=False)
class Ledger:
    """`warnings` are the doubts that should stand beside every map of these data. `questions` are still open."""

    notes: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: dict[object, Question] = field(default_factory=dict)

    def ask(self, question: Question, topic: str = "") -> None:
        """Note a question and read on, so that all are asked at once. One that several files raise is asked once."""
        self.questions.setdefault((question.setting, tuple(question.options), topic), question.with_traceback(None))

    @contextmanager
    def asking(self) -> Iterator[None]:
        """A question ends this step alone."""
        try:
            yield
        except Question as question:
            for one in question.all:
                self.ask(one)

    def raise_questions(self) -> None:
        if self.questions:
            first, *others = self.questions.values()
            raise first.together_with(others)

    def add(self, file: str, action: str, item: str, reason: str, places: Iterable[Any], details: Any = "") -> None:
        found = pd.Series(np.asarray(places)).astype(str)
        if len(found):
            texts = pd.Series(details if isinstance(details, str) else pd.array(details), found.index).astype(str)
            self.entries.append(Entry(file, action, item, reason, found, texts))

    def withdraw(self, file: str, reason: str, places: Iterable[Any]) -> None:
        """Take back what was said of these lines, which have found a use after all."""
        gone = pd.Series(np.asarray(places)).astype(str)
        for number, entry in enumerate(self.entries):
            if (entry.file, entry.reason) == (file, reason):
                stay = ~entry.places.isin(gone)
                self.entries[number] = replace(entry, places=entry.places[stay], details=entry.details[stay])
        self.entries = [entry for entry in self.entries if len(entry.places)]

    @property
    def merged(self) -> list[Entry]:
        """One entry for each reason, whichever files it applies to."""
        alike: dict[tuple[str, str, str], list[Entry]] = {}
        for entry in self.entries:
            alike.setdefault((entry.action, entry.item, entry.reason), []).append(entry)
        return [_merged(entries) for entries in alike.values()]

    @property
    def sentences(self) -> tuple[str, ...]:
        return (*dict.fromkeys(self.notes), *(entry.sentence for entry in self.merged))

    def rows(self) -> Iterator[pd.DataFrame]:
        """A row for each line, reach or station of each entry."""
        yield pd.DataFrame(columns=COLUMNS, dtype=str)
        for entry in self.entries:
            values = (entry.file, entry.action, entry.item, entry.places, entry.reason, entry.details)
            yield pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))

    @classmethod
    def from_rows(cls, notes: Iterable[str], rows: pd.DataFrame) -> "Ledger":
        ledger = cls(list(notes))
        for about, part in rows.groupby(["file", "action", "item", "reason"], sort=False):
            file, action, item, reason = map(str, about)
            ledger.add(file, action, item, reason, part["line_or_id"], part["detail"])
        return ledger
