"""Word's tables, written as XML: python-docx's cells are slow on a long table, and have no repeating header."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np
from docx.document import Document

from dashboard.exporting.report.blocks import Cell, Number, Swatch, Table, legible
from dashboard.exporting.report.writers.word_styles import (
    CELL_MARGIN,
    HEADER_FILL,
    TABLE_POINTS,
    TABLE_STYLE,
    TEXT_WIDTH,
    border,
    element,
)
from dashboard.results.palettes import GREY, WHITE

WIDTH = TEXT_WIDTH.twips  # lengths here are twentieths of a point
EM, LONGEST_WORD, LONGEST_LINE = 20 * TABLE_POINTS, 9, 36  # beyond these many ems, a cell's text may break
LETTER_WIDTHS = dict.fromkeys("mwMW%", 0.95) | dict.fromkeys(" fijlrtI.,:()/*", 0.38)  # in ems of bold Arial
FACT_NAMES, SIGNATURE_HEIGHT = 1750, 620


def _run(text: str, look: str = "") -> str:
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(legible(text))}</w:t></w:r>'


def _cell(cell: Cell, width: int, style: str, is_bold: bool = False, own: str = "", layout: str = "") -> str:
    """`own` holds further properties of the cell, and `layout` those of its paragraph."""
    runs = _run(str(cell), "<w:b/>" * (is_bold or (isinstance(cell, Number) and cell.is_bold)))
    if isinstance(cell, Swatch):
        runs = _run("■ ", f'<w:color w:val="{cell.colour.removeprefix("#")}"/>') + runs
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{own}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{layout}</w:pPr>{runs}</w:p></w:tc>'
    )


def _row(cells: Sequence[str], own: str = "") -> str:
    return f"<w:tr><w:trPr><w:cantSplit/>{own}</w:trPr>{''.join(cells)}</w:tr>"


def _add(document: Document, title: str, widths: Sequence[int], rows: Sequence[str], is_ruled: bool = True) -> None:
    style, grid = f'<w:tblStyle w:val="{TABLE_STYLE}"/>' * is_ruled, [f'<w:gridCol w:w="{one}"/>' for one in widths]
    table = element(
        f'<w:tbl><w:tblPr>{style}<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        f'<w:tblCaption w:val="{escape(legible(title), {chr(34): "&quot;"})}"/></w:tblPr>'
        f"<w:tblGrid>{''.join(grid)}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
    document.element.body.sectPr.addprevious(table)


def _ems(text: str) -> float:
    return sum(LETTER_WIDTHS.get(letter, 0.75 if letter.isupper() or not letter.isascii() else 0.6) for letter in text)


def _widths(table: Table) -> list[int]:
    """Each column has room for its longest word or figure. What is left goes first to texts that would wrap."""
    least, wanted = [], []
    for place, heading in enumerate(table.headings):
        cells = {"■ " * isinstance(row[place], Swatch) + str(row[place]) for row in table.rows_on_page}
        words = [word for text in (heading, *cells) for word in text.split()]
        unbroken = words if place < table.texts else [*heading.split(), *cells]
        least.append(min(max(map(_ems, unbroken), default=1), LONGEST_WORD))
        wanted.append(max(least[-1], _ems(heading) / 2.4, min(max(map(_ems, cells), default=1), LONGEST_LINE)))
    narrow, wide = (EM * np.array(ems) + 2 * CELL_MARGIN for ems in (least, wanted))
    widths = narrow + (wide - narrow) * np.clip((WIDTH - narrow.sum()) / max((wide - narrow).sum(), 1), 0, 1)
    return (widths * WIDTH / widths.sum()).astype(int).tolist()


def add_table(document: Document, table: Table) -> None:
    widths, keep, rows = _widths(table), "<w:keepNext/>", []
    styles = ["TableText" if place < table.texts else "TableFigure" for place in range(len(widths))]
    shaded = f'<w:shd w:val="clear" w:color="auto" w:fill="{HEADER_FILL}"/><w:vAlign w:val="bottom"/>'
    if table.groups:
        cells, start = [], 0
        for text, span in table.groups:
            edges = f"<w:tcBorders>{border('left', WHITE, 12) * bool(start)}</w:tcBorders>"
            own, layout = f'<w:gridSpan w:val="{span}"/>{edges}{shaded}', f'{keep}<w:jc w:val="center"/>'
            cells.append(_cell(text, sum(widths[start : start + span]), "TableText", True, own, layout))
            start += span
        rows.append(_row(cells, "<w:tblHeader/>"))
    headings = zip(table.headings, widths, styles, strict=True)
    rows.append(_row([_cell(*heading, True, shaded, keep) for heading in headings], "<w:tblHeader/>"))
    first_total = len(table.rows) - table.totals
    for number, row in enumerate(table.rows_on_page):
        own = f"<w:tcBorders>{border('top', GREY, 6)}</w:tcBorders>" * (number == first_total)
        is_last = number == len(table.rows_on_page) - 1
        layout = keep * (bool(table.note_on_page) if is_last else table.is_short or not number)
        rows.append(_row([_cell(*cell, False, own, layout) for cell in zip(row, widths, styles, strict=True)]))
    _add(document, table.name, widths, rows)


def add_facts(document: Document, facts: Sequence[tuple[str, str]]) -> None:
    widths = FACT_NAMES, WIDTH - FACT_NAMES
    rows = [_row([_cell(name, widths[0], "Fact", True), _cell(text, widths[1], "Fact")]) for name, text in facts]
    _add(document, "About this report", widths, rows)


def add_signature(document: Document, fields: Sequence[str]) -> None:
    width = WIDTH // len(fields)
    own = f'<w:tcBorders>{border("bottom", GREY)}</w:tcBorders><w:vAlign w:val="bottom"/>'
    row = _row(
        [_cell(field, width, "TableText", own=own) for field in fields], f'<w:trHeight w:val="{SIGNATURE_HEIGHT}"/>'
    )
    _add(document, "Approval", [width] * len(fields), [row], is_ruled=False)
