"""Writing the account of an import."""

from pathlib import Path

import pandas as pd

from modelling.io.read.importing.ledger import Ledger
from modelling.io.write.tables import remove_stale, with_safe_texts, write_csv

LEDGER_FILE, PLACES_FILE = "import_report.csv", "station_places.csv"


def write_import(folder: Path, ledger: Ledger, stations: pd.DataFrame | None, simulated: bool) -> list[str]:
    """Gives the names of the files."""
    notes = pd.DataFrame({"action": "note", "reason": list(dict.fromkeys(ledger.notes))}, dtype=str)
    blank, *entries = ledger.rows()
    write_csv(folder / LEDGER_FILE, map(_safe, [notes.reindex(columns=blank.columns), *entries]), None, simulated)
    if stations is None:
        remove_stale(folder / PLACES_FILE)
        return [LEDGER_FILE]
    write_csv(folder / PLACES_FILE, [_safe(stations)], None, simulated)
    return [LEDGER_FILE, PLACES_FILE]


def _safe(table: pd.DataFrame) -> pd.DataFrame:
    return with_safe_texts(table, table.select_dtypes(exclude="number"))
