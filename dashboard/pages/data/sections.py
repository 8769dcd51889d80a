"""What the page says about the files, and about what was made of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from dashboard.pages.data.arrivals import title_of
from dashboard.pages.data.controls import button, label_of
from dashboard.pages.data.editing import key_of
from dashboard.pages.data.gauges import flow_cards
from dashboard.pages.data.ids import action, entry
from dashboard.pages.data.questions import offer_to_read_again, questions
from dashboard.pages.data.requests import FILE_ROLES
from dashboard.pages.data.results import Draft, settings_not_in_force
from dashboard.runtime import current_runtime
from dashboard.runtime.projects import OpenProject, StoredFile
from dashboard.ui.components import card, explanation, options, problem, table
from dashboard.ui.grids import HOW_TO_CHOOSE, names, number, plain_grid, text
from dashboard.wording import capitalised, describe, file_size
from modelling.core.errors import Question, counted, listed
from modelling.core.fit import term_label
from modelling.io.read.importing.corrections import OMISSIONS, ROLES, Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, TO_CHECK, Ledger
from modelling.methods.specification import ModelSpec

ACTIONS = {TO_CHECK: "To check", REPAIRED: "Repaired", LEFT_OUT: "Left out"}


def _cross(label: str, name: str, value: str) -> html.Button:
    return html.Button("×", id=action(name, value), className="cross", title=label, **{"aria-label": label})  # type: ignore[arg-type]


def projects(held: Sequence[OpenProject], shown: OpenProject) -> list[Any]:
    """A way to each of the visitor's projects, the latest first, and to a new one."""
    is_empty = not (shown.files or shown.snapshot)
    titles = {one.id: title_of(one) for one in reversed(held) if one.files or one.snapshot}
    titles |= {shown.id: "New project"} if is_empty else {}
    look: dict[str, Any] = {"size": "xs", "allowDeselect": False, "comboboxProps": {"zIndex": 1500}}
    chooser = dmc.Select(id=entry("project", shown.id), label="Project", data=options(titles), value=shown.id, **look)
    return [chooser] * (len(titles) > 1) + [button("New project", "clear", variant="subtle")] * (not is_empty)


def files(project: OpenProject) -> list[Any]:
    lost = project.lost_files

    def row(file: StoredFile) -> html.Li:
        name = file.name
        look: dict[str, Any] = {"size": "xs", "w": 108, "allowDeselect": False, "aria-label": f"What {name} holds"}
        role = dmc.Select(
            id=entry("role", f"{file.token} {file.role}"), data=options(FILE_ROLES), value=file.role, **look
        )
        size = html.Small("lost: drop it again" if file in lost else file_size(file.size))
        return html.Li([html.Span(name, title=name), size, role, _cross(f"Remove {name}", "remove", file.token)])

    return list(map(row, project.files))


def corrections_made(corrections: Corrections) -> list[Any]:
    """Every correction and answer, each with a way to undo it. The name has its own field, and corrects nothing."""
    items = []
    for name, value in replace(corrections, name=None, set_aside=()).to_json().items():
        for one in dict.fromkeys(value) if isinstance(value, tuple) else [value]:
            shown = OMISSIONS.get(one, one) if name == "leave_out" else f"{one:.15g}" if isinstance(one, float) else one
            if isinstance(one, tuple):
                shown = " → ".join(map(str, (ROLES[one[0]], *one[1:]) if name == "columns" else one))
            said = label_of(name) + ("" if one is True else f": {shown}")
            items.append(
                html.Li([html.Span(said, title=said), _cross(f"Undo {said}", "undo", f"{name} {key_of(one)}")])
            )
    return [html.H3("Your corrections and answers"), html.Ul(items, className="data-list")] if items else []


def _model_line(model: ModelSpec) -> str:
    usual = current_runtime().settings
    by_hand = [f"{term_label(term)} {value:.3g}" for term, value in model.df]
    settings = [
        f"{name} {getattr(model.settings, name)}"
        for name in ("scale", "criterion")
        if getattr(model.settings, name) != getattr(usual, name)
    ]
    settings += [f"without {listed(map(term_label, model.settings.without))}"] * bool(model.settings.without)
    settings += [f"sliders set by hand: {', '.join(by_hand)}"] * bool(by_hand)
    return "; ".join([f"Method: {model.label}", *settings]) + "."


def status(draft: Draft, model: ModelSpec, on_the_map: str) -> list[Any]:
    report = draft.report
    found = html.Ul([html.Li(line) for line in describe(report)], className="data-found")
    offer = [offer_to_read_again(draft.difference, draft.project is None)] if draft.difference else []
    if isinstance(draft.problem, Question):
        return [questions(draft.problem.all), found]
    if draft.problem:
        return [*(offer or [problem(draft.problem)]), found]
    warnings = [html.Div(one, className="warning") for one in (*report.warnings, settings_not_in_force(model)) if one]
    if draft.project is None:
        missing = ["the river's lines"] * (not report.reaches) + ["samples"] * (not report.samples)
        needs = f"A map also needs {' and '.join(missing)}. Drop the files here too."
        return [found, *warnings, html.Div(needs, className="warning")]
    stations = draft.reading.stations
    lost = 0 if stations is None else int((stations["left_out"] != "").sum())
    looks = [f"{counted(lost, 'station')} left out"] * bool(lost)
    looks += [f"{entry.count} to check" for entry in draft.ledger.merged if entry.action == TO_CHECK]
    notes = [f"See the list below: {', '.join(looks)}."] * bool(looks) + [_model_line(model)]
    notes += ["These data are not on this tab's map yet."] * (draft.project.catchment.fingerprint != on_the_map)
    buttons = [button("Show the map", "open", variant="filled", size="sm"), button("Save project", "save", size="sm")]
    return [*offer, found, *warnings, explanation(" ".join(notes)), html.Div(buttons, className="toolbar")]


def account(draft: Draft) -> list[Any]:
    cards = [*flow_cards(draft.report), card("Left out, repaired and to check", _ledger(draft.ledger), wide=True)]
    if draft.reading.stations is not None:
        cards.append(card("Where each station was put", _stations(draft.reading.stations), wide=True))
    return [*cards, *_notes(draft)]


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


def _notes(draft: Draft) -> list[Any]:
    river = [f"The river's lines are those of {draft.reading.river_name}."] * bool(draft.reading.river_name)
    notes = [*river, *dict.fromkeys(draft.ledger.notes)]
    return [card("Notes on the reading", html.Ul(list(map(html.Li, notes)), className="data-found"), wide=True)] * bool(
        notes
    )
