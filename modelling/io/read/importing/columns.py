"""Which column of a table holds what. A wide table is made long."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools
from modelling.core.column_names import plain_name
from modelling.core.errors import Question, listed
from modelling.io.read import limits
from modelling.io.read.headings import UNIT_CELL
from modelling.io.read.importing.corrections import NO_COLUMN, ROLES, Corrections
from modelling.io.read.importing.layouts import Layout, layout_of
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.spellings import basis_in, is_name_of_nitrate, names_another_substance, nitrate_kind
from modelling.io.read.numbers import is_missing
from modelling.io.read.table import Table
from modelling.io.read.timestamps import look_like_dates

VALUE_NAMES = ("value", "result", "concentration", "conc", "result_value", "measurement", "resultat", "valeur", "wert")
STATION_WORDS = r"station|(^|_)(site|stn|point|loc)|location|estacion|stazione|messstelle|meetpunt"
ID_WORDS = r"(id|code|no|number|ref|reference|notation)$|^(id|code)"
ABOUT_A_RESULT = r"(^|_)(flag|qual\w*|remark|sign|censor\w*|limit|lod|loq|units?|method|sd|se|error|count)(_|$)"
OTHER_DATES = r"analy|report|receiv|updat|creat|open|clos"
MEANINGS = {"station": "the station ids", "date": "the sampling dates", "value": "the nitrate results"}
FREE_TEXT = r"comment|note|method|purpose|reason|project|program"
ROWS_TO_LOOK_AT, COLUMNS_TO_LOOK_AT = 300, 50


@dataclass(frozen=True, eq=False)
class Mapped:
    """A table with its layout, and the column for each role that it has. `headings` are those in the file."""

    table: Table
    layout: Layout
    columns: dict[str, str]
    headings: tuple[str, ...]
    crs: str | None = None

    def __len__(self) -> int:
        return len(self.table)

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
    def has_places(self) -> bool:
        return "reach" in self.columns or {"x", "y"} <= set(self.columns)


def have_columns(tables: Sequence[Mapped], roles: Sequence[str], ledger: Ledger) -> bool:
    """Whether each table has a column for each role. Those that are missing are asked for."""
    missing = [(mapped, role) for mapped in tables for role in roles if role not in mapped.columns]
    for mapped, role in missing:
        usual = mapped.layout.columns.get(role, ("nitrate_mg_l_no3",))[0]
        ledger.ask(
            Question(
                f"{mapped.table.name}: no column holds {MEANINGS[role]} by its name. Which one does? "
                f"The columns are: {listed(mapped.headings, 12)}.",
                f"Name it '{usual}', or give --column {role}=NAME.",
                role,
                {heading: heading for heading in mapped.headings[:100]},
            )
        )
    return not missing


def map_columns(table: Table, corrections: Corrections, notes: list[str], is_stations: bool = False) -> Mapped:
    layout, headings = layout_of(table), tuple(table.cells.columns)
    columns = {role: found for role, names in layout.columns.items() if (found := table.find(names))}
    for role, heading in corrections.columns:
        if found := table.find([heading]):
            columns = {other: column for other, column in columns.items() if column != found} | {role: found}
    if not layout.is_agency:
        table = _guess(table, columns, corrections.determinand, notes, is_stations)
    unwanted = {role for role, heading in corrections.columns if heading == NO_COLUMN}
    return Mapped(table, layout, {role: name for role, name in columns.items() if role not in unwanted}, headings)


def measured_columns(table: Table, taken: set[str]) -> list[str]:
    """The columns that hold mostly numbers, or results beyond a limit."""

    def is_measured(column: str) -> bool:
        cells = _some(table, column)
        return len(cells) > 0 and cells.str.fullmatch(r"[<>≤≥=\s]*[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?").mean() >= 0.5

    return [column for column in table.cells if column not in taken and is_measured(column)]


def _some(table: Table, column: str) -> pd.Series:
    cells = table.cells[column]
    cells = cells[cells != ""].iloc[:ROWS_TO_LOOK_AT]
    return cells[~is_missing(cells)]


def _guess(
    table: Table, columns: dict[str, str], determinand: str | None, notes: list[str], is_stations: bool
) -> Table:
    """Fills in `columns`, and gives the table in long form."""
    known = set(columns)

    def free() -> list[str]:
        return [column for column in table.cells if column not in columns.values()]

    def guess(role: str, candidates: list[str]) -> None:
        if role not in columns and candidates:
            columns[role] = candidates[0]

    named = [column for column in free() if re.search(STATION_WORDS, plain_name(column))]
    named = [column for column in named if not re.search("type|status", plain_name(column))]
    guess("station", sorted(named, key=lambda column: not re.search(ID_WORDS, plain_name(column))))
    if not is_stations:
        if "date" not in columns:
            table = _with_date(table, columns, free())
        candidates = _value_columns(table, free(), determinand, "determinand" in columns)
        if "value" not in columns and len(candidates) > 1:
            others = listed(f"'{name}'" for name in candidates[1:])
            notes.append(f"{table.name}: took the results from '{candidates[0]}', and not from {others}.")
        guess("value", candidates)
        if "value" in columns:
            for role, likely in _about_results(table, free(), columns["value"]).items():
                guess(role, likely)
    if "station" not in columns and ("value" in columns or "date" not in columns):
        measured = measured_columns(table, set())
        texts = [column for column in free() if column not in measured]
        by_name = [found for name in ("id", "code") if (found := table.find([name]))]
        guess("station", by_name if is_stations else [])
        guess("station", texts if len(texts) == 1 else [])
        guess("station", [columns["name"]] if "name" in columns else [])
    if "value" not in columns and not is_stations:
        table = _long(table, columns, free(), notes)
    guessed = [f"{ROLES[role].lower()} from '{name}'" for role, name in columns.items() if role not in known]
    if guessed and set(columns) - known != {"value"}:
        notes.append(f"{table.name}: took the {', '.join(guessed)}.")
    return table


def _about_results(table: Table, free: list[str], value: str) -> dict[str, list[str]]:
    """The columns that may hold the results' determinand, unit and flag, by what is in them.

    Missing one would pass another substance off as nitrate, µg/l as mg/l, or a limit as a measurement.
    """
    own = plain_name(value).split("_")[0]
    akin = [name for name in free if plain_name(name).split("_")[0] == own]
    is_general = own in VALUE_NAMES and nitrate_kind(value) is None  # otherwise they may be about another column
    texts = {name: _distinct(table, name) for name in (free[:COLUMNS_TO_LOOK_AT] if is_general else akin)}
    texts = {name: some for name, some in texts.items() if some and not re.search(FREE_TEXT, plain_name(name))}

    def holding(kind: Callable[[str], object], how_many: Callable[[Iterable[object]], bool]) -> list[str]:
        return [name for name, some in texts.items() if how_many(map(kind, some))]

    units = holding(UNIT_CELL.fullmatch, any)
    determinands = holding(is_name_of_nitrate, any) if is_general else []
    flags = [name for name in akin if re.search(r"_.*(flag|qual\w*|sign)$", plain_name(name))]
    return {
        "determinand": [name for name in determinands if name not in units],
        "unit": [name for name in units if not re.search(r"limit|lo[dq]", plain_name(name))],
        "qualifier": flags + holding(re.compile("[<>]=?|[≤≥=]").fullmatch, all),
    }


def _distinct(table: Table, column: str) -> list[str]:
    cells = table.cells[column].drop_duplicates().iloc[:ROWS_TO_LOOK_AT]
    return cells[~is_missing(cells)].tolist()


def _with_date(table: Table, columns: dict[str, str], free: list[str]) -> Table:
    names = (("year", "annee"), ("month", "mois"), ("day", "jour"))
    parts = [table.cells[found] for spellings in names if (found := table.find(spellings))]
    dated = [
        name
        for name in free[:COLUMNS_TO_LOOK_AT]
        if len(cells := _some(table, name)) and look_like_dates(cells).mean() > 0.8
    ]
    dated = dated or [name for name in free if re.search(r"date|datum|fecha", plain_name(name))]
    dated = [name for name in dated if not re.search(OTHER_DATES, plain_name(name))]
    dated = [name for name in dated if re.search("sampl|collect|prel", plain_name(name))] or dated
    if len(dated) == 1:
        columns["date"] = dated[0]
    elif table.find(names[0]) and table.find(names[1]):
        columns["date"] = "-".join(str(part.name) for part in parts)
        return replace(table, cells=table.cells.assign(**{columns["date"]: parts[0].str.cat(parts[1:], "-")}))
    return table


def _value_columns(table: Table, free: list[str], determinand: str | None, is_long: bool) -> list[str]:
    """The best first: nitrate before nitrate with nitrite, and a stated unit before none."""
    results = [column for column in free if not re.search(ABOUT_A_RESULT, plain_name(column))]
    nitrate = [column for column in results if nitrate_kind(column) is not None]
    plain = [found for name in VALUE_NAMES if (found := table.find([name]))]
    plain += [column for column in results if plain_name(column).split("_")[0] in VALUE_NAMES]
    if determinand and nitrate_kind(determinand) is None:
        wanted = plain_name(determinand)
        same = [column for column in results if plain_name(column) == wanted]
        alike = [column for column in results if wanted in plain_name(column)]
        return same or (alike if len(alike) == 1 else []) or (plain if is_long or not (alike or nitrate) else [])
    nitrate.sort(key=lambda name: (nitrate_kind(name), {"NO3": 0, "N": 1}.get(basis_in(name), 2)))
    return list(dict.fromkeys(nitrate + [name for name in plain if not names_another_substance(name)]))


def _long(table: Table, columns: dict[str, str], free: list[str], notes: list[str]) -> Table:
    """A column for each date, or for each station, as a row for each cell that holds a result."""
    if "station" in columns and "date" not in columns and free:
        role, spread = "date", list(compress(free, look_like_dates(pd.Series(free))))
    elif "date" in columns and "station" not in columns and not any(nitrate_kind(name) is not None for name in free):
        role, spread = "station", measured_columns(table, set(columns.values()))
        if any(len(_some(table, name)) for name in set(free) - set(spread) - {table.find(["origin"])}):
            return table  # a column of words may be the stations
    else:
        return table
    if len(spread) < 2:
        return table
    limits.check_limit(table.name, len(table) * len(spread), limits.MOST_ROWS, "results")
    heading, result = f"{role} in the heading", "result in the cell"
    kept = [column for column in table.cells if column not in spread]
    cells = table.cells.melt(kept, spread, heading, result, ignore_index=False).sort_index(kind="stable")
    columns |= {role: heading, "value": result}
    notes.append(f"{table.name} has a column for each {role}. Each cell that is not empty was read as a sample.")
    return replace(table, cells=cells[cells[result] != ""].astype(str))
