"""The page's callbacks."""

from typing import Any

from dash import Dash, Input, Output, State
from pydantic import Field

from dashboard.pages.clusters import results, sections
from dashboard.pages.clusters.layout import AUTOMATIC, Id
from dashboard.pages.clusters.wording import cautions, finding
from dashboard.results.trends import river_sketch
from dashboard.runtime import Choice, Download, Request, Task, get_catchment, parse, zipped
from dashboard.ui.shell.address import keep_in_address
from dashboard.ui.shell.long_work import fill_by_job
from dashboard.ui.shell.map_choice import follow_the_map, map_step
from dashboard.ui.shell.saving import save_file
from modelling import ClusterSettings
from modelling.analysis.clustering.clusters import Clusters
from modelling.analysis.clustering.settings import MOST_GROUPS, UNWEIGHTED
from modelling.core.units import Unit
from modelling.io.write.clusters import write_clusters

CONTROLS = (Id.LINKAGE, Id.FORMULA, Id.WEIGHTING, Id.GROUPS)


class GroupSlider(Request):
    count: int = Field(strict=True, ge=AUTOMATIC, le=MOST_GROUPS)


def register(app: Dash) -> None:
    follow_the_map(app, "page-clusters", Id.CHOICE)
    keep_in_address(app, {control: control for control in (Id.GROUPS, Id.WEIGHTING, Id.LINKAGE, Id.FORMULA)})
    app.clientside_callback(
        f"weighting => weighting === '{UNWEIGHTED}'", Output(Id.FORMULA, "disabled"), Input(Id.WEIGHTING, "value")
    )
    fill_by_job(app, map_step(Id.CONTENT, "Grouping…", _task, _content), Id.CHOICE, *CONTROLS)
    states = [State(Id.CHOICE, "data"), *(State(control, "value") for control in CONTROLS)]
    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [Input(Id.SAVE, "n_clicks"), *states], _file)


def _task(choice: Choice, linkage: str, formula: str, *_: Any) -> Task:
    settings = ClusterSettings(scale=choice.model.settings.scale, linkage=linkage, formula=formula)
    return Task(results.clusters, choice.dataset, settings)


def _group_count(found: Clusters, position: Any) -> int | None:
    count = parse(GroupSlider, {"count": position}, f"Choose up to {MOST_GROUPS} groups with the slider.").count
    return min(count, int(found.curves.well_sampled.sum())) or None


def _content(found: Clusters, choice: Choice, unit: Unit, *controls: Any) -> Any:
    (weighting, position), river = controls[2:], river_sketch(choice.dataset)[0]
    places = get_catchment(choice.dataset).stations.points[found.curves.stations] / 1000
    return sections.page(found, weighting, _group_count(found, position), river, places, unit)


def _file(_clicks: int, request: Any, linkage: str, formula: str, weighting: str, position: Any) -> Download:
    choice = Choice.parse(request)
    found, catchment = _task(choice, linkage, formula).result(), get_catchment(choice.dataset)
    groups = _group_count(found, position)
    grouping = found.grouping(weighting, groups)
    text = " ".join([finding(found, grouping), *cautions(found, grouping)])
    return Download("clusters.zip", zipped(lambda to: write_clusters(found, weighting, groups, catchment, to, text)))
