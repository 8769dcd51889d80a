"""The Clusters page's sections."""

import calendar
from html import escape
from typing import Any

from dash import html

from dashboard.pages.clusters import figures
from dashboard.pages.clusters.wording import WEIGHTING_LABELS, cautions, finding
from dashboard.ui.components import card, explanation, graph, lead, table
from dashboard.ui.grids import HOW_TO_CHOOSE, grid, names, number, ranked, text
from dashboard.wording import decimals_for
from modelling.analysis.clustering.clusters import Clusters, Grouping
from modelling.analysis.clustering.settings import UNWEIGHTED
from modelling.core.arrays import Floats
from modelling.core.units import Unit

DISTANCES = {"euclidean": "Straight-line distance (km)", "stream": "Distance along the river (km)"}
FAINT = 0.05  # a correlation
TO_STATION = {"kind": "station"}


def page(found: Clusters, weighting: str, groups: int | None, river: Floats, places: Floats, unit: Unit) -> list[Any]:
    grouping = found.grouping(weighting, groups)
    said = finding(found, grouping)
    if not found.has_groups and len(grouping.groups) == 1:
        said += f" To divide them anyway, try {found.hierarchy(weighting).division} on the slider."
    elif found.has_groups and len(grouping.groups) > 1:
        means = grouping.groups["mean"] / unit.size
        said += f" The groups shown average from {means.min():.3g} to {means.max():.3g} {unit.label}."
    cards = [
        card("Where the groups lie", _where(grouping, river, places)),
        card("Each group through time", _when(found, grouping, unit)),
        card("The groups, and the station most typical of each", _groups(grouping, unit), wide=True),
        card("How many groups?", _how_many(found, weighting)),
        card("How the stations join up", _joins(found, grouping, unit)),
        card("How likeness fades with distance", _covariograms(found), wide=True),
        card("Every station", _stations(found, grouping, unit)),
        card("Does the weighting matter?", _agreement(found, groups)),
    ]
    return [*lead(said, [*cautions(found, grouping), *found.warnings], ()), html.Div(cards, className="cards")]


def _where(grouping: Grouping, river: Floats, places: Floats) -> list[Any]:
    note = "Stations are grouped by their level, trend and season. A weighting also draws neighbours together."
    pale = " Pale stations have short records." * bool(grouping.stations.short_record.any())
    return [graph(figures.group_map(grouping, river, places), 460), explanation(note + pale)]


def _when(found: Clusters, grouping: Grouping, unit: Unit) -> list[Any]:
    return [
        graph(figures.mean_curves(grouping, found.curves.months, unit), 260),
        graph(figures.usual_years(grouping, unit), 200),
        explanation("The mean of the stations' smoothed curves: above, over the record; below, in the usual year."),
    ]


def _amounts(grouping: Grouping, unit: Unit, **headings: str) -> list[dict[str, Any]]:
    form = f".{decimals_for(grouping.stations['mean'].mean() / unit.size) - 1}f"
    return [number(field, heading, form) for field, heading in headings.items()]


def _groups(grouping: Grouping, unit: Unit) -> list[Any]:
    rows = grouping.groups.assign(peak_month=[calendar.month_name[month] for month in grouping.groups.peak_month])
    rows[["mean", "seasonal_range", "spread"]] /= unit.size
    columns = [
        number("cluster", "Group", "d"),
        number("stations", "Stations", "d"),
        *_amounts(grouping, unit, mean="Mean", seasonal_range="Seasonal range", spread="Spread"),
        text("peak_month", "Highest in", 105, filter=False) | ranked(calendar.month_name[1:]),
        names("name", "Most typical station", 180, filter=False),
    ]
    note = (
        f"Mean, range and spread are in {unit.label}. The spread is how far a member's curve usually lies from its "
        "group's. The most typical station is the nearest to it, allowing for doubt in a thin record. "
        f"{HOW_TO_CHOOSE}"
    )
    return [grid("cluster-groups", rows, columns, TO_STATION), explanation(note)]


