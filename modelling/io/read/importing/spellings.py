"""What the names of determinands and units say."""

import re

from modelling.core.column_names import plain_name

NITRATE, WITH_NITRITE = 0, 1
_NOT_A_CONCENTRATION = (
    r"ammoni|nh[34]|mixed|(^|_)(organic|delta|d?15n?|d?18o?|load|flux|kg|ratio|cellulose|silver)(_|$)"
)
_WITH_NITRITE = r"oxidi[sz]ed|nitrat.*nitrit|nitrit.*nitrat|no2_(n_)?no3|no3_(n_)?no2|(^|_)(ton|toxn|nox)(_|$)"
_NITRATE = r"nitraa?t|(^|_)no3(_|n|$)"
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
CELSIUS, FAHRENHEIT = "°C", "°F"


def nitrate_kind(name: str) -> int | None:
    """Whether a name means nitrate, or nitrate with nitrite, or neither.

    >>> [nitrate_kind(name) for name in ("NO3-N", "Nitrogen, Total Oxidised as N", "Nitrite as N")]
    [0, 1, None]
    """
    plain = plain_name(name)
    if re.search(_NOT_A_CONCENTRATION, plain) or re.match(r"(nitrit|nitrogen_total_as)(?!.*nitrat)", plain):
        return None
    return WITH_NITRITE if re.search(_WITH_NITRITE, plain) else NITRATE if re.search(_NITRATE, plain) else None


def is_name_of_nitrate(text: str) -> bool:
    """Stricter than `nitrate_kind`, for a text that may be anything, such as a place or a kind of zone."""
    plain = plain_name(text)
    is_like = re.match(r"nitraa?t|no3|nitrogen|total_oxidi|(ton|toxn)(_(as_)?n)?$", plain)
    return bool(is_like) and nitrate_kind(text) is not None and not re.search("zone|area|directive", plain)


def names_another_substance(name: str) -> bool:
    plain = plain_name(name)
    return nitrate_kind(name) is None and bool(re.search(rf"{_NOT_A_CONCENTRATION}|nitrit|no2|phosph|po4", plain))


def basis_in(text: str) -> str:
    """What a mass is counted as, if the text says. A bare "NO3" names the substance, not the unit.

    >>> [basis_in(text) for text in ("nitrate_mg_l_no3", "NO3-N", "mg/l asNO3", "no3", "as NO2+NO3", "mg(P)/L")]
    ['NO3', 'N', 'NO3', '', '', 'P']
    """
    words = re.sub(r"no2_no3|no3_no2", "nox", plain_name(text)).replace("no3n", "no3_n").split("_")
    said = [
        found[1].upper()
        for place, word in enumerate(words)
        if (found := re.fullmatch(_SPECIES, word)) and (place or word != found[1] or word == "n")
    ]
    return next((element for element in ("N", "P") if element in said), said[-1] if said else "")


def is_nitrogen(name: str) -> bool:
    """Names that count the nitrogen by definition."""
    return bool(re.search(r"nitrogen|stickstoff|(^|_)(ton|toxn)(_|$)", plain_name(name)))


def size_in(text: str, sizes: dict[str, float]) -> float | None:
    """The size of the unit that the text holds, among `AMOUNTS` or `MOLES`.

    >>> [size_in(text, AMOUNTS) for text in ("mg{NO3}/L", "Nitrate (µg N/l)", "MILLIGRAM PER LITRE", "mg/kg")]
    [1.0, 0.001, 1.0, None]
    """
    plain = re.sub(_PORE_SIZE, "", plain_name(text))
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
