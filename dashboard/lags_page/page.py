"""The page's layout and callbacks."""

from dash import Dash, html

from dashboard.service import Service


def layout() -> html.Div:
    return html.Div()


def register(app: Dash, service: Service) -> None:
    pass
