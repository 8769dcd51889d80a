"""`reachwise krige`, on a catchment's period means or on one survey in a .ssn folder."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import click
from click.core import ParameterSource

import modelling
from dashboard.cli.options import FILE, data_options, gathered, out_folder, remark
from dashboard.runtime.sources import DataFiles
from dashboard.wording import scale_phrase, title
from modelling import Euclidean, InputError, KrigingSettings, Nugget, RandomIntercept, TailDown, TailUp
from modelling.core.periods import KINDS
from modelling.core.scale import AUTOMATIC
from modelling.io.write.kriging import write_kriging, write_survey
from modelling.methods.kriging.fit import MIXTURE, KrigingFit
from modelling.methods.kriging.settings import ESTIMATIONS, TRENDS
from modelling.methods.registry import KRIGING
from modelling.methods.specification import ModelSpec
from modelling.numerics.geostatistics.covariance import Part

DEFAULTS = KrigingSettings()
PERIOD_OPTIONS = ("scale", "period", "trend", "bandwidth_km", "mixture", "robust")


@dataclass(frozen=True)
class SurveyOptions:
    ssn: Path | None
    response: str | None
    covariates: str | None
    additive: str | None
    tail_down: str | None
    nugget: float | None
    anisotropy: str | None
    random: tuple[str, ...]
    predict: str | None


survey_options = gathered(
    "survey",
    SurveyOptions,
    [
        click.option("--ssn", type=FILE, metavar="FOLDER", help="Krige one survey from this .ssn folder instead."),
        click.option("--response", metavar="COL", help="With --ssn: the column to krige."),
        click.option("--covariates", metavar="A,B", help="With --ssn: fixed effects."),
        click.option("--additive", metavar="COL", help="With --ssn: the additive function values."),
        click.option("--tail-down", metavar="T", help="With --ssn: TYPE, or TYPE:SILL:RANGE to fix them."),
        click.option("--nugget", type=float, metavar="V", help="With --ssn: fix the nugget."),
        click.option(
            "--anisotropy", metavar="ROTATE:SCALE", help="With --ssn: of the Euclidean part; ':' estimates both."
        ),
        click.option("--random", multiple=True, metavar="COL[:SILL]", help="With --ssn: a random intercept."),
        click.option("--predict", metavar="LAYER", help="With --ssn: the points to predict."),
    ],
)


@click.command()
@data_options
@out_folder
@click.option("--period", type=click.Choice(list(KINDS)), default=DEFAULTS.period, help="What to average samples over.")
@click.option("--trend", type=click.Choice(TRENDS), default=DEFAULTS.trend, help="What to take out before kriging.")
@click.option("--bandwidth-km", default=DEFAULTS.bandwidth_km, help="Of the trend.")
@click.option("--mixture", type=float, help="Tail-up's share, from 0 to 1. By default, from the data.")
@click.option("--scale", default=DEFAULTS.scale, help="auto, log, sqrt, none or a power.")
@click.option("--robust/--no-robust", default=True, help="Hold back wild values.")
@click.option("--estimation", type=click.Choice(ESTIMATIONS, case_sensitive=False), default=DEFAULTS.estimation)
@click.option("--tail-up", metavar="T", help="TYPE. With --ssn, also TYPE:SILL:RANGE.")
@click.option("--euclid", metavar="T", help="TYPE. With --ssn, also TYPE:SILL:RANGE[:SMOOTHNESS].")
@survey_options
def krige(
    files: DataFiles,
    survey: SurveyOptions,
    out: Path,
    tail_up: str | None,
    euclid: str | None,
    mixture: float | None,
    robust: bool,
    **more: Any,
) -> None:
    """Krige yearly means onto every reach, or one survey in a .ssn folder."""
    context = click.get_current_context()
    others = (*PERIOD_OPTIONS, *vars(files), *vars(files.corrections)) if survey.ssn else tuple(vars(survey))
    for option in context.command.params:
        if option.name in others and context.get_parameter_source(option.name) == ParameterSource.COMMANDLINE:
            raise InputError(f"{option.opts[0]} is used only {'without' if survey.ssn else 'with'} --ssn.")
    if survey.ssn:
        _krige_survey(survey.ssn, survey, _parts(survey, tail_up, euclid), more["estimation"], out)
        return
    files.check_survive(*(out / name for name in ("predictions.csv", "station_means.csv", "summary.json")))
    settings = KrigingSettings(tail_up=tail_up or DEFAULTS.tail_up, euclidean=euclid or DEFAULTS.euclidean, **more)
    sliders = () if mixture is None else ((MIXTURE, mixture),)
    shared = replace(files.model.settings, scale=settings.scale, robust=robust)
    model = ModelSpec(KRIGING, shared, sliders, ((KRIGING, settings),))
    catchment, start = files.read(), time.perf_counter()
    fit = cast(KrigingFit, model.fit(catchment))
    write_kriging(fit, out, {"seconds_fit": time.perf_counter() - start})
    remark((*catchment.warnings, *fit.warnings), (*catchment.notes, *fit.notes))
    click.echo(f"{title(catchment)}: {fit.mixture:.0%} tail-up. {scale_phrase(fit.scale, settings.scale == AUTOMATIC)}")
    click.echo(f"Wrote predictions.csv, station_means.csv and summary.json to {out}")


def _krige_survey(folder: Path, survey: SurveyOptions, parts: list[Part], likelihood: str, out: Path) -> None:
    if not survey.response:
        raise InputError("Name the column to krige with --response.")
    sites = modelling.read_ssn(folder, additive=survey.additive)
    targets = modelling.read_ssn(folder, survey.predict, additive=survey.additive) if survey.predict else None
    covariates = [name.strip() for name in (survey.covariates or "").split(",") if name.strip()]
    model = modelling.krige(sites, survey.response, parts, covariates=covariates, likelihood=likelihood)
    write_survey(model, targets, out, {"response": survey.response, "likelihood": likelihood})
    remark(model.warnings, ())
    click.echo(
        f"{len(model.sites):,} sites; -2 log likelihood ({likelihood.upper()}) {model.minus2loglik:.4f}. Wrote to {out}"
    )


def _named_numbers(flag: str, text: str, most: int) -> tuple[str, list[float | None]]:
    """NAME:1:2, where a number that is left out or empty is to be estimated."""
    name, *numbers = text.split(":")
    try:
        values = [float(number) if number else None for number in numbers]
    except ValueError as error:
        raise InputError(f"{flag} {text} is not understood. Put only numbers after the colons.") from error
    if len(values) > most:
        raise InputError(f"{flag} {text} has too many numbers. Give at most {most}.")
    return name, values + [None] * (most - len(values))


def _parts(survey: SurveyOptions, tail_up: str | None, euclid: str | None) -> list[Part]:
    parts: list[Part] = []
    for flag, kind, text in (("--tail-up", TailUp, tail_up), ("--tail-down", TailDown, survey.tail_down)):
        if text and text != "none":
            shape, values = _named_numbers(flag, text, 2)
            parts.append(kind(shape, *values))
    if euclid and euclid != "none":
        shape, (sill, range_, smoothness) = _named_numbers("--euclid", euclid, 3)
        rotate, scale = _named_numbers("--anisotropy", f":{survey.anisotropy or '0:1'}", 2)[1]
        parts.append(Euclidean(shape, sill, range_, rotate, scale, smoothness))
    elif survey.anisotropy:
        raise InputError("--anisotropy belongs to a Euclidean covariance. Add --euclid.")
    for text in survey.random:
        column, (sill,) = _named_numbers("--random", text, 1)
        parts.append(RandomIntercept(column, sill))
    return [*parts, Nugget(survey.nugget)]
