"""What the page says about the files, and about what was made of them."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from dashboard.pages.data.controls import LABELS
from dashboard.pages.data.ids import action, entry
from dashboard.pages.data.requests import FILE_ROLES
from dashboard.pages.data.results import Draft
from dashboard.ui.components import card, explanation, options, problem, table
from dashboard.ui.grids import HOW_TO_CHOOSE, names, number, plain_grid, text
from dashboard.wording import capitalised, describe, file_size
from modelling.core.errors import Question, counted
from modelling.io.read.importing.corrections import OMISSIONS, ROLES, Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, TO_CHECK, Ledger

MOST_BUTTONS = 5
TYPED_ANSWERS = {"network_crs": "such as EPSG:27700", "missing_limit": "a number"}
ACTIONS = {TO_CHECK: "To check", REPAIRED: "Repaired", LEFT_OUT: "Left out"}


def button(label: str, name: str, value: str = "", **look: Any) -> dmc.Button:
    return dmc.Button(label, id=action(name, value), **{"variant": "default", "size": "xs"} | look)


def _cross(label: str, name: str, value: str) -> html.Button:
    return html.Button("×", id=action(name, value), className="cross", title=label, **{"aria-label": label})  # type: ignore[arg-type]


def files(listed: list[dict[str, Any]]) -> list[Any]:
    def row(file: dict[str, Any]) -> html.Li:
        name, size = str(file["name"]), float(file["size"])
        look: dict[str, Any] = {"size": "xs", "w": 108, "allowDeselect": False, "aria-label": f"What {name} holds"}
        role = dmc.Select(id=entry("role", file["token"]), data=options(FILE_ROLES), value=file["role"], **look)
        return html.Li(
            [
                html.Span(name, title=name),
                html.Small(file_size(size)),
                role,
                _cross(f"Remove {name}", "remove", file["token"]),
            ]
        )

    return list(map(row, listed))


def corrections_made(corrections: Corrections) -> list[Any]:
    """Each with a way to undo it."""
    items = []
    for name, value in corrections.to_json().items():
        for place, one in enumerate(value) if isinstance(value, tuple) else [("", value)]:
            shown = (
                " → ".join(one) if isinstance(one, tuple) else OMISSIONS.get(one, one) if name == "leave_out" else one
            )
            said = LABELS[name] + ("" if one is True else f": {shown:.15g}" if isinstance(one, float) else f": {shown}")
            items.append(html.Li([html.Span(said), _cross(f"Undo {said}", "undo", f"{name} {place}".strip())]))
    items = items["name" in corrections.to_json() :]  # the name has its own field, and corrects nothing
    return [html.H3("Your corrections"), html.Ul(items, className="data-list")] if items else []


def status(draft: Draft, caution: str) -> list[Any]:
    report = draft.report
    found = html.Ul([html.Li(line) for line in describe(report)], className="data-found")
    warnings = [html.Div(warning, className="warning") for warning in (*report.warnings, caution) if warning]
    if isinstance(draft.problem, Question):
        return [_question(draft.problem), found]
    if draft.problem:
        return [problem(draft.problem), found]
    if draft.project is None:
        missing = ["the river's lines"] * (not report.reaches) + ["samples"] * (not report.samples)
        return [
            found,
            html.Div(f"A map also needs {' and '.join(missing)}. Drop the files here too.", className="warning"),
        ]
    lost = 0 if draft.stations is None else int((draft.stations["left_out"] != "").sum())
    looks = [f"{counted(lost, 'station')} left out"] * bool(lost)
    looks += [f"{entry.count} to check" for entry in draft.ledger.merged if entry.action == TO_CHECK]
    note = [explanation(f"See the list below: {', '.join(looks)}.")] if looks else []
    buttons = [button("Show the map", "open", variant="filled", size="sm"), button("Save project", "save", size="sm")]
    return [found, *warnings, *note, html.Div(buttons, className="toolbar")]


def _question(question: Question) -> html.Div:
    name, answers = f"answer {question.setting}", []
    if question.setting in TYPED_ANSWERS:
        look: dict[str, Any] = {"placeholder": TYPED_ANSWERS[question.setting], "aria-label": "Your answer"}
        answers = [dmc.TextInput(id=entry("answer"), size="xs", **look), button("Use this", name)]
    if len(question.options) > MOST_BUTTONS:
        look = {"searchable": True, "aria-label": "Your answer", "comboboxProps": {"zIndex": 1500}}
        answers = [
            dmc.Select(id=entry("answer"), data=options(question.options), size="xs", **look),
            button("Use this", name),
        ]
    else:
        answers += [button(label, name, value, className="answer") for value, label in question.options.items()]
    hint = [explanation("Or click the reach on the map, and make it the outlet.")] * (question.setting == "outlets")
    content = [html.H3("One question"), html.P(question.ask), html.Div(answers, className="toolbar"), *hint]
    return html.Div(content, className="data-question", role="alert")


def account(draft: Draft) -> list[Any]:
    cards = [card("Left out, repaired and to check", _ledger(draft.ledger), wide=True)]
    if draft.stations is not None:
        cards.append(card("Where each station was put", _stations(draft.stations), wide=True))
    return [*cards, card("What was understood", _understood(draft), wide=True)]


def _ledger(ledger: Ledger) -> list[Any]:
    entries = sorted(ledger.merged, key=lambda entry: list(ACTIONS).index(entry.action))
    rows = [(ACTIONS[one.action], one.count, capitalised(one.reason), one.file, one.where) for one in entries]
    listing = table(["What was done", "How many", "Why", "File", "The first of them"], rows, (0, 2, 3, 4))
    download = html.Div(button("Download the whole list", "report"), className="toolbar")
    return [listing, download] if rows else [explanation("Nothing was left out or repaired."), download]


def _stations(stations: pd.DataFrame) -> list[Any]:
    remark = stations["left_out"].mask(stations["left_out"] != "", "left out: it " + stations["left_out"])
    rows = stations.assign(remark=remark.mask(remark == "", stations["doubt"]))
    rows = rows.sort_values(["remark", "metres"], ascending=False)
    columns = [
        text("station_id", "Station"),
        names("name", "Name", 190),
        text("reach_id", "Reach", 185),
        number("metres", "Distance (m)", ",.0f"),
        text("runner_up", "Nearest other stream", 185),
        number("runner_up_metres", "Its distance (m)", ",.0f"),
        text("placed_by", "Placed by", 120),
        names("remark", "Remark", 200),
    ]
    return [plain_grid(entry("stations"), rows, columns), explanation(HOW_TO_CHOOSE)]


def _understood(draft: Draft) -> list[Any]:
    rows = [(draft.river_name, "The river", counted(draft.report.reaches or 0, "reach", "reaches"), "")] * bool(
        draft.river_name
    )
    for one in draft.tables:
        columns = "; ".join(f"{label}: {one.columns[role]}" for role, label in ROLES.items() if role in one.columns)
        rows.append((one.name, f"{one.holds.capitalize()} ({one.layout})", counted(one.rows, "row"), columns))
    notes = html.Ul([html.Li(note) for note in dict.fromkeys(draft.ledger.notes)], className="data-found")
    return [table(["File", "Holds", "Size", "Columns"], rows, (0, 1, 3)), notes]
