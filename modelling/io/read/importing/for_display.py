"""What an import keeps only to show it: a few raw rows, the stations that the user dropped, and a name."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats, Texts
from modelling.core.errors import InputError
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, ROW, Ledger
from modelling.io.read.importing.river.network import ReadRiver
from modelling.io.read.importing.river.stations import place_stations
from modelling.io.read.importing.tables.columns import Mapped

FIRST_ROWS = 3
DROPPED, UNNAMED = "was dropped by you", "Unnamed river"
RIVER_AND_PLACE = re.compile(
    r"(?i)(.{3,40}?)(?:,\s|\s(?:at|near|nr|above|below|u/s|d/s|@|à|a|au|bei|bij|te|ved|vid|en|em)\s)"
)


def excerpt_of(mapped: Mapped, ledger: Ledger) -> Mapped:
    """The table's first rows, and the first that was left out for each reason."""
    about = (mapped.table.name, LEFT_OUT, ROW)
    lines = [int(one.places.iloc[0]) for one in ledger.entries if (one.file, one.action, one.item) == about]
    return mapped.select(mapped.table.cells.index.isin(lines) | (np.arange(len(mapped)) < FIRST_ROWS))


def dropped_stations(
    places: pd.DataFrame, tables: Sequence[Mapped], river: ReadRiver, corrections: Corrections
) -> pd.DataFrame | None:
    """Where they would have been put. They are placed apart from the real work, so that they can change none of it."""
    is_dropped = places["station"].isin(corrections.drop_stations).to_numpy()
    if not is_dropped.any():
        return None
    try:
        placed = place_stations(places.reset_index(drop=True), tables, river, corrections, Ledger())
    except InputError:  # a faulty place may be why they were dropped
        nowhere = dict.fromkeys(("x", "y", "metres", "runner_up_metres"), np.nan)
        placed = places.assign(**nowhere, reach=-1, runner_up=-1, how="")
    return placed[is_dropped].assign(unusable=DROPPED, doubt="")


def main_river(station_names: Texts, flows: Floats) -> str:
    """The river in the name of the station with the most flow, since agencies name stations by river and place.

    >>> names = np.array(["OUST à ROHAN", "VILAINE à RIEUX", "S1"])
    >>> main_river(names, np.array([1, 9, 2])), main_river(names, np.array([1, 2, 9]))
    ('Vilaine', 'Unnamed river')
    """
    found = RIVER_AND_PLACE.match(str(station_names[np.argmax(flows)]))
    return UNNAMED if found is None else found[1].title() if found[1].isupper() else found[1]
