"""Coordinates as people write them: degrees, minutes and seconds, both numbers in one cell, or a grid reference."""

import math
import re
import unicodedata

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
ANGLE = re.compile(
    rf"""(?P<before>[NSEWOL])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})\s*(?:[°d:]|deg)?
    (?:[\s-]*(?<![0-9])(?P<minutes>{_NUMBER})\s*['m:]?(?:[\s-]*(?<![0-9])(?P<seconds>{_NUMBER})\s*"?)?)?
    \s*(?P<after>[NSEWOLnsewo])?""",
    re.VERBOSE,
)
# Word processors put curly quotes, primes and ordinal signs for the plain marks.
MARKS = str.maketrans("\u00ba\u02da\u2032\u2019\u00b4\u2018`\u2033\u201d\u201c\u2212", "°°'''''\"\"\"-")
WRAPPING = re.compile(r"(?i)^(?:point\s*z?)?\s*[(\[]|[)\]]$")
BETWEEN_TWO = (r"[;/|]", r",\s", r"(?<=[NS])[\s,]*(?=[-0-9])", r"[\s,]+(?=[EWOL]\s*[0-9])", ",", r"\s+")
GRID_REFERENCE = re.compile(r"([HNOST])([A-HJ-Z])\s*([0-9]{3,5})\s*([0-9]{3,5})")
GRID_LETTERS, BRITISH_GRID = "ABCDEFGHJKLMNOPQRSTUVWXYZ", "EPSG:27700"
LONGEST = 80
NO_PAIR = (math.nan, math.nan)


def coordinate(text: str, o_is_east: bool = False) -> float:
    """A number or an angle, or NaN. An O is "Ost" in some languages, and "Ouest" or "Oeste" in others.

    >>> coordinate("2°30'36\\" W"), coordinate("N 52 15,6"), coordinate("-0:30:00"), coordinate("52 75")
    (-2.51, 52.26, -0.5, nan)
    """
    text = unicodedata.normalize("NFKC", text.translate(MARKS)).replace("''", '"').strip()
    found = ANGLE.fullmatch(re.sub(r"(m\s*[0-9.,]+)s", r'\1"', text)) if len(text) <= LONGEST else None
    if not found or (found["before"] and found["after"]):
        return math.nan
    parts = [part.replace(",", ".") for part in found.group("degrees", "minutes", "seconds") if part]
    if any("." in part for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        return math.nan
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    side = (found["before"] or found["after"] or "").upper()
    if len(parts) > 1 and size > 360:
        return math.nan
    return -size if found["sign"] == "-" or side in ("S", "W") or (side == "O" and not o_is_east) else size


def coordinate_pair(text: str, o_is_east: bool = False) -> tuple[float, float]:
    """The two coordinates of one cell in the order written, or NaNs.

    >>> coordinate_pair("52.5, -2.25"), coordinate_pair("POINT (400000 302000)"), coordinate_pair("52°30'N 2°15'W")
    ((52.5, -2.25), (400000.0, 302000.0), (52.5, -2.25))
    """
    text = WRAPPING.sub("", text.strip()).strip()
    for between in BETWEEN_TWO if len(text) <= LONGEST else ():
        cuts = list(re.finditer(between, text))
        if len(cuts) % 2:
            middle = cuts[len(cuts) // 2]
            first, second = (coordinate(half, o_is_east) for half in (text[: middle.start()], text[middle.end() :]))
            if not math.isnan(first + second):
                return first, second
    return NO_PAIR


def grid_reference(text: str) -> tuple[float, float]:
    """The easting and northing of the middle of an Ordnance Survey square, or NaNs.

    >>> grid_reference("SK 000 020"), grid_reference("NT7512334567")
    ((400050.0, 302050.0), (375123.5, 634567.5))
    """
    found = GRID_REFERENCE.fullmatch(text.strip().upper())
    digits = found[3] + found[4] if found else ""
    if not found or len(digits) % 2:
        return NO_PAIR
    (big_row, big_column), (row, column) = (divmod(GRID_LETTERS.index(letter), 5) for letter in found.group(1, 2))
    half = len(digits) // 2
    east, north = ((int(part) + 0.5) * 10 ** (5 - half) for part in (digits[:half], digits[half:]))
    return (5 * (big_column - 2) + column) * 100_000 + east, (19 - 5 * big_row - row) * 100_000 + north
