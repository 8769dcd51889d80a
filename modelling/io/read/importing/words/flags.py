"""How laboratories mark a result that is beyond a limit, in a cell of its own or beside the number."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.core.column_names import plain_name
from modelling.io.read.importing.words.heading_words import IS_DETECTED, IS_UNDER_LIMIT, hints
from modelling.io.read.numbers import NO_VALUE

REJECTED, NOT_ANALYSED, UNKNOWN = 8, 9, -9
MEANINGS = {"below": BELOW, "above": ABOVE, "measured": MEASURED, "rejected": REJECTED}
ANY_OTHER = "*"
Meanings = Mapping[int, str]

# The patterns are matched against `_plain` texts: lower case, with no accents, and spaces in place of punctuation.
_LIMIT = r"(?:limi[et]|detec|quanti|cuanti|report|grenz|grens|seuil|range|\b(?:lo[dqr]|[mr]dl|[dqr]l|l[dq]|bg|nwg)\b)"
UNDER_A_LIMIT = (
    r"(?:present |detected |value |result )?<.*|n ?d|n ?n|b[dqr]l|bmdl|b?lo[dqr]|dnq|u ?bg|nwg|ild|ilq"
    r"|(?:not?|non|nao|niet|nicht|ej|ikke|nie) ?"
    r"(?:dete|quanti|cuanti|nachw|nachgew|aanget|aantoon|rilev|pavis|wykr).*"
    r"|(?:present )?(?:below|less than|under|unter\w*|kleiner|onder|inf\w*|sous|menor|bajo|abaixo|sotto|ponizej) "
    rf".*{_LIMIT}.*"
    r"|detected not quantified|between inst.*"
)
OVER_A_LIMIT = (
    r"(?:present |value |result )?>.*|aql|adl|over ?range"
    rf"|(?:present )?(?:above|greater than|over|exceeds|uber|oberhalb|boven|sup\w*|mayor|acima) .*{_LIMIT}.*"
)
_UNDER = rf"{UNDER_A_LIMIT}|u|uj|lt|left|below|less than|traces?|spuren|not present"
_OVER = rf"{OVER_A_LIMIT}|gt|right|above|greater than"
_ESTIMATED = "=|e|j|est|estimated?"
SIGNS: Meanings = {
    BELOW: _UNDER,
    ABOVE: _OVER,
    MEASURED: rf"{_ESTIMATED}|eq|m|detect(?:ed)?|measured|quantified|ok|good|valid(?:ated)?|accepted|approved|normal",
    REJECTED: "r|rejected|invalid",
    NOT_ANALYSED: "not (?:reported|analy[sz]ed|sampled|measured)",
}
_YES, _NO = r"1(?: 0)?|true|t|yes|y|x|ja|j|oui|si|wahr|vrai", r"0(?: 0)?|false|f|no|n|nein|nee|non|falsch|faux"
TRUE_IS_BELOW: Meanings = {BELOW: f"{_YES}|{_UNDER}", MEASURED: f"{_NO}|=|none", ABOVE: _OVER}
FALSE_IS_BELOW: Meanings = {**SIGNS, BELOW: rf"{_NO}|{_UNDER}", MEASURED: rf"{_YES}|{SIGNS[MEASURED]}"}
SANDRE: Meanings = {BELOW: "2|7|10", MEASURED: "1", ABOVE: "3", NOT_ANALYSED: "0"}
# The Water Quality Exchange has some 250 codes. The rest leave the number a measurement.
WQX_CODES: Meanings = {
    BELOW: rf"{UNDER_A_LIMIT}|u|uj|ul|k|dl|idl|lt|rnon|cug",
    ABOVE: rf"{OVER_A_LIMIT}|gt",
    REJECTED: "r|rejected|nlbl|nlro|eer",
    MEASURED: r"\S*",
}

_NUMBER = r"[-+]?[0-9.,]*[0-9](?:[0-9.,]|[ \u00a0\u202f'’][0-9]{3})*(?:[eE][-+]?[0-9]+)?"
_RESULT = re.compile(rf"([^0-9]*?)[\s(\[]*({_NUMBER})\s*((?i:[muµμ]g|ppm)[^0-9)]*(?:NO3[^0-9]*)?)?([^0-9]*)")
_SIGNS = str.maketrans({"≤": "<", "＜": "<", "≦": "<", "≥": ">", "＞": ">", "≧": ">"})  # noqa: RUF001


class Result(NamedTuple):
    """The parts of a cell such as "<0.5 mg/l". The `number` is text, since its column shows its decimal mark."""

    meaning: int
    number: str
    unit: str = ""


@lru_cache(maxsize=2**14)
def _plain(text: str) -> str:
    parts = re.split("([<>=])", text.translate(_SIGNS))
    return " ".join(filter(None, (part if part in "<>=" else plain_name(part).replace("_", " ") for part in parts)))


def meanings_under(heading: str, usual: Meanings) -> Meanings:
    """Yes and no, or Sandre's numbers, mean something only under a heading that says what."""
    if hints(heading, r"code_remarque|cd_?rq_?ana"):
        return SANDRE
    if hints(heading, "measure_?qualifier"):
        return WQX_CODES
    if hints(heading, IS_UNDER_LIMIT) or re.match(r"\s*<\s*\w", heading):
        return TRUE_IS_BELOW
    return FALSE_IS_BELOW if hints(heading, IS_DETECTED) else usual


