"""The rows of a JSON file that holds a list of records, as Hub'Eau and other services send."""

import json
import re
from typing import Any

from modelling.core.errors import InputError
from modelling.io.read import limits
from modelling.io.read.delimited import Rows
from modelling.io.read.files import File

RECORDS_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*\{|\{.{0,5000}?"(?:data|results|items)"\s*:\s*\[)', re.DOTALL)
MOST_BYTES = 200_000_000  # parsed, it takes several times as much


def holds_records(file: File) -> bool:
    return bool(RECORDS_START.match(file.content)) and b"FeatureCollection" not in file.content[:6000]


def record_rows(file: File) -> tuple[Rows, int | None]:
    """The names and then a row for each record, numbered from 1, and how many records the service says there are."""
    limits.check_bytes(file.name, len(file.content), MOST_BYTES, "MB of JSON")
    try:
        whole = json.loads(file.content, parse_float=_decimal, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: this JSON is damaged or cut short ({error}). Download it again.") from error
    page = whole if isinstance(whole, dict) else {"data": whole}
    records = next((found for key in ("data", "results", "items") if isinstance(found := page.get(key), list)), [])
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{file.name}: this JSON is no list of records. Save the samples as CSV.")
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_table(file.name, len(records), len(names))
    rows = [names, *([_text(record.get(name)) for name in names] for record in records)]
    return enumerate(rows), int(count) if (count := str(page.get("count"))).isdigit() else None


def _decimal(text: str) -> str:
    """A further zero shows that the point of 1.234 is no thousands mark."""
    return text + "0" if re.fullmatch(r"-?[0-9]{1,3}\.[0-9]{3}", text) else text


def _text(cell: Any) -> str:
    return "" if cell is None or isinstance(cell, dict | list) else str(cell)
