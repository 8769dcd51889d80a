"""The one way from a page into the library."""

from collections.abc import Sequence
from contextlib import suppress

from dashboard.service.assessment_results import AssessmentResults
from dashboard.service.choice import Choice
from dashboard.service.kriging_results import KrigingResults
from dashboard.service.model_results import ModelResults
from dashboard.service.uploads import Upload, read_uploads
from modelling import Catchment, InputError

MOST_REACHES_TO_WARM = 2000


class Service(ModelResults, KrigingResults, AssessmentResults):
    def start_with(self, catchment: Catchment) -> None:
        """Fit the data that every visitor sees first, so that the page opens at once and bad data is refused now."""
        self._admit(catchment)
        self.start = catchment

    def warm_up(self) -> None:
        """Work out the slopes that a rule with "rising" needs, so that choosing it is as quick as any other."""
        if self.start and len(self.start.network) <= MOST_REACHES_TO_WARM:
            with suppress(InputError):  # said when the slopes are asked for
                self.slopes(Choice(self.start.fingerprint, self.settings))

    def open(self, network: Upload, samples: Sequence[Upload], stations: Upload | None, unit: str | None) -> str:
        return self._admit(read_uploads(network, samples, stations, unit))

    def _admit(self, catchment: Catchment) -> str:
        self._uploads.set(catchment.fingerprint, catchment)
        choice = Choice(catchment.fingerprint, self.settings)
        self.df_ranges(choice)
        self.frames(choice)
        return catchment.fingerprint
