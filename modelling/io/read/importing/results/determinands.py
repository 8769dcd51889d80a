"""Finding the wanted determinand among all that the tables hold."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools
from modelling.core.column_names import plain_name
from modelling.core.errors import Question, listed
from modelling.core.units import NITRATE
from modelling.io.read.importing.corrections import AS_NITRATE, SIMILAR, Corrections
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.contents import Contents
from modelling.io.read.importing.tables.result_columns import is_general, may_be_result
from modelling.io.read.importing.tables.screening import Sieve
from modelling.io.read.importing.words.substance_names import is_plainly_nitrate, names_another_substance, nitrate_kind
from modelling.io.read.table import by_value

MOST_OFFERED = 200
ANOTHER = "another determinand"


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
    chosen = choose(tables, corrections)
    for mapped in tables:
        labels = labels_of(mapped, corrections.determinand)
        is_used = is_chosen(mapped, labels, chosen, corrections)
        counts.update(
            pd.DataFrame({"name": labels, "unit": mapped.cells("unit"), "used": is_used}).value_counts().to_dict()
        )
        if not mapped.is_long:
            others = _measured(mapped).items()
            counts.update({(name, "", False): rows for name, rows in others if name != mapped.columns["value"]})
    found = [Substance(name, unit, int(rows), bool(is_used)) for (name, unit, is_used), rows in counts.items()]
    return sorted(found, key=lambda one: (not one.is_used, -one.rows, one.name))[:MOST_OFFERED]


def labels_of(mapped: Mapped, wanted: str | None) -> pd.Series:
    """What each row measures. A bare column of results is whatever is wanted."""
    if not mapped.is_long:
        heading = mapped.columns["value"]
        is_named = nitrate_kind(heading) is not None or (wanted and plain_name(wanted) in plain_name(heading))
        return pd.Series(heading if is_named else wanted or NITRATE.name, mapped.table.cells.index, dtype=str)
    labels, codes = mapped.cells("determinand"), mapped.cells("code" if "code" in mapped.columns else "determinand")
    labels = labels.mask(labels == "", codes) if "code" in mapped.columns else labels
    for code in codes.unique().tolist():
        if known := mapped.layout.codes.get(code.lstrip("0")):
            labels = labels.mask(codes == code, known)
    if "fraction" in mapped.columns:  # dissolved and total phosphorus are two determinands
        fraction = mapped.cells("fraction").str.lower()
        labels = labels.mask(fraction != "", labels + ", " + fraction)
    return labels.mask(labels == "", NITRATE.name) if (labels == "").all() else labels


def on_offer(tables: Sequence[Mapped]) -> dict[str, int]:
    """The determinands with their numbers of rows, nitrate first and then the commonest."""
    counts: Counter[str] = Counter()
    for mapped in tables:
        found = labels_of(mapped, None).value_counts().to_dict() if mapped.is_long else _measured(mapped)
        for label, count in found.items():
            is_nitrate = is_plainly_nitrate(str(label)) or (not mapped.is_long and _is_the_result(mapped, str(label)))
            counts[NITRATE.name if is_nitrate else str(label)] += count
    del counts[""]
    return dict(sorted(counts.items(), key=lambda item: (item[0] != NITRATE.name, -item[1], item[0]))[:MOST_OFFERED])


def _measured(mapped: Mapped) -> dict[str, int]:
    """A wide table's columns of results, and how many each has."""
    value, used = mapped.columns.get("value"), mapped.used
    names = [name for name in mapped.table.cells if name == value or (name not in used and may_be_result(name))]
    return {name: int((mapped.table.cells[name] != "").sum()) for name in Contents(mapped.table).measured(names)}


def _is_the_result(mapped: Mapped, heading: str) -> bool:
    return heading == mapped.columns.get("value") and (is_general(heading) or nitrate_kind(heading) is not None)


