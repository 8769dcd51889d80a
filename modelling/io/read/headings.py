"""Finding the row of a table that holds its column names, under any title."""

import re
from collections import Counter
from collections.abc import Sequence

from modelling.core.errors import InputError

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


def column_names(file_name: str, cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    header = [cell or f"column {number}" for number, cell in enumerate(cells, start=1)]
    counts = Counter(column.casefold() for column in header)
    repeated = [column for column in header if counts[column.casefold()] > 1]
    if repeated:
        raise InputError(f"{file_name}: more than one column is called '{repeated[0]}'. Rename or remove one.")
    return header
