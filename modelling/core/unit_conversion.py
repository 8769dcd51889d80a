"""Converting between two units of one determinand, such as a rule's and the data's."""

import re
from functools import lru_cache

from modelling.core.column_names import plain_name
from modelling.core.units import NO3_PER_N

# The element that each is counted by, and that element's part of its mass.
ELEMENTS = {
    "N": ("N", 1.0),
    "NH4": ("N", 14.007 / 18.039),
    "NH3": ("N", 14.007 / 17.031),
    "NO2": ("N", 14.007 / 46.005),
    "NO3": ("N", 1 / NO3_PER_N),
    "P": ("P", 1.0),
    "PO4": ("P", 30.974 / 94.971),
}
_MG_PER = {"g": 1e3, "mg": 1.0, "ug": 1e-3, "ng": 1e-6}
_MASS = r"(?P<mass>[mun]?g)(?:_?(?P<within>[a-z][a-z0-9_]*?))?_l(?:_as)?(?:_(?P<after>[a-z][a-z0-9_]*))?"
_SAME = {
    r"percent(age)?(_sat(uration)?)?": "percent",
    r"ph(_units?)?|std_units": "ph",
    r"(deg(rees)?_)?c(elsius)?": "c",
    r"microsiemens_per_centimetre": "us_cm",
    r"nephelometric_turbidity_units": "ntu",
}


@lru_cache(maxsize=256)
def unit_factor(unit: str, to: str) -> float | None:
    """What a value in `unit` is multiplied by to be in `to`, or None if the two cannot be converted.

    A mass that does not say what it is counted as never converts to one that does, since P and PO4 differ 3 times.

    >>> unit_factor("ug/L as P", "mg/l P"), round(unit_factor("mg P/l", "mg/l PO4"), 3), unit_factor("%", "PERCENTAGE")
    (0.001, 3.066, 1.0)
    >>> unit_factor("mg/l", "mg/l P"), unit_factor("mg/l N", "mg/l P"), unit_factor("%", "mg/l")
    (None, None, None)
    """
    (size, basis), (to_size, to_basis) = _size_and_basis(unit), _size_and_basis(to)
    if size is None or to_size is None:
        return 1.0 if (size, basis) == (to_size, to_basis) else None
    (element, part), (to_element, to_part) = (ELEMENTS.get(name, (name, 1.0)) for name in (basis, to_basis))
    return size * part / (to_size * to_part) if element == to_element else None


def in_mg_l(unit: str) -> float | None:
    """The size of a unit in mg/l, or None if it is not a mass per litre."""
    return _size_and_basis(unit)[0]


def _size_and_basis(unit: str) -> tuple[float | None, str]:
    """A mass per litre in mg/l, and what it is counted as. For any other unit, None and its plain name."""
    plain = plain_name(unit.replace("%", " percent "))
    found = re.fullmatch(_MASS, plain)
    if not found or (found["within"] and found["after"]):
        return None, next((usual for spelling, usual in _SAME.items() if re.fullmatch(spelling, plain)), plain or unit)
    # PO4-P is counted as P, and oxygen is never counted as anything but O2.
    basis = re.sub(r"^(po4|n[oh][234])_(?=[np]$)|^o2$", "", found["within"] or found["after"] or "")
    return _MG_PER[found["mass"]], basis.upper()
