"""What a heading or a cell says of flow: whether it is one, in which unit, and of which gauge."""

import re

import pandas as pd

from modelling.core.column_names import plain_name, words_of
from modelling.core.gauges import TO_M3_S


def _whole(words: str) -> str:
    return rf"(?<![^_])(?:{words})(?![^_])"


FLOW = _whole(
    r"(?:stream|river|daily|mean)?_?flows?|discharges?|debits?|debiet|afvoer|abfluss|durchfluss|caudal|vazao|portata"
    r"|przeplyw|prutok|vattenforing|q|qdaily|qobs|qmn?j|gdf"
)
LEVEL = _whole(r"(?:water_?)?levels?|stage|height|depth|hauteur|niveau|wasserstand|waterstand|nivel|cota|livello|h")
WEATHER = _whole(r"rain(?:fall)?|precip\w*|prcp|pluie|niederschlag|p|pet|evap\w*|temp\w*|velocity|speed")
REMARK = _whole(
    r"flags?|quality|qual|qualifiers?|cd|qcode|statu[st]|qualification|methode?|continuite|remarks?|comments?|notes?|grade|origin|symbol"
)
NOT_THE_MEAN = _whole(r"min(?:imum)?|max(?:imum)?|peak|log|ln|base_?flow|q7|q30")
ABOUT_THE_ROW = _whole(r"year|month|day|doy|julian|id|index|row|area|km2|altitude|elevation") + r"|^column_1$|^unnamed"
UNITS = {
    "m3/d": (r"m_?3_(?:per_)?(?:d|day|j|jour)(?:_1)?", 1 / 86_400),
    "m3/h": (r"m_?3_(?:per_)?(?:h|hr|hour)(?:_1)?", 1 / 3600),
    "m3/s": (r"m_?3_?(?:per_)?s(?:ec(?:ond)?)?(?:_?1)?|cms|cumecs?|cubic_met(?:re|er)s_(?:per_|a_)?second", 1.0),
    "cfs": (r"cfs|cusecs?|(?:ft_?3|cu_ft)_?(?:per_)?s(?:ec)?(?:_?1)?|cubic_feet_(?:per_|a_)?second", TO_M3_S["cfs"]),
    "Ml/d": (r"ml_?(?:per_)?d(?:ay)?(?:_1)?|megalit(?:re|er)s_(?:per_|a_)?day", TO_M3_S["Ml/d"]),
    "l/s": (r"l_?(?:per_)?s(?:ec)?(?:_?1)?|lps|lit(?:re|er)s_(?:per_|a_)?second", TO_M3_S["l/s"]),
}
# Runoff as a depth or for each km², a level, or gallons, which differ between countries.
UNUSABLE_UNIT = _whole(r"mm|km_?2|ha|mgd|gal\w*|gpm|acre\w*|1000|tcmd?") + r"|(?:^|_)(?:m|cm|ft|feet|maod|masd)$"
_FILLER = _whole(r"daily|mean|moyen|journalier|observed|gauged|measured|simulated|values?|valeur|en|in|at|of")


def says(words: str, text: str) -> bool:
    return any(re.search(words, spelling) for spelling in (plain_name(text), words_of(text)))


def flow_unit(text: str) -> str | None:
    """The unit of flow that a heading or a cell states.

    >>> [flow_unit(text) for text in ("Q (m³ s⁻¹)", "ft^3/s", "Flow, Ml/day", "débit l/s", "flow", "l/s/km2")]
    ['m3/s', 'cfs', 'Ml/d', 'l/s', None, None]
    """
    found = next((unit for unit, (words, _) in UNITS.items() if says(_whole(words), text)), None)
    return None if found and says(_whole(r"km_?2|ha|1000"), text) else found


def number_and_unit(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Each cell without a unit of flow or a mark for an estimate at its end, and that unit.

    >>> [part.tolist() for part in number_and_unit(pd.Series(["3 l/s", "4.5 E", "2 m"]))]
    [['3', '4.5', '2 m'], ['l/s', '', '']]
    """
    ends = cells.str.replace(r"^[-+0-9.,\s]*", "", regex=True)
    units = ends.map({end: flow_unit(end) or "" for end in ends.unique()}).astype(str)
    has_end = ((units != "") | ends.isin(["e", "E", "*"])) & (ends != cells)
    return cells.mask(has_end, cells.str.replace(r"\s*[^-+0-9.,\s].*$", "", regex=True)), units


def names_flow(text: str) -> bool:
    """Whether a heading, or a row's name for what it measures, means a mean flow.

    >>> [names_flow(text) for text in ("Qdaily", "Mill (m3/s)", "Flow flag", "Flow level (m)", "Max flow")]
    [True, True, False, False, False]
    """
    if says(REMARK, text) or says(NOT_THE_MEAN, text):
        return False
    return bool(flow_unit(text)) or (says(FLOW, text) and not says(LEVEL, text))


def gauge_in(heading: str) -> str:
    """A heading without its words for flow and its unit.

    >>> [gauge_in(text) for text in ("Flow at Mill Weir (m3/s)", "Q_0149_cfs", "flow_m3_s", "A-1")]
    ['Mill Weir', '0149', '', 'A-1']
    """
    parts = re.split(r"([\W_]+)", heading)
    words = [plain_name(word) for word in parts[::2]]
    is_kept = [not (re.fullmatch(FLOW, word) or re.fullmatch(_FILLER, word)) for word in words]
    for start in range(len(words)):
        for stop in range(start + 1, min(start + 5, len(words)) + 1):
            if any(re.fullmatch(spelling, "_".join(words[start:stop])) for spelling, _ in UNITS.values()):
                is_kept[start:stop] = [False] * (stop - start)
    kept = [word + after for word, after, keep in zip(parts[::2], [*parts[1::2], ""], is_kept, strict=True) if keep]
    return re.sub(r"^[\W_]+|[\W_]+$", "", "".join(kept))


def loose_id(gauge_id: str) -> str:
    """Spreadsheets drop leading zeros, people change case, and the USGS's newer services add a prefix."""
    return gauge_id.casefold().removeprefix("usgs-").lstrip("0")
