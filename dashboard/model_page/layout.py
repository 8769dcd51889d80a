import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.components import card, pending
from dashboard.model_page.ids import Id


def page() -> html.Div:
    station = dmc.Select(
        id=Id.STATION, label="Station", searchable=True, allowDeselect=False, size="xs", maw=360, data=[]
    )
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            html.Div(id=Id.SUMMARY, className="wide"),
            card("What the model found", pending(Id.SHAPES), wide=True),
            card(
                "One station, with and without the interactions",
                html.Div([station, pending(Id.STATION_FIT)]),
                wide=True,
            ),
            card("Detail in each term", pending(Id.DF)),
            card("Does each term matter?", pending(Id.TESTS, "Simulating each test…")),
            card("How firmly the data chose the detail", pending(Id.PROFILES), wide=True),
            card("Checks on what is left over", pending(Id.RESIDUALS), wide=True),
            card(
                "Accuracy at stations that the method has not seen",
                pending(Id.SCORES, "Refitting each method ten times…"),
                wide=True,
            ),
        ],
        className="cards",
    )
