"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.ui.components import card, explanation, select
from dashboard.ui.glossary import CHECKING_WORDS, FITTING_WORDS, SMOOTHING_WORDS, TEST_WORDS, glossary
from dashboard.ui.shell.long_work import long_work, page_status, result


class Id(StrEnum):
    CHOICE = "model-choice"
    SUMMARY = "model-summary"
    SHAPES = "model-shapes"
    STATION = "model-station"
    STATION_FIT = "model-station-fit"
    DF = "model-df"
    PROFILES = "model-profiles"
    RESIDUALS = "model-residuals"
    TESTS = "model-tests"
    SCORES = "model-scores"
    TRY_COLUMNS = "model-try-columns"
    COLUMNS_CHOICE = "model-columns-choice"
    COLUMNS = "model-columns"


def layout() -> html.Div:
    station = [select(Id.STATION, "Station", {}, None, searchable=True, maw=420), long_work(Id.STATION_FIT, 322)]
    columns = [
        explanation(
            "A column of the river file, such as the farmed share, may explain why reaches differ. Each numeric column "
            "is added in turn, and the map is checked at hidden stations. That takes eleven fits a column."
        ),
        html.Div(
            dmc.Button("Try the columns", id=Id.TRY_COLUMNS, variant="default", size="xs", my="xs"), className="toolbar"
        ),
        dcc.Store(Id.COLUMNS_CHOICE),
        long_work(Id.COLUMNS),
    ]
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            html.Div(result(Id.SUMMARY, 46), className="wide"),
            card("What the model found", result(Id.SHAPES, 339), wide=True),
            card("One station's samples and fit", station, wide=True),
            card("Detail in each term", result(Id.DF, 300)),
            card("Does each term matter?", result(Id.TESTS, 260)),
            card("How firmly the data chose the detail", result(Id.PROFILES, 192), wide=True),
            card("Checks on what is left over", result(Id.RESIDUALS, 320), wide=True),
            card("Accuracy at stations that the method has not seen", result(Id.SCORES, 240), wide=True),
            card("Would a column of the network improve the map?", columns, wide=True),
            glossary(FITTING_WORDS | SMOOTHING_WORDS | TEST_WORDS | CHECKING_WORDS),
            page_status(Id.CHOICE),
        ],
        className="cards",
    )
