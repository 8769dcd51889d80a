"""Which column holds the results, and which names their substance."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from modelling.core.column_names import plain_name, words_of
from modelling.core.errors import Question
from modelling.io.read.importing.corrections import NO_COLUMN
from modelling.io.read.importing.tables.contents import Contents
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.heading_words import hints
from modelling.io.read.importing.words.spellings import basis_in, is_concentration, without_unit
from modelling.io.read.importing.words.substance_names import is_plainly_nitrate, names_another_substance, nitrate_kind

NITRATE_CAS = "14797-55-8"
FEWEST_REPEATS = 0.3  # of the rows; replicates are rarer than this, and two pooled substances give a half
LONGEST_NAME = 120


def is_general(heading: str) -> bool:
    """Whether a heading, such as "Result", leaves the substance unsaid."""
    is_named = nitrate_kind(heading) is not None or names_another_substance(heading)
    return hints(heading, words.RESULT) and not is_named


def may_be_result(heading: str) -> bool:
    is_other = hints(heading, f"{words.POSITION}|{words.CALENDAR}|{words.IDENTIFIER}") and not is_concentration(heading)
    return not (is_other or _is_about_a_result(heading))


def substance_column(contents: Contents, free: Sequence[str], by_heading: str | None) -> str | None:
    """The column that names nitrate among its substances, or failing that one that names others that we know."""
    candidates = [by_heading] if by_heading else []
    candidates += [name for name in contents.worded(free) if not hints(name, f"{words.UNIT}|{words.BASIS}")]

    def merit(name: str) -> tuple[bool, bool, bool, int]:
        texts = [text for text in contents.texts(name) if len(text) <= LONGEST_NAME and not _is_unit_alone(text)]
        others = sum(map(names_another_substance, texts))
        is_prose = hints(name, f"metho|metod|comment|note|bemerk|opmerk|purpose|project|program|{words.STATION}")
        is_sure = any(is_plainly_nitrate(text) or NITRATE_CAS in text for text in texts)
        starts_so = any(nitrate_kind(text) is not None and words_of(text).startswith(("nitr", "no3")) for text in texts)
        is_known = others >= max(len(texts) / 4, 1) or (starts_so and (others or len(texts) == 1))
        if is_prose and name != by_heading:
            return False, False, False, 0
        return is_sure, bool(is_known) or name == by_heading, name == by_heading, others

    merits = {name: merit(name) for name in candidates}
    best = max(merits, key=lambda name: (merits[name][0], *merits[name][2:], merits[name][1]), default=None)
    return best if best and any(merits[best][:2]) else None


def _is_unit_alone(text: str) -> bool:
    return words_of(text).startswith(("mg", "ug", "as_", "ppm", "umol"))


def value_columns(
    contents: Contents, free: Sequence[str], determinand: str | None, is_long: bool
) -> tuple[list[str], bool]:
    """The columns that may hold the results, the likeliest first, and whether the first is clearly the one."""
    results = [name for name in free if not _is_about_a_result(name)]
    general = [name for name in results if is_general(name) and not hints(name, words.POSITION)]
    general = _with_results(contents, general)
    general.sort(key=lambda name: not _is_one_word(name))
    is_clear = len(general) == 1 or (len(general) > 1 and _is_one_word(general[0]) > _is_one_word(general[1]))
    nitrate = [name for name in results if nitrate_kind(name) is not None]
    if is_long and general:
        return general, is_clear
    if determinand and nitrate_kind(determinand) is None:
        wanted = plain_name(determinand)
        same = [name for name in results if plain_name(name) == wanted]
        alike = same or [name for name in results if wanted in plain_name(name)]
        return (alike, len(alike) == 1) if alike or nitrate else (general, is_clear)
    plainly = _with_results(contents, [name for name in nitrate if is_plainly_nitrate(name)])
    perhaps = [name for name in contents.measured(nitrate) if name not in plainly and not contents.is_coded(name)]
    if plainly:
        plainly.sort(key=lambda name: _rank(contents, name))
        return plainly + perhaps + general, True
    # A name that is only like nitrate's will not do for one number over and over, or where a column names substances.
    perhaps = [name for name in perhaps if len(contents.texts(name)) > 1 or len(contents.table) < 3]
    if (perhaps and not is_long) or general:
        return perhaps + general, len(perhaps) + len(general) == 1 or (is_clear and not perhaps)
    unnamed = f"{words.POSITION}|{words.CALENDAR}|{words.IDENTIFIER}|{words.OF_THE_VISIT}"
    numbers = [name for name in contents.measured(results) if not hints(name, unnamed)] if is_long else []
    varied = [name for name in numbers if not contents.is_coded(name) and not contents.is_whole(name)]
    return varied + [name for name in numbers if name not in varied], len(numbers) == 1


def _is_about_a_result(heading: str) -> bool:
    """Beside a unit of concentration, some of the words for that are harmless: "Nitrate (cadmium method) mg/l"."""
    plain = re.sub(r"(?<=g_)dl", "", words_of(heading))
    if is_concentration(heading):
        plain = re.sub(r"quality|metho\w*?(?![^_])|(?<![^_])cd(?![^_])", "", plain)
    return hints(plain, words.ABOUT_A_RESULT)


def _with_results(contents: Contents, columns: list[str]) -> list[str]:
    """A lone column is kept whatever it holds, so that its faults are told as they are."""
    return contents.measured(columns) or columns[:1]


def _is_one_word(heading: str) -> bool:
    name = without_unit(heading)[0] if is_concentration(heading) else heading
    return all(hints(word, words.RESULT) for word in words_of(name).split("_"))


def _rank(contents: Contents, heading: str) -> tuple[bool, int | None, int]:
    """Nitrate comes before nitrate with nitrite, and a stated basis before none."""
    is_code = contents.is_coded(heading) and not is_concentration(heading)
    return is_code, nitrate_kind(heading), {"NO3": 0, "N": 1}.get(basis_in(heading), 2)


def pooled_substances(
    contents: Contents, columns: dict[str, str], free: Sequence[str]
) -> tuple[str | None, Question | None]:
    """For a table that names no substance that we know: the column that tells several apart, or a doubt.

    The signs are several results for one station and time, or units that go with the words in some column.
    """
    bottle = [columns[role] for role in ("station", "date", "time") if role in columns]
    unlikely = f"{words.OF_THE_VISIT}|{words.POSITION}|{words.CALENDAR}|{words.ABOUT_A_RESULT}"
    names = [
        name
        for name in free[:50]
        if 2 <= len(contents.texts(name)) <= max(len(contents.table) / 2, 3)
        and (contents.is_whole(name) or not contents.is_measured(name))
        and contents.filled(name).all()
    ]
    names.sort(key=lambda name: (contents.is_whole(name), hints(name, unlikely), -len(contents.texts(name)[0])))
    units = contents.texts(columns["unit"]) if "unit" in columns else []
    if not all(map(is_concentration, units)) and len(units) > 1:
        likely = [name for name in names if not hints(name, words.UNIT) and contents.settles(name, columns["unit"])]
        if likely:
            return likely[0], None
    if units and all(basis_in(unit) in ("N", "NO3") for unit in units):
        bottle.append(columns["unit"])  # one result may be given both as N and as NO3
    repeats = contents.repeats(bottle)
    if repeats < FEWEST_REPEATS * len(contents.table):
        return None, None
    values = pd.Series(contents.numbers(columns["value"])).groupby(contents.groups(bottle)).agg(["min", "max", "size"])
    values = values[values["size"] > 1]
    do_differ = np.mean(values["max"] > 1.5 * values["min"]) > 0.5
    for name in names:
        is_worded = not hints(name, unlikely) and min(map(len, contents.texts(name))) > 2
        if (do_differ or is_worded) and contents.repeats([*bottle, name]) <= 0.2 * repeats:
            return name, None
    if not do_differ or len(values) < 2:
        return None, None
    return None, Question(
        f"{contents.table.name}: most stations have several results for one date, and they differ widely, as if they "
        "were of several substances. Which column names the substance?",
        f"Give --column determinand=NAME or, if they are all nitrate, --column determinand={NO_COLUMN}.",
        "determinand_column",
        {name: name for name in [*names, *free[:50]]} | {NO_COLUMN: "None: the results are all of one substance"},
    )
