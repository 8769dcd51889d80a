"""What the Rain and flow page shows."""

from dataclasses import dataclass
from typing import Any

from dashboard.runtime.choice import UNREADABLE, unreadable
from dashboard.runtime.downloads import zipped
from dashboard.runtime.fits import Fits, cached
from dashboard.runtime.progress import report_progress
from modelling import InputError
from modelling.analysis.lags.fit import LagFit, fit_lags
from modelling.analysis.lags.held_out import HeldOutScores, held_out_scores
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import example_rain_and_flow
from modelling.core.errors import Question
from modelling.io.read.files import File
from modelling.io.read.rain_and_flow import read_rain_and_flow
from modelling.io.read.table import read_table
from modelling.io.write.lags import write_lags

COLUMNS = ("time", "rain", "flow")
ANSWERS = {"date_order": "Dates", "decimal": "Decimals"}  # the settings, and the page's names for them
Df = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class LagChoice:
    """An upload's token (None for the example), how to read it, and the model."""

    upload: str | None
    reading: tuple[tuple[str, str], ...]
    settings: LagSettings

    @classmethod
    def parse(cls, request: Any) -> "LagChoice":
        with unreadable():
            upload = str(request["upload"]) if request.get("upload") else None
            reading = {name: str(request[name]) for name in (*COLUMNS, *ANSWERS) if upload and request.get(name)}
            varies_with, lags, missing_rain = str(request["varies_with"]), request["lags"], request["missing_rain"]
        if upload and (open_columns := [name for name in COLUMNS if name not in reading]):
            raise InputError(f"Choose the file's column of {open_columns[0]} above.")
        settings = LagSettings(varies_with=varies_with, lags=None if lags == "" else lags, missing_rain=missing_rain)
        return cls(upload, tuple(reading.items()), settings)


def parse_df(sliders: Any) -> Df:
    with unreadable():
        return tuple(sorted((str(name), float(value)) for name, value in sliders.items()))


class LagResults(Fits):
    def keep_series(self, file: File) -> tuple[str, list[str]]:
        """A token for an uploaded table, and its columns."""
        columns = list(read_table(file, []).cells.columns)
        return self.keep(file), columns

    def _rain_and_flow(self, choice: LagChoice) -> RainAndFlow:
        if choice.upload is None:
            return example_rain_and_flow()
        file = self.kept(choice.upload)
        if not isinstance(file, File):
            raise InputError(UNREADABLE)
        try:
            return read_rain_and_flow(file, covariates=choice.settings.columns, **dict(choice.reading))
        except Question as question:
            raise InputError(f"{question.ask} Answer under “{ANSWERS[question.setting]}” above.") from question

    @cached
    def automatic_lags(self, choice: LagChoice) -> LagFit:
        return fit_lags(self._rain_and_flow(choice), choice.settings, progress=report_progress)

    @cached
    def _refitted_lags(self, choice: LagChoice, df: Df) -> LagFit:
        return self.automatic_lags(choice).with_df(dict(df))

    def lags(self, choice: LagChoice, df: Df) -> LagFit:
        return self._refitted_lags(choice, df) if df else self.automatic_lags(choice)

    @cached
    def held_out_lags(self, choice: LagChoice) -> HeldOutScores:
        return held_out_scores(self.automatic_lags(choice).series, choice.settings, progress=report_progress)

    def lag_files(self, choice: LagChoice, df: Df) -> bytes:
        return zipped(lambda folder: write_lags(self.lags(choice, df), folder))