def _how_many(found: Clusters, weighting: str) -> list[Any]:
    note = (
        f"The gap is how much tighter the groups are than in {found.settings.references} simulated sets that have no "
        "groups. Real groups make it jump. More than one is suggested only if the jump is beyond chance, and beyond "
        "what a few high stations in one group would give. A group is divided further only if it passes that test too."
    )
    return [graph(figures.gap_chart(found.hierarchy(weighting).gap, found.suggested(weighting))), explanation(note)]


def _joins(found: Clusters, grouping: Grouping, unit: Unit) -> list[Any]:
    difference = "Difference" if grouping.weighting == UNWEIGHTED else "Weighted difference"
    tree = found.hierarchy(grouping.weighting).tree
    note = (
        "The most alike stations join lowest in this tree (a dendrogram), and cutting across it makes the groups. "
        "Any set of stations makes such a tree, whether or not it has real groups."
    )
    figure = figures.dendrogram(tree, grouping, f"{difference} ({escape(unit.label)})", unit.size)
    return [graph(figure), explanation(note)]


def _covariograms(found: Clusters) -> list[Any]:
    def panel(weighting: str) -> html.Div:
        fit = None if weighting in found.refusals else found.hierarchy(weighting).covariogram
        if fit is None:
            return html.Div(explanation(found.refusals[weighting]))
        who = "stations that share water" if weighting == "stream" else "neighbours"
        if fit.sill < FAINT * fit.variance:
            note = f"{who.capitalize()} are hardly more alike than others, so this weighting changes little."
        elif fit.effective_range_km > fit.seen.distance[-1]:
            note = f"Likeness between {who} has not faded by {fit.seen.distance[-1]:.3g} km."
        else:
            note = f"Likeness between {who} has all but gone by {fit.effective_range_km:.3g} km."
        return html.Div([graph(figures.covariogram_chart(fit, DISTANCES[weighting]), 250), explanation(note)])

    note = (
        "These fitted curves (Matérn covariograms) give the weightings. 0 is no more alike than any two stations, and "
        "1 is about as alike as can be. The catchment's broad pattern of levels is taken out first."
    )
    return [html.Div([panel(weighting) for weighting in DISTANCES], className="panels"), explanation(note)]


def _stations(found: Clusters, grouping: Grouping, unit: Unit) -> list[Any]:
    rows = grouping.stations.sort_values(["cluster", "distance"])
    rows[["mean", "distance"]] /= unit.size
    columns = [
        names("name", "Station", 170),
        number("cluster", "Group", "d"),
        *_amounts(grouping, unit, mean="Mean", distance="From its group"),
        number("months_sampled", "Months sampled", "d"),
    ]
    note = f"The mean of each station's curve, and how far that curve usually lies from its group's, in {unit.label}."
    return [grid("cluster-stations", rows, columns, TO_STATION), *map(explanation, [note, *found.notes])]


def _agreement(found: Clusters, groups: int | None) -> list[Any]:
    if len(found.hierarchies) == 1:
        return [explanation("These stations are too few for any weighting.")]
    if (groups is None and not found.has_groups) or groups == 1:
        return [explanation("With one group there is nothing to compare. Ask for more with the slider.")]
    index, weightings = found.agreement(groups), list(found.hierarchies)
    rows = [
        [
            WEIGHTING_LABELS[one],
            groups or found.suggested(one),
            *(
                "–" if one == other else f"{index.get((one, other), index.get((other, one))):.2f}"
                for other in weightings
            ),
        ]
        for one in weightings
    ]
    note = (
        "How far each two weightings agree (the adjusted Rand index): 1 for the same groups, and 0 for no more than "
        "chance. Trust groups less if they change with the weighting."
    )
    return [table(["Weighting", "Groups", *(WEIGHTING_LABELS[name] for name in weightings)], rows), explanation(note)]
