"""The report as a Word document, which an agency can edit and restyle: all its formatting lies in named styles."""

import io
from datetime import UTC, datetime

from docx import Document as open_document
from docx.document import Document
from docx.shared import Mm
from docx.text.paragraph import Paragraph
from PIL import Image

from dashboard.exporting.report.blocks import Block, Picture, Report, Section, Signature, Subheading, Table, legible
from dashboard.exporting.report.writers import word_tables
from dashboard.exporting.report.writers.word_styles import MARGIN, PAGE, TEXT_WIDTH, element, set_styles

PARAGRAPH_STYLES = {"": "Normal", "note": "Note", "warning": "Warning", "bullet": "List Bullet"}
TALLEST_PICTURE = Mm(205)
LONGEST_PROPERTY = 255  # letters: python-docx refuses more


def write(report: Report) -> bytes:
    document = open_document()
    set_styles(document)
    _set_pages(document, report)
    document.add_paragraph(legible(report.title), "Title")
    document.add_paragraph(legible(report.subtitle), "Subtitle")
    word_tables.add_facts(document, report.facts)
    _add_section(document, report.summary, "summary")
    _add_contents(document, report)
    for number, section in enumerate(report.sections):
        _add_section(document, section, _bookmark(number), number + 1)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _set_pages(document: Document, report: Report) -> None:
    pages, about = document.sections[0], document.core_properties
    pages.page_width, pages.page_height = PAGE
    pages.left_margin = pages.right_margin = pages.top_margin = pages.bottom_margin = MARGIN
    pages.footer_distance = Mm(10)
    footer = pages.footer.paragraphs[0]
    footer.add_run(f"{legible(report.footer)}\tPage ")
    _add_field(footer, "PAGE", "1")
    footer.add_run(" of ")
    _add_field(footer, "NUMPAGES", "1")
    about.title = legible(f"{report.title}: {report.subtitle}")[:LONGEST_PROPERTY]
    about.author = about.last_modified_by = "Reachwise"
    about.comments, about.language = "", "en-GB"
    about.created = about.modified = datetime.now(UTC)


def _add_field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run().element.append(element(f'<w:fldChar w:fldCharType="{kind}"/>'))


def _open_field(paragraph: Paragraph, instruction: str) -> None:
    _add_field_mark(paragraph, "begin")
    paragraph.add_run().element.append(element(f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>'))
    _add_field_mark(paragraph, "separate")


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """Text that the word processor keeps up to date."""
    _open_field(paragraph, instruction)
    paragraph.add_run(shown)
    _add_field_mark(paragraph, "end")


def _bookmark(number: int) -> str:
    return f"_Toc{number + 1:09}"


def _add_contents(document: Document, report: Report) -> None:
    """Links without page numbers, since only a word processor knows where the pages will break."""
    document.add_paragraph("Contents", "TOC Heading").paragraph_format.page_break_before = True
    for number, section in enumerate(report.sections):
        line = document.add_paragraph(style="toc 1")
        if not number:
            _open_field(line, r'TOC \o "1-1" \n \h')
        run = line.add_run(legible(section.heading)).element
        run.addprevious(link := element(f'<w:hyperlink w:anchor="{_bookmark(number)}"/>'))
        link.append(run)
    _add_field_mark(line, "end")


def _add_section(document: Document, section: Section, bookmark: str, number: int = 0) -> None:
    heading = document.add_heading(legible(section.heading), 1)
    run = heading.runs[0].element
    run.addprevious(element(f'<w:bookmarkStart w:id="{number}" w:name="{bookmark}"/>'))
    run.addnext(element(f'<w:bookmarkEnd w:id="{number}"/>'))
    for block in section.blocks:
        _add_block(document, block)


def _add_block(document: Document, block: Block) -> None:
    if isinstance(block, Subheading):
        document.add_heading(legible(block.text), 2)
    elif isinstance(block, Picture):
        _add_picture(document, block)
    elif isinstance(block, Table):
        _add_caption(document, "Table", block.number, block.caption).paragraph_format.keep_with_next = True
        word_tables.add_table(document, block)
        document.add_paragraph(legible(block.note_on_page), "Table Note")  # even when empty, it keeps tables apart
    elif isinstance(block, Signature):
        word_tables.add_signature(document, block.fields)
    else:
        paragraph = document.add_paragraph(style=PARAGRAPH_STYLES[block.style])
        if block.topic:
            paragraph.add_run(f"{legible(block.topic)}. ", "Strong")
        paragraph.add_run(legible(block.text))


def _add_caption(document: Document, label: str, number: int, text: str) -> Paragraph:
    caption = document.add_paragraph(f"{label} ", "Caption")
    _add_field(caption, rf"SEQ {label} \* ARABIC", str(number))
    caption.add_run(f". {legible(text)}")
    return caption


def _add_picture(document: Document, picture: Picture) -> None:
    with Image.open(io.BytesIO(picture.png)) as image:
        width = min(TEXT_WIDTH, TALLEST_PICTURE * image.width // image.height)
    run = document.add_paragraph(style="Figure").add_run()
    run.add_picture(io.BytesIO(picture.png), width)
    for side in "TBLR":  # LibreOffice otherwise pushes the picture into the margin
        run.element.xpath(".//wp:inline")[0].set(f"dist{side}", "0")
    described = run.element.xpath(".//wp:docPr")[0]
    described.set("name", f"Figure {picture.number}")
    described.set("descr", legible(picture.about))
    _add_caption(document, "Figure", picture.number, picture.caption)
