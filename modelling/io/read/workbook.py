"""The rows of an Excel workbook's sheets, as text."""

import datetime
import io
import re
import zipfile
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook

from modelling.core.arrays import Ints
from modelling.core.errors import InputError
from modelling.io.read import limits
from modelling.io.read.delimited import Rows
from modelling.io.read.files import File, opened_zip

BLOCK_BYTES = 2**22
CELL_TAGS = (b"<c ", b"<c>", b":c ")
ROW_NUMBER = re.compile(rb"""r=["'](?<=\sr=.)[A-Za-z]*([0-9]{1,9})""")
COLUMN_LETTERS = re.compile(rb"""r=["'](?<=\sr=.)([A-Za-z]+)[0-9]""")
SHARED_TEXTS = "xl/sharedstrings.xml"
SHARED_START = re.compile(rb"<(?:\w+:)?si\b")
SHARED_TEXT = re.compile(rb"""t=["']s["'][^<]{1,200}<(?:\w+:)?v>([0-9]{1,9})""")


def sheet_rows(file: File, typed: set[str]) -> dict[str, Rows]:
    """As the rows are taken, `typed` gains the numbers whose point could be mistaken for a thousands mark."""
    if file.is_zipped:
        _check_size(file)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
        grids = {name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items() if sheet.height}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{file.name}: this workbook is damaged or locked. Save it again as .xlsx or CSV.") from error
    return {name: _rows(grid, typed) for name, grid in grids.items()}


def _rows(grid: list[list[Any]], typed: set[str]) -> Rows:
    for line, row in enumerate(grid, 1):
        yield line, [_text(cell, typed) for cell in row]


def _text(cell: object, typed: set[str]) -> str:
    if not isinstance(cell, float):
        return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)
    text = f"{cell:.15g}"
    if text[-4:-3] == "." and abs(cell) < 1000:
        typed.add(text)
    return text


def _check_size(file: File) -> None:
    """The reader fills in the empty cells up to a stray one, and copies a shared text into each cell that has it."""
    with opened_zip(file) as archive:
        parts = [name for name in archive.namelist() if name.endswith(".xml") and not name.endswith("calcChain.xml")]
        written = sum(block.count(tag) for name in parts for block in _blocks(archive, name) for tag in CELL_TAGS)
        limits.check_limit(file.name, written, limits.MOST_WORKBOOK_CELLS, "cells")
        shared = _shared_sizes(archive)
        cells, copied = 0, 0
        for name in parts:
            rows, last_row, columns = 0, 0, 0
            for block in _blocks(archive, name):
                rows += block.count(b"<row")
                last_row = max([last_row, *map(int, set(ROW_NUMBER.findall(block)))])
                columns = max(columns, _width(block))
                used = np.array(SHARED_TEXT.findall(block), dtype=np.int64)
                copied += int(shared[used[used < len(shared)]].sum())
            cells += max(rows, last_row) * columns
    limits.check_limit(file.name, cells, limits.MOST_WORKBOOK_CELLS, "cells, counting the empty ones between,")
    limits.check_unpacked(file.name, copied)


def _blocks(archive: zipfile.ZipFile, name: str, before: bytes = b"<row") -> Iterator[bytes]:
    """A part of the workbook, a little at a time, and where possible cut before this tag."""
    with archive.open(name) as part:
        rest = b""
        while block := part.read(BLOCK_BYTES):
            whole, tag, start = (rest + block).rpartition(before)
            yield whole or tag + start
            rest = tag + start if whole else b""
        yield rest


def _shared_sizes(archive: zipfile.ZipFile) -> Ints:
    """The bytes in each of the texts that cells refer to by number."""
    sizes = array("q", [0])
    for name in (name for name in archive.namelist() if name.casefold() == SHARED_TEXTS):
        for block in _blocks(archive, name, b"<"):
            rest_of_last, *others = map(len, SHARED_START.split(block))
            sizes[-1] += rest_of_last
            sizes.extend(others)
    return np.frombuffer(sizes, np.int64)[1:]


def _width(block: bytes) -> int:
    """Cells need not say where they are, and then follow each other."""
    letters = set(COLUMN_LETTERS.findall(block))
    if letters:
        return max(map(_column_number, letters))
    return max(sum(map(row.count, (*CELL_TAGS, b"<c/"))) for row in block.split(b"<row"))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:9]))
