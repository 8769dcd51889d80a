"""The Word document's page and styles. dashboard/exporting/templates/report.css gives the HTML the same look."""

from typing import Any

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor

from dashboard.results.palettes import BLUE, INK, RULE, SOFT

PAGE, MARGIN = (Mm(210), Mm(297)), Mm(20)
TEXT_WIDTH = Emu(PAGE[0] - 2 * MARGIN)
FONT, TABLE_POINTS = "Arial", 8.5
TABLE_STYLE, CELL_MARGIN = "ReportTable", 80  # twentieths of a point
HEADER_FILL, WARNING_FILL, WARNING_EDGE = "E8EFF6", "FFF8E4", "E0A100"

# The size, colour, boldness, and the space before and after in points.
PARAGRAPHS = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (24, BLUE, True, 0, 2),
    "Subtitle": (15, INK, False, 0, 10),
    "Heading 1": (14, BLUE, True, 16, 6),
    "Heading 2": (11, INK, True, 10, 4),
    "TOC Heading": (14, BLUE, True, 0, 6),
    "toc 1": (10, INK, False, 0, 2),
    "List Bullet": (10, INK, False, 0, 3),
    "Caption": (9, INK, True, 9, 7),
    "Figure": (10, INK, False, 6, 0),
    "Note": (9, SOFT, False, 0, 4),
    "Warning": (9.5, INK, False, 4, 6),
    "Table Text": (TABLE_POINTS, INK, False, 0, 0),
    "Table Figure": (TABLE_POINTS, INK, False, 0, 0),
    "Table Note": (8, SOFT, False, 3, 8),
    "Fact": (9.5, INK, False, 0, 0),
    "Footer": (8, SOFT, False, 0, 0),
}


def element(xml: str) -> Any:
    """From XML whose prefix `w` is not declared, for what python-docx has no class for."""
    name_ends = min(place for place in map(xml.find, (" ", ">", "/>")) if place > 0)
    return parse_xml(f"{xml[:name_ends]} {nsdecls('w')}{xml[name_ends:]}")


def border(side: str, colour: str, eighths: int = 4, space: int = 0) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="{space}" w:color="{colour.removeprefix("#")}"/>'


def set_styles(document: Document) -> None:
    styles = document.styles
    for name, (points, colour, is_bold, before, after) in PARAGRAPHS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name == "toc 1").base_style = styles["Normal"]
        style = styles[name]
        # The template's own fonts, rules and spacing would otherwise win over those that are set here.
        for unwanted in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing | w:pPr/w:tabs"):
            unwanted.getparent().remove(unwanted)
        if name == "Warning":
            properties = style.element.get_or_add_pPr()
            properties.append(element(f"<w:pBdr>{border('left', WARNING_EDGE, 18, 6)}</w:pBdr>"))
            properties.append(element(f'<w:shd w:val="clear" w:color="auto" w:fill="{WARNING_FILL}"/>'))
        font, layout = style.font, style.paragraph_format
        font.name, font.size, font.bold = FONT, Pt(points), is_bold
        font.color.rgb = RGBColor.from_string(colour.removeprefix("#").upper())
        layout.space_before, layout.space_after = Pt(before), Pt(after)
        layout.line_spacing, layout.widow_control = 1.1 if points == 10 else 1.0, True
    styles["Warning"].paragraph_format.left_indent = Pt(8)
    styles["Table Figure"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    figure = styles["Figure"].paragraph_format
    figure.keep_with_next, figure.alignment, figure.line_spacing = True, WD_ALIGN_PARAGRAPH.CENTER, 1.0
    styles["Caption"].paragraph_format.keep_together = True
    styles["Footer"].paragraph_format.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
    styles.element.append(_table_style())
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")
    for mode in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it in the mode of its 2010 edition


def _table_style() -> Any:
    margins = {"top": 35, "left": CELL_MARGIN, "bottom": 35, "right": CELL_MARGIN}
    return element(
        f'<w:style w:type="table" w:customStyle="1" w:styleId="{TABLE_STYLE}"><w:name w:val="Report Table"/>'
        f'<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{border("top", BLUE, 8)}'
        f"{border('bottom', BLUE, 8)}{border('insideH', RULE)}</w:tblBorders><w:tblCellMar>"
        + "".join(f'<w:{side} w:w="{width}" w:type="dxa"/>' for side, width in margins.items())
        + "</w:tblCellMar></w:tblPr></w:style>"
    )
