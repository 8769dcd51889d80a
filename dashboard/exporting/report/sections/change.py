"""Change since the last period, at the stations that are common to both."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from dashboard.exporting.drawing.canvas import CIRCLE
from dashboard.exporting.drawing.frames import River
from dashboard.exporting.report.blocks import Block, Cell, Picture, Section, Swatch, Table, Words
from dashboard.exporting.report.maps import DOWN, UP, Mark, Panel, draw_maps
from dashboard.exporting.report.measurements import Measurements, Statistic
from dashboard.exporting.report.phrasing import converted, count_cell, or_none, series, share_cell, warning, years
from dashboard.results.palettes import CHANGE_COLOURS, WHITE
from dashboard.wording import capitalised
from modelling.analysis.assessment.coverage import baseline_note, is_unfinished
from modelling.analysis.assessment.measured import STABLE, STRONG
from modelling.core.errors import counted

# In the order of drawing, so that no increase is hidden.
NITRATE_MARKS = (
    Mark("stable", CHANGE_COLOURS[2], 3.2, CIRCLE),
    Mark("weak decrease", CHANGE_COLOURS[1], 4.0, DOWN),
    Mark("strong decrease", CHANGE_COLOURS[0], 5.6, DOWN),
    Mark("weak increase", CHANGE_COLOURS[3], 4.0, UP),
    Mark("strong increase", CHANGE_COLOURS[4], 5.6, UP),
)
OTHER_MARKS = tuple(
    NITRATE_MARKS[place]._replace(label=label) for place, label in ((0, "the same"), (1, "lower"), (3, "higher"))
)


def change_section(measured: Measurements, river: River) -> Section:
    heading, earlier = f"Change since {years(measured.earlier)}", years(measured.earlier)
    statistics = [one for one in measured.statistics if one.is_compared.any()]
    if not statistics:
        why = "no station could be judged in both periods" if len(measured.periods) > 1 else "it has no samples"
        said = f"There is no comparison with {earlier}, because {why}."
        return Section(heading, [Words(said)], [Words(said, topic="Change")])
    lead = measured.own if measured.own.is_compared.any() else statistics[0]
    finding, thin = _finding(measured, lead), int(lead.now.thin_baseline.sum())
    caution = baseline_note(measured.catchment, measured.earlier, thin, int(lead.is_compared.sum()))
    cautions = [caution.replace(str(measured.earlier), earlier)] * bool(caution)
    if is_unfinished(measured.catchment, measured.period):
        cautions.append(f"The changes are provisional, since {years(measured.period)} is unfinished.")
    meaning = (
        f"A change is a station’s figure for {years(measured.period)} less its figure for {earlier}. It is not a test "
        "of a trend: wet and dry years also move it."
    )
    names = series([one.name for one in statistics])
    blocks: list[Block] = [
        Words(f"{finding} {meaning}"),
        *map(warning, cautions),
        _table(measured, statistics),
        Picture(
            f"Change in the {names} from {earlier} to {years(measured.period)} (measured)",
            f"Maps of the river, with a triangle at each station where the {names} rose or fell. {finding}",
            partial(_maps, measured, statistics, river),
        ),
    ]
    return Section(heading, blocks, [Words(" ".join([finding, *cautions]), topic="Change")])


def _classes(measured: Measurements, statistic: Statistic) -> pd.Series:
    """Another determinand than nitrate has no classes of change, and so only its direction."""
    change = statistic.now.change.round(9)
    if measured.catchment.determinand.is_nitrate:
        return statistic.now.change_class
    return pd.Series(np.select([change > 0, change < 0, change == 0], ["higher", "lower", "the same"], ""))


def _finding(measured: Measurements, statistic: Statistic) -> str:
    classes, unit = _classes(measured, statistic), measured.unit
    up, down, level = (
        or_none(int(classes.str.contains(words).sum()))
        for words in ("increase|higher", "decrease|lower", "stable|the same")
    )
    stations = counted(int(statistic.is_compared.sum()), "station")
    opening = (
        f"Of the {stations} common to {years(measured.earlier)} and {years(measured.period)}, the {statistic.name}"
    )
    if not measured.catchment.determinand.is_nitrate:
        return f"{opening} rose at {up}, fell at {down} and was the same at {level}."
    step = f"{converted(STABLE / unit.size)} {unit.label}"
    return f"{opening} rose at {up}, fell at {down} and was stable, within {step}, at {level}."


def _labels(measured: Measurements) -> dict[str, str]:
    """Each class with its bounds, from the greatest rise to the greatest fall."""
    if not measured.catchment.determinand.is_nitrate:
        return {name: capitalised(name) for name in ("higher", "the same", "lower")}
    weak, strong = (converted(edge / measured.unit.size) for edge in (STABLE, STRONG))
    bounds = {
        "strong increase": f"over +{strong}",
        "weak increase": f"+{weak} to +{strong}",
        "stable": f"−{weak} to +{weak}",
        "weak decrease": f"−{strong} to −{weak}",
        "strong decrease": f"under −{strong}",
    }
    return {name: f"{capitalised(name)} ({text})" for name, text in bounds.items()}


def _marks(measured: Measurements) -> Sequence[Mark]:
    return NITRATE_MARKS if measured.catchment.determinand.is_nitrate else OTHER_MARKS


def _table(measured: Measurements, statistics: Sequence[Statistic]) -> Table:
    def cells(counts: Sequence[int]) -> list[Cell]:
        pairs = zip(counts, statistics, strict=True)
        return [cell for count, one in pairs for cell in (count_cell(count), share_cell(count, one.is_compared.sum()))]

    colours, classes = (
        {mark.label: mark.colour for mark in _marks(measured)},
        [_classes(measured, one) for one in statistics],
    )
    rows = [
        [Swatch(label, colours[name]), *cells([(some == name).sum() for some in classes])]
        for name, label in _labels(measured).items()
    ]
    rows.append(["Common to both periods", *cells([one.is_compared.sum() for one in statistics])])
    rows.append(["Of those, on a thin baseline", *cells([one.now.thin_baseline.sum() for one in statistics])])
    return Table(
        "Change",
        f"Stations by their change from {years(measured.earlier)} to {years(measured.period)}",
        ["Change" + f" ({measured.unit.label})" * measured.catchment.determinand.is_nitrate]
        + ["Stations", "Share"] * len(statistics),
        rows,
        groups=[("", 1), *((capitalised(one.name), 2) for one in statistics)],
        totals=2,
    )


def _maps(measured: Measurements, statistics: Sequence[Statistic], river: River) -> bytes:
    solid = [mark._replace(label=capitalised(mark.label)) for mark in _marks(measured)]
    hollow = [mark._replace(label="", colour=WHITE, edge=mark.colour) for mark in solid]
    panels = []
    for one in statistics:
        place = pd.Index([mark.label for mark in _marks(measured)]).get_indexer(_classes(measured, one))
        panels.append(Panel(capitalised(one.name), place + len(solid) * one.now.thin_baseline.to_numpy()))
    has_thin = any(one.now.thin_baseline.any() for one in statistics)
    return draw_maps(
        river, panels, solid + hollow, key_title="Change" + ". A hollow symbol has a thin baseline" * has_thin
    )
