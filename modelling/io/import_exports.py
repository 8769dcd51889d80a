"""Writing the account of an import."""

from pathlib import Path

import pandas as pd

from modelling.io.exports import as_text, write_csv
from modelling.io.importing.ledger import Ledger
from modelling.io.table import by_value

LEDGER_FILE, PLACES_FILE = "import_report.csv", "station_places.csv"


def write_import(folder: Path, ledger: Ledger, stations: pd.DataFrame | None, simulated: bool) -> list[str]:
    """Gives the names of the files."""
    notes = pd.DataFrame({"action": "note", "reason": list(dict.fromkeys(ledger.notes))}, dtype=str)
    blank, *entries = ledger.rows()
    write_csv(folder / LEDGER_FILE, map(_safe, [notes.reindex(columns=blank.columns), *entries]), None, simulated)
    if stations is None:
        return [LEDGER_FILE]
    write_csv(folder / PLACES_FILE, [_safe(stations)], None, simulated)
    return [LEDGER_FILE, PLACES_FILE]


def _safe(table: pd.DataFrame) -> pd.DataFrame:
    texts = table.select_dtypes(exclude="number").fillna("")
    return table.assign(
        **{name: by_value(texts[name], lambda some: as_text(some.to_numpy()).astype(object)) for name in texts}
    )
