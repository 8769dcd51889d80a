"""What a text says of a unit."""

import re
from functools import lru_cache

from modelling.core.column_names import plain_name, words_of

_SPECIES = r"(?:as|mg|ug)?(no3|n|p|po4|nh4|nh3|no2)"
_VOLUME = r"_?(?:(?:as_)?[a-z0-9]{1,4}_){0,2}?(?:per_)?(?:l|litre|liter|dm3|dm_3)"
# In mg/l.
AMOUNTS = {
    rf"(?:mg|milligrams?){_VOLUME}|ppm|g_m3": 1.0,
    rf"(?:ug|micrograms?){_VOLUME}|ppb|mg_m3": 1e-3,
    rf"(?:ng|nanograms?){_VOLUME}": 1e-6,
    r"g_l": 1e3,
}
AMOUNT_NAMES = {1.0: "mg/l", 1e-3: "µg/l", 1e-6: "ng/l", 1e3: "g/l"}
# In mmol/l.
MOLES = {rf"(?:umol|ueq){_VOLUME}|um|mmol_m3": 1e-3, rf"(?:mmol|meq){_VOLUME}": 1.0}
_PORE_SIZE = r"(^|_)0_[0-9]+_?um(?=_|$)"  # µm and µM are spelt alike
_OTHER_UNIT = r"(^|_)([mun]?(g|mol)n?_(\w+_)?(kg|g|ml|dl|100\w*|m2|ha|s|d|day)|n?mol|mm|nm)(_|$)"
_OTHER_SPELLINGS = {
    "мг(n?)": r"mg\1",
    "мкг(n?)": r"ug\1",
    "(?:л|дм3)": "l",
    "(?:milligramm(?:e|es)?|miligramo?s?)": "mg",
    "(?:mi[ck]rogramm(?:e|es)?|microgramos?)": "ug",
    "(?:par|pro|por)_(?:litre|liter|litro)": "l",
    "as_nitrogen": "as_n",
    "as_nitrate": "as_no3",
    "(n|no3)nf": r"\1",  # Dutch for "after filtration"
}
CELSIUS, FAHRENHEIT = "°C", "°F"


@lru_cache(maxsize=2**14)
def _unit_words(text: str) -> str:
    """The plain name, with the other ways of writing a unit put in the usual one."""
    plain = words_of(text)
    for spelling, usual in _OTHER_SPELLINGS.items():
        plain = re.sub(rf"(?<![^_]){spelling}(?![^_])", usual, plain)
    return plain


def stated_basis(name: str) -> str:
    """The basis in a name, if it stands as one. Outside a unit, NO3 or NO2 may only say which substance is meant.

    >>> [stated_basis(name) for name in ("Nitrate (mg NO3/l)", "NO3-N", "Nitrogen NO3 Total", "Nitrate (NO3)")]
    ['NO3', 'N', '', '']
    """
    basis, before = basis_in(name), "as|als|en|come|como|[mun]?gl?|l|l_1|dm3|m3|ppm"
    return basis if basis == "N" or re.search(rf"(?<![^_])(?:{before})_?{basis.lower()}", _unit_words(name)) else ""


def basis_in(text: str) -> str:
    """What a mass is counted as, if the text says. A bare "NO3" names the substance, not the unit.

    >>> [basis_in(text) for text in ("nitrate_mg_l_no3", "NO3-N", "mg/l asNO3", "no3", "as NO2+NO3", "mg(P)/L")]
    ['NO3', 'N', 'NO3', '', '', 'P']
    """
    words = re.sub(r"no2_no3|no3_no2", "nox", _unit_words(text)).replace("no3n", "no3_n").split("_")
    said = [
        found[1].upper()
        for place, word in enumerate(words)
        if (found := re.fullmatch(_SPECIES, word)) and (place or word != found[1] or word == "n")
    ]
    return next((element for element in ("N", "P") if element in said), said[-1] if said else "")


def size_in(text: str, sizes: dict[str, float]) -> float | None:
    """The size of the unit that the text holds, among `AMOUNTS` or `MOLES`.

    >>> [size_in(text, AMOUNTS) for text in ("mg{NO3}/L", "Nitrate (µg N/l)", "MILLIGRAM PER LITRE", "mg/kg")]
    [1.0, 0.001, 1.0, None]
    """
    plain = re.sub(_PORE_SIZE, "", _unit_words(text))
    return next((size for pattern, size in sizes.items() if re.search(rf"(^|_)({pattern})(_|$|1)", plain)), None)


def is_concentration(text: str) -> bool:
    return bool(size_in(text, AMOUNTS) or size_in(text, MOLES))


def has_other_unit(name: str) -> bool:
    """Whether a name holds a unit that is not converted.

    >>> [has_other_unit(name) for name in ("NO3 (mg/100 ml)", "NO3 nmol/l", "NO3 mg/l", "NO3-N")]
    [True, True, False, False]
    """
    return not is_concentration(name) and bool(re.search(_OTHER_UNIT, plain_name(name)))


def degrees_in(text: str) -> str | None:
    plain = plain_name(text.replace("°", " deg "))
    if re.search(r"(^|_)(cel|celsius|deg(rees)?_?c)(_|$)|^c$|^temp.*_c$", plain):
        return CELSIUS
    return FAHRENHEIT if re.search(r"(^|_)(fahrenheit|deg(rees)?_?f)(_|$)", plain) else None


def without_unit(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit in brackets or at its end.

    >>> without_unit("Conductivity (µS/cm)"), without_unit("phosphate_mg_l_p")
    (('Conductivity', 'µS/cm'), ('phosphate', 'mg_l_p'))
    """
    found = re.fullmatch(r"(?i)(.+?)[\s_,]*(?:[(\[](.+)[)\]]|(?<=[\s_])((?:[muµn]g|deg|°).*))", heading)
    return (found[1], found[2] or found[3]) if found else (heading, "")
