"""`reachwise validate`."""

import json
from dataclasses import asdict

import click

from dashboard.cli.options import MethodChoice, data_options, json_flag, model_options, remark
from dashboard.runtime.sources import DataFiles
from dashboard.wording import scale_phrase, title
from modelling import InputError, ModelSettings, cross_validate
from modelling.analysis.validation import Scores, plain_scores
from modelling.core.scale import AUTOMATIC
from modelling.core.wild_values import name_wild_values
from modelling.methods.registry import ADDITIVE, DEFAULT_METHOD, METHODS
from modelling.methods.specification import ModelSpec


@click.command()
@data_options
@json_flag
@click.option("--method", "methods", type=MethodChoice(), multiple=True, help="Score only this method. Repeatable.")
@click.option("--folds", type=click.IntRange(min=2), default=10, help="Groups of stations to leave out in turn.")
@click.option("--seed", type=click.IntRange(min=0), default=0, help="For dealing the stations into folds.")
@model_options
def validate(
    files: DataFiles, as_json: bool, methods: tuple[str, ...], folds: int, seed: int, settings: ModelSettings
) -> None:
    """Score each method at stations that it has not seen."""
    catchment, model = files.read(), ModelSpec(ADDITIVE, settings, options=files.model.options)
    additive = model.fit(catchment)
    scores, refused, cautions = {}, {}, []
    for method in dict.fromkeys(methods or METHODS):
        try:
            result = additive if method == ADDITIVE else model.by(method).fit(catchment, lambda _: additive)
            scores[method] = cross_validate(result, folds=folds, seed=seed)
            cautions.append(model.by(method).unused_covariates)
        except InputError as error:
            refused[method] = str(error)
    if not scores:
        raise InputError(next(iter(refused.values())))
    plain = plain_scores(catchment, folds, seed)
    without_wild = [
        f"{name} {found.rmse_without_wild:.3g}"
        for name, found in (scores | {"plain mean": plain}).items()
        if found.rmse_without_wild is not None
    ]
    if without_wild:
        wild = name_wild_values(catchment)
        cautions.append(f"Each RMSE is inflated by {wild}. RMSE of the other samples: {', '.join(without_wild)}.")
    remark(
        (
            *catchment.warnings,
            *additive.warnings,
            *filter(None, cautions),
            *(f"{method} was not scored. {why}" for method, why in refused.items()),
        ),
        catchment.notes,
    )
    if as_json:
        about = {"data": catchment.name, "simulated": catchment.simulated, "scale": additive.scale.name, "folds": folds}
        about["default"] = DEFAULT_METHOD
        by_method = {method: asdict(found) for method, found in scores.items()}
        click.echo(json.dumps(about | {"methods": by_method, "plain": asdict(plain), "not_scored": refused}, indent=2))
        return
    click.echo(f"{title(catchment)}: {folds} folds of whole stations. Errors are in {catchment.determinand.unit}.")
    click.echo(scale_phrase(additive.scale, settings.scale == AUTOMATIC) + "\n")
    of_limits = "  Brier 40  Brier 50  over 50: expected, seen" * catchment.determinand.is_nitrate
    click.echo(f"method              RMSE    bias  90% covers{of_limits}   samples")
    for method, found in scores.items():
        click.echo(_row(method, found))
    click.echo(_row("plain mean", plain))
    click.echo("\nThe plain mean is each month's mean of the other stations. A useful map does clearly better.")


def _row(method: str, scores: Scores) -> str:
    row = f"{method:<16}{scores.rmse:8.3g}{scores.bias:8.2g}{scores.coverage_90:12.1%}"
    if scores.brier_40 is not None:
        row += f"{scores.brier_40:10.4f}{scores.brier_50:10.4f}"
        row += f"{scores.expected_over_50:19,.0f}{scores.observed_over_50:6,}"
    return f"{row}{scores.samples:10,}"
