"""What the page asks: all that the files leave open, and whether a saved project's files may be read again."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.pages.data.controls import button
from dashboard.pages.data.ids import entry
from dashboard.ui.components import explanation, options
from modelling.core.errors import Question

MOST_CHOICES = 5
TYPED_ANSWERS = {"network_crs": "such as EPSG:27700", "station_crs": "such as EPSG:27700", "missing_limit": "a number"}


def questions(open_questions: tuple[Question, ...]) -> html.Div:
    """A lone question is answered with one click. Several are answered together, so that the files are read once."""
    is_alone = len(open_questions) == 1
    asked = [_question(question, number, is_alone) for number, question in enumerate(open_questions)]
    if is_alone:
        return _box("One question", asked[0])
    submit = html.Div(button("Use these answers", "answer", variant="filled"), className="toolbar")
    return _box(f"{len(asked)} questions", [html.Ol(list(map(html.Li, asked))), submit])


def _box(heading: str, content: list[Any]) -> html.Div:
    return html.Div([html.H3(heading), *content], className="data-question", role="alert")


def _question(question: Question, number: int, is_alone: bool) -> list[Any]:
    setting, labels = question.setting, question.options
    named: dict[str, Any] = {"size": "xs", "aria-label": "Your answer" if is_alone else f"Answer {number + 1}"}
    typed, chosen = (entry("answer", f"{number}{how} {setting}") for how in ("typed", "chosen"))
    fields: list[Any] = []
    if setting in TYPED_ANSWERS or (setting and not labels):
        fields.append(dmc.TextInput(id=typed, placeholder=TYPED_ANSWERS.get(setting, ""), **named))
    if len(labels) > MOST_CHOICES:
        look = {"searchable": True, "placeholder": "Choose", "comboboxProps": {"zIndex": 1500}}
        fields.append(dmc.Select(id=chosen, data=options(labels), **look, **named))
    if is_alone and fields:
        fields.append(button("Use this", "answer"))
    if is_alone and len(labels) <= MOST_CHOICES:
        fields += [button(label, f"answer {setting}", value, className="answer") for value, label in labels.items()]
    elif 0 < len(labels) <= MOST_CHOICES:
        radios = dmc.Stack([dmc.Radio(label=label, value=value, size="xs") for value, label in labels.items()], gap=5)
        fields.append(dmc.RadioGroup(radios, id=chosen, deselectable=True, **named))
    hint = [explanation("Or click the reach on the map, and make it the outlet.")] * (setting == "outlets")
    return [html.P(question.ask), html.Div(fields, className="toolbar"), *hint]


def offer_to_read_again(difference: str, has_changes: bool) -> html.Div:
    buttons = [button("Read the files again", "read_again", variant="filled")]
    buttons += [button("Undo the change, and keep the saved numbers", "as_saved")] * has_changes
    waiting = [html.P(html.Strong("Your change needs the files to be read again."))] * has_changes
    content = [html.P(difference), *waiting, html.Div(buttons, className="toolbar")]
    return _box("Saved by another version", content)
