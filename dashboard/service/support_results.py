"""Which estimates lie far from data."""

from dashboard.service.choice import Choice
from dashboard.service.fits import Fits, cached
from modelling.arrays import Bools
from modelling.support import far_from_data, far_in_periods


class SupportResults(Fits):
    @cached
    def far(self, dataset: str) -> Bools:
        return far_from_data(self.catchment(dataset))

    def _far(self, choice: Choice) -> Bools:
        return far_in_periods(self.catchment(choice.dataset), self.far(choice.dataset), self._fit(choice).periods)
