"""The one way from a page into the library."""

from collections.abc import Sequence

from dashboard.service.assessment_results import AssessmentResults
from dashboard.service.choice import Choice
from dashboard.service.kriging_results import KrigingResults
from dashboard.service.model_results import ModelResults
from dashboard.service.uploads import Upload, read_uploads
from modelling import Catchment


class Service(ModelResults, KrigingResults, AssessmentResults):
    def start_with(self, catchment: Catchment) -> None:
        """Fit the data that every visitor sees first, so that the page opens at once and bad data is refused now."""
        self._admit(catchment)
        self.start = catchment

    def open(self, network: Upload, samples: Sequence[Upload], stations: Upload | None, unit: str | None) -> str:
        return self._admit(read_uploads(network, samples, stations, unit))

    def _admit(self, catchment: Catchment) -> str:
        self._uploads.set(catchment.fingerprint, catchment)
        choice = Choice(catchment.fingerprint, self.settings)
        self.df_ranges(choice)
        self.frames(choice)
        return catchment.fingerprint
