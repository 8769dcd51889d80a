"""Finding the row of a table that holds its column names, under any title."""

import re
from collections import Counter
from collections.abc import Sequence

NOT_A_NAME = re.compile(r"(?i)[<>≤≥=\s]*[-+.,0-9][-+.,/:0-9tez\s]*|n/?[ad]|nan|null")
UNIT_CELL = re.compile(r"(?i)[(\[]?([mµμun]g\W*\w*\W*/?\s*(l|dm)\b.*|ppm.*|°\s*c|deg\s*c)[)\]]?")


def heading_row(rows: Sequence[list[str]]) -> int:
    """The first row that is about as full as any. Words count double: titles are short, and data has numbers."""
    scores = [sum(2 - bool(NOT_A_NAME.fullmatch(cell)) for cell in set(row) if cell) for row in rows]
    best = max(scores)
    near = next(row for row, score in enumerate(scores) if score >= best - 1)
    is_title = near + 1 < len(rows) and scores[near + 1] == best > scores[near] and _is_all_words(rows[near + 1])
    return near + is_title


def _is_all_words(row: list[str]) -> bool:
    return not any(NOT_A_NAME.fullmatch(cell) for cell in row)


def is_unit_row(row: list[str]) -> bool:
    """Whether the row under the names only gives their units."""
    return _is_all_words(row) and any(UNIT_CELL.fullmatch(cell) for cell in row)


def column_names(cells: list[str]) -> list[str]:
    """A name that is repeated is numbered, as "Flag (2)"."""
    while cells and not cells[-1]:
        cells = cells[:-1]
    names: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for number, cell in enumerate(cells, start=1):
        name = given = cell or f"column {number}"
        while name in names:
            counts[given] += 1
            name = f"{given} ({counts[given] + 1})"
        names[name] = None
    return list(names)


def is_format_row(row: list[str]) -> bool:
    """Whether the row gives the widths and types of a USGS RDB file's columns, such as 5s and 10d."""
    return len(row) > 1 and all(re.fullmatch("(?i)[0-9]+[sdn]", cell) for cell in row)
