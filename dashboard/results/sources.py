"""A reach's sources and cuts, and the sentences about them, for the Sources page, the command and the report."""

import numpy as np
import pandas as pd

from dashboard.runtime import cached, cached_in_memory, get_catchment
from modelling import InputError, PointSource, Rule
from modelling.analysis.assessment.windows import Window
from modelling.analysis.sources.budget import Budget, fit_budget
from modelling.analysis.sources.cuts import Cuts, catchment_cuts
from modelling.analysis.sources.shares import GAINS, LISTED, Sources
from modelling.core.errors import counted
from modelling.core.network import tree
from modelling.core.units import Unit

CLEARLY_LARGEST = 0.9
BASES = (
    "A source is “measured” by the station at its foot, found “by difference” from the stations above it, or "
    "“estimated” from other land where the stations cannot tell."
)
NO_RULE = "These data have no rule yet. Write one on the Assessment page."


@cached_in_memory(2)
def budget(dataset: str, period: Window | None, points: tuple[PointSource, ...]) -> Budget:
    return fit_budget(get_catchment(dataset), period, points)


@cached
def cuts(
    dataset: str, period: Window | None, points: tuple[PointSource, ...], rule: Rule | None, percent: float
) -> Cuts | str:
    """For the whole catchment, or else why there are none. The shares need no rule, so this is no refusal."""
    fitted = budget(dataset, period, points)
    try:
        return catchment_cuts(fitted, rule, percent) if rule else NO_RULE
    except InputError as error:
        return str(error)


def lowest_station_reach(found: Budget) -> int:
    """The monitored reach that drains most land, which is where the stations say most."""
    catchment = found.catchment
    reaches = catchment.stations.reach[found.means.is_used]
    return int(reaches[np.argmax(tree.sum_from_sources(catchment.network.downstream, found.water.own)[reaches])])


def per_cent(part: float) -> str:
    """Only nothing is 0%, and only everything is 100%.

    >>> [per_cent(part) for part in (0, 0.0002, 0.047, 0.42, 0.998, 1)]
    ['0%', '<0.1%', '4.7%', '42%', '>99%', '100%']
    """
    if part < 1e-9 or part > 1 - 1e-9:
        return f"{abs(part):.0%}"
    return "<0.1%" if part < 0.0005 else f"{part:.1%}" if part < 0.0995 else ">99%" if part > 0.995 else f"{part:.0%}"


def rough(value: float) -> str:
    """Three figures, which is as many as these estimates deserve.

    >>> rough(1234567), rough(12.345), rough(0.01234)
    ('1,230,000', '12.3', '0.0123')
    """
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else np.format_float_positional(value, 3, False, False, "-")


def sources_finding(found: Sources, unit: Unit) -> str:
    """What was measured on the reach comes first."""
    budget, table, when = found.budget, found.table, str(found.period).replace("-", "–")
    values = budget.samples.substituted[budget.catchment.stations.reach[budget.samples.station] == found.reach]
    place = budget.place(found.reach)
    if len(values):
        mean = f"{rough(values.mean() / unit.size)} {unit.label}"
        said = [f"At {place}, the mean of {counted(len(values), 'sample')} in {when} was {mean}."]
    else:
        said = [f"Nothing was measured on {place} in {when}."]
    if found.has_loads:
        total = found.loads.sum(axis=0) * budget.kg_n_year
        lower, upper = map(rough, np.quantile(total, (0.05, 0.95)))
        said.append(f"It carries about {rough(total.mean())} kg N a year (90% range {lower} to {upper}).")
    if len(table) == 1:
        return " ".join([*said, "The stations cannot tell one part of its land from another, so it has one source."])
    first = table.iloc[0]
    name = first.source if first.basis == LISTED else f"the land {first.source[0].lower()}{first.source[1:]}"
    share = f"{per_cent(first.share)} (90% range {per_cent(first.share_lower_90)} to {per_cent(first.share_upper_90)})"
    if first.basis != LISTED and first.area_km2 > 0:
        share += f" from {per_cent(first.area_km2 / table.area_km2.sum())} of the area"
    if first.p_largest >= CLEARLY_LARGEST:
        return " ".join([*said, f"The largest of its {len(table)} sources is {name}, which gives {share}."])
    said.append(f"None of its {len(table)} sources is clearly the largest. First in the estimate is {name}, which")
    return " ".join([*said, f"gives {share}; the chance that it is the largest is {per_cent(first.p_largest)}."])


