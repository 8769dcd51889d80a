"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.clusters.wording import WEIGHTING_LABELS
from dashboard.ui.components import select
from dashboard.ui.shell.long_work import long_work
from modelling import ClusterSettings
from modelling.analysis.clustering.settings import MOST_GROUPS, UNWEIGHTED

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
