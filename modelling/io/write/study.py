"""Writing the simulation studies' tables."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from modelling.io.write.tables import write_csv


def write_study_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    for name, table in tables.items():
        write_csv(folder / f"{name}.csv", [table], simulated=True)
