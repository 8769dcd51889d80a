"""What the Map page draws."""

from typing import Any

from dashboard.service.choice import Choice
from dashboard.service.downloads import zipped
from dashboard.service.fits import Fits, cached
from dashboard.service.packing import pack
from dashboard.service.payloads import fit_line, frames_payload, river_payload
from dashboard.service.results import FitFacts, Series, series_of
from modelling.arrays import Bools
from modelling.io.exports import write_fit
from modelling.io.kriging_exports import write_kriging
from modelling.io.report import ImportReport, catchment_report
from modelling.kriging.period_fit import MIXTURE, KrigingFit
from modelling.methods import KRIGING
from modelling.playback import ALL, Playback
from modelling.support import far_from_data, far_in_periods


class MapResults(Fits):
    def _far(self, choice: Choice) -> Bools:
        return far_in_periods(self.catchment(choice.dataset), self.far(choice.dataset), self._fit(choice).periods)

    def prepare(self, dataset: str) -> None:
        """Make a data set's first map, or refuse data that cannot be fitted."""
        choice = Choice(dataset, self.settings)
        self.df_ranges(choice)
        self.frames(choice, ALL)

    @cached
    def report(self, dataset: str) -> ImportReport:
        return catchment_report(self.catchment(dataset))

    @cached
    def river(self, dataset: str) -> bytes:
        return pack(river_payload(self.catchment(dataset)))

    @cached
    def far(self, dataset: str) -> Bools:
        return far_from_data(self.catchment(dataset))

    @cached
    def df_ranges(self, choice: Choice) -> dict[str, tuple[float, float]]:
        return {MIXTURE: (0.0, 1.0)} if choice.method == KRIGING else self._fit(choice).df_ranges()

    @cached
    def frames(self, choice: Choice, mode: str = ALL) -> bytes:
        return self._with_words(choice, mode, frames_payload(self._fit(choice), self._far(choice), mode))

    def _with_words(self, choice: Choice, mode: str, frames: dict[str, Any]) -> bytes:
        fit = self._fit(choice)
        facts, line = FitFacts.of(fit), f"{Playback(fit.periods, mode).explanation} {fit_line(choice, fit.scale)}"
        words = {"line": line.strip(), "warnings": facts.warnings, "notes": facts.notes}
        return pack({"frames": frames, "df": facts.df} | words)

    @cached
    def series(self, choice: Choice, kind: str, name: str) -> Series:
        return series_of(self._fit(choice), self._far(choice), kind, name)

    def export(self, choice: Choice) -> bytes:
        """The files of `reachwise fit` or `reachwise krige` for this choice, zipped."""
        fit = self._fit(choice)
        if isinstance(fit, KrigingFit):
            return zipped(lambda folder: write_kriging(fit, folder, {}))
        return zipped(lambda folder: write_fit(fit, folder, {"method": choice.method, "df_set": dict(choice.df)}))
