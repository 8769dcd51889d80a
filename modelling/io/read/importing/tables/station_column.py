"""Which station each sample is from, where no heading says: by a column's contents, or by the name of its table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from modelling.core.errors import listed
from modelling.io.read.importing.corrections import NO_COLUMN, Corrections
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.contents import COLUMNS_TO_LOOK_AT, Contents
from modelling.io.read.importing.tables.result_columns import is_general
from modelling.io.read.importing.tables.screening import caught_by
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.flags import is_plain_mark
from modelling.io.read.importing.words.heading_words import hints
from modelling.io.read.importing.words.substance_names import names_another_substance, nitrate_kind
from modelling.io.read.table import SHEET

FROM_THE_NAME, FROM_THE_PLACE = "name of the table", "coordinates"
NO_STATION = (
    f"{words.FREE_TEXT}|{words.OF_THE_VISIT}|{words.CALENDAR}|{words.POSITION}|{words.KIND}|{words.FLAG}|{words.LIMIT}"
    f"|{words.UNIT}|{words.LEGAL}|dilu|batch|valid"
)
FIRST_SHEET = r"(?i)(?:sheet|feuil|tabelle|blad|hoja)\s*1|data|results|nutrients"
YEAR = r"[\s_-]*(?<![0-9])((?:19|20)[0-9]{2})(?![0-9])"


def with_stations(
    samples: Sequence[Mapped], listings: Sequence[Mapped], corrections: Corrections, notes: list[str]
) -> list[Mapped]:
    """A table that stays without a column of stations is asked about later."""
    known = {station for listing in listings for station in listing.cells("station").str.casefold()} - {""}
    is_told = ("station", NO_COLUMN) in corrections.columns
    done, named = [], {}
    for mapped in samples:
        if "station" in mapped.columns or not {"date", "value"} <= set(mapped.columns):
            done.append(mapped)
            continue
        contents, name = _of_the_river(mapped), _own_name(mapped)
        candidates = [] if is_told or name.casefold() in known else _candidates(mapped, contents)
        places = [mapped.columns[role] for role in ("x", "y", "reach") if role in mapped.columns]
        if column := _clear_choice(mapped, contents, candidates, known, len(samples) == 1):
            notes.append(f"{mapped.table.name}: took the station id from '{column}'.")
            mapped = replace(mapped, columns=mapped.columns | {"station": column})
        elif not is_told and any(len(contents.texts(place)) > 1 for place in places):
            notes.append(f"{mapped.table.name} names no stations, so each place in it was taken as one.")
            first, *others = (mapped.table.cells[place] for place in places)
            mapped = _with_ids(mapped, FROM_THE_PLACE, first.str.cat(others, " ") if others else first)
        elif is_told or not (any(len(contents.texts(one)) > 1 for one in candidates) or _has_repeats(mapped, contents)):
            named[mapped.table.name] = name
            mapped = _with_ids(mapped, FROM_THE_NAME, name)
        done.append(replace(mapped, likely=mapped.likely | {"station": tuple(candidates)}))
    if named:
        each = listed(f"{table} as station '{name}'" for table, name in named.items())
        notes.append(f"No column names the station, so each table was read as one station's: {each}.")
    return done


def _of_the_river(mapped: Mapped) -> Contents:
    """A blank or an effluent on a sample's date must not pass for another station."""
    caught = np.any([caught_by(screen, mapped)[1] for screen in mapped.layout.screens], axis=0)
    return Contents(mapped.table.select(~caught) if np.any(caught) and not np.all(caught) else mapped.table)


def _candidates(mapped: Mapped, contents: Contents) -> list[str]:
    free = [name for name in mapped.table.cells if name not in mapped.used][:COLUMNS_TO_LOOK_AT]

    def may_be_ids(name: str) -> bool:
        texts = contents.texts(name)
        if not texts or contents.filled(name).mean() < 0.95 or any(map(is_plain_mark, texts[:20])):
            return False
        if nitrate_kind(name) is not None or names_another_substance(name):
            return False
        if contents.is_measured(name):
            return contents.is_whole(name) and len(texts) <= len(mapped) / 2
        return not contents.is_dated(name) and not contents.is_clock(name)

    return [name for name in free if not hints(name, NO_STATION) and may_be_ids(name)]


def _clear_choice(
    mapped: Mapped, contents: Contents, candidates: list[str], known: set[str], is_alone: bool
) -> str | None:
    """The column whose ids are in the station file, go with the coordinates, or part the results of one date."""
    for name in candidates:
        if sum(text.casefold() in known for text in contents.texts(name)) >= 0.8 * len(contents.texts(name)):
            return name
    axes = [mapped.columns[axis] for axis in "xy" if axis in mapped.columns]
    if axes and len(contents.texts(axes[0])) > 1:
        return next((name for name in candidates if contents.repeats([name]) == contents.repeats(axes)), None)
    if is_alone and len(candidates) == 1 and len(contents.texts(candidates[0])) == 1:
        return candidates[0]
    # Where nothing names the substance, the column that parts a date's results may do that.
    if not _has_repeats(mapped, contents) or (
        is_general(mapped.columns["value"]) and "determinand" not in mapped.columns
    ):
        return None
    moment = _moment(mapped)
    parting = [name for name in candidates if contents.repeats([*moment, name]) <= 0.2 * contents.repeats(moment)]
    is_one = parting and all(
        contents.settles(parting[0], name) and contents.settles(name, parting[0]) for name in parting
    )
    return parting[0] if is_one else None


def _moment(mapped: Mapped) -> list[str]:
    return [mapped.columns[role] for role in ("date", "determinand") if role in mapped.columns]


def _has_repeats(mapped: Mapped, contents: Contents) -> bool:
    """Whether dates recur more often than one station's replicates would."""
    clock = [mapped.columns["time"]] if "time" in mapped.columns and not _candidates(mapped, contents) else []
    return contents.repeats(_moment(mapped) + clock) > 0.2 * len(contents.table)


def _own_name(mapped: Mapped) -> str:
    """A table named for the year of its samples is one year of a station, and not a station of its own."""
    path, _, sheet = mapped.table.name.partition(SHEET)
    file = PurePosixPath(path).stem
    dates = mapped.cells("date")

    def without_year(name: str) -> str:
        year = re.search(YEAR, name)
        is_its_year = year and dates.str.contains(year[1][2:], regex=False).all()
        return re.sub(YEAR, "", name).strip(" _-") if is_its_year else name

    is_suite = nitrate_kind(sheet) is not None or re.fullmatch(FIRST_SHEET, sheet)
    return ("" if is_suite else without_year(sheet)) or without_year(file) or "Station"


def _with_ids(mapped: Mapped, heading: str, ids: object) -> Mapped:
    table = replace(mapped.table, cells=mapped.table.cells.assign(**{heading: ids}).astype({heading: str}))
    return replace(mapped, table=table, columns=mapped.columns | {"station": heading})
