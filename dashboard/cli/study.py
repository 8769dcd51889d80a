"""`reachwise study`."""

from dataclasses import fields
from pathlib import Path

import click
import pandas as pd

from dashboard.cli.options import out_folder
from dashboard.cli.progress import progress_bar
from modelling.io.write.study import write_study_tables
from modelling.io.write.tables import write_json
from modelling.study.comparison import AIM, FEWEST_REPLICATES, LEVEL, compare_methods, summarised
from modelling.study.mixing import recover_mixtures
from modelling.study.scenarios import SCENARIOS, Scenario

PARTS = ("methods", "mixing")
SHOWN_MIXTURES = (0.0, 0.2, 0.5, 0.8, 1.0)


@click.command()
@out_folder
@click.option("--replicates", type=click.IntRange(min=FEWEST_REPLICATES), default=30, help="Of each scenario.")
@click.option("--seed", type=click.IntRange(min=0), default=1)
@click.option("--only", type=click.Choice(PARTS), help="Run one of the two studies.")
@click.option(
    "--scenario",
    "numbers",
    type=click.IntRange(1, len(SCENARIOS)),
    multiple=True,
    help="Compare the methods in this scenario alone. Repeatable.",
)
def study(out: Path, replicates: int, seed: int, only: str | None, numbers: tuple[int, ...]) -> None:
    """Compare the smoother, kriging and a linear model on simulated rivers. The whole study takes some minutes."""
    parts, chosen = [only] if only else list(PARTS), sorted(set(numbers or range(1, len(SCENARIOS) + 1)))
    about = {"simulated": True, "seed": seed, "replicates": replicates, "parts": parts, "scenarios": chosen}
    write_json(out / "study.json", about | {"finished": False})  # a folder that cannot be written fails before the wait
    if "methods" in parts:
        _methods(out, replicates, seed, [SCENARIOS[number - 1] for number in chosen])
    if "mixing" in parts:
        _mixing(out, replicates, seed)
    write_json(out / "study.json", about | {"finished": True})
    click.echo(f"Wrote tables and plots to {out}")


def _methods(out: Path, replicates: int, seed: int, scenarios: list[Scenario]) -> None:
    from dashboard.cli.study_plots import plot_methods  # Matplotlib would slow the start of every command

    with progress_bar("Comparing the methods", logged=True) as progress:
        scores = compare_methods(replicates, seed, scenarios, progress)
    by_scenario = summarised(scores, ["scenario", *(field.name for field in fields(Scenario))])
    by_size = summarised(scores, ["reaches", "sites"])
    write_study_tables({"methods": by_scenario, "methods_by_size": by_size, "surveys": scores}, out)
    plot_methods(by_scenario, out)
    shown = by_size[["reaches", "sites", "method", "surveys"]].assign(
        **{
            "prediction RMSE": _with_error(by_size, "prediction_rmse", ".2f"),
            "bias": _with_error(by_size, "prediction_bias", ".3f"),
            "predictions covered": _with_error(by_size, "prediction_coverage", ".1%"),
            "slope RMSE": _with_error(by_size, "slope_rmse", ".3f"),
            "slopes covered": _with_error(by_size, "slope_coverage", ".1%"),
        }
    )
    click.echo(f"Simulated surveys, {LEVEL:.0%} intervals. Monte Carlo standard errors are in brackets.")
    click.echo(shown.to_string(index=False))
    for size in summarised(scores, ["reaches"]).query("method == 'smoother'").itertuples():
        click.echo(
            f"On {size.reaches:,} reaches the smoother's intervals held {size.slope_coverage:.1%} "
            f"({size.slope_coverage_se:.1%}) of the slopes, {'at or over' if size.slope_coverage >= AIM else 'under'} "
            f"the aim of {AIM:.0%}. Its posterior's alone held {size.plain_slope_coverage:.1%}."
        )
    if failed := int(by_size.not_converged.sum()):
        click.echo(f"{failed:,} of the {len(scores):,} fits did not converge. They are counted as they stood.")


def _with_error(summary: pd.DataFrame, name: str, form: str) -> list[str]:
    return [f"{value:{form}} ({error:{form}})" for value, error in summary[[name, f"{name}_se"]].to_numpy()]


def _mixing(out: Path, replicates: int, seed: int) -> None:
    from dashboard.cli.study_plots import plot_mixing

    with progress_bar("Recovering the mixture", logged=True) as progress:
        found = recover_mixtures(replicates, seed, progress)
    write_study_tables({"mixing": found.best, "mixing_curves": found.curves}, out)
    plot_mixing(found, out)
    best = found.best[found.best.true_mixture.round(2).isin(SHOWN_MIXTURES)]
    cells = [f"{row.best_mixture:.2f} ({row.best_mixture_sd:.2f})" for row in best.itertuples()]
    shown = best.assign(cell=cells).pivot(index="true_mixture", columns="design", values="cell")
    click.echo(f"The mixture that predicted best, by sampling design: the mean (and SD) of {replicates} experiments.")
    click.echo(shown.reset_index(names="true mixture").to_string(index=False))
