"""The page's callbacks."""

import base64
from dataclasses import asdict
from typing import Annotated, Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate
from pydantic import Field

from dashboard.pages.sources import results, sections
from dashboard.pages.sources.layout import HIDDEN, Id
from dashboard.results import sources
from dashboard.results.assessment import parse_rule
from dashboard.results.trends import river_sketch
from dashboard.runtime import Download, Request, Task, get_catchment, parse, zipped
from dashboard.runtime.downloads import file_name
from dashboard.runtime.requests import EmptyAsNone, Number, Text
from dashboard.runtime.uploads import shown_name
from dashboard.ui.components import options, problem
from dashboard.ui.shell.address import LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.saving import save_file
from modelling import InputError, PointSource, read_point_sources
from modelling.analysis.assessment.windows import Window
from modelling.analysis.sources.cuts import Cuts
from modelling.analysis.sources.point_sources import MOST_POINT_SOURCES
from modelling.analysis.sources.shares import Sources, reach_named, sources_of
from modelling.core.units import Unit
from modelling.io.read.files import File
from modelling.io.write.sources import write_sources

UNREADABLE = "The size of the cut must be a number from 1 to 100, and a reach's id must be short."
# The shares come from the samples alone, so the page does not wait for the map.
WHEN_OPEN = """(isHidden, dataset, inForce, unit, rule, before) => {
  const now = { dataset, unit, rule };
  const isReady = !isHidden && dataset && inForce?.dataset === dataset;
  return isReady && JSON.stringify(now) !== JSON.stringify(before) ? now : dash_clientside.no_update;
}"""


class Question(Request):
    dataset: Text
    unit: Text = "NO3"
    rule: Any = None
    reach: Annotated[Text | None, EmptyAsNone] = None
    period: Text | None = None
    cut: Number
    points: tuple[PointSource, ...] = Field((), max_length=MOST_POINT_SOURCES)


class Click(Request):
    """A marker carries its reach's position, and the land does not."""

    x: float
    y: float
    customdata: int | None = Field(None, ge=0)


def register(app: Dash) -> None:
    followed = [Input("page-sources", "hidden"), Input(Shared.DATASET, "data"), Input(Shared.IN_FORCE, "data")]
    followed += [Input(Shared.UNIT, "value"), Input(Shared.RULE, "data")]
    app.clientside_callback(WHEN_OPEN, Output(Id.CHOICE, "data"), *followed, State(Id.CHOICE, "data"))
    app.clientside_callback(
        "(periods, period) => [periods, period]",
        [Output(Id.PERIOD, "data"), Output(Id.PERIOD, "value")],
        [Input(Shared.PERIOD, "data"), Input(Shared.PERIOD, "value")],
    )
    app.clientside_callback(
        "(choice, points) => choice ? { ...choice, points } : dash_clientside.no_update",
        Output(Id.REQUEST, "data"),
        [Input(Id.CHOICE, "data"), Input(Id.POINTS, "data")],
    )
    keep_in_address(app, {Id.REACH: LinkedControl(Id.REACH, of_data=True), Id.CUT: Id.CUT})
    controls = (Id.REACH, Id.PERIOD, Id.CUT)
    fill_by_job(app, Step(Id.CONTENT, "Tracing the sources…", _task, _content), Id.REQUEST, *controls)
    states = [State(Id.REQUEST, "data"), *(State(control, "value") for control in controls)]
    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [Input(Id.SAVE, "n_clicks"), *states], _file)
    _register_choosing(app)
    _register_point_sources(app)


