"""Tables with a column for each date or each station, made long."""

from dataclasses import replace
from itertools import compress

import pandas as pd

from modelling.io.read import limits
from modelling.io.read.importing.tables.contents import Contents
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.heading_words import hints
from modelling.io.read.importing.words.spellings import AMOUNTS, basis_in, has_other_unit, is_concentration, size_in
from modelling.io.read.importing.words.substance_names import names_another_substance, nitrate_kind
from modelling.io.read.table import Table
from modelling.io.read.timestamps import look_like_dates

RESULT = "result in the cell"


def made_long(contents: Contents, columns: dict[str, str], free: list[str], notes: list[str]) -> Table:
    """The table with a row for each cell that holds a result, if it is that wide. `columns` gains the new ones."""
    table = contents.table
    if "station" in columns and "date" not in columns and free:
        role, spread = "date", list(compress(free, look_like_dates(pd.Series(free))))
    elif "date" in columns and "station" not in columns and not any(map(_is_no_station, free)):
        role, spread = "station", contents.measured(free)
        if set(contents.worded(free)) - {table.find(["origin"])}:
            return table  # a column of words may be the stations
        units = {(size_in(name, AMOUNTS), basis_in(name)) for name in spread if is_concentration(name)}
        if units and (len(units) > 1 or not all(map(is_concentration, spread)) or not units.pop()[1]):
            return table  # these may be substances whose names we do not know
    else:
        return table
    if len(spread) < 2:
        return table
    limits.check_limit(table.name, len(table) * len(spread), limits.MOST_ROWS, "results")
    heading, kept = f"{role} in the heading", [column for column in table.cells if column not in spread]
    cells = table.cells.melt(kept, spread, heading, RESULT, ignore_index=False).sort_index(kind="stable")
    columns |= {role: heading, "value": RESULT}
    notes.append(f"{table.name} has a column for each {role}. Each cell that is not empty was read as a sample.")
    return replace(table, cells=cells[cells[RESULT] != ""].astype(str))


def _is_no_station(heading: str) -> bool:
    """One station's table has a column for each substance. Short ids such as "TN" or "DO-2" may be stations'."""
    is_substance = nitrate_kind(heading) is not None or (names_another_substance(heading) and len(heading) > 4)
    return is_substance or heading == "pH" or has_other_unit(heading) or hints(heading, words.LIMIT)
