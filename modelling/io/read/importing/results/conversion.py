"""Bringing results to one unit. N and NO3 differ 4.4 times, so which is meant is never guessed."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from modelling.core.column_names import words_of
from modelling.core.unit_conversion import ELEMENTS
from modelling.core.units import TO_NO3, Determinand
from modelling.io.read.importing.words import spellings
from modelling.io.read.importing.words.spellings import (
    AMOUNT_NAMES,
    AMOUNTS,
    CELSIUS,
    FAHRENHEIT,
    MOLES,
    basis_in,
    size_in,
)
from modelling.io.read.importing.words.substance_names import NITRATE, nitrate_kind, says_nitrogen

NO3_MG_PER_MMOL = 62.004
CONTRADICTORY = "contradictory"
NO_UNIT = "unit not stated"


class UnitEvidence(NamedTuple):
    """Everything that a row says of its unit."""

    label: str
    heading: str
    unit: str
    basis: str


def nitrate_unit(evidence: UnitEvidence, needs_unit: bool, is_told: bool) -> tuple[float, str]:
    """A result's size in mg/l, NaN if the unit is of another kind, and "N", "NO3", "" or `CONTRADICTORY`.

    Unless it `needs_unit`, a result with none is in mg/l. Where the basis `is_told` by the user, a mere hint
    in a name is not used.
    """
    is_only_basis = basis_in("as " + evidence.unit) == evidence.unit.upper()
    units, names = [] if is_only_basis else [evidence.unit], [evidence.heading, evidence.label]
    moles = {size for text in units + names if (size := size_in(text, MOLES))}
    sizes = {size for text in units + names if (size := size_in(text, AMOUNTS))}
    is_foreign = not all(map(spellings.is_concentration, units))
    is_foreign |= not (moles or sizes) and any(map(spellings.has_other_unit, names))
    if len(moles) + len(sizes) > 1:
        return 1.0, CONTRADICTORY
    if moles and not is_foreign:
        return moles.pop() * NO3_MG_PER_MMOL, "NO3"
    basis = _basis(evidence, needs_unit, is_told)
    if is_foreign or (needs_unit and not sizes) or basis not in ("", CONTRADICTORY, *TO_NO3):
        return np.nan, basis
    return sizes.pop() if sizes else 1.0, basis


def _basis(evidence: UnitEvidence, is_agency: bool, is_told: bool) -> str:
    bases = {
        basis_in("as " + evidence.unit),
        basis_in("as " + evidence.basis),
        spellings.stated_basis(evidence.heading),
    } - {""}
    if not is_agency or not bases:  # an agency's code says less than its unit does
        bases |= {spellings.stated_basis(evidence.label)} - {""}
    if bases:
        return bases.pop() if len(bases) == 1 else CONTRADICTORY
    if any(map(says_nitrogen, evidence)):
        return "N"
    return "NO3" if not is_told and any(map(_ends_in_no3, (evidence.label, evidence.heading))) else ""


def _ends_in_no3(name: str) -> bool:
    """A name like "Nitrate (NO3)" is taken at its word. Agencies that write "Nitrate (NO3) Dissolved" count the N."""
    bare = spellings.without_unit(name)[0] if spellings.is_concentration(name) else name
    return nitrate_kind(name) == NITRATE and words_of(bare).endswith("_no3")


def limit_factor(result: UnitEvidence, limit_unit: str) -> float:
    """What brings a limit to its result's unit, or NaN if that unit is not known well enough.

    >>> limit_factor(UnitEvidence("Nitrate as N", "value", "mg/l", ""), "µg/l")
    0.001
    """
    if not limit_unit or limit_unit == result.unit:
        return 1.0
    size = size_in(limit_unit, AMOUNTS)
    own_size = next(
        filter(None, (size_in(text, AMOUNTS) for text in (result.unit, result.heading, result.label))), None
    )
    basis, own_basis = _basis(UnitEvidence("", limit_unit, "", ""), False, True), _basis(result, False, False)
    if not (size and own_size):
        return np.nan
    if basis in ("", own_basis):
        return size / own_size
    return size * TO_NO3[basis] / (own_size * TO_NO3[own_basis]) if {basis, own_basis} <= set(TO_NO3) else np.nan


def fuller_unit(of_column: str, of_cell: str) -> str:
    """A result's unit from the column of units and from its own cell, or `CONTRADICTORY`.

    >>> fuller_unit("mg/l", "mg/l N"), fuller_unit("N", "mg/l"), fuller_unit("mg/l", "µg/l")
    ('mg/l N', 'mg/l N', 'contradictory')
    """
    basis, own_basis = basis_in("as " + of_column), basis_in("as " + of_cell)
    has_size = of_column.upper() != basis
    is_same_size = size_in(of_column, AMOUNTS) == size_in(of_cell, AMOUNTS)
    if (has_size and not is_same_size) or (basis and own_basis and basis != own_basis):
        return CONTRADICTORY
    return of_cell if own_basis else f"{of_cell} {basis}".strip()


def unit_name(evidence: UnitEvidence) -> str:
    """The unit of another determinand, spelt one way."""
    text = evidence.unit or spellings.without_unit(evidence.label)[1] or spellings.without_unit(evidence.heading)[1]
    size = size_in(text, AMOUNTS)
    if size is None:
        return spellings.degrees_in(text or evidence.label) or text or NO_UNIT
    basis = next(filter(None, (basis_in(text), basis_in(evidence.basis), basis_in(evidence.label))), "")
    basis = "N" if not basis and says_nitrogen(evidence.label) else basis
    return f"{AMOUNT_NAMES[size]} {basis}".strip()


def in_common_unit(label: str, values: np.ndarray, units: pd.Series) -> tuple[Determinand, np.ndarray]:
    """The values in the commonest unit, and NaN where theirs cannot be converted to it."""
    counts = Counter(units[np.isfinite(values)].replace(FAHRENHEIT, CELSIUS).tolist())
    common = min(counts, key=lambda unit: (-counts[unit], unit), default=NO_UNIT)
    converted = values * units.map({unit: factor_between(unit, common) for unit in units.unique()}).to_numpy(
        dtype=float
    )
    if common == CELSIUS:
        converted = np.where(units == FAHRENHEIT, (values - 32) / 1.8, converted)
    name, own_unit = spellings.without_unit(label)
    name = (name if size_in(own_unit, AMOUNTS) or spellings.degrees_in(own_unit) or own_unit == common else label)[:80]
    return Determinand(name[:1].upper() + name[1:].replace("_", " "), common[:40]), converted


def factor_between(unit: str, common: str) -> float:
    """What brings a value from one unit to the other, or NaN if nothing does."""
    if unit.casefold() == common.casefold():
        return 1.0
    (size, basis), (to_size, to_basis) = ((size_in(text, AMOUNTS), basis_in(text)) for text in (unit, common))
    (element, part), (to_element, to_part) = (ELEMENTS.get(name, ("", 1.0)) for name in (basis, to_basis))
    return size * part / (to_size * to_part) if size and to_size and element == to_element else np.nan