def choose(tables: Sequence[Mapped], corrections: Corrections) -> str | None:
    """The label of the one other determinand that the user names, by its label, a part of that, or its code.

    None stands for nitrate.
    """
    wanted = corrections.determinand
    found: set[str] = set()
    for mapped in tables:
        labels = labels_of(mapped, wanted)
        if wanted and "code" in mapped.columns:
            found |= set(labels[(mapped.cells("code").str.lstrip("0") == wanted.lstrip("0")).to_numpy()])
    labels = {label for mapped in tables for label in labels_of(mapped, wanted).unique()}
    if not wanted or any(nitrate_kind(name) is not None for name in (wanted, *found)):
        if any(nitrate_kind(label) is not None or _is_nitrate(label, corrections) for label in labels):
            return None
        raise _no_nitrate(tables, sorted(labels))
    same = found or {label for label in labels if plain_name(label) == plain_name(wanted)}
    by_word = same or {label for label in labels if f"_{plain_name(wanted)}_" in f"_{plain_name(label)}_"}
    alike = by_word or {label for label in labels if plain_name(wanted) in plain_name(label)}
    if len(alike) == 1:
        return alike.pop()
    if alike:
        rows = on_offer(tables)
        commonest = sorted(alike, key=lambda label: (-rows.get(label, 0), label))
        raise which_one(tables, f"{wanted!r} could be any of: {'; '.join(commonest[:10])}.", commonest)
    raise which_one(tables, f"there is no {wanted!r}. The commonest are: {'; '.join(list(on_offer(tables))[:8])}.")


def _no_nitrate(tables: Sequence[Mapped], labels: Sequence[str]) -> Question:
    """Nitrate may be there under a name or a code that is not known."""
    other = which_one(tables, f"there is no nitrate by name, only {listed(labels)}.")
    unknown = [label for label in other.options if not names_another_substance(label)]
    options = {f"{AS_NITRATE}{label}": f"{label}, which is nitrate" for label in unknown} | other.options
    return Question(
        other.ask, "Name it with --determinand or, if it is nitrate, with --nitrate.", "determinand", options
    )


def which_one(tables: Sequence[Mapped], finding: str, labels: Sequence[str] = ()) -> Question:
    return Question(
        f"{listed((mapped.table.name for mapped in tables), 2)}: {finding} Which determinand should be mapped?",
        "Name it with --determinand.",
        "determinand",
        {label: label for label in labels or on_offer(tables)},
    )


def is_chosen(mapped: Mapped, labels: pd.Series, chosen: str | None, corrections: Corrections) -> Bools:
    if chosen:
        return (labels == chosen).to_numpy()
    if not mapped.is_long:
        return np.ones(len(labels), dtype=bool)
    return by_value(labels, lambda names: np.array([_is_nitrate(name, corrections) for name in names], dtype=bool))


def keep_chosen(sieve: Sieve, labels: pd.Series, chosen: str | None) -> None:
    """A name such as "Nitrate reductase" is neither taken for nitrate nor passed over in silence."""
    mapped, corrections = sieve.mapped, sieve.corrections
    column = next(mapped.columns[role] for role in ("determinand", "code", "value") if role in mapped.columns)
    is_other = ~is_chosen(mapped, labels, chosen, corrections)
    alike = [] if chosen else [name for name in labels[is_other].unique() if nitrate_kind(name) is not None]
    for name in (name for name in alike if not _is_told_apart(name, corrections)):
        rows = (labels == name).to_numpy()
        if mapped.layout.is_agency or SIMILAR in corrections.leave_out:
            sieve.leave_out(rows, f"named '{name}', which may not be nitrate in water", column)
            continue
        question = Question(
            mapped.table.fault(
                rows, column, "is named like nitrate, but may be something else. Is it nitrate in water?"
            ),
            f"If so, give --nitrate with its name. If not, give --leave-out {SIMILAR}.",
            "nitrate_names",
            {name: "Yes, read it as nitrate", SIMILAR: "No, leave it out"},
        )
        sieve.ledger.ask(question)
        is_other &= ~rows
    sieve.leave_out(is_other, ANOTHER, column)


def _is_nitrate(name: str, corrections: Corrections) -> bool:
    is_told = plain_name(name) in map(plain_name, corrections.nitrate_names)
    return (is_plainly_nitrate(name) or is_told) and not _is_told_apart(name, corrections)


def _is_told_apart(name: str, corrections: Corrections) -> bool:
    return plain_name(name) in map(plain_name, corrections.other_names)
