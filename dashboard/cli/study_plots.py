"""The simulation studies' plots."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dashboard.ui.charts import AMBER, BLUE, GREY, GRID, INK
from modelling.io.write.tables import draft_of
from modelling.study.comparison import AIM, LEVEL
from modelling.study.mixing import Recovery

LOOKS = ((BLUE, "o"), (AMBER, "s"), (GREY, "^"))
MEASURES = {"rmse": "RMSE", "bias": "Bias", "coverage": f"Held by {LEVEL:.0%} intervals"}
CURVES_AT = (0.0, 0.3, 0.7, 1.0)
DODGE = 0.22


def plot_methods(by_scenario: pd.DataFrame, folder: Path) -> None:
    """predictions.png and slopes.png: a column for each size of river and survey, and a row for each measure."""
    sizes = by_scenario.groupby(["reaches", "sites"])
    for subject, words in (("prediction", "Predictions at unseen sites"), ("slope", "Slopes of the covariates")):
        figure = Figure((max(3.6 * len(sizes), 9), 8.5), layout="constrained")
        grid = figure.subplots(len(MEASURES), len(sizes), sharex="col", sharey="row", squeeze=False)
        for column, ((reaches, sites), rows) in zip(grid.T, sizes, strict=True):
            column[0].set_title(f"{reaches:,} reaches, {sites} sites")
            for axes, measure in zip(column, MEASURES, strict=True):
                _by_method(axes, rows, f"{subject}_{measure}")
            _mark_aims(column, rows, subject)
            _name_scenarios(column[-1], rows.drop_duplicates("scenario"))
        for axes, label in zip(grid[:, 0], MEASURES.values(), strict=True):
            axes.set_ylabel(label)
        figure.supxlabel(
            "Scenario: its number; with a Euclidean field (E) or not; the tail-up range; the covariates' effect",
            fontsize=10,
        )
        title = f"{words}, on simulated rivers. Bars are ±2 Monte Carlo standard errors."
        _save(figure, grid[-1, 0], title, folder / f"{subject}s.png")


def _by_method(axes: Axes, rows: pd.DataFrame, name: str) -> None:
    for place, (method, own) in enumerate(rows.groupby("method", sort=False)):
        colour, marker = LOOKS[place]
        x = np.arange(len(own)) + DODGE * (place - 1)
        axes.errorbar(x, own[name], 2 * own[f"{name}_se"], fmt=marker, color=colour, ms=4, lw=0.8, label=method)


def _mark_aims(column: np.ndarray, rows: pd.DataFrame, subject: str) -> None:
    _, bias, coverage = column
    bias.axhline(0, color=INK, lw=0.6)
    coverage.axhline(LEVEL, color=INK, lw=0.6)
    coverage.yaxis.set_major_formatter(PercentFormatter(1, 0))
    if subject == "slope":
        plain = rows.plain_slope_coverage[rows.method == "smoother"]
        coverage.axhline(AIM, color=INK, lw=0.6, ls="--", label=f"aim, {AIM:.0%}")
        look = {"color": BLUE, "fillstyle": "none", "ms": 4}
        coverage.plot(np.arange(len(plain)) - DODGE, plain, "o", label="smoother, posterior alone", **look)


def _name_scenarios(axes: Axes, scenarios: pd.DataFrame) -> None:
    names = [
        f"{row.scenario}\n{'E' if row.euclidean else '–'}\n{row.tail_up_range:g}\n{row.effect:g}"
        for row in scenarios.itertuples()
    ]
    axes.set_xticks(range(len(names)), names, fontsize=9)


def plot_mixing(found: Recovery, folder: Path) -> None:
    """mixing.png: the best mixture against the true one, and the error curves that it comes from."""
    figure = Figure((13, 6), layout="constrained")
    panels = figure.subplot_mosaic("AABC;AADE")
    recovered, *beside = (panels[name] for name in "ABCDE")
    recovered.axline((0, 0), slope=1, color=INK, lw=0.6)
    recovered.set(xlabel="True mixture (tail-up's share)", ylabel="Mixture that predicted best: mean ±1 SD")
    for place, (design, best) in enumerate(found.best.groupby("design", sort=False)):
        colour, marker = LOOKS[place]
        x, curves = best.true_mixture + 0.012 * (place - 1), found.curves[found.curves.design == design]
        recovered.errorbar(x, best.best_mixture, best.best_mixture_sd, fmt=marker, color=colour, ms=5, label=design)
        for axes, true in zip(beside, CURVES_AT, strict=True):
            curve = curves[np.isclose(curves.true_mixture, true)]
            axes.plot(curve.mixture, curve.rmse, color=colour, marker=marker, markevery=[int(curve.rmse.argmin())])
            axes.set(title=f"True mixture {true:g}", xlabel="Mixture used", ylabel="Prediction RMSE")
    _save(figure, recovered, "Recovering the mixture on a simulated river, by sampling design", folder / "mixing.png")


def _save(figure: Figure, named: Axes, title: str, path: Path) -> None:
    for axes in figure.axes:
        axes.grid(axis="y", color=GRID)
        axes.spines[["top", "right"]].set_visible(False)
    handles, labels = named.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False, title=title)
    with draft_of(path) as draft:
        figure.savefig(draft, dpi=110)
