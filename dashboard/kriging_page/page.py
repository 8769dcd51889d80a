"""The page's layout and callbacks."""

from enum import StrEnum

from dash import Dash, dcc, html

from dashboard.components import card, pending
from dashboard.kriging_page import sections
from dashboard.service import Service
from dashboard.shell.sections import filler


class Id(StrEnum):
    CHOICE = "kriging-choice"
    SUMMARY = "kriging-summary"
    SHARES = "kriging-shares"
    CURVES = "kriging-curves"
    STUDIES = "kriging-studies"
    SCORES = "kriging-scores"


def layout() -> html.Div:
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            html.Div(id=Id.SUMMARY, className="wide"),
            card("How likeness fades with distance", pending(Id.CURVES), wide=True),
            card("Where the differences between stations come from", pending(Id.SHARES)),
            card("Each method at the same unseen stations", pending(Id.SCORES, "Refitting each method ten times…")),
            card("How much the choices matter", pending(Id.STUDIES), wide=True),
        ],
        className="cards",
    )


def register(app: Dash, service: Service) -> None:
    fill = filler(app, service, "page-kriging", Id.CHOICE, lambda choice: choice.kriged)
    fill(Id.SUMMARY, lambda choice, unit: sections.summary(service.facts(choice), choice.kriging))
    fill(Id.CURVES, lambda choice, unit: sections.curves(service.structure(choice), service.facts(choice).scale))
    fill(Id.SHARES, lambda choice, unit: sections.shares(service.structure(choice)))
    fill(Id.STUDIES, lambda choice, unit: sections.studies(service.studies(choice), service.facts(choice), unit))
    fill(Id.SCORES, lambda choice, unit: sections.scores(*service.period_scores(choice), choice.kriging.period, unit))
