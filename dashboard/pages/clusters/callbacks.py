"""The page's callbacks."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update
from pydantic import Field

from dashboard.pages.clusters import results, sections
from dashboard.pages.clusters.layout import AUTOMATIC, Id
from dashboard.pages.clusters.wording import cautions, finding
from dashboard.results.trends import river_sketch
from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.runtime.datasets import get_catchment
from dashboard.runtime.requests import Request, parse
from dashboard.ui.components import problem
from dashboard.ui.shell.address import keep_in_address
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import follow_the_map
from modelling import ClusterSettings, InputError
from modelling.analysis.clustering.clusters import Clusters
from modelling.analysis.clustering.settings import MOST_GROUPS, UNWEIGHTED


class GroupSlider(Request):
    count: int = Field(strict=True, ge=AUTOMATIC, le=MOST_GROUPS)


def _group_count(found: Clusters, position: Any) -> int | None:
    count = parse(GroupSlider, {"count": position}, f"Choose up to {MOST_GROUPS} groups with the slider.").count
    return min(count, int(found.curves.well_sampled.sum())) or None


def register(app: Dash) -> None:
    follow_the_map(app, "page-clusters", Id.CHOICE)
    keep_in_address(app, {control: control for control in (Id.GROUPS, Id.WEIGHTING, Id.LINKAGE, Id.FORMULA)})
    app.clientside_callback(
        f"weighting => weighting === '{UNWEIGHTED}'", Output(Id.FORMULA, "disabled"), Input(Id.WEIGHTING, "value")
    )
    watched = [(Id.CHOICE, "data"), *((name, "value") for name in (Id.LINKAGE, Id.FORMULA, Id.WEIGHTING, Id.GROUPS))]

    def wanted(request: Any, linkage: str, formula: str) -> tuple[str, ClusterSettings]:
        choice = Choice.parse(request)
        return choice.dataset, ClusterSettings(scale=choice.model.settings.scale, linkage=linkage, formula=formula)

    def task(request: Any, linkage: str, formula: str, *_: Any) -> Task | None:
        return Task(results.clusters, *wanted(request, linkage, formula)) if request else None

    def content(found: Clusters, request: Any, _linkage: str, _formula: str, weighting: str, position: Any) -> Any:
        dataset = Choice.parse(request).dataset
        places = get_catchment(dataset).stations.points[found.curves.stations] / 1000
        river = river_sketch(dataset)[0]
        return sections.page(found, weighting, _group_count(found, position), river, places, parse_unit(request))

    fill_by_job(app, [Input(*each) for each in watched], Step(Id.CONTENT, "Grouping…", task, content))

    @app.callback(
        Output(Id.DOWNLOAD, "data"),
        Output(Id.PROBLEM, "children"),
        Input(Id.SAVE, "n_clicks"),
        *(State(*each) for each in watched),
        prevent_initial_call=True,
    )
    def save(_clicks: int, request: Any, linkage: str, formula: str, weighting: str, position: Any) -> tuple[Any, Any]:
        try:
            dataset, settings = wanted(request, linkage, formula)
            found = results.clusters(dataset, settings)
            groups = _group_count(found, position)
            grouping = found.grouping(weighting, groups)
            said = " ".join([finding(found, grouping), *cautions(found, grouping)])
            archive = results.export_clusters(dataset, found, weighting, groups, said)
        except InputError as error:
            return no_update, problem(error)
        return dcc.send_bytes(archive, "clusters.zip"), None
