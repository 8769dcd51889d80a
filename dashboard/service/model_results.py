"""What the Model page shows."""

from dataclasses import replace

import modelling
from dashboard.service import model_report
from dashboard.service.choice import Choice
from dashboard.service.fits import cached
from dashboard.service.map_results import MapResults
from dashboard.service.results import Series
from modelling import ResidualCorrelation
from modelling.arrays import Floats
from modelling.smoothing.inference.f_tests import FTest
from modelling.smoothing.settings import INTERACTIONS
from modelling.validation import Scores, score


class ModelResults(MapResults):
    def series_without_interactions(self, choice: Choice, station: str) -> Series:
        without, scale = (*choice.settings.without, *INTERACTIONS), self.facts(choice).scale.name
        return self.series(
            replace(choice, settings=replace(choice.settings, without=without, scale=scale)), "station", station
        )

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
        return modelling.f_tests(self._additive(choice), correlation=self.correlation(choice))

    def scores(self, choice: Choice) -> Scores:
        catchment = self.catchment(choice.dataset)
        return score(self.unseen(choice), catchment.samples, catchment.determinand.is_nitrate)
