"""Words in headings that hint at what a column holds. They are evidence, to be weighed with the column's contents."""

import re
from functools import lru_cache

from modelling.core.column_names import words_of


def _whole(words: str) -> str:
    return rf"(?<![^_])(?:{words})(?![^_])"


STATION = (
    r"station|estacion|estacao|stazion|stacj|stanic|stasjon|mess?stell|messpunkt|me+tpunt|meetplaats|meetobject"
    r"|locat|lokal|paikka|provplats|станци|地点|"
    + _whole(r"site\w*|stn\w*|point|loc|ort|punto|ponto|punkt|sted|profil")
)
IDENTIFIER = r"(?:id|code|kode?|no|nr|number|nummer|ref|reference|notation|identifi\w*)$|^(?:id|code|cod|kod|cd)"
NAME = r"name|naam|navn|namn|nazwa|nimi|label|libelle|descri|omschrijving|" + _whole("nom|nome|nombre")
LONGITUDE, LATITUDE = r"longitud|lengtegraad", r"latitud|breedtegraad"
POSITION = rf"{LONGITUDE}|{LATITUDE}|easting|northing|coord|koord|elevation|altitud|" + _whole("x|y|lat|lon|long|epsg")

DATE = r"date|datum|fecha|dato|дата|" + _whole("data|dt|pvm")
SAMPLING = r"sampl|collect|prel|probe|entnahme|monster|muestr|colet|amostr|pobor|odber|provt|activity|start|begin"
LATER_DATE = r"anal[yií]|report|receiv|updat|creat|open|clos|modif|valid|entered|extract|export|" + _whole(
    "end|eind|fin"
)
CALENDAR = _whole("year|month|day|week|annee|mois|jour|jahr|monat|tag|jaar|maand|dag|ano|anno|mes|mese|rok|time|hour")

RESULT = (
    r"value|result|risultat|measure|mesure|valeur|valor|wert(?![^_])|ergebnis|waarde|wynik|wartosc|hodnota|vysledek"
    r"|verdi|varde|v(?:æ|ae)rdi|tulos|arvo|ertek|значени|результат|концентрац|[ck]onc|konz|gehalt|teneur|測定値|濃度|浓度"
)
UNIT = r"unit|unidad|einheit|eenheid|enhe[dt]|jednostk|jednotk|yksikko|единиц|" + _whole("uom") + "|^um$"
BASIS = r"speciation|hoedanigheid|expressed|basis|bezug"
DETECTION = r"detec|deteks|detekt|nachweis|rilev|wykryw|" + _whole("lod|mdl|idl|dl|ld|nwg|ng")
QUANTIFICATION = r"quanti|cuanti|kvanti|report|rapport|bestimmung|bepaal|oznacz|maaritys|" + _whole(
    "l?loq|lor|mrl|rl|rdl|ql|pql|lq|bg|rg"
)
LIMIT = r"limi[et]|grenz|grens|grans|gr(?:æ|ae)ns|granica|seuil|raja|" + _whole(
    "[lu]?loq|lod|lor|mdl|idl|mrl|rl|rdl|dl|u?ql|pql|lq|ld|bg|nwg"
)
UPPER = r"upper|max|obere|boven|superi|saturat|" + _whole("uloq|uql")
LEGAL = r"standard|guide|legal|regulat|permit|consent|objective|criteri|exceed|grenzwert|eqs|" + _whole(r"norm\w*")
FLAG = (
    r"flag|qual|kwal|remar[kq]|censor|zensi|condition|operator|symbo|simbol|teken|zeichen|tecken|tegn|segno|znak|prefix"
    r"|marqueur|letter|lippu|attribut|" + _whole("signe?|signo|sinal|rq|op|cens?|bdl|bloq")
)
IS_UNDER_LIMIT = (
    r"censor|zensi|non_?detect|less_than|(?<![^_])(?:cens?|bdl|bloq)(?![^_])|(?<![^_])(?:below|under|unter|onder|inf\w*|sous|bajo|sotto|lt)_\w*(?:"
    + LIMIT
    + ")"
)
IS_DETECTED = _whole("detected|quantified|detect_flag|detect|nachgewiesen|detecte|quantifie")
ABOUT_A_RESULT = "|".join(
    [
        FLAG,
        LIMIT,
        UNIT,
        LEGAL,
        r"statu|estado|stato|valida|dilu|verdun|metho|metod|uncert|incert|unsicher|onzeker|precision|accura|recovery",
        r"comment|detec|class|klass|categor|rank|percent|error|fehler|count|anzahl|aantal|alfanum|string|batch|instrument",
        _whole("id|cd|code|kode?|qc|qa|qf|sd|se|std|stdev|cv|num|type|text|df|factor|blank|spike|pct|ok|grade"),
    ]
)
FREE_TEXT = r"comment|note|method|metod|purpose|reason|project|program|bemerk|opmerk|observa[cçt]\w*s|osservaz|descri"
OF_THE_VISIT = (
    r"replic|duplic|sampler|analyst|operator|collector|observer|weather|wetter|meteo|fraction|depth|bottle|labor|"
    + _whole("rep|lab|by|sample|probe|monster|time|season")
)
KIND = r"type|typ|tipo|rodzaj|soort|matri[xc]|medi(?:um|a|o)|materia|[ck]ategor|comparti?ment|milieu|support|" + _whole(
    "art|kind|status|qc|qa"
)
OF_THE_SURROUNDINGS = r"land|pressure|impact|source|influen|soil|geolog|substrat|bed|upstream|origin|catchment|basin"
IS_NO_SAMPLE = _whole("blank|spike|spiked|rejected|invalid|excluded?")
IS_SOUND = r"^(?:is_)?(?:valid|usable)$"


@lru_cache(maxsize=2**14)
def hints(heading: str, words: str) -> bool:
    """Whether a heading holds any of these words, whatever its case, accents and punctuation.

    >>> hints("ResultDetectionQuantitationLimitMeasure", LIMIT), hints("Résultat", RESULT), hints("Website", STATION)
    (True, True, False)
    """
    return bool(re.search(words, words_of(heading)))
