"""The page's layout and callbacks."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.pages.clusters import sections
from dashboard.pages.clusters.wording import WEIGHTING_LABELS, cautions, finding
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.components import problem, select
from dashboard.ui.shell.address import hold
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work
from dashboard.ui.shell.sections import follow_the_map
from modelling import InputError
from modelling.analysis.clustering.clusters import Clusters
from modelling.analysis.clustering.settings import MOST_GROUPS, UNWEIGHTED, ClusterSettings

DEFAULTS = ClusterSettings()
LINKAGE_LABELS = {"complete": "Furthest pair (complete)", "average": "Average pair", "ward": "Least spread (Ward)"}
FORMULA_LABELS = {"correlation": "One minus correlation", "published": "Covariance, as published"}
AUTOMATIC = 0  # on the slider


class Id(StrEnum):
    CHOICE = "clusters-choice"
    GROUPS = "clusters-groups"
    WEIGHTING = "clusters-weighting"
    LINKAGE = "clusters-linkage"
    FORMULA = "clusters-formula"
    CONTENT = "clusters-content"
    SAVE = "clusters-save"
    DOWNLOAD = "clusters-download"
    PROBLEM = "clusters-problem"


def layout() -> html.Div:
    slider = dmc.Slider(
        id=Id.GROUPS,
        min=AUTOMATIC,
        max=MOST_GROUPS,
        step=1,
        value=AUTOMATIC,
        marks=[{"value": count, "label": str(count or "Auto")} for count in range(MOST_GROUPS + 1)],
        label=None,
        size="sm",
        thumbSize=16,
        thumbLabel="Number of groups, where 0 is automatic",
    )
    toolbar = [
        html.Div(["Number of groups", slider], className="group-count"),
        select(Id.WEIGHTING, "Weighting by nearness", WEIGHTING_LABELS, UNWEIGHTED, w=150),
        select(Id.FORMULA, "Weight", FORMULA_LABELS, DEFAULTS.formula, w=195, disabled=True),
        select(Id.LINKAGE, "Join groups by", LINKAGE_LABELS, DEFAULTS.linkage, w=195),
        html.Div(dmc.Button("Save as CSV", id=Id.SAVE, variant="default", size="xs"), className="toolbar saving"),
    ]
    parts = [html.Div(toolbar, className="toolbar"), html.Div(id=Id.PROBLEM), long_work(Id.CONTENT, 240)]
    stores = [dcc.Store(Id.CHOICE), dcc.Download(Id.DOWNLOAD)]
    return html.Div([*stores, html.Div(parts, className="wide")], className="cards clusters")


def _group_count(found: Clusters, position: Any) -> int | None:
    if not isinstance(position, int) or not AUTOMATIC <= position <= MOST_GROUPS:
        raise InputError(f"Choose up to {MOST_GROUPS} groups with the slider.")
    return min(position, int(found.curves.well_sampled.sum())) or None


def register(app: Dash, service: Service) -> None:
    follow_the_map(app, "page-clusters", Id.CHOICE)
    hold(app, {control: control for control in (Id.GROUPS, Id.WEIGHTING, Id.LINKAGE, Id.FORMULA)})
    app.clientside_callback(
        f"weighting => weighting === '{UNWEIGHTED}'", Output(Id.FORMULA, "disabled"), Input(Id.WEIGHTING, "value")
    )
    watched = [(Id.CHOICE, "data"), *((name, "value") for name in (Id.LINKAGE, Id.FORMULA, Id.WEIGHTING, Id.GROUPS))]

    def wanted(request: Any, linkage: str, formula: str) -> tuple[str, ClusterSettings]:
        choice = service.choice(request)
        return choice.dataset, ClusterSettings(scale=choice.model.settings.scale, linkage=linkage, formula=formula)

    def task(request: Any, linkage: str, formula: str, *_: Any) -> Task | None:
        return Task.of(service.clusters, *wanted(request, linkage, formula)) if request else None

    def content(found: Clusters, request: Any, _linkage: str, _formula: str, weighting: str, position: Any) -> Any:
        dataset = service.choice(request).dataset
        places = service.catchment(dataset).stations.points[found.curves.stations] / 1000
        river = service.sketch(dataset)[0]
        return sections.page(found, weighting, _group_count(found, position), river, places, service.unit(request))

    fill_by_job(app, service, [Input(*each) for each in watched], Step(Id.CONTENT, "Grouping…", task, content))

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
            found = service.clusters(dataset, settings)
            groups = _group_count(found, position)
            grouping = found.grouping(weighting, groups)
            said = " ".join([finding(found, grouping), *cautions(found, grouping)])
            archive = service.export_clusters(dataset, found, weighting, groups, said)
        except InputError as error:
            return no_update, problem(error)
        return dcc.send_bytes(archive, "clusters.zip"), None
