"""The rows of a text file, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import charset_normalizer

from modelling.core.errors import InputError
from modelling.io.read import limits
from modelling.io.read.files import File
from modelling.io.read.headings import NOT_A_NAME

SEPARATORS = ",;\t|"
LINES_TO_LOOK_AT = 200
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp850", "mac_roman", "shift_jis", "gb18030", "cp949"]
# What other code pages look like when read as Windows-1252: a symbol inside a word, or words of accents alone.
GARBLED = re.compile(
    r"\ufffd|[a-z][\u201a\u0192\u201e\u2020\u2021\u02c6\u2030¹¿£¥¡¢¤¦¨ŽŠ]|[a-z][…³][a-z]|[^\x00-\x7f]{4}"
)

Rows = Iterator[tuple[int, list[str]]]


def encoding_of(file: File, notes: list[str], given: str | None = None) -> str:
    content = file.content
    marked = next((encoding for mark, encoding in MARKS if content.startswith(mark)), None)
    if marked:
        return marked
    start = content[:2000]
    if start.count(0) > len(start) / 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if b"\0" in content:
        raise InputError(f"{file.name}: this is not a text table. Save it as CSV in UTF-8, or as an Excel workbook.")
    if content.isascii() or _is_utf8(content):
        return "utf-8-sig"
    encoding = given or _code_page(content)
    notes.append(f"{file.name} is not sound UTF-8 and was read as {encoding}. If names look wrong, give the encoding.")
    return encoding


def _is_utf8(content: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), 2**22):
            decoder.decode(content[start : start + 2**22])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(content: bytes) -> str:
    accented = b"\n".join(islice((line[:300] for line in io.BytesIO(content) if not line.isascii()), 500))
    as_utf8 = accented.decode(errors="replace")
    if 2 * as_utf8.count("\ufffd") < sum(not letter.isascii() for letter in as_utf8):
        return "UTF-8"  # with a stray byte
    if GARBLED.search(accented.decode("cp1252", errors="replace")):
        best = charset_normalizer.from_bytes(accented, cp_isolation=CODE_PAGES).best()
        if best:
            return best.encoding
    return "Windows-1252"


def text_rows(file: File, notes: list[str], encoding: str | None = None) -> Rows:
    """Each row's cells, with the line on which it starts."""
    most_rows = max(map(file.content.count, (b"\n", b"\r"))) - file.content.endswith((b"\n", b"\r"))
    limits.check_limit(file.name, most_rows, limits.MOST_ROWS, "rows")
    text = io.TextIOWrapper(io.BytesIO(file.content), encoding_of(file, notes, encoding), errors="replace", newline="")
    start = text.read(1_000_000).splitlines()
    comments = _comment_lines(start)
    separator = _separator([line for line in start[comments : comments + LINES_TO_LOOK_AT] if line.strip()])
    text.seek(0)
    for _ in range(comments):
        text.readline()
    line, widest, room = comments + 1, 0, limits.MOST_ROW_CHARACTERS

    def lines() -> Iterator[str]:
        """The reader would take a row of any length whole."""
        nonlocal room
        while part := text.readline(room + 1):
            room -= len(part)
            if room < 0:
                raise limits.OverLimit(
                    f"{file.name}, line {line}: this row is over the limit of {limits.MOST_ROW_CHARACTERS:,} "
                    "characters. Check that the file is a table, with a line for each row."
                )
            yield part

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            if len(row) > widest:
                widest = len(row)
                limits.check_table(file.name, most_rows, widest)
            yield line, row
            line, room = comments + reader.line_num + 1, limits.MOST_ROW_CHARACTERS
    except csv.Error as error:
        raise InputError(f"{file.name}, line {line}: {error}. Check the quotation marks.") from error


def _comment_lines(lines: list[str]) -> int:
    """How many lines at the top start with #, unless the last of them holds the column names."""
    count = next((number for number, line in enumerate(lines) if not line.startswith("#")), 0)
    cells = re.split(f"[{SEPARATORS}]", lines[count].replace('"', "")) if count else []
    return count if len(cells) > 1 and not any(NOT_A_NAME.fullmatch(cell) for cell in cells) else 0


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells. Commas lose ties: they may be decimal marks."""
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)) and declared[1] != '"':
        return declared[1]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def evenness(separator: str) -> tuple[float, int]:
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        count, times = counts.most_common(1)[0] if counts else (0, 0)
        return (times + counts.total()) * (0.9 if separator == "," else 1), count

    best = max(SEPARATORS, key=evenness)
    return best if evenness(best)[0] > len(lines) / 2 or evenness(" ")[0] < 1.5 * len(lines) else " "
