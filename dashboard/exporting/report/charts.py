"""The report's charts, as SVG."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.lettering import drawable, font_families
from dashboard.results.palettes import AT_RISK, BLUE, GREY, INK, OVER, RULE, TRACK, WHITE
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.core.dates import decimal_years, mid_month
from modelling.core.units import Unit

SIZE, TEXT = (7.2, 2.3), 8.5  # inches, points


def _axes(y_title: str) -> Axes:
    axes = Figure(SIZE, layout="constrained").add_subplot()
    axes.set_xlabel("Year", size=TEXT, family=font_families(), color=INK)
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
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, prop=font, borderaxespad=0)
    file, figure = io.BytesIO(), axes.get_figure(root=True)
    assert figure
    figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()


def lengths_over_limits(frames: Frames) -> bytes:
    axes, totals = _axes("River (km)"), frames.totals
    near, over = (f"{label} {frames.unit.label}" for label in frames.casing_labels)
    layers = [(totals.over + totals.at_risk, AT_RISK, near), (totals.over, OVER, over)]
    if totals.unknown.any():  # or a gap in the data would look like clean water
        layers.insert(0, (totals.over + totals.at_risk + totals.unknown, WHITE, "No estimate"))
    for lengths, colour, label in layers:
        look: dict[str, Any] = {"facecolor": colour, "linewidth": 0, "label": label}
        if colour == WHITE:
            look |= {"hatch": "////", "edgecolor": GREY}
        if frames.noun == "month":
            axes.fill_between(frames.years, lengths, step="mid", **look)
        else:
            axes.bar(frames.years // 1, lengths, **look)
    axes.set_ylim(bottom=0)
    if frames.noun == "winter":
        axes.xaxis.label.set_text("Year in which the winter ends")
    return _saved(axes)


def trend_level(trend: CatchmentTrend, unit: Unit) -> bytes:
    axes, years = _axes(f"Typical sample ({unit.label})"), decimal_years(mid_month(trend.months))
    level, lower, upper = (values / unit.size for values in (trend.level, trend.level_lower, trend.level_upper))
    axes.fill_between(years, lower, upper, color="#d4e3f1", linewidth=0, label="95% band")
    axes.plot(years, level, color=INK, linewidth=1.2)
    for direction, label, colour, marker in ((1, "Rising", OVER, "^"), (-1, "Falling", BLUE, "v")):
        marked = trend.direction == direction
        if marked.any():
            axes.plot(years[marked][::3], level[marked][::3], marker, color=colour, markersize=4, label=label)
    return _saved(axes)
