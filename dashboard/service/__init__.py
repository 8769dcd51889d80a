"""The one way from a page into the library."""

from contextlib import suppress

from dashboard.exporting.results import ExportResults
from dashboard.pages.clusters.results import ClusterResults
from dashboard.pages.compare.results import WhatIfResults
from dashboard.pages.data.results import ImportResults
from dashboard.pages.kriging.results import KrigingResults
from dashboard.pages.lags.results import LagResults
from dashboard.pages.model.results import ModelResults
from dashboard.results.assessment import AssessmentResults
from dashboard.runtime.choice import Choice
from dashboard.runtime.jobs import Jobs
from dashboard.runtime.process import release_memory
from modelling import Catchment, InputError
from modelling.methods.specification import ModelSpec

MOST_REACHES_TO_WARM = 2000


class Service(
    WhatIfResults,
    ClusterResults,
    LagResults,
    ExportResults,
    ImportResults,
    ModelResults,
    KrigingResults,
    AssessmentResults,
    Jobs,
):
    def start_with(self, catchment: Catchment) -> None:
        """Fit the data that every visitor sees first, so that the page opens at once and bad data is refused now."""
        earlier, self.start = self.start, catchment
        try:
            self.prepare(catchment.fingerprint)
        except InputError:
            self.start = earlier
            raise

    def warm_up(self) -> None:
        """Have the fit and the slopes at hand, so that the first slider and a rule with "rising" are quick."""
        if self.start:
            choice = Choice(self.start.fingerprint, ModelSpec(settings=self.settings))
            self._fit(choice).df_ranges()
            if len(self.start.network) <= MOST_REACHES_TO_WARM:
                with suppress(InputError):  # said when the slopes are asked for
                    self.slopes(choice)
        release_memory()
