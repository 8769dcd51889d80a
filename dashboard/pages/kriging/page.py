"""The page's layout and callbacks."""

from enum import StrEnum

from dash import Dash, dcc, html

from dashboard.pages.kriging import sections
from dashboard.service import Service
from dashboard.ui.components import card
from dashboard.ui.glossary import FITTING_WORDS, KRIGING_WORDS, glossary
from dashboard.ui.shell.long_work import result
from dashboard.ui.shell.sections import Section, fill_sections, follow_the_map, page_status
from modelling.methods.registry import KRIGING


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
            html.Div(result(Id.SUMMARY, 46), className="wide"),
            card("How likeness fades with distance", result(Id.CURVES, 339), wide=True),
            card("Where the differences between stations come from", result(Id.SHARES, 239)),
            card("Each method at the same unseen stations", result(Id.SCORES, 200)),
            card("How much the choices matter", result(Id.STUDIES, 319), wide=True),
            glossary(FITTING_WORDS | KRIGING_WORDS),
            page_status(Id.CHOICE),
        ],
        className="cards",
    )


def register(app: Dash, service: Service) -> None:
    follow_the_map(app, "page-kriging", Id.CHOICE)
    pairing = "Comparing pairs of stations…"
    quickest_first = [
        Section(
            Id.SUMMARY,
            "Kriging…",
            service.facts,
            lambda facts, choice, _: sections.summary(facts, choice.model.options_of(KRIGING)),
        ),
        Section(
            Id.CURVES,
            pairing,
            service.structure,
            lambda structure, choice, _: sections.curves(structure, service.facts(choice).scale),
        ),
        Section(Id.SHARES, pairing, service.structure, lambda structure, *_: sections.shares(structure)),
        Section(
            Id.STUDIES,
            "Trying other choices…",
            service.studies,
            lambda studies, choice, unit: sections.studies(studies, service.facts(choice), unit),
        ),
        Section(
            Id.SCORES,
            "Refitting each method ten times…",
            service.period_scores,
            lambda scores, choice, unit: sections.scores(scores, choice.model.options_of(KRIGING).period, unit),
        ),
    ]
    fill_sections(app, service, Id.CHOICE, lambda choice: choice.kriged, quickest_first)
