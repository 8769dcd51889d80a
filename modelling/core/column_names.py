"""Matching the names of columns, whatever their spelling."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache


@lru_cache(maxsize=2**14)
def plain_name(column: str) -> str:
    """A name without case, accents or punctuation.

    >>> plain_name(" Nitrate (mg/l NO₃)"), plain_name("Résultat")
    ('nitrate_mg_l_no3', 'resultat')
    """
    letters = unicodedata.normalize("NFKD", column.casefold()).replace("μ", "u")
    return re.sub(r"[\W_]+", "_", "".join(c for c in letters if not unicodedata.combining(c))).strip("_")


@lru_cache(maxsize=2**14)
def words_of(name: str) -> str:
    """A plain name in which words that were run together are parted too.

    >>> words_of("ResultValue"), words_of("NO3Flag"), words_of("pH")
    ('result_value', 'no3_flag', 'ph')
    """
    return plain_name(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z0-9])(?=[A-Z][a-z]{2})", "_", name))


def find_column(columns: Collection[str], names: Sequence[str]) -> str | None:
    """The column that goes by the earliest of these names. StationID is station_id."""
    if len(names) == 1 and names[0] in columns:  # which tells Lat from lat
        return names[0]
    for plain in (plain_name, lambda name: plain_name(name).replace("_", "")):
        by_name = {plain(column) or column: column for column in reversed(list(columns))}
        found = next((by_name[key] for name in names if (key := plain(name) or name) in by_name), None)
        if found is not None:
            return found
    return None
