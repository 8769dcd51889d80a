"""What the Rain and flow page shows."""

from dataclasses import replace
from typing import Annotated, Any

from dashboard.runtime import cached, get_catchment, load_upload, report_progress, save_upload
from dashboard.runtime.requests import EmptyAsNone, Request, parse
from modelling import (
    InputError,
    LagSettings,
    RainAndFlow,
    example_rain_and_flow,
    fit_lags,
    held_out_scores,
    read_rain_and_flow,
)
from modelling.analysis.lags.fit import LagFit
from modelling.analysis.lags.held_out import HeldOutScores
from modelling.core.errors import Question
from modelling.io.read.catchment import EXAMPLE_NAME, example_folder
from modelling.io.read.files import File
from modelling.io.read.table import read_table

COLUMNS = ("time", "rain", "flow")
ANSWERS = {"date_order": "Dates", "decimal": "Decimals"}  # the settings, and the page's names for them
Df = tuple[tuple[str, float], ...]


class LagChoice(Request):
    """An upload's token (None for the example), how to read the upload, and the model.

    With a `gauge` of the `dataset`, the flow is that gauge's.
    """

    upload: str | None = None
    dataset: str | None = None
    gauge: str | None = None
    time: str | None = None
    rain: str | None = None
    flow: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    varies_with: str
    lags: Annotated[float | int | None, EmptyAsNone]
    missing_rain: str

    @classmethod
    def parse(cls, request: Any) -> "LagChoice":
        choice = parse(cls, request)
        needed = COLUMNS[:2] if choice.gauge else COLUMNS
        if choice.upload and (open_columns := [name for name in needed if not getattr(choice, name)]):
            raise InputError(f"Choose the file's column of {open_columns[0]} above.")
        choice.settings()  # so that bad settings are refused before a job starts
        return choice

    def settings(self) -> LagSettings:
        return LagSettings(**self.model_dump(include={"varies_with", "lags", "missing_rain"}))


def parse_df(sliders: Any) -> Df:
    return tuple(sorted(parse(dict[str, float], sliders).items()))


def save_series(file: File) -> tuple[str, list[str]]:
    """Store an uploaded table, and return its token and its columns."""
    columns = list(read_table(file, []).cells.columns)
    return save_upload(file), columns


def _rain_and_flow(choice: LagChoice) -> RainAndFlow:
    gauge = get_catchment(choice.dataset).gauge(choice.gauge) if choice.gauge else None
    if not choice.upload:
        if gauge is None:
            return example_rain_and_flow()
        if not (gauge.simulated and get_catchment(choice.dataset).name == EXAMPLE_NAME):
            raise InputError(f"Open a file of the rain above gauge {gauge.label}, with a row for each day or hour.")
        series = read_rain_and_flow(example_folder() / "flow.csv", time="date", rain="rain_mm", gauge=gauge)
        return replace(series, rain_label="Rain (mm)")
    file = load_upload(choice.upload, File)
    reading = {name: value for name in (*COLUMNS, *ANSWERS) if (value := getattr(choice, name))}
    try:
        return read_rain_and_flow(file, covariates=choice.settings().columns, gauge=gauge, **reading)
    except Question as question:
        raise InputError(f"{question.ask} Answer under “{ANSWERS[question.setting]}” above.") from question


@cached
def automatic_lags(choice: LagChoice) -> LagFit:
    return fit_lags(_rain_and_flow(choice), choice.settings(), progress=report_progress)


@cached
def _refitted_lags(choice: LagChoice, df: Df) -> LagFit:
    return automatic_lags(choice).with_df(dict(df))


def lags(choice: LagChoice, df: Df) -> LagFit:
    return _refitted_lags(choice, df) if df else automatic_lags(choice)


@cached
def held_out_lags(choice: LagChoice) -> HeldOutScores:
    return held_out_scores(automatic_lags(choice).series, choice.settings(), progress=report_progress)
