"""The rows of an Excel workbook's sheets, as text."""

import datetime
import io
import re

from python_calamine import CalamineWorkbook

from modelling.errors import InputError
from modelling.io import limits
from modelling.io.delimited import Rows
from modelling.io.files import File, member_of, opened_zip


def sheet_rows(file: File) -> dict[str, Rows]:
    if file.is_zipped:
        _check_extent(file)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
        grids = {name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items() if sheet.height}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{file.name}: this workbook is damaged or locked. Save it again as .xlsx or CSV.") from error
    return {name: ((line, list(map(_text, row))) for line, row in enumerate(grid, 1)) for name, grid in grids.items()}


def _check_extent(file: File) -> None:
    """One stray cell far down and to the right would make the reader fill gigabytes with empty ones."""
    cells = 0
    with opened_zip(file) as archive:
        for name in archive.namelist():
            if name.endswith(".xml"):
                sheet = member_of(archive, name)
                rows = max(map(int, re.findall(rb"""\sr=["'][A-Za-z]*([0-9]{1,9})""", sheet)), default=0)
                letters = set(re.findall(rb"""\sr=["']([A-Za-z]+)[0-9]""", sheet))
                cells += rows * max(map(_column_number, letters), default=0)
    limits.check_limit(file.name, cells, limits.MOST_WORKBOOK_CELLS, "cells, counting the empty ones between,")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:9]))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, datetime.date | datetime.time) else str(cell)