def flag_meaning(text: str, meanings: Meanings) -> int:
    """Of several codes in one cell, the one that matters most.

    >>> [flag_meaning(text, SIGNS) for text in ("<W", "Not Detected", "J;U", "AQL", "", "K")]
    [-1, -1, -1, 1, 0, -9]
    """
    if text.lower() in NO_VALUE:
        return MEASURED
    plain = _plain(text)
    found = next((meaning for meaning, pattern in meanings.items() if re.fullmatch(pattern, plain)), UNKNOWN)
    codes = re.split(r"\s*[;,|]\s*", text)
    if found != UNKNOWN or len(codes) == 1:
        return found
    each = {flag_meaning(code, meanings) for code in codes}
    return next((one for one in (REJECTED, NOT_ANALYSED, BELOW, ABOVE, UNKNOWN) if one in each), MEASURED)


def is_plain_mark(text: str) -> bool:
    """Whether a text says that a result is beyond a limit, under whatever heading it stands."""
    plain = _plain(text)
    is_sentence = plain[:1] in "<>" and not re.fullmatch(rf"[<>][= ]*(?:[a-z]{{0,4}}|[a-z ]*{_LIMIT}[a-z ]*)", plain)
    return bool(re.fullmatch(f"{UNDER_A_LIMIT}|{OVER_A_LIMIT}", plain)) and not is_sentence


def is_sign(text: str) -> bool:
    return _plain(text) in ("<", ">", "< =", "> =")


@lru_cache(maxsize=2**14)
def result_in(cell: str) -> Result:
    """A cell that is not understood is given back whole, as a measurement, for the reader of numbers to refuse.

    >>> [tuple(result_in(cell)) for cell in ("< 0,5 mg/l", "ND (0.1)", "0.2 U", "n.n.", "E 3", "1-2")]
    [(-1, '0,5', 'mg/l'), (-1, '0.1', ''), (-1, '0.2', ''), (-1, '', ''), (0, '3', ''), (0, '1-2', '')]
    """
    if cell.replace(".", "").replace(",", "").isdigit():
        return Result(MEASURED, cell)
    parts = _RESULT.fullmatch(cell)
    if not parts:
        plain = "" if re.search(r"\d", cell) else _plain(cell)
        meaning = BELOW if re.fullmatch(_UNDER, plain) else ABOVE if re.fullmatch(_OVER, plain) else MEASURED
        return Result(meaning, "" if meaning else cell)
    before, after = _plain(parts[1]), _plain(parts[4])
    mark, has_stray = f"{before} {after}".strip(), re.search(r"[^\w\s<>=≤≥＜＞≦≧.()\[\]*]", parts[1] + parts[4])  # noqa: RUF001
    if has_stray or re.search("[<>]", after) or (not mark and (parts[1] or parts[4]).strip()):
        return Result(MEASURED, cell)
    for meaning, pattern in ((BELOW, rf"(?:{_UNDER})(?: <)?"), (ABOVE, _OVER), (MEASURED, f"(?:{_ESTIMATED})?")):
        is_bare_sign = before[:1] in ("<", ">") and after and not re.fullmatch(f"{pattern}|{_ESTIMATED}", after)
        if re.fullmatch(pattern, mark) and not is_bare_sign:
            return Result(meaning, parts[2], (parts[3] or "").strip())
    return Result(MEASURED, cell)
