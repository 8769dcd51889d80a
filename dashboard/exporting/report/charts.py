"""The report's charts, as PNG."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dashboard.exporting.drawing.lettering import drawable, font_families
from dashboard.results.palettes import BLUE, INK, OVER, RULE, TRACK, WHITE
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.core.arrays import Ints
from modelling.core.dates import decimal_years, mid_month
from modelling.core.units import Unit

WIDTH, HEIGHT, BAR = 7.2, 2.3, 0.27  # inches
SIMULATED = " (simulated data)"
TEXT, DOTS = 8.5, 230  # points, and dots an inch


def _axes(x_title: str, y_title: str = "", height: float = HEIGHT) -> Axes:
    axes = Figure((WIDTH, height), layout="constrained").add_subplot()
    axes.set_xlabel(x_title, size=TEXT, family=font_families(), color=INK)
    axes.set_ylabel(drawable(y_title), size=TEXT, family=font_families(), color=INK, parse_math=False)
    axes.tick_params(labelsize=TEXT, labelfontfamily=font_families(), colors=INK, length=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.ticklabel_format(useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(TRACK)
    axes.grid(color=RULE, linewidth=0.5)
    axes.set_axisbelow(True)
    axes.margins(x=0.005)
    return axes


def _saved(axes: Axes) -> bytes:
    font = {"size": TEXT, "family": font_families()}
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    legend = axes.legend(ncols=6, frameon=False, prop=font, columnspacing=1.2, handlelength=1.2, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)
    file, figure = io.BytesIO(), axes.get_figure(root=True)
    assert figure
    figure.savefig(file, format="png", dpi=DOTS)
    return file.getvalue()


def class_shares(
    bars: Sequence[str], counts: Ints, classes: Sequence[str], colours: Sequence[str], is_simulated: bool
) -> bytes:
    """`counts` is bars × classes. Each part of a bar that has room shows its count."""
    axes, places = (
        _axes("Share of the stations classed" + SIMULATED * is_simulated, height=0.85 + BAR * len(bars)),
        np.arange(len(bars)),
    )
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    starts = shares.cumsum(axis=1) - shares
    for number, (name, colour) in enumerate(zip(classes, colours, strict=True)):
        own = shares[:, number]
        parts = axes.barh(places, own, 0.76, starts[:, number], color=colour, edgecolor=WHITE, label=drawable(name))
        texts = [
            f"{count}" * bool(share > 0.014 * len(f"{count}"))
            for count, share in zip(counts[:, number], own, strict=True)
        ]
        ink = WHITE if np.mean(to_rgb(colour)) < 0.4 else INK
        axes.bar_label(parts, texts, label_type="center", size=TEXT - 1, family=font_families(), color=ink)
    axes.set_yticks(places, bars)
    axes.set(xlim=(0, 1), ylim=(len(bars) - 0.5, -0.5), xticks=np.linspace(0, 1, 5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False, axis="y")
    return _saved(axes)


def trend_level(trend: CatchmentTrend, unit: Unit, is_simulated: bool) -> bytes:
    axes, years = (
        _axes("Year" + SIMULATED * is_simulated, f"Typical sample ({unit.label})"),
        decimal_years(mid_month(trend.months)),
    )
    level, lower, upper = (values / unit.size for values in (trend.level, trend.level_lower, trend.level_upper))
    axes.fill_between(years, lower, upper, color="#d4e3f1", linewidth=0, label="95% band")
    axes.plot(years, level, color=INK, linewidth=1.2)
    for direction, label, colour, marker in ((1, "Rising", OVER, "^"), (-1, "Falling", BLUE, "v")):
        marked = trend.direction == direction
        if marked.any():
            axes.plot(years[marked][::3], level[marked][::3], marker, color=colour, markersize=4, label=label)
    return _saved(axes)
