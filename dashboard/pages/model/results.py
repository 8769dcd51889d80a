"""What the Model page shows."""

from dataclasses import replace

from dashboard.results.series import Series, place_series
from dashboard.results.summary import fit_summary, unseen_predictions, validation_scores
from dashboard.runtime import Choice, cached, fit_offering, get_catchment, part_of_work, report_progress
from modelling import Fit, InputError, Prediction, ResidualCorrelation
from modelling.analysis.column_trials import ColumnTrials, try_columns
from modelling.analysis.validation import PLAIN_LABEL, Scores, plain_scores
from modelling.core.arrays import Floats
from modelling.methods.capabilities import TermEffects, TermShares, TermTests
from modelling.methods.fields.model import LOWEST_DF
from modelling.methods.fields.terms import MONTH
from modelling.methods.registry import METHODS, method_labels
from modelling.methods.settings import INTERACTIONS
from modelling.methods.term_results import FTest, ResidualChecks, Shapes

MOST_SAMPLES_TO_SIMULATE = 150_000


def _check_can_simulate(fit: Fit) -> None:
    if len(fit.catchment.samples) > MOST_SAMPLES_TO_SIMULATE:
        raise InputError(
            f"This takes too long on a page for over {MOST_SAMPLES_TO_SIMULATE:,} samples. Use the library."
        )


@cached
def series_both_ways(choice: Choice, station: str) -> tuple[Series, Series]:
    """The whole fit, and a simpler one: without the month's field if the model has one, or else the interactions."""
    if MONTH in fit_summary(choice).df:
        smooth = choice.changed(df=((MONTH, LOWEST_DF),))
        return place_series(choice, "station", station), place_series(smooth, "station", station)
    without, scale = (*choice.model.settings.without, *INTERACTIONS), fit_summary(choice).scale.name
    simple = choice.changed(settings=replace(choice.model.settings, without=without, scale=scale))
    return place_series(choice, "station", station), place_series(simple, "station", station)


@cached
def correlation(choice: Choice) -> ResidualCorrelation:
    return fit_offering(choice, TermEffects).residual_correlation()


@cached
def shapes(choice: Choice) -> Shapes:
    return fit_offering(choice, TermEffects).shapes(correlation(choice))


@cached
def profiles(choice: Choice) -> dict[str, tuple[Floats, Floats]]:
    return fit_offering(choice, TermEffects).criterion_profiles()


@cached
def residual_checks(choice: Choice) -> ResidualChecks:
    _check_can_simulate(fit := fit_offering(choice, TermEffects))
    return fit.residual_checks(correlation(choice))


@cached
def f_tests(choice: Choice) -> list[FTest]:
    _check_can_simulate(fit := fit_offering(choice, TermTests))
    return fit.f_tests(correlation(choice), report_progress)


@cached
def variation_shares(choice: Choice) -> dict[str, float]:
    return fit_offering(choice, TermShares).variation_shares()


@cached
def column_trials(choice: Choice) -> ColumnTrials:
    def without() -> Prediction:
        with part_of_work(0.0, 0.2, "Checking the map as it is"):
            return unseen_predictions(choice)

    catchment = get_catchment(choice.dataset)
    return try_columns(catchment, choice.model, without, lambda done, stage: report_progress(0.2 + 0.8 * done, stage))


@cached
def scores_by_method(choice: Choice) -> dict[str, Scores | str]:
    """By each method's label, and last the plain monthly mean. A method that cannot be scored has the reason why."""
    found: dict[str, Scores | str] = {}
    for number, (method, label) in enumerate(method_labels().items()):
        with part_of_work(number / len(METHODS), (number + 1) / len(METHODS), label):
            try:
                found[label] = validation_scores(choice.by(method))
            except InputError as error:
                found[label] = str(error)
    if any(isinstance(scores, Scores) for scores in found.values()):
        found[PLAIN_LABEL] = plain_scores(get_catchment(choice.dataset))
    return found
