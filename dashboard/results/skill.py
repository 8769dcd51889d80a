"""The line under the map: its error at stations left out, beside that of the plain monthly mean."""

from dashboard.results.display import RiverFacts
from dashboard.results.packing import pack
from dashboard.results.summary import map_skill
from dashboard.runtime import Choice, cached, get_catchment
from dashboard.wording import concentration
from modelling import Catchment, InputError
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


def skill_in_print(choice: Choice, unit: Unit) -> tuple[str, bool]:
    """The line for a picture or an animation, and whether it is a warning."""
    if not is_checked_unasked(get_catchment(choice.dataset)):
        return (
            "This river is too large to check at stations left out for each picture. The report has that check.",
            False,
        )
    try:
        found = map_skill(choice.by(choice.model.method))
    except InputError as error:
        return f"Warning: this map could not be checked at stations left out. {error}", True
    return _words(found, unit), not found.is_clearly_better


@cached
def packed_skill(choice: Choice) -> bytes:
    found, river = map_skill(choice), RiverFacts.of(get_catchment(choice.dataset))
    return pack(
        {"isClearlyBetter": found.is_clearly_better, "words": river.in_each_unit(lambda unit: _words(found, unit))}
    )
