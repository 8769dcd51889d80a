"""How much is read. Each limit is far above real use, and is checked before the memory is spent."""

from modelling.core.errors import InputError

MOST_UNPACKED_BYTES = 1_000_000_000
MOST_JSON_BYTES = 20_000_000  # of settings, which take up to 25 times their size once parsed
MOST_FILES = 500
MOST_ROWS = 5_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 200_000_000
MOST_ROW_CHARACTERS = 10_000_000
MOST_WORKBOOK_CELLS = 30_000_000  # an empty cell of a sheet takes as much memory as a full one
MOST_LINES = 1_000_000
MOST_VERTICES = 50_000_000
OUT_OF_MEMORY = "There is not enough memory for these data. Bring one catchment's part of them."


class OverLimit(InputError):
    """Unlike other faults, this says nothing about whether the file is wanted."""


def check_limit(name: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise OverLimit(f"{name}: {count:,} {what} are over the limit of {most:,}. Bring one catchment's part of it.")


def check_bytes(name: str, size: int, most: int, what: str = "MB") -> None:
    check_limit(name, -(-size // 10**6), most // 10**6, what)


def check_unpacked(name: str, size: int) -> None:
    check_bytes(name, size, MOST_UNPACKED_BYTES, "MB unpacked")


def check_table(name: str, rows: int, columns: int) -> None:
    check_limit(name, rows, MOST_ROWS, "rows")
    check_limit(name, columns, MOST_COLUMNS, "columns")
    check_limit(name, rows * columns, MOST_CELLS, "cells")
