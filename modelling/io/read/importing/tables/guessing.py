"""Judging the columns of a table whose layout is not known, by their headings and their contents together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modelling.core.errors import Question, listed
from modelling.io.read.importing.corrections import ROLES, Corrections
from modelling.io.read.importing.tables.companions import Companions
from modelling.io.read.importing.tables.contents import COLUMNS_TO_LOOK_AT, Contents
from modelling.io.read.importing.tables.layouts import Screen
from modelling.io.read.importing.tables.other_rows import screens_in
from modelling.io.read.importing.tables.result_columns import (
    is_general,
    pooled_substances,
    substance_column,
    value_columns,
)
from modelling.io.read.importing.tables.wide_tables import RESULT, made_long
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.heading_words import hints
from modelling.io.read.importing.words.substance_names import nitrate_kind
from modelling.io.read.table import Table

YEARS = ("year", "annee", "jahr", "jaar", "ano", "anno", "rok")
MONTHS = ("month", "mois", "monat", "maand", "mes", "mese", "miesiac")
DAYS = ("day", "jour", "tag", "dag", "dia", "giorno", "dzien")
OF_A_RESULT = ("unit", "qualifier", "limit")


class Guess:
    """Fills in `columns`, which starts with those that have their usual names. The user settled the `told` roles."""

    def __init__(self, table: Table, columns: dict[str, str], told: set[str], notes: list[str]) -> None:
        self.contents, self.columns, self.told, self.notes = Contents(table), columns, told, notes
        self.by_name = dict(columns)
        self.remarks: list[str] = []
        self.likely: dict[str, tuple[str, ...]] = {}
        self.doubts: list[Question] = []

    @property
    def table(self) -> Table:
        return self.contents.table

    @property
    def free(self) -> list[str]:
        used = {*self.columns.values(), *self.remarks}
        return [column for column in self.table.cells if column not in used]

    def of_stations(self) -> None:
        self._place()
        self._take("station", [found for name in ("id", "code") if (found := self.table.find([name]))])
        self._lone_station()
        self._finish()

    def of_samples(self, corrections: Corrections) -> None:
        self._place()
        self._date()
        self._results(corrections.determinand)
        if "date" not in self.columns:
            self._lone_station()
        elif "value" in self.columns and "name" in self.columns:
            self._take("station", [self.columns["name"]])
        if "value" not in self.columns and not self.likely.get("value"):
            self._become(made_long(self.contents, self.columns, self.free, self.notes))
        if "value" in self.columns:
            self._companions(corrections)
            self._check_one_substance(corrections)
        self._finish()

    def screens(self) -> tuple[Screen, ...]:
        return screens_in(self.contents, self.free)

    def _take(self, role: str, candidates: Sequence[str]) -> None:
        if role not in self.columns and role not in self.told and candidates:
            self.columns[role] = candidates[0]

    def _become(self, table: Table) -> None:
        if table is not self.table:
            self.contents = Contents(table)

    def _hinting(self, pattern: str, but: str = "$^") -> list[str]:
        return [name for name in self.free if hints(name, pattern) and not hints(name, but)]

    def _place(self) -> None:
        self._take("x", self._hinting(words.LONGITUDE))
        self._take("y", self._hinting(words.LATITUDE))
        not_an_id = f"{words.KIND}|{words.POSITION}|{words.DATE}|depth|comment|purpose|count"
        named = [name for name in self._hinting(words.STATION, not_an_id) if self.contents.texts(name)]
        self._take(
            "station", sorted(named, key=lambda name: (not hints(name, words.IDENTIFIER), hints(name, words.NAME)))
        )
        self._take("name", [name for name in self._hinting(words.STATION, not_an_id) if hints(name, words.NAME)])

    def _lone_station(self) -> None:
        worded = self.contents.worded(self.free)
        self._take("station", worded if len(worded) == 1 else [])
        self._take("station", [self.columns["name"]] if "name" in self.columns else [])

    def _date(self) -> None:
        if "date" not in self.columns:
            dated = [name for name in self.free[:COLUMNS_TO_LOOK_AT] if self.contents.is_dated(name)]
            if "time" in self.columns and self.contents.is_dated(self.columns["time"]) and not dated:
                dated = [self.columns.pop("time")]
            dated = [name for name in dated or self._hinting(words.DATE) if not hints(name, words.LATER_DATE)]
            dated = [name for name in dated if hints(name, words.SAMPLING)] or dated
            parts = [found for names in (YEARS, MONTHS, DAYS) if (found := self.table.find(names))]
            if dated and all(self.table.cells[name].equals(self.table.cells[dated[0]]) for name in dated):
                self._take("date", dated)
            elif self.table.find(YEARS) and self.table.find(MONTHS):
                first, *others = (self.table.cells[part] for part in parts)
                cells = self.table.cells.assign(**{"-".join(parts): first.str.cat(others, "-")})
                self._become(replace(self.table, cells=cells))
                self._take("date", ["-".join(parts)])
            self.likely["date"] = tuple(dated)
        clocks = [name for name in self.free[:COLUMNS_TO_LOOK_AT] if self.contents.is_clock(name)]
        self._take("time", [name for name in clocks if not hints(name, words.LATER_DATE)])

    def _results(self, determinand: str | None) -> None:
        columns = self.columns
        substance = columns.get("determinand")
        if "determinand" not in self.told:
            substance = substance_column(self.contents, self.free, substance)
        if "value" not in columns:
            free = [name for name in self.free if name != substance]
            candidates, is_clear = value_columns(self.contents, free, determinand, substance is not None)
            self._take("value", candidates if is_clear else [])
            self.likely["value"] = tuple(candidates)
            if is_clear and len(candidates) > 1:
                others = listed(map(repr, candidates[1:]))
                self.notes.append(f"{self.table.name}: took the results from '{candidates[0]}', and not from {others}.")
        # Beside a column that is named for its substance, other words for substances are about something else.
        is_named = "value" in columns and (
            nitrate_kind(columns["value"]) is not None or _names(columns["value"], determinand)
        )
        if substance and not is_named:
            columns["determinand"] = substance

    def _companions(self, corrections: Corrections) -> None:
        columns = self.columns
        is_only_result = "determinand" in columns or is_general(columns["value"]) or self._is_spread
        contents = self._of_the_samples(corrections)
        for role in (role for role in OF_A_RESULT if role in columns and role not in self.told):
            if role == "limit" or self.table.twins(columns[role]):
                del columns[role]  # it is weighed with the others of its kind
        found = Companions(contents, columns["value"], self.free, is_only_result)
        if "unit" not in columns and "unit" not in self.told:
            self._take("unit", found.units())
        self._take("basis", [name for name in found.bases() if name not in columns.values()])
        if "qualifier" not in self.told:
            flags = [
                name
                for name in found.flags({code.casefold() for code, _ in corrections.flags})
                if name not in columns.values()
            ]
            self._take("qualifier", [name for name in flags if not found.is_remark(name)])
            self.remarks = [name for name in flags if name != columns.get("qualifier")]
        if "limit" not in self.told:
            for role, name in found.limits([columns["qualifier"]] if "qualifier" in columns else []).items():
                self._take(role, [name] if name in self.free else [])
        self._take("limit_unit", found.limit_units() if "limit" in columns else [])
        self.doubts += found.doubts

    def _of_the_samples(self, corrections: Corrections) -> Contents:
        """The rows of nitrate in river water. Flags and limits show themselves best among those alone."""
        contents, rows = self.contents, np.ones(len(self.table), dtype=bool)
        if "determinand" in self.columns and not corrections.determinand:
            names = contents.texts(self.columns["determinand"])
            nitrate = [name for name in names if nitrate_kind(name) is not None or name in corrections.nitrate_names]
            rows = contents.among(self.columns["determinand"], nitrate) if nitrate else rows
        for screen in self.screens():
            if not (screen.group and corrections.all_waters):
                rows = rows & ~contents.among(screen.names[0], screen.texts)
        return contents if rows.all() or not rows.any() else Contents(self.table.select(rows))

    @property
    def _is_spread(self) -> bool:
        return self.columns["value"] == RESULT

    def _check_one_substance(self, corrections: Corrections) -> None:
        columns = self.columns
        is_open = "determinand" not in columns and "determinand" not in self.told
        if is_open and {"station", "date"} <= set(columns) and nitrate_kind(columns["value"]) is None:
            substance, doubt = pooled_substances(self.contents, columns, self.free)
            if substance:
                columns["determinand"] = substance
                self._companions(corrections)  # now among the rows of nitrate alone
            self.doubts += [doubt] if doubt else []

    def _finish(self) -> None:
        """Say what was guessed, and ask where a column that is used has a twin that differs."""
        for role, name in self.columns.items():
            twins = self.table.twins(name)
            if twins and role in ROLES and role not in self.told and role not in OF_A_RESULT:
                self.doubts.append(_which_twin(self.table.name, role, [name, *twins]))
        guessed = {role: name for role, name in self.columns.items() if self.by_name.get(role) != name}
        said = [f"{_label(role)} from '{name}'" for role, name in guessed.items() if role in ROLES]
        said += [f"further flags from '{name}'" for name in self.remarks]
        if said and (set(guessed) != {"value"} or self.remarks):
            self.notes.append(f"{self.table.name}: took the {', '.join(said)}.")


def _label(role: str) -> str:
    return ROLES[role][:1].lower() + ROLES[role][1:]


def _names(heading: str, determinand: str | None) -> bool:
    return bool(determinand) and str(determinand).casefold() in heading.casefold()


def _which_twin(table: str, role: str, names: list[str]) -> Question:
    return Question(
        f"{table}: more than one column is called '{names[0]}', and they differ. Which holds the {_label(role)}?",
        f"Rename or remove one, or give --column {role}=NAME with one of {listed(map(repr, names))}.",
        f"{role}_column",
        {name: name for name in names},
    )