def _register_choosing(app: Dash) -> None:
    @app.callback(
        Output(Id.STATION, "data"), Input(Id.CHOICE, "data"), State(Id.REACH, "value"), prevent_initial_call=True
    )
    def list_stations(choice: Any, reach: Any) -> list[dict[str, str]]:
        try:
            catchment = get_catchment(choice["dataset"])
        except (InputError, TypeError, KeyError) as error:
            raise PreventUpdate from error  # the page's content says what is wrong
        ids, names = catchment.stations.ids.tolist(), catchment.stations.names.tolist()
        if reach and str(reach) not in (*catchment.network.ids, *ids):  # it was a reach of other data
            set_props(Id.REACH, {"value": ""})
        named = zip(ids, names, strict=True)
        return options({code: code if name in ("", code) else f"{name} ({code})" for code, name in named})

    @app.callback(
        Output(Id.REACH, "value"),
        Output(Id.STATION, "value"),
        Input(Id.STATION, "value"),
        Input({"type": Id.MAP, "name": ALL}, "clickData"),
        State(Shared.DATASET, "data"),
        prevent_initial_call=True,
    )
    def choose(station: Any, clicks: Any, dataset: Any) -> tuple[Any, Any]:
        if not any(trigger["value"] for trigger in ctx.triggered):
            raise PreventUpdate  # the map has been drawn afresh
        try:
            catchment = get_catchment(dataset)
            if ctx.triggered_id == Id.STATION:
                reach = int(catchment.stations.reach[catchment.stations.position(str(station))])
                return str(catchment.network.ids[reach]), no_update
            click = parse(Click, clicks[0]["points"][0])
        except (InputError, TypeError, LookupError) as error:
            raise PreventUpdate from error
        reach = results.land(dataset).reach_at(click.x, click.y) if click.customdata is None else click.customdata
        if not 0 <= reach < len(catchment.network):
            raise PreventUpdate
        return str(catchment.network.ids[reach]), None


def _register_point_sources(app: Dash) -> None:
    @app.callback(
        Output(Id.POINTS, "data"),
        Output(Id.FORGET, "style"),
        Output(Id.FILE, "contents"),  # emptied, so that the same file can be chosen again
        Input(Id.FILE, "contents"),
        Input(Id.FORGET, "n_clicks"),
        Input(Shared.DATASET, "data"),
        State(Id.FILE, "filename"),
        prevent_initial_call=True,
    )
    def open_points(contents: Any, _clicks: Any, dataset: Any, name: Any) -> tuple[Any, Any, None]:
        set_props(Id.PROBLEM, {"children": None})
        if ctx.triggered_id != Id.FILE or not contents:
            return [], HIDDEN, None
        try:
            points = read_point_sources(_uploaded(name, contents), get_catchment(dataset).network)
        except InputError as error:
            set_props(Id.PROBLEM, {"children": problem(error)})
            return no_update, no_update, None
        return [asdict(point) for point in points], {}, None


def _uploaded(name: Any, data_url: Any) -> File:
    try:
        return File(shown_name(str(name)), base64.b64decode(str(data_url).partition(",")[2], validate=True))
    except ValueError as error:
        raise InputError("The file did not arrive whole. Choose it again.") from error


def _question(request: Any, reach: Any, period: Any, cut: Any) -> Question:
    controls = {"reach": reach and str(reach), "period": period and str(period), "cut": cut}
    return parse(Question, parse(dict, request) | controls, UNREADABLE)


def _cuts_task(asked: Question) -> Task:
    rule = parse_rule(asked.rule) if asked.rule else None
    window = Window.parse(asked.period, rule.first_month if rule else 1) if asked.period else None
    return Task(sources.cuts, asked.dataset, window, asked.points, rule, asked.cut)


def _task(request: Any, *controls: Any) -> Task | None:
    """The cuts are the last thing to be worked out, and serve every reach, so a click then has little to do."""
    return _cuts_task(_question(request, *controls)) if request else None


def _answer(asked: Question, cuts: Cuts | str) -> tuple[Sources, Cuts | str, Unit]:
    budget = sources.budget(*_cuts_task(asked).arguments[:3])
    name = (asked.reach or "").strip()
    found = sources_of(budget, reach_named(budget.catchment, name) if name else sources.lowest_station_reach(budget))
    unit = budget.catchment.determinand.shown_as(asked.unit)
    return found, cuts if isinstance(cuts, str) else cuts.above(found), unit


def _content(all_cuts: Cuts | str, *values: Any) -> Any:
    asked = _question(*values)
    found, cuts, unit = _answer(asked, all_cuts)
    return sections.page(found, cuts, results.land(asked.dataset), river_sketch(asked.dataset), unit)


def _file(_clicks: int, *values: Any) -> Download:
    asked = _question(*values)
    found, cuts, _ = _answer(asked, _cuts_task(asked).result())
    said = " ".join(sources.all_findings(found, cuts))
    content = zipped(lambda folder: write_sources(found, None if isinstance(cuts, str) else cuts, folder, said))
    return Download(file_name("sources", found.reach_id, str(found.period), suffix="zip"), content)
