"""A document as plain values, which know nothing of rivers or of file formats. No text in them is markup."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_uppercase
from typing import Literal

from dashboard.exporting.pages import NOT_IN_XML

SHORT_TABLE = 16  # rows, up to which a table is kept on one page


def legible(text: object) -> str:
    r"""On one line, and without the characters that XML forbids.

    >>> legible("Weir\x00 at\nMill")
    'Weir� at Mill'
    """
    return NOT_IN_XML.sub("�", re.sub("[\t\n\r ]+", " ", str(text)))


@dataclass(frozen=True)
class Number:
    """A table's figure. A page shows the `text`, and a workbook holds the `value` with as many decimals in sight."""

    value: float
    text: str
    is_bold: bool = False

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Swatch:
    """A class's name, with its colour on the maps."""

    text: str
    colour: str

    def __str__(self) -> str:
        return self.text


Cell = str | Number | Swatch


@dataclass(frozen=True)
class Subheading:
    text: str
    kind = "subheading"


@dataclass(frozen=True)
class Words:
    """A paragraph, which opens with its `topic` in bold."""

    text: str
    style: Literal["", "note", "warning", "bullet"] = ""
    topic: str = ""
    kind = "words"


@dataclass(frozen=True)
class Picture:
    """`draw` gives a PNG that is as wide as the page. `about` is its alternative text."""

    caption: str
    about: str
    draw: Callable[[], bytes]
    number: int = 0
    kind = "picture"

    @cached_property
    def png(self) -> bytes:
        return self.draw()


@dataclass(frozen=True)
class Table:
    """`name` is that of its sheet in the workbook. The first `texts` columns hold words, and the rest figures.

    `groups` is a row above the headings: each text, and how many columns it spans. The last `totals` rows are set
    apart. A page shows at most `most_rows`, and the workbook has them all.
    """

    name: str
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    texts: int = 1
    groups: Sequence[tuple[str, int]] = ()
    totals: int = 0
    note: str = ""
    most_rows: int | None = None
    number: int = 0
    kind = "table"

    @property
    def rows_on_page(self) -> Sequence[Sequence[Cell]]:
        return self.rows[: self.most_rows]

    @property
    def note_on_page(self) -> str:
        if len(self.rows_on_page) == len(self.rows):
            return self.note
        cut = f"These are the first {self.most_rows:,} of {len(self.rows):,} rows; the workbook has all."
        return f"{cut} {self.note}".strip()

    @property
    def is_short(self) -> bool:
        return len(self.rows_on_page) <= SHORT_TABLE


@dataclass(frozen=True)
class Signature:
    """A line to write on for each of the `fields`."""

    fields: Sequence[str]
    kind = "signature"


Block = Subheading | Words | Picture | Table | Signature


@dataclass(frozen=True)
class Section:
    """Its `findings` are for the summary."""

    heading: str
    blocks: Sequence[Block]
    findings: Sequence[Words] = ()
    is_annex: bool = False


@dataclass(frozen=True)
class Report:
    """The first page has the title, the `facts` and the summary. `footer` is on every page, beside its number."""

    title: str
    subtitle: str
    facts: Sequence[tuple[str, str]]
    summary: Section
    sections: Sequence[Section]
    footer: str

    @property
    def tables(self) -> list[Table]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Table)]


def numbered(sections: Sequence[Section]) -> Iterator[Section]:
    """With the chapters, annexes, tables and pictures each counted in order."""
    counts: Counter[str] = Counter()

    def next_of(kind: str) -> int:
        counts[kind] += 1
        return counts[kind]

    for section in sections:
        label = f"Annex {ascii_uppercase[next_of('annex') - 1]}" if section.is_annex else next_of("chapter")
        blocks = [
            replace(block, number=next_of(block.kind)) if isinstance(block, Table | Picture) else block
            for block in section.blocks
        ]
        yield replace(section, heading=f"{label}. {section.heading}", blocks=blocks)
