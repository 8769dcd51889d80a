"""Which tables list the stations, and in which column they name them, where no heading says."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.io.read import numbers
from modelling.io.read.coordinates import coordinate, coordinate_pair, grid_reference
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.tables.columns import Mapped

PRECISE = r"[.,][0-9]{3}|[0-9]{5}|[0-9]\D+[0-9]+[^0-9.,]"  # three decimals, five digits, or minutes
ROWS_TO_TRY, COLUMNS_TO_TRY = 30, 60
MOST_IDS = 0.8


def may_list_places(mapped: Mapped) -> bool:
    """Whether a table without results has what could be coordinates, as far as can be told without the river."""
    if mapped.has_places or {"date", "value"} & set(mapped.columns):
        return False
    singles = 0
    for _, texts in mapped.table.cells.iloc[:ROWS_TO_TRY, :COLUMNS_TO_TRY].items():
        texts = texts[~numbers.is_missing(texts)]
        is_single = np.isfinite([coordinate(text) for text in texts])
        is_pair = np.isfinite([np.fmax(coordinate_pair(text)[0], grid_reference(text)[0]) for text in texts])
        is_precise = texts.str.contains(PRECISE).to_numpy(dtype=bool)
        if 2 * (is_pair & ~is_single & (is_precise | texts.str.match("[A-Z]{2}").to_numpy(dtype=bool))).sum() > len(
            texts
        ):
            return True
        singles += int(2 * (is_single & is_precise).sum() > len(texts))
    return singles >= 2


def station_lists(
    sure: list[Mapped], spare: list[Mapped], samples: Sequence[Mapped], corrections: Corrections, notes: list[str]
) -> list[Mapped]:
    """The `spare` tables only may list places, so they are used where nothing else does."""
    is_needed = not sure and not (samples and all(mapped.has_places for mapped in samples))
    lists = [*sure, *spare] if is_needed else sure
    if lists and "station" not in dict(corrections.columns):
        named = [mapped.cells("station").drop_duplicates() for mapped in samples if "station" in mapped.columns]
        if named:
            lists = [_with_ids(mapped, _loose(pd.concat(named)).drop_duplicates(), notes) for mapped in lists]
    if is_needed and any("station" in mapped.columns for mapped in lists):
        lists = [mapped for mapped in lists if "station" in mapped.columns]
    used = {mapped.table.name for mapped in lists}
    notes += [
        f"{mapped.table.name} was not needed, and was not used." for mapped in spare if mapped.table.name not in used
    ]
    return lists


def _loose(ids: pd.Series) -> pd.Series:
    return ids.str.lstrip("0").str.lower()


def _with_ids(mapped: Mapped, sampled: pd.Series, notes: list[str]) -> Mapped:
    """With the one column that holds the samples' station ids, if the column so far has none of them."""
    if mapped.layout.is_agency or ("station" in mapped.columns and sampled.isin(_loose(mapped.cells("station"))).any()):
        return mapped
    cells = mapped.table.cells.iloc[:, :COLUMNS_TO_TRY]
    taken = {column for role, column in mapped.columns.items() if role not in ("station", "name")}
    holders = [name for name in cells if name not in taken and sampled.isin(_loose(cells[name])).mean() >= MOST_IDS]
    # Small whole numbers turn up in any column that counts, so they do not overrule a heading.
    if len(holders) != 1 or ("station" in mapped.columns and sampled.str.fullmatch("[0-9]{0,3}").all()):
        return mapped
    notes.append(f"{mapped.table.name}: '{holders[0]}' holds the samples' station ids, and was used for them.")
    return replace(mapped, columns=mapped.columns | {"station": holders[0]})
