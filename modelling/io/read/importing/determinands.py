"""Finding the wanted determinand among all that the tables hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools
from modelling.core.column_names import plain_name
from modelling.core.errors import Question, listed
from modelling.core.units import NITRATE
from modelling.io.read.importing.columns import VALUE_NAMES, Mapped, measured_columns
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.spellings import nitrate_kind
from modelling.io.read.table import by_value

MOST_OFFERED = 200


@dataclass(frozen=True)
class Substance:
    """A name and a unit as the files spell them, the rows that have both, and whether they are what is mapped."""

    name: str
    unit: str
    rows: int
    is_used: bool


def substances_in(tables: Sequence[Mapped], corrections: Corrections) -> list[Substance]:
    """Those that are used come first, and then the commonest."""
    counts: Counter[tuple[str, str, bool]] = Counter()
    chosen = choose(tables, corrections.determinand)
    for mapped in tables:
        labels = labels_of(mapped, corrections.determinand)
        rows = pd.DataFrame({"name": labels, "unit": mapped.cells("unit"), "is_used": is_chosen(labels, chosen)})
        counts.update(rows.value_counts().to_dict())
    found = [Substance(name, unit, int(rows), bool(is_used)) for (name, unit, is_used), rows in counts.items()]
    return sorted(found, key=lambda one: (not one.is_used, -one.rows, one.name))[:MOST_OFFERED]


def labels_of(mapped: Mapped, wanted: str | None) -> pd.Series:
    """What each row measures. A bare column of results is whatever is wanted."""
    if not {"determinand", "code"} & set(mapped.columns):
        heading = mapped.columns["value"]
        is_named = nitrate_kind(heading) is not None or (wanted and plain_name(wanted) in plain_name(heading))
        return pd.Series(heading if is_named else wanted or NITRATE.name, mapped.table.cells.index, dtype=str)
    labels, codes = mapped.cells("determinand"), mapped.cells("code" if "code" in mapped.columns else "determinand")
    known = codes.str.lstrip("0").map(mapped.layout.codes).astype(str)
    labels = known.fillna(labels.mask(labels == "", codes))
    if "fraction" in mapped.columns:  # dissolved and total phosphorus are two determinands
        fraction = mapped.cells("fraction").str.lower()
        labels = labels.mask(fraction != "", labels + ", " + fraction)
    return labels.mask(labels == "", NITRATE.name) if (labels == "").all() else labels


def on_offer(tables: Sequence[Mapped]) -> dict[str, int]:
    """The determinands with their numbers of rows, nitrate first and then the commonest."""
    counts: Counter[str] = Counter()
    for mapped in tables:
        if {"determinand", "code"} & set(mapped.columns):
            found = labels_of(mapped, None).value_counts().to_dict()
        else:
            taken = {column for role, column in mapped.columns.items() if role != "value"}
            found = {
                name: int((mapped.table.cells[name] != "").sum()) for name in measured_columns(mapped.table, taken)
            }
        for label, count in found.items():
            is_nitrate = nitrate_kind(str(label)) is not None or plain_name(str(label)).split("_")[0] in VALUE_NAMES
            counts[NITRATE.name if is_nitrate else str(label)] += count
    del counts[""]
    return dict(sorted(counts.items(), key=lambda item: (item[0] != NITRATE.name, -item[1], item[0]))[:MOST_OFFERED])


def choose(tables: Sequence[Mapped], wanted: str | None) -> str | None:
    """The label of the one other determinand that `wanted` names, by its label, a part of that, or its code.

    None stands for nitrate.
    """
    found: set[str] = set()
    for mapped in tables:
        labels = labels_of(mapped, wanted)
        if wanted and "code" in mapped.columns:
            found |= set(labels[(mapped.cells("code").str.lstrip("0") == wanted.lstrip("0")).to_numpy()])
    labels = {label for mapped in tables for label in labels_of(mapped, wanted).unique()}
    if not wanted or any(nitrate_kind(name) is not None for name in (wanted, *found)):
        if any(nitrate_kind(label) is not None for label in labels):
            return None
        raise which_one(tables, f"there is no nitrate, only {listed(sorted(labels))}.")
    same = found or {label for label in labels if plain_name(label) == plain_name(wanted)}
    alike = same or {label for label in labels if re.search(rf"(^|_){plain_name(wanted)}", plain_name(label))}
    if len(alike) == 1:
        return alike.pop()
    if alike:
        raise which_one(tables, f"{wanted!r} could be any of: {'; '.join(sorted(alike)[:10])}.", sorted(alike))
    raise which_one(tables, f"there is no {wanted!r}. The commonest are: {'; '.join(list(on_offer(tables))[:8])}.")


def which_one(tables: Sequence[Mapped], finding: str, labels: Sequence[str] = ()) -> Question:
    return Question(
        f"{listed((mapped.table.name for mapped in tables), 2)}: {finding} Which determinand should be mapped?",
        "Name it with --determinand.",
        "determinand",
        {label: label for label in labels or on_offer(tables)},
    )


def is_chosen(labels: pd.Series, chosen: str | None) -> Bools:
    if chosen:
        return (labels == chosen).to_numpy()
    return by_value(labels, lambda names: np.array([nitrate_kind(name) is not None for name in names], dtype=bool))
