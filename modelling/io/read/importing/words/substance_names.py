"""What a name says is measured, in the languages of the agencies that publish nitrate."""

# ruff: noqa: RUF001  (the Greek and Cyrillic letters are meant)

import re
from functools import lru_cache

from modelling.core.column_names import words_of

NITRATE, WITH_NITRITE = 0, 1

# These start a word, which in many languages goes on: "Nitratstickstoff" is nitrate, and "tetranitrate" is not.
_NITRATE = (
    r"(?<![^\W_])(?:nitraa?t|nitric|nitriq|azotan|azotat|dusicnan|нитрат|нітрат|νιτρικ|n?no3|질산)"
    r"|(?<![亜亚亞])硝[酸态態]"
)
_NITRITE = r"nitrie?t|nitriit|nitros[oa]|nitreux|azotyn|azotit|dusitan|нитрит|нітрит|νιτρωδ|no2|[亜亚亞]硝酸|아질산"
_NITROGEN = (
    r"nitrogen|stickstoff|stikstof|(?<![^_])azot[eo]?(?![^_])|kvave|kv(?:æ|ae)lstof|typp[ie]|typen|dusik"
    r"|(?<![^_])азот(?![^_])|αζωτο|窒素|氮|질소"
)
_OXIDISED = r"oxidi[sz]ed|oxidiert|geoxideerd|oxyde|oxidado|ossidato"
_SUM = r"(?<![^_])(?:ton|toxn|noxn?|no23n?|no32n?|no2_3|no3_2|nnn)(?![^_])"
_AS_NO3 = r"(?<![^_])(?:as|l|mg|ug)_?no3(?![^_])"
# Beside nitrate in a name, each of these shows that it is not nitrate's concentration in water.
_SOMETHING_ELSE = (
    r"ammoni|amoni|amonn|nh[34]|mixed|chlori|clorur|phosph|fosf|sul(?:f|ph)at|sodium|natrium|potassium|kalium|calcium"
    r"|silver|cellulose|leach|lixivi|eluat|sediment|suspended|particul|particle|tissue|biota|deposit|isotop"
    r"|(?<![^_])(?:organic|delta|[dδ]?15n?|[dδ]?18o?|load|flux|fracht|vracht|kg|ratio|acid|acide|oxide|soil|boden|bodem|air"
    r"|zone|area|directive|dry)(?![^_])"
)
_OTHER_SUBSTANCES = (
    rf"{_NITRITE}|ammoni|amoni|amonn|nh[34]|kjeldahl|ph?osph|fosf|po4|chlor|clor|sul(?:f|ph)at|oxygen|oxigen|ossigeno"
    r"|sauerstoff|zuurstof|conduct|leitfahig|geleid|condutiv|conducib|temperat|turbid|trubung|alkalin|alcalin|calci"
    r"|magnesi|sodium|natrium|potassi|kalium|silic|suspended|coli(?![a-z])|coliform|hardness|salinit|discharge|abfluss"
    r"|(?<![^_])(?:ph|temp|o2|do|ec|bod5?|cod|dbo5?|dco|bsb5?|doc|toc|tss|tds|tn|tp|tkn|srp|cl|so4|flow|debit|debiet"
    r"|depth|iron|zinc|copper|lead|tlen|syre)(?![^_])"
)
# What may stand beside nitrate in its name and leave it nitrate in water: the fraction, the method, the unit.
_HARMLESS = re.compile(
    r"[0-9]*|[a-z]{1,2}|(?:un|non)?fil(?:t\w*)?|diss?\w*|(?:op)?gelost\w*|disuelt\w*|disciolt\w*|solub\w*|tot(?:aa?l\w*)?"
    r"|gesamt|som|somme|sum|summe|suma|soma|and|und|och|plus|als|come|como|som|jako|per|par|pro|the|van|des|der|met"
    r"|water|wasser|eaux?|agua|acqua|river|stream|surface|lab|laboratory|field|situ|sensor|probe|calc(?:ulated)?"
    r"|inorgani\w*|ions?|reac(?:tive)?|recoverable|none|retired|use|conc\w*|konz\w*|gehalte?|teneur|mean|average|value|result"
    r"|low|high|level|range|auto\w*|colou?rimetr\w*|chromatogr\w*|photometr\w*|method|cadmium|reduction|epa|iso|din|fia"
    r"|(?:[mun]|milli|micro)?(?:g|grams?|mol|eq)(?:no3|n)?l?|dm3|m3|lit(?:re|er)s?|ppm|ppb|asno3|asn|nnf|мк?гn?|л|дм3"
    r"|e?s|en|ico|ica|os|ti|ue|ow[ay]|ov[ya]|owego|nyi|ныи|ы|и|ии|ов|α|ο|ων|性|態|态|盐|塩|イオン|성|염|及ひ|ina|na|ae?n"
)


@lru_cache(maxsize=2**14)
def nitrate_kind(name: str) -> int | None:
    """Whether a name means nitrate, or nitrate with nitrite, or neither.

    >>> [nitrate_kind(name) for name in ("NO3-N", "Nitraat+nitriet", "Nitrite as N", "Nitrate, Leachable")]
    [0, 1, None, None]
    """
    words = words_of(name)
    if re.search(_SOMETHING_ELSE, words):
        return None
    has_nitrogen, has_nitrite = re.search(rf"{_NITROGEN}|(?<![^_])n(?![^_])", words), re.search(_NITRITE, words)
    if re.search(_SUM, words) or (re.search(_OXIDISED, words) and has_nitrogen):
        return WITH_NITRITE
    # In "Nitrogen as NO3" the NO3 is only the unit.
    rest = re.sub(_AS_NO3, "", words) if has_nitrite or re.search(_NITROGEN, words) else words
    if not re.search(_NITRATE, re.sub(f"({_NITRITE})", r"\1_", rest)):
        return None
    return WITH_NITRITE if has_nitrite else NITRATE


@lru_cache(maxsize=2**14)
def is_plainly_nitrate(name: str) -> bool:
    """Whether a name means nitrate, and has no word that might make it something else.

    >>> [is_plainly_nitrate(name) for name in ("Nitrate, filtered (mg N/l)", "Azot azotanowy", "Nitrate reductase")]
    [True, True, False]
    """
    if nitrate_kind(name) is None:
        return False
    rest = re.sub(f"({_NITRITE})", r"_\1_", words_of(name))
    for known in (_NITRITE, _NITRATE, _NITROGEN, _OXIDISED, _SUM):
        rest = re.sub(known, "_", rest)
    return all(_HARMLESS.fullmatch(word) for word in rest.split("_"))


@lru_cache(maxsize=2**14)
def names_another_substance(name: str) -> bool:
    """Whether a name holds one of the other things that are commonly measured in rivers."""
    words = words_of(name)
    is_total_nitrogen = re.search(_NITROGEN, words) and re.search("tot|gesamt", words)
    is_akin = re.search(_NITRATE, words) and not re.search("zone|area|directive", words)
    return nitrate_kind(name) is None and bool(re.search(_OTHER_SUBSTANCES, words) or is_akin or is_total_nitrogen)


def says_nitrogen(name: str) -> bool:
    """Whether a name counts the nitrogen, by a word for it or by definition."""
    return bool(re.search(rf"{_NITROGEN}|(?<![^_])(?:ton|toxn|nnn|nno3|no[x23]+n)(?![^_])", words_of(name)))
