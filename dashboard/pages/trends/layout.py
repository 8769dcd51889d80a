"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum

from dash import dcc, html

from dashboard.ui.components import card, select
from dashboard.ui.glossary import MAP_WORDS, TEST_WORDS, TREND_WORDS, glossary
from dashboard.ui.shell.long_work import long_work

WHOLE = "whole"


class Id(StrEnum):
    CHOICE = "trends-choice"
    AREA = "trends-area"
    TREND = "trends-trend"
    YEARS = "trends-years"
    MAP = "trends-map"
    STATIONS = "trends-stations"


def layout() -> html.Div:
    area = select(Id.AREA, "Stations", {WHOLE: "The whole catchment"}, WHOLE, searchable=True, maw=420)
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            card("When it rose and fell", [area, long_work(Id.TREND, 390)], wide=True),
            card(
                "Where: modelled on every reach", [select(Id.YEARS, "Years", {}, None, maw=160), long_work(Id.MAP, 409)]
            ),
            card("At each station: measured", long_work(Id.STATIONS, 456)),
            glossary(MAP_WORDS | TREND_WORDS | TEST_WORDS),
        ],
        className="cards",
    )
