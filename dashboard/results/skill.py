"""The line under the map: its error at stations left out, beside that of the plain monthly mean."""

from dashboard.results.display import RiverFacts
from dashboard.results.packing import pack
from dashboard.results.summary import map_skill
from dashboard.runtime import Choice, cached, get_catchment
from dashboard.wording import concentration
from modelling import Catchment
from modelling.analysis.validation import Skill
from modelling.core.units import Unit

MOST_STATIONS_UNASKED, MOST_REACHES_UNASKED = 250, 15_000


def is_checked_unasked(catchment: Catchment) -> bool:
    """Ten refits of a larger river take so long that the page offers a button instead."""
    return len(catchment.stations) <= MOST_STATIONS_UNASKED and len(catchment.network) <= MOST_REACHES_UNASKED


def _words(found: Skill, unit: Unit) -> str:
    own, plain = (concentration(error, unit) for error in (found.rmse, found.plain_rmse))
    errors = f"At stations left out, the automatic fit's typical error is {own} {unit.label}, against {plain}"
    if found.is_clearly_better:
        return f"{errors} for the plain monthly mean."
    return f"Warning: between stations, this map is not clearly better than the plain monthly mean. {errors}."


@cached
def packed_skill(choice: Choice) -> bytes:
    found, river = map_skill(choice), RiverFacts.of(get_catchment(choice.dataset))
    return pack(
        {"isClearlyBetter": found.is_clearly_better, "words": river.in_each_unit(lambda unit: _words(found, unit))}
    )
