"""Numbers as people write them, with either decimal mark."""

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
NO_VALUE = ("", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "_", ".")
WIDE_DIGITS = {0xFF10 + digit: str(digit) for digit in range(10)} | {0xFF0E: ".", 0x2212: "-"}
GROUPED = r"[+-]?[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"


def is_missing(texts: pd.Series) -> Bools:
    return texts.str.lower().isin(NO_VALUE).to_numpy()


def _matches(texts: pd.Series, pattern: str) -> Bools:
    return texts.str.fullmatch(pattern).to_numpy(dtype=bool)


def _tidy(texts: pd.Series) -> pd.Series:
    """Without the spaces and apostrophes that group thousands."""
    texts = texts.str.translate(WIDE_DIGITS)
    spaces = "[ \u00a0\u202f'’]"
    spaced = _matches(texts, GROUPED.format(spaces) + r"(?:[.,][0-9]*)?")
    return texts.mask(spaced, texts.str.replace(spaces, "", regex=True))


def either_way(texts: pd.Series, mark: str) -> Bools:
    """Those like 1,234, where the mark may be decimal or may group thousands."""
    return _matches(_tidy(texts), rf"[+-]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}")


def shows_decimal(texts: pd.Series, mark: str) -> bool:
    """Whether any number can only be read with this decimal mark."""
    has_mark = _matches(_tidy(texts), rf"[+-]?[^{mark}a-zA-Z/:-]*[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?")
    return bool((has_mark & ~either_way(texts, mark)).any())


def as_numbers(texts: pd.Series, decimal: str) -> Floats:
    """NaN where there is no number. The other mark groups thousands where it can, and is decimal where it cannot.

    >>> as_numbers(pd.Series(["1,5", "1.234,5", "2.5", "x"]), ",").tolist()
    [1.5, 1234.5, 2.5, nan]
    """
    texts, other = _tidy(texts), "." if decimal == "," else ","
    grouped = _matches(texts, GROUPED.format(f"[{other}]") + rf"(?:[{decimal}][0-9]*)?")
    texts = texts.mask(grouped, texts.str.replace(other, "", regex=False)).str.replace(",", ".", regex=False)
    numbers, readable = np.full(len(texts), np.nan), _matches(texts, NUMBER)
    numbers[readable] = texts[readable].to_numpy(dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)
