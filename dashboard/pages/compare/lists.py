"""Filling the page's lists for a data set, and keeping what was chosen while it is among the options."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from dashboard.pages.compare import results
from dashboard.pages.compare.ids import SIDES, Id, Tab, preset_id, side_id
from dashboard.pages.compare.layout import FOLLOWING
from dashboard.pages.compare.options import ListOptions
from dashboard.pages.compare.presets import FIRST_DATE, PRESETS
from dashboard.pages.compare.requests import FOLLOWS, MONTH
from dashboard.runtime import Choice, get_catchment
from dashboard.ui.components import options
from dashboard.wording import PERIOD_LABELS
from modelling import InputError
from modelling.analysis.what_if.flow_weights import AS_READ


def register(app: Dash) -> None:
    def offered(request: Any) -> ListOptions:
        try:
            return results.list_options(Choice.parse(request).dataset)
        except InputError as error:
            raise PreventUpdate from error  # the maps show the message

    def lists(*controls: str) -> list[Output]:
        return [Output(control, prop) for control in controls for prop in ("data", "value")]

    request_changes = Input(Id.REQUEST, "data")
    dates = [side_id(side, "date") for side in SIDES]

    @app.callback(
        *lists(Id.PERIOD, *dates),
        *(Output(side_id(side, part), "value") for part in ("method", "detail") for side in SIDES),
        request_changes,
        Input(Id.PERIOD, "value"),
        *(Input(preset_id(name), "n_clicks") for name in PRESETS),
        *(State(date, "value") for date in dates),
        prevent_initial_call=True,
    )
    def offer_dates(request: Any, period: str, *values: Any) -> list[Any]:
        by_kind, chosen, sides = offered(request).dates, values[-2:], [no_update] * 4
        if preset := next((preset for name, preset in PRESETS.items() if preset_id(name) == ctx.triggered_id), None):
            period, sides = preset.period, preset.sides  # type: ignore[assignment]
            chosen = (FIRST_DATE if preset.holds_first else FOLLOWS, FOLLOWS)
        period = period if str(period) in by_kind else "month"
        kinds = options({kind: label for kind, label in PERIOD_LABELS.items() if kind in by_kind})
        listed = options(FOLLOWING | by_kind[period])
        first, second = (_nearest(str(date), list(by_kind[period])) for date in chosen)
        return [kinds, period, listed, first, listed, second, *sides]

    changes = (Id.STATIONS, Id.FROM, Id.TO, Id.FLOWS, Id.TRIBUTARY)

    @app.callback(
        *lists(*changes),
        request_changes,
        Input(Id.UNDO, "n_clicks"),
        *(State(control, "value") for control in changes),
        prevent_initial_call=True,
    )
    def offer_changes(request: Any, _undo: int, stations: Any, *chosen: Any) -> list[Any]:
        found = offered(request)
        if ctx.triggered_id == Id.UNDO or not isinstance(stations, list):
            stations, chosen = [], (None,) * len(chosen)
        answer = [options(found.stations), [station for station in stations if str(station) in found.stations]]
        months = {month: month for month in found.dates["month"]}
        others = zip((months, months, found.flows, found.tributaries), chosen, (None, None, AS_READ, None), strict=True)
        return answer + [
            part
            for labels, value, usual in others
            for part in (options(labels), value if str(value) in labels else usual)
        ]

    @app.callback(
        *lists(Id.MOUTH, Id.SOURCE),
        request_changes,
        Input(Id.CLICKED, "data"),
        *(State(control, "value") for control in (Id.MOUTH, Id.SOURCE, Id.TAB)),
        prevent_initial_call=True,
    )
    def offer_reaches(request: Any, clicked: Any, mouth: Any, source: Any, tab: str) -> list[Any]:
        found, ids = offered(request), get_catchment(Choice.parse(request).dataset).network.ids
        if ctx.triggered_id == Id.CLICKED and isinstance(clicked, dict):
            mouth, source = (clicked.get("reach"), source) if tab == Tab.CUT else (mouth, clicked.get("reach"))

        def with_chosen(labels: dict[str, str], reach: Any, usual: str, label: str) -> list[Any]:
            reach = reach if isinstance(reach, str) and reach in ids else usual
            return [options(labels if reach in labels else {reach: label.format(reach)} | labels), reach]

        return [
            *with_chosen(found.tributaries, mouth, found.richest_tributary, "Reach {} and all above it"),
            *with_chosen(found.sources, source, next(iter(found.sources)), "The furthest above reach {}"),
        ]


def _nearest(date: str, starts: list[str]) -> str:
    if not MONTH.fullmatch(date):
        return FOLLOWS
    return starts[int(np.abs(np.array(starts, dtype="datetime64[M]") - np.datetime64(date)).argmin())]
