"""How much is read. Each limit is far above real use, and is checked before the memory is spent."""

from modelling.errors import InputError

MOST_UNPACKED_BYTES = 1_000_000_000
MOST_FILES = 500
MOST_ROWS = 5_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 200_000_000
MOST_WORKBOOK_CELLS = 30_000_000  # an empty cell of a sheet takes as much memory as a full one
MOST_LINES = 1_000_000


def check_limit(name: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{name}: {count:,} {what} are over the limit of {most:,}. Bring one catchment's part of it.")


def check_unpacked(name: str, size: int) -> None:
    check_limit(name, -(-size // 10**6), MOST_UNPACKED_BYTES // 10**6, "MB unpacked")
