"""Finding, in a table of any layout, the columns that mark a row as no sample of river water."""

import re
from collections.abc import Sequence

from modelling.core.column_names import words_of
from modelling.io.read.importing.tables.contents import Contents
from modelling.io.read.importing.tables.layouts import NOT_RIVER, NOT_WATER, QUALITY_CONTROL, WATERS, Screen
from modelling.io.read.importing.words import heading_words as words
from modelling.io.read.importing.words.flags import BELOW, TRUE_IS_BELOW, flag_meaning
from modelling.io.read.importing.words.heading_words import hints

MOST_KINDS = 60
REJECTED = "marked as rejected"
# A cell counts only if, without such words as "sample" and "water", it is made of these words alone.
_FILLERS = (
    r"samples?|water|eaux?|agua|acqua|wasser|site|station|point|type|final|treated|raw|crude|surface|routine|field|lab"
    r"|laboratory|trip|travel|equipment|method|matrix|filter|rinse|reagent|result|data|value|of|or|and|by|de|del|di|du"
    r"|d|campo|terrain|lower|[0-9]+"
)
_CONTROLS = (
    r"\w*blanks?|blanc|\w*blanco|bianco|branco|blind(?:wert|probe|prov\w*)?|feldblind\w*|spiked?|dopage|dope|fortified"
    r"|qc|lcs|crm|msd|ms[12]"
)
_REJECTED = (
    r"rejected|invalid|invalide|invalido|rejete|rejetee|incorrecte?|verworfen|ungultig|abgelehnt|afgekeurd|ongeldig"
    r"|rechazad[oa]|rejeitad[oa]|scartat[oa]|odrzucon[ya]|void|unusable|discarded"
)
_OTHER_WATERS = (
    r"wells?|boreholes?|ground(?:water)?|gw|lw|effluents?|outfall|influent|sewage|waste(?:water)?|trade|leachate|lakes?|reservoirs?"
    r"|ponds?|lagoon|impoundment|wetland|estuary|estuarine|coastal|sea(?:water)?|marine|ocean|rain(?:water|fall)?|tap"
    r"|drinking|lac|etang|plan|retenue|souterraines?|puits|forage|rejet|usees?|see|grundwasser|abwasser|brunnen|meer"
    r"|grondwater|afvalwater|plas|lago|embalse|pozo|poco|pozzo|subterraneas?|sotterranea|efluente|residual(?:es)?"
    r"|vertido|reflue|jezioro|sjo|innsjø|sø|jarvi|grundvatten"
)
_SOLIDS = r"sediments?|sedimento|bed|soil|biota|tissue|fish|sludge|boden|waterbodem|zwevende?|stof|schwebstoffe?|air"
_RIVERS = (
    r"river|stream|brook|creek|fresh|riviere|cours|fluss|fliessgewasser|bach|rivier|beek|oppervlakte|rio|fiume|rzeka|vattendrag|elv"
    r"|(?<![^_])(?:rw|sw)(?![^_])|surface|superfici"
)


def screens_in(contents: Contents, free: Sequence[str]) -> tuple[Screen, ...]:
    """A heading that speaks of a kind or a status is evidence, and so are other cells that say "river"."""
    screens = []
    for name in free[:200]:
        texts = contents.texts(name)
        if not 0 < len(texts) <= MOST_KINDS or (
            hints(name, f"{words.NAME}|{words.OF_THE_SURROUNDINGS}") and not hints(name, words.KIND)
        ):
            continue
        is_kind = hints(name, words.KIND) and not hints(name, words.OF_THE_SURROUNDINGS)
        has_rivers = any(re.search(_RIVERS, words_of(text)) and _says(text, _RIVERS) for text in texts)
        controls = [text for text in texts if _is_control(text, is_kind or len(texts) > 1)]
        found = {
            (QUALITY_CONTROL, ""): controls,
            (REJECTED, ""): [text for text in texts if _says(text, _REJECTED)] + _ticked(name, texts),
            (NOT_RIVER, WATERS): [text for text in texts if (is_kind or has_rivers) and _says(text, _OTHER_WATERS)],
            (NOT_WATER, ""): [text for text in texts if (is_kind or has_rivers) and _says(text, _SOLIDS)],
        }
        screens += [
            Screen((name,), "", reason, group=group, texts=frozenset(some))
            for (reason, group), some in found.items()
            if some
        ]
    return tuple(screens)


def _says(text: str, pattern: str) -> bool:
    rest = [word for word in words_of(text).split("_") if not re.fullmatch(_FILLERS, word)]
    return bool(rest) and all(re.fullmatch(pattern, word) for word in rest)


def _is_control(text: str, may_be_one_word: bool) -> bool:
    """A spreadsheet's pivot table writes "(blank)" for an empty cell. A replicate is a sample, whatever it is for."""
    plain = words_of(text)
    if text.lower() == "(blank)" or (re.search("replic|duplic", plain) and not re.search("spike|blank", plain)):
        return False
    return plain.startswith("quality_control") or (
        _says(re.sub("_?duplicate", "", plain), _CONTROLS) and (may_be_one_word or "_" in plain)
    )


def _ticked(heading: str, texts: list[str]) -> list[str]:
    """The answers in a column such as "is_blank" or "valid" that rule a row out."""
    is_out, is_in = hints(heading, words.IS_NO_SAMPLE), hints(heading, words.IS_SOUND)
    meanings = {text: flag_meaning(text, TRUE_IS_BELOW) for text in texts} if is_out or is_in else {}
    if not set(meanings.values()) <= {BELOW, 0} or len(meanings) > 2:
        return []
    return [text for text, meaning in meanings.items() if (meaning == BELOW) == is_out]
