"""What the Model page shows."""

from dataclasses import replace

from dashboard.results.map import MapResults
from dashboard.results.series import Series
from dashboard.runtime.choice import Choice
from dashboard.runtime.fits import cached
from dashboard.runtime.progress import part_of_work, report_progress
from modelling import Fit, InputError, ResidualCorrelation
from modelling.analysis.validation import Scores, score
from modelling.core.arrays import Floats
from modelling.methods.capabilities import TermEffects
from modelling.methods.registry import METHODS, method_labels
from modelling.methods.settings import INTERACTIONS
from modelling.methods.term_results import FTest, ResidualChecks, Shapes

MOST_SAMPLES_TO_SIMULATE = 150_000


def _check_can_simulate(fit: Fit) -> None:
    if len(fit.catchment.samples) > MOST_SAMPLES_TO_SIMULATE:
        raise InputError(
            f"This takes too long on a page for over {MOST_SAMPLES_TO_SIMULATE:,} samples. Use the library."
        )


class ModelResults(MapResults):
    @cached
    def series_both_ways(self, choice: Choice, station: str) -> tuple[Series, Series]:
        """With the interactions and without them."""
        without, scale = (*choice.model.settings.without, *INTERACTIONS), self.facts(choice).scale.name
        simple = choice.changed(settings=replace(choice.model.settings, without=without, scale=scale))
        return self.series(choice, "station", station), self.series(simple, "station", station)

    @cached
    def correlation(self, choice: Choice) -> ResidualCorrelation:
        return self._offering(choice, TermEffects).residual_correlation()

    @cached
    def shapes(self, choice: Choice) -> Shapes:
        return self._offering(choice, TermEffects).shapes(self.correlation(choice))

    @cached
    def profiles(self, choice: Choice) -> dict[str, tuple[Floats, Floats]]:
        return self._offering(choice, TermEffects).criterion_profiles()

    @cached
    def residual_checks(self, choice: Choice) -> ResidualChecks:
        _check_can_simulate(fit := self._offering(choice, TermEffects))
        return fit.residual_checks(self.correlation(choice))

    @cached
    def f_tests(self, choice: Choice) -> list[FTest]:
        _check_can_simulate(fit := self._offering(choice, TermEffects))
        return fit.f_tests(self.correlation(choice), report_progress)

    def scores(self, choice: Choice) -> Scores:
        catchment = self.catchment(choice.dataset)
        return score(self.unseen(choice), catchment.samples, catchment.determinand.is_nitrate)

    @cached
    def scores_by_method(self, choice: Choice) -> dict[str, Scores | str]:
        """A method that cannot be scored has the reason why."""
        found: dict[str, Scores | str] = {}
        for number, (method, label) in enumerate(method_labels().items()):
            with part_of_work(number / len(METHODS), (number + 1) / len(METHODS), label):
                try:
                    found[method] = self.scores(choice.by(method))
                except InputError as error:
                    found[method] = str(error)
        return found
