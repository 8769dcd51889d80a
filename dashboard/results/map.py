"""What the Map page draws."""

from dashboard.results.large_river import LargeRiverResults
from dashboard.results.packing import pack
from dashboard.results.payloads import frames_payload, river_payload, with_words
from dashboard.results.series import Series, series_of
from dashboard.runtime.choice import Choice
from dashboard.runtime.downloads import zipped
from dashboard.runtime.fits import cached
from modelling.analysis.playback import ALL
from modelling.io.read.report import ImportReport, catchment_report
from modelling.io.write.kriging import write_as_mapped
from modelling.methods.specification import ModelSpec


class MapResults(LargeRiverResults):
    def prepare(self, dataset: str) -> None:
        """Make a data set's first map, or refuse data that cannot be fitted."""
        choice = Choice(dataset, ModelSpec(settings=self.settings))
        if self.is_large(dataset):
            self.frames_summary(choice, ALL)
            self.outline(dataset)
            self._lines(dataset)
        else:
            self.frames(choice, ALL)
            self.river(dataset)
        self.df_ranges(choice)
        self.facts(choice)

    @cached
    def report(self, dataset: str) -> ImportReport:
        return catchment_report(self.catchment(dataset))

    @cached
    def river(self, dataset: str) -> bytes:
        return pack(river_payload(self.catchment(dataset)))

    @cached
    def df_ranges(self, choice: Choice) -> dict[str, tuple[float, float]]:
        return self._fit(choice).slider_ranges()

    @cached
    def frames(self, choice: Choice, mode: str = ALL) -> bytes:
        fit = self._fit(choice)
        return pack(with_words({"frames": frames_payload(fit, mode)}, choice, fit, mode))

    @cached
    def series(self, choice: Choice, kind: str, name: str) -> Series:
        return series_of(self._fit(choice), kind, name)

    def export(self, choice: Choice) -> bytes:
        """The files of `reachwise fit` or `reachwise krige` for this choice, zipped."""
        return zipped(lambda folder: write_as_mapped(self._fit(choice), choice.model, folder))