def imbalance_findings(found: Sources, unit: Unit) -> list[str]:
    def amount(value: float) -> str:
        return f"{rough(value / unit.size)} {unit.label}"

    said = []
    for _, row in found.imbalances.iterrows():
        means = f"the mean there is {amount(row.leaving)}"
        if np.isfinite(row.arriving):
            means = f"the stations above mix to {amount(row.arriving)}, and {means}"
        if row.finding == GAINS:
            said.append(
                f"Above {row.place} the water gains more than mixing explains: {means}. The land between would have to "
                f"give {amount(row.land_would_give)}. Look for a discharge, groundwater or a side channel."
            )
        else:
            causes = "A listed load may be too high" if row.has_point_source else "A lake or clean inflow can do this"
            said.append(
                f"Above {row.place} the water loses about {per_cent(row.part_lost)} of what enters it: {means}. "
                f"{causes}. The loss is taken off every source above."
            )
    return said


def cuts_finding(found: Cuts, unit: Unit, where: str = "at or above this reach") -> str:
    table, when = found.table, str(found.period).replace("-", "–")
    if not len(found.judged):
        return f"No station {where} has enough samples in {when} for the rule, so no cut can be given."
    judged = f"{counted(len(found.judged), 'station')} judged {where}"
    if not len(table):
        return f"Of {judged}, none fails in {when}, so none needs a cut."
    worst = table.iloc[0]
    ends = f"{per_cent(worst.cut_lower_90)} to {per_cent(worst.cut_upper_90)}"
    said = (
        f"Of {judged}, {len(table)} {'fails' if len(table) == 1 else 'fail'} in {when}. The deepest cut is "
        f"{per_cent(worst.cut_needed)} (90% range {ends}), at {worst['name'] or worst.station_id}, where the "
        f"{worst.statistic_name} was {rough(worst.measured / unit.size)} {unit.label}."
    )
    if short := int((~table.is_enough.astype(bool)).sum()):
        said += f" At {counted(short, 'station')}, a cut of {found.percent:g}% on all the land would not be enough."
    return said


def all_findings(found: Sources, cuts: Cuts | str) -> list[str]:
    """For the command and the download, which keep the data's own unit."""
    unit = found.budget.catchment.determinand.shown_as()
    last = f"No cuts are given. {cuts}" if isinstance(cuts, str) else cuts_finding(cuts, unit)
    return [sources_finding(found, unit), *imbalance_findings(found, unit), last]


def cut_text(row: pd.Series) -> str:
    """A station that fails by being exactly at the limit needs some cut, however small."""
    needed = per_cent(row.cut_needed) if row.cut_needed > 1e-9 else "any"
    return f"{needed} ({per_cent(row.cut_lower_90)[:-1]}–{per_cent(row.cut_upper_90)})"


def smallest_area_text(found: Cuts, row: pd.Series) -> str:
    label = "km²" if found.measure == "area_km2" else "km"
    whole = f"{rough(row[f'whole_{found.measure}'])} {label}"
    if not row.is_enough:
        return f"all {whole} is not enough"
    if row.cut_needed <= 1e-9:
        return f"any of {whole}"
    upper = rough(row.smallest_upper_90) if np.isfinite(row.smallest_upper_90) else "more than all"
    return f"{rough(row[f'smallest_{found.measure}'])} of {whole} ({rough(row.smallest_lower_90)} to {upper})"
