"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum

from dash import dcc, html

from dashboard.ui.components import card
from dashboard.ui.glossary import FITTING_WORDS, KRIGING_WORDS, glossary
from dashboard.ui.shell.long_work import page_status, result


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
