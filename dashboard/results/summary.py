"""What pages say about a fit. These are cached, so that a page can say it without the fit at hand."""

from dataclasses import dataclass

from dashboard.results.right_of_way import SLIDERS
from dashboard.runtime import Choice, cached, get_catchment, get_fit, report_progress
from modelling import Fit, Prediction
from modelling.analysis.validation import Scores, Skill, score, skill
from modelling.core.scale import Scale
from modelling.methods.capabilities import ABILITIES, Capability


@dataclass(frozen=True)
class FitSummary:
    """`df` holds what each slider stands at, so for kriging it has the mixture. `period` is the map's time step."""

    scale: Scale
    df: dict[str, float]
    period: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, fit: Fit) -> "FitSummary":
        return cls(fit.scale, fit.sliders, fit.periods.kind, (*fit.catchment.warnings, *fit.warnings), fit.notes)


def subject_of(fit: Fit) -> str:
    """What the map's intervals and chances are about."""
    return f"the {fit.periods.kind}'s mean" if fit.maps_means else "a sample"


@cached
def fit_summary(choice: Choice) -> FitSummary:
    return FitSummary.of(get_fit(choice))


@cached
def unseen_predictions(choice: Choice) -> Prediction:
    def between_refits(done: float) -> None:
        report_progress(done)
        SLIDERS.give_way()

    return get_fit(choice).predict_unseen(progress=between_refits)


def validation_scores(choice: Choice) -> Scores:
    catchment = get_catchment(choice.dataset)
    return score(unseen_predictions(choice), catchment.samples, catchment.determinand.is_nitrate)


def map_skill(choice: Choice) -> Skill:
    return skill(unseen_predictions(choice), get_catchment(choice.dataset))


def stand_in_notes(choice: Choice, capability: type[Capability]) -> list[str]:
    """A sentence if the chosen method lacks the capability, so that another method's answer is shown in its place."""
    if choice.model.offers(capability):
        return []
    chosen, stand_in = choice.model.label, choice.model.offering(capability).label
    return [f"The map's method, “{chosen}”, cannot {ABILITIES[capability]}, so “{stand_in}” is used here."]
