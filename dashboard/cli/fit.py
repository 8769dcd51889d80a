"""`reachwise fit` and `reachwise validate`."""

import json
import time
from dataclasses import asdict, replace
from pathlib import Path

import click

from dashboard.cli.options import data_options, df_option, json_flag, model_options, out_folder, remark, save_option
from dashboard.runtime.sources import DataFiles
from dashboard.wording import scale_phrase, title
from modelling import InputError, ModelSettings, cross_validate, fit_additive, fit_method
from modelling.analysis.validation import Scores
from modelling.core.fit import term_label
from modelling.core.scale import AUTOMATIC
from modelling.io.project import save_project
from modelling.io.write.tables import write_fit
from modelling.methods.registry import ADDITIVE, METHODS

METHOD = click.Choice(list(METHODS))


@click.command()
@data_options
@out_folder
@click.option("--method", type=METHOD, default=ADDITIVE, help="How to make the map.")
@df_option
@save_option
@model_options
def fit(
    files: DataFiles, out: Path, method: str, df: dict[str, float], save: Path | None, settings: ModelSettings
) -> None:
    """Estimate nitrate on every reach in every month, and write it to a folder."""
    files.check_survive(out / "predictions.csv", out / "fitted.csv", out / "summary.json")
    project = files.open()
    catchment, start = project.catchment, time.perf_counter()
    model = replace(project.model, settings=settings, method=method, df=tuple(df.items()))
    result = model.fit(catchment)
    seconds = time.perf_counter() - start
    write_fit(result, out, {"method": method, "df_set": df, "seconds_fit": seconds})
    if save:
        save_project(replace(project, model=model), save)
    remark((*catchment.warnings, *result.warnings), (*catchment.notes, *result.notes))
    click.echo(
        f"{title(catchment)}: fitted in {seconds:.1f} s. {scale_phrase(result.scale, settings.scale == AUTOMATIC)}"
    )
    click.echo("df: " + ", ".join(f"{term_label(term)} {value:.1f}" for term, value in result.df.items()))
    click.echo(f"Wrote predictions.csv, fitted.csv and summary.json to {out}")


@click.command()
@data_options
@json_flag
@click.option("--method", "methods", type=METHOD, multiple=True, help="Score only this method. Repeatable.")
@click.option("--folds", type=click.IntRange(min=2), default=10, help="Groups of stations to leave out in turn.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For dealing the stations into folds.")
@model_options
def validate(
    files: DataFiles, as_json: bool, methods: tuple[str, ...], folds: int, seed: int, settings: ModelSettings
) -> None:
    """Score each method at stations that it has not seen."""
    catchment = files.read()
    additive = fit_additive(catchment, settings)
    on_its_scale = replace(settings, scale=additive.scale.name, extra_terms=())
    scores, refused = {}, {}
    for method in dict.fromkeys(methods or METHODS):
        try:
            result = additive if method == ADDITIVE else fit_method(catchment, method, on_its_scale)
            scores[method] = cross_validate(result, folds=folds, seed=seed)
        except InputError as error:
            refused[method] = str(error)
    if not scores:
        raise InputError(next(iter(refused.values())))
    remark(
        (
            *catchment.warnings,
            *additive.warnings,
            *(f"{method} was not scored. {why}" for method, why in refused.items()),
        ),
        catchment.notes,
    )
    if as_json:
        about = {"data": catchment.name, "simulated": catchment.simulated, "scale": additive.scale.name, "folds": folds}
        by_method = {method: asdict(found) for method, found in scores.items()}
        click.echo(json.dumps(about | {"methods": by_method, "not_scored": refused}, indent=2))
        return
    click.echo(f"{title(catchment)}: {folds} folds of whole stations. Errors are in {catchment.determinand.unit}.")
    click.echo(scale_phrase(additive.scale, settings.scale == AUTOMATIC) + "\n")
    of_limits = "  Brier 40  Brier 50  over 50: expected, seen" * catchment.determinand.is_nitrate
    click.echo(f"method              RMSE    bias  90% covers{of_limits}   samples")
    for method, found in scores.items():
        click.echo(_row(method, found))


def _row(method: str, scores: Scores) -> str:
    row = f"{method:<16}{scores.rmse:8.3g}{scores.bias:8.2g}{scores.coverage_90:12.1%}"
    if scores.brier_40 is not None:
        row += f"{scores.brier_40:10.4f}{scores.brier_50:10.4f}"
        row += f"{scores.expected_over_50:19,.0f}{scores.observed_over_50:6,}"
    return f"{row}{scores.samples:10,}"
