"""What the Model page shows."""

from dataclasses import replace

import modelling
from dashboard.pages.model import diagnostics as model_report
from dashboard.results.map import MapResults
from dashboard.results.series import Series
from dashboard.runtime.choice import Choice
from dashboard.runtime.fits import cached
from dashboard.runtime.progress import part_of_work, report_progress
from modelling import InputError, ResidualCorrelation
from modelling.analysis.validation import Scores, score
from modelling.core.arrays import Floats
from modelling.methods.additive.inference.f_tests import FTest
from modelling.methods.additive.settings import INTERACTIONS
from modelling.methods.registry import METHODS


class ModelResults(MapResults):
    @cached
    def series_both_ways(self, choice: Choice, station: str) -> tuple[Series, Series]:
        """With the interactions and without them."""
        without, scale = (*choice.settings.without, *INTERACTIONS), self.facts(choice).scale.name
        simple = replace(choice, settings=replace(choice.settings, without=without, scale=scale))
        return self.series(choice, "station", station), self.series(simple, "station", station)

    @cached
    def correlation(self, choice: Choice) -> ResidualCorrelation:
        return modelling.residual_correlation(self._additive(choice))

    @cached
    def shapes(self, choice: Choice) -> model_report.Shapes:
        return model_report.shapes_of(self._additive(choice), self.correlation(choice))

    @cached
    def profiles(self, choice: Choice) -> dict[str, tuple[Floats, Floats]]:
        return model_report.profiles_of(self._additive(choice))

    @cached
    def residual_checks(self, choice: Choice) -> model_report.ResidualChecks:
        return model_report.residual_checks_of(self._additive(choice), self.correlation(choice))

    @cached
    def f_tests(self, choice: Choice) -> list[FTest]:
        model_report.check_can_simulate(self._additive(choice))
        return modelling.f_tests(self._additive(choice), correlation=self.correlation(choice), progress=report_progress)

    def scores(self, choice: Choice) -> Scores:
        catchment = self.catchment(choice.dataset)
        return score(self.unseen(choice), catchment.samples, catchment.determinand.is_nitrate)

    @cached
    def scores_by_method(self, choice: Choice) -> dict[str, Scores | str]:
        """A method that cannot be scored has the reason why."""
        found: dict[str, Scores | str] = {}
        for number, (method, label) in enumerate(METHODS.items()):
            with part_of_work(number / len(METHODS), (number + 1) / len(METHODS), label):
                try:
                    found[method] = self.scores(choice.by(method))
                except InputError as error:
                    found[method] = str(error)
        return found
