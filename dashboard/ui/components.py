"""Small pieces that several pages use."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from modelling import InputError


def problem(message: object) -> html.Div:
    return html.Div(str(message), className="problem", role="alert")


def shows_problems(callback: Callable[..., Any]) -> Callable[..., Any]:
    """For a callback that fills one container: a refusal fills it in place of the result."""

    @wraps(callback)
    def guarded(*args: Any) -> Any:
        try:
            return callback(*args)
        except InputError as error:
            return problem(error)

    return guarded


def graph(figure: go.Figure, height: int = 280, **more: Any) -> dcc.Graph:
    return dcc.Graph(figure=figure, config={"displayModeBar": False}, responsive=True, style={"height": height}, **more)


def options(labels: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in labels.items()]


def select(component_id: str, label: str, labels: Mapping[str, str], value: str | None, **more: Any) -> dmc.Select:
    dropdown = {"zIndex": 1500, "keepMounted": False}  # above the map, and no cost to the first draw
    look: dict[str, Any] = {"size": "xs", "allowDeselect": False, "comboboxProps": dropdown}
    return dmc.Select(id=component_id, label=label, data=options(labels), value=value, **look, **more)


def explanation(text: str) -> html.P:
    return html.P(text, className="explanation")


def lead(text: str, warnings: Iterable[str], notes: Iterable[str]) -> list[Any]:
    """A page's opening."""
    boxes = [html.Div(warning, className="warning") for warning in warnings]
    return [html.P(text, className="lead"), *boxes, *map(explanation, notes)]


def panels(charts: Sequence[tuple[go.Figure, str]], height: int = 280) -> html.Div:
    """Charts side by side, each over its explanation."""
    return html.Div(
        [html.Div([graph(figure, height), explanation(text)]) for figure, text in charts], className="panels"
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: Sequence[int] = (0,)) -> html.Div:
    def kind(column: int) -> str:
        return "text" if column in text_columns else "number"

    def cell(column: int, content: Any) -> html.Td:
        is_number = column not in text_columns and isinstance(content, str)
        return html.Td(re.sub("^-", "−", content) if is_number else content, className=kind(column))

    head = html.Thead(html.Tr([html.Th(text, className=kind(i), scope="col") for i, text in enumerate(headings)]))
    body = html.Tbody([html.Tr([cell(i, content) for i, content in enumerate(row)]) for row in rows])
    return html.Div(html.Table([head, body]), className="table")


def card(heading: str, content: Any, wide: bool = False) -> html.Section:
    return html.Section([html.H2(heading), html.Div(content)], className="card wide" if wide else "card")
