"""`reachwise lag`: flow as a function of past rain."""

from pathlib import Path

import click

from dashboard.cli.options import FILE, df_option, gathered, out_folder, remark
from dashboard.pages.lags import wording
from dashboard.runtime.sources import ProjectFile
from modelling import InputError
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.held_out import held_out_scores
from modelling.analysis.lags.settings import ERRORS, MISSING_RAIN, LagSettings
from modelling.analysis.lags.simulation import example_rain_and_flow
from modelling.io.read.importing.corrections import DECIMAL_MARKS
from modelling.io.read.rain_and_flow import read_rain_and_flow
from modelling.io.read.timestamps import ORDERS
from modelling.io.write.lags import LAG_FILES, write_lags

DEFAULTS = LagSettings()

lag_options = gathered(
    "settings",
    LagSettings,
    [
        click.option(
            "--varies-with",
            default=DEFAULTS.varies_with,
            metavar="WHAT",
            help="What the lag curve changes with: wetness, time, none or a column.",
        ),
        click.option("--lags", type=int, help="The longest lag, in time steps. By default 100 for hours, 30 for days."),
        click.option("--lag-basis-size", default=DEFAULTS.lag_basis_size, help="B-splines along the lags."),
        click.option("--change-basis-size", type=int, help="B-splines for the change. By default, from the series."),
        click.option("--wetness-days", default=DEFAULTS.wetness_days, help="How far back wetness looks."),
        click.option(
            "--missing-rain",
            type=click.Choice(MISSING_RAIN),
            default=DEFAULTS.missing_rain,
            help="Leave out the flow that may depend on it, or count it as zero.",
        ),
        click.option(
            "--errors",
            type=click.Choice(ERRORS),
            default=DEFAULTS.errors,
            help="Allow for autocorrelation, or ignore it as the thesis does.",
        ),
    ],
)


@click.command()
@click.argument("file", type=FILE, required=False)
@click.option("--time", metavar="COL", help="The column of times.")
@click.option("--rain", metavar="COL", help="The column of rain in each step.")
@click.option("--flow", metavar="COL", help="The column of flow.")
@click.option("--project", type=FILE, metavar="FILE", help="A saved project that holds daily flow.")
@click.option("--gauge", metavar="ID", help="Take the flow from this gauge of the project. FILE then gives the rain.")
@click.option("--date-order", type=click.Choice(list(ORDERS)), help="Where the dates do not show it.")
@click.option("--decimal", type=click.Choice(list(DECIMAL_MARKS)), help="Where the numbers do not show it.")
@out_folder
@lag_options
@df_option
@click.option("--hold-out", is_flag=True, help="Also predict the last year unseen, beside a fixed curve.")
def lag(
    file: Path | None,
    project: Path | None,
    gauge: str | None,
    out: Path,
    settings: LagSettings,
    df: dict[str, float],
    hold_out: bool,
    **reading: str | None,
) -> None:
    """Model river flow from the rain before it. With no FILE, a simulated example."""
    if file is None and any(reading.values()):
        raise InputError("Name the file of rain and flow: reachwise lag FILE --time COL --rain COL --flow COL.")
    if (project or gauge) and not (project and gauge and file):
        raise InputError("A gauge needs its project and a file of rain: reachwise lag FILE --project FILE --gauge ID.")
    gauged = ProjectFile(project).opened.catchment.gauge(gauge) if project and gauge else None
    series = (
        read_rain_and_flow(file, covariates=settings.columns, gauge=gauged, **reading)
        if file
        else example_rain_and_flow()
    )
    if file and any((out / name).exists() and (out / name).samefile(file) for name in LAG_FILES):
        raise InputError(f"The results would replace {file}. Choose another folder with --out.")
    fit = fit_lags(series, settings)
    fit = fit.with_df(df) if df else fit
    scores = held_out_scores(series, settings) if hold_out else None
    write_lags(fit, out, scores)
    remark(fit.warnings, fit.notes)
    click.echo(f"{series.name}{' (simulated)' * series.simulated}: {wording.finding(fit)}")
    if scores:
        results = (f"{wording.model_name(name).lower()} {value:.3f}" for name, value in scores.nash_sutcliffe.items())
        click.echo(f"Nash-Sutcliffe efficiency on unseen flow, {wording.held_out_span(scores)}: {', '.join(results)}")
    click.echo(f"Wrote lags.csv, fitted.csv and summary.json to {out}")
