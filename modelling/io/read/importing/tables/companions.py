"""The columns that go with a column of results: its unit, its flags and its laboratory limits.

Missing one would pass µg/l off as mg/l, or a limit as a measurement. Taking another substance's would do likewise.
"""

import re
from collections.abc import Sequence

import numpy as np

from modelling.core.catchment import BELOW, MEASURED
from modelling.core.column_names import words_of
from modelling.core.errors import Question
from modelling.io.read.headings import UNIT_CELL
from modelling.io.read.importing.corrections import NO_COLUMN
from modelling.io.read.importing.tables.contents import COLUMNS_TO_LOOK_AT, Contents
from modelling.io.read.importing.tables.result_columns import may_be_result
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.flags import (
    SIGNS,
    UNKNOWN,
    WQX_CODES,
    flag_meaning,
    is_plain_mark,
    is_sign,
    meanings_under,
    result_in,
)
from modelling.io.read.importing.words.heading_words import hints
from modelling.io.read.importing.words.spellings import is_concentration
from modelling.io.read.importing.words.substance_names import names_another_substance, nitrate_kind

MOST_CODES, MOST_LIMITS = 3, 20


class Companions:
    """`is_only_result` says that the table has no other column of results, to which a companion might belong."""

    def __init__(self, contents: Contents, value: str, free: Sequence[str], is_only_result: bool) -> None:
        self.contents, self.value, self.is_only_result = contents, value, is_only_result
        self.doubts: list[Question] = []
        nearest = sorted(free, key=lambda name: abs(contents.places[name] - contents.places[value] - 0.1))
        self.free = [name for name in nearest[:COLUMNS_TO_LOOK_AT] if contents.texts(name)]
        self.others = [] if is_only_result else list(filter(self._is_rival, free))

    def units(self) -> list[str]:
        def is_unit(text: str) -> bool:
            return bool(UNIT_CELL.fullmatch(text)) or (len(text) < 40 and is_concentration(text) and _is_bare(text))

        found = [name for name in self._worded() if any(map(is_unit, self.contents.texts(name)[:300]))]
        # A unit that is not known must be asked about, and not taken for mg/l.
        named = [name for name in self._worded() if hints(name, words.UNIT)]
        found = found or [name for name in named if re.search("(?i)/|per|%", self.contents.texts(name)[0])]
        return self._own("unit", [name for name in found if not hints(name, words.LIMIT)])

    def limit_units(self) -> list[str]:
        named = [name for name in self._worded() if hints(name, words.LIMIT) and hints(name, words.UNIT)]
        return self._own("limit_unit", named)

    def bases(self) -> list[str]:
        """A bare N may be a no, and a bare NO3 the substance's code, so they count only under a heading that fits."""

        def says(name: str, text: str) -> bool:
            prefix = "(?:as_)?" if hints(name, words.BASIS) else "as_"
            return bool(re.fullmatch(rf"{prefix}(?:no3_n|n|nnf|no3|no3nf|p|po4|nitrogen|nitrate)", words_of(text)))

        worded = self.contents.worded(self.free)
        found = [name for name in worded if any(says(name, text) for text in self.contents.texts(name)[:300])]
        return self._own("basis", found)

    def flags(self, told: set[str]) -> list[str]:
        """Those that surely mark results beyond a limit or, if there is none, one whose codes seem to.

        The user has `told` what some codes mean.
        """
        sure = [name for name in self.free if self._holds_marks(name)]
        fitting = [name for name in sure if self.others and self._is_beside(name) and self._marks_extremes(name)]
        own = fitting if len(fitting) == 1 and not self._is_anothers(fitting[0]) else self._own("qualifier", sure)
        self.doubts += [_are_they_flags(self.contents.table.name, name) for name in own if self._is_unlike_limits(name)]
        free = [] if own else [name for name in self.free if not self._is_anothers(name)]
        coded = [name for name in free if self._holds_codes(name)]
        has_told = [name for name in coded if {code.casefold() for code in self.contents.texts(name)} <= told]
        return own or [*filter(self._marks_the_lowest, coded), *has_told][:1]

    def is_remark(self, name: str) -> bool:
        """Whether a column of flags is also for comments or for the result as text, so that most cells are no codes."""
        is_result = self.contents.is_measured(name) and self._repeats_the_result(name)
        return is_result or hints(name, words.FREE_TEXT)

    def limits(self, flags: Sequence[str]) -> dict[str, str]:
        """The `limit` of quantification, a `detection_limit` beside it, and an `upper_limit`."""
        named = [name for name in self.contents.measured(self.free) if hints(name, words.LIMIT)]
        named = self._own("limit", [name for name in named if not hints(name, f"{words.LEGAL}|{words.IS_UNDER_LIMIT}")])
        upper = [name for name in named if hints(name, words.UPPER)]
        lower = [name for name in named if name not in upper and not hints(name, f"{words.IDENTIFIER}|{words.FLAG}")]
        quantification = [name for name in lower if hints(name, words.QUANTIFICATION)]
        detection = [name for name in lower if hints(name, words.DETECTION) and name not in quantification]
        bare = [name for name in lower if self._median(name) <= self._median(self.value)]  # or it may be the law's
        roles = {
            "limit": quantification or detection or bare or self._twice_the_flagged(flags),
            "detection_limit": detection if quantification else [],
            "upper_limit": upper,
        }
        return {role: names[0] for role, names in roles.items() if names}

    def _is_rival(self, name: str) -> bool:
        """Whether a column holds results of something else. One number over and over is rather a limit."""
        is_varied = len(self.contents.texts(name)) > 1 or names_another_substance(name)
        return may_be_result(name) and is_varied and self.contents.is_measured(name)

    def _twice_the_flagged(self, flags: Sequence[str]) -> list[str]:
        """Many agencies give half the limit as the result, and then the limit shows itself under any heading."""
        if not flags:
            return []
        texts = [text for text in self.contents.texts(flags[0]) if flag_meaning(text, SIGNS) == BELOW]
        rows = self.contents.among(flags[0], texts)
        twice = 2 * self.contents.numbers(self.value)[rows]
        most = min(MOST_LIMITS, len(rows) / 2) if rows.any() else 0
        few = [name for name in self.free if len(self.contents.texts(name)) <= most and may_be_result(name)]
        return [name for name in self.contents.measured(few) if np.allclose(self.contents.numbers(name)[rows], twice)]

    def _worded(self) -> list[str]:
        return [name for name in self.contents.worded(self.free) if not hints(name, words.FREE_TEXT)]

    def _median(self, column: str) -> float:
        numbers = self.contents.numbers(column)
        return float(np.nanmedian(numbers)) if np.isfinite(numbers).any() else np.inf

    def _holds_marks(self, name: str) -> bool:
        texts, meanings = self.contents.texts(name)[:300], meanings_under(name, SIGNS)
        if meanings not in (SIGNS, WQX_CODES):
            return all(flag_meaning(text, meanings) != UNKNOWN for text in texts)
        if hints(name, r"(?<![^_])(?:flags?|qual(?:ifier)?|sign)$") and self._is_named_for_value(name):
            return True
        if self.contents.is_measured(name):
            return self.is_only_result and self._repeats_the_result(name)
        if any(map(is_sign, texts)):
            return True
        if hints(name, words.FLAG) and not hints(name, words.OF_THE_VISIT + "|quality|^condition"):
            return any(flag_meaning(text, WQX_CODES) not in (MEASURED, UNKNOWN) for text in texts)
        marks = [text for text in texts if is_plain_mark(text)]
        if not marks or hints(name, words.OF_THE_VISIT) or names_another_substance(name):
            return False
        # "ND" may be North Dakota, and in a wide table a column of "<LOQ" may be a substance that was never found.
        is_clear = (self.is_only_result or self._is_named_for_value(name)) and any(len(mark) > 3 for mark in marks)
        return (is_clear and not hints(name, words.FREE_TEXT)) or self._marks_extremes(name)

    def _repeats_the_result(self, name: str) -> bool:
        """A column of the results as text has "<0.2" where the column of numbers has 0.2, half of it, or nothing."""
        marked = self.contents.among(name, [text for text in self.contents.texts(name) if result_in(text).meaning])
        if not marked.any() or not hints(name, f"{words.RESULT}|text|string"):
            return False
        own, values = self.contents.numbers(name)[marked], self.contents.numbers(self.value)[marked]
        return not (values > own).any()

    def _marks_extremes(self, name: str) -> bool:
        """Whether nearly all the results that a column marks are missing, or are beyond most others, as limits are."""
        rows = self.contents.among(name, filter(is_plain_mark, self.contents.texts(name)[:300]))
        values = self.contents.numbers(self.value)
        marked, others = values[rows], values[~rows & np.isfinite(values)]
        if not (len(marked) and len(others)):
            return False
        low = np.quantile(others, 0.25 if len(marked) >= 5 else 0)
        return bool((~((marked > low) & (marked < others.max()))).mean() >= 0.9)

    def _is_unlike_limits(self, name: str) -> bool:
        """Whether the < of a column whose heading says nothing stand beside results of all sizes, as limits do not."""
        rows = self.contents.among(name, [text for text in self.contents.texts(name) if text == "<"])
        values = self.contents.numbers(self.value)
        marked, others = (np.unique(part[np.isfinite(part)]) for part in (values[rows], values[~rows]))
        is_varied = len(marked) >= 4 and len(others) > 0 and np.quantile(marked, 0.75) > np.quantile(others, 0.25)
        return bool(is_varied) and not hints(name, words.FLAG)

    def _holds_codes(self, name: str) -> bool:
        codes = self.contents.texts(name)
        return len(codes) <= MOST_CODES and _may_be_flag(name) and all(map(_may_be_code, codes))

    def _marks_the_lowest(self, name: str) -> bool:
        """Whether a code that we do not know stands mostly beside results that are lower than all the others."""
        codes = self.contents.texts(name)
        values = self.contents.numbers(self.value)
        has_limit = any(hints(other, words.LIMIT) for other in self.free)
        is_like_flags = hints(name, words.FLAG) or (len(codes) == 1 and len(codes[0]) <= 4)
        for code in codes:
            rows = self.contents.among(name, [code])
            marked, others = values[rows], values[~rows & np.isfinite(values)]
            is_heap = len(marked) >= (1 if is_like_flags else 3) and len(np.unique(marked)) <= -(-len(marked) // 3)
            is_lowest = len(others) and (is_heap or is_like_flags) and (marked < others.min()).mean() >= 0.5
            if is_lowest or (len(others) and has_limit and np.isnan(marked).all()):
                return True
        return False

    def _is_named_for_value(self, name: str) -> bool:
        shared = _shared_words(name, self.value)
        if nitrate_kind(self.value) is not None and nitrate_kind(name) is not None:
            return all(shared > _shared_words(name, other) for other in self.others if nitrate_kind(other) is not None)
        return shared[0] > 0 and all(shared > _shared_words(name, other) for other in self.others)

    def _is_anothers(self, name: str) -> bool:
        is_named = names_another_substance(name) or any(_shared_words(name, other)[0] for other in self.others)
        return is_named and not self._is_named_for_value(name)

    def _is_beside(self, name: str) -> bool:
        return abs(self.contents.places[name] - self.contents.places[self.value]) <= 2

    def _own(self, role: str, names: list[str]) -> list[str]:
        """Of these columns, those that are about our results: by name, or else by standing next to them."""
        if not self.others:
            return [name for name in names if self.is_only_result or not names_another_substance(name)]
        named = [name for name in names if self._is_named_for_value(name)]
        unnamed = [name for name in names if not self._is_anothers(name)]
        if named or not unnamed:
            return named
        if len(unnamed) == 1 and role != "qualifier" and _is_the_only_one(unnamed[0], self.contents):
            return unnamed if role == "unit" or self._owner(unnamed[0], unnamed) in (self.value, None) else []
        owners = {name: self._owner(name, unnamed) for name in unnamed}
        beside = list(filter(self._is_beside, unnamed))
        unsure = [name for name in beside if owners[name] is None]
        if unsure and role in ("qualifier", "unit") and self.value not in owners.values():
            self.doubts.append(_whose(self.contents.table.name, role, unsure, self.value))
        return [name for name in unnamed if owners[name] == self.value]

    def _owner(self, name: str, alike: list[str]) -> str | None:
        """The results that a column stands before or after, if all columns of its kind show which is meant."""
        places = self.contents.places
        kin = {*alike, *(other for other in places if _stem(other) == _stem(name))}
        row = sorted({self.value, *self.others, *kin}, key=places.__getitem__)

        def neighbour(column: str, step: int) -> str | None:
            place = row.index(column) + step
            return row[place] if 0 <= place < len(row) and row[place] not in kin else None

        steps = [step for step in (-1, 1) if all(neighbour(column, step) for column in kin)]
        return neighbour(name, steps[0]) if len(steps) == 1 else None


def _may_be_flag(heading: str) -> bool:
    unlikely = f"{words.LIMIT}|{words.UNIT}|{words.STATION}|{words.CALENDAR}|{words.OF_THE_VISIT}|dilu|metho|metod"
    return hints(heading, words.FLAG) or not hints(heading, unlikely)


def _may_be_code(text: str) -> bool:
    return flag_meaning(text, SIGNS) == UNKNOWN and not re.fullmatch(r"[0-9]*[.,][0-9]+|[0-9]{3,}", text)


def _is_bare(unit: str) -> bool:
    return nitrate_kind(re.sub("(?i)no3|as nitrate", "", unit)) is None and not names_another_substance(unit)


def _stem(heading: str) -> str:
    """Without the number that tells repeated headings apart."""
    return re.sub(r"_[0-9]+$", "", words_of(heading))


def _shared_words(one: str, other: str) -> tuple[int, int]:
    """How many words two headings share, and then how few the second has besides. Units do not count."""
    first, second = ({*words_of(name).split("_")} - {"mg", "ug", "l", "n", "as"} for name in (one, other))
    return len(first & second), -len(second - first)


def _is_the_only_one(name: str, contents: Contents) -> bool:
    return sum(_stem(other) == _stem(name) for other in contents.places) == 1


def _are_they_flags(table: str, column: str) -> Question:
    return Question(
        f"{table}: the column '{column}' holds <, but beside results of all sizes. Does it mark laboratory limits?",
        f"Give --column qualifier={column}, or --column qualifier={NO_COLUMN}.",
        "qualifier_column",
        {NO_COLUMN: "No, it is about something else", column: "Yes"},
    )


def _whose(table: str, role: str, columns: list[str], value: str) -> Question:
    what = "< and > flags" if role == "qualifier" else "units"
    return Question(
        f"{table}: the column '{columns[0]}' holds {what}, but stands among several columns of results. "
        f"Which column holds the {what} of '{value}'?",
        f"Give --column {role}=NAME, or --column {role}={NO_COLUMN}.",
        f"{role}_column",
        {name: f"They are in '{name}'" for name in columns} | {NO_COLUMN: "None does"},
    )
