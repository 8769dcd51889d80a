"""The report's tables as a workbook, a sheet for each. Figures are numbers, and no text is ever a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from math import isnan
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from dashboard.exporting.report.blocks import Number, Report, Table, Words, legible

BOLD, HEADER_FILL = Font(bold=True), PatternFill("solid", fgColor="E8EFF6")
NARROWEST, WIDEST, ABOUT_WIDTH = 11, 60, 110  # letters
LONGEST_TEXT = 32_767  # Excel's limit for a cell


def write(report: Report, about: Sequence[tuple[str, str]], further: Mapping[str, pd.DataFrame]) -> bytes:
    """`further` sheets hold a plain table from their first cell. `about` adds lines to the opening sheet."""
    workbook = Workbook()
    workbook.properties.creator = "Reachwise"
    contents = [(_sheet_name(table), table.caption) for table in report.tables]
    findings = [(words.topic, words.text) for words in report.summary.blocks if isinstance(words, Words)]
    _fill_about(workbook.active, [(report.title, report.subtitle), *report.facts, *findings, *contents, *about])
    for table in report.tables:
        _fill_table(workbook.create_sheet(_sheet_name(table)), table, report.footer)
    for name, frame in further.items():
        _fill_rows(workbook.create_sheet(name), 1, list(frame.columns), list(frame.itertuples(index=False)))
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _sheet_name(table: Table) -> str:
    return f"{table.number} {table.name}"


def _number_format(text: str) -> str:
    """As the page writes the figure, with any mark that it has.

    >>> [_number_format(text) for text in ("1,204", "+0.25*", "80%", "under 1%")]
    ['#,##0', '+#,##0.00"*";-#,##0.00"*";0.00"*"', '#,##0%', '0.0%']
    """
    found = re.fullmatch(r"(\(?)([+−]?)[0-9,]+(\.[0-9]+)?(%?)([*)]?)", text)
    if not found:
        return "0.0%" if text.endswith("%") else "General"
    opening, closing = (f'"{mark}"' * bool(mark) for mark in (found[1], found[5]))
    ending = re.sub("[0-9]", "0", found[3] or "") + found[4] + closing
    return f"+#,##0{ending};-#,##0{ending};0{ending}" if found[2] else f"{opening}#,##0{ending}"


def _put(sheet: Any, row: int, column: int, content: Any) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(content, Number):
        cell.value, cell.number_format = None if isnan(content.value) else content.value, _number_format(content.text)
        if content.is_bold:
            cell.font = BOLD
    elif isinstance(content, int | float):
        cell.value = None if isnan(content) else content
    elif text := legible(content)[:LONGEST_TEXT]:
        cell.value, cell.data_type = text, "s"
        cell.quotePrefix = text[0] in "=+-@"  # so that it stays text when it is edited
    return cell


def _fill_about(sheet: Any, lines: Sequence[tuple[str, str]]) -> None:
    sheet.title = "About"
    for row, (name, text) in enumerate(lines, start=1):
        _put(sheet, row, 1, name).font = BOLD
        _put(sheet, row, 2, text)
        for cell in sheet[row]:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 34, ABOUT_WIDTH


def _fill_table(sheet: Any, table: Table, source: str) -> None:
    _put(sheet, 1, 1, f"Table {table.number}. {table.caption}").font = BOLD
    _put(sheet, 2, 1, f"{source}. {table.note}".strip())
    groups = [text for text, span in table.groups for _ in range(span)] or [""] * len(table.headings)
    headings = [f"{group}: {own}" if group else own for group, own in zip(groups, table.headings, strict=True)]
    _fill_rows(sheet, 4, headings, table.rows)


def _fill_rows(sheet: Any, top: int, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    for column, heading in enumerate(headings, start=1):
        cell = _put(sheet, top, column, heading)
        cell.font, cell.fill, cell.alignment = BOLD, HEADER_FILL, Alignment(wrap_text=True, vertical="bottom")
        longest = max(map(len, [*heading.split(), *(str(row[column - 1]) for row in rows)]), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 3, NARROWEST), WIDEST)
    for number, row in enumerate(rows, start=top + 1):
        for column, content in enumerate(row, start=1):
            _put(sheet, number, column, content)
    sheet.freeze_panes = f"A{top + 1}"
