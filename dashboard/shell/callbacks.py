import json
import logging
from collections.abc import Sequence
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props

from dashboard.components import problem
from dashboard.service import Service
from dashboard.service.uploads import Upload
from dashboard.shell.ids import Id, Shared
from dashboard.shell.layout import NO_FILE, Page
from modelling import InputError

UPLOADS = (Id.NETWORK, Id.SAMPLES, Id.STATIONS)


def report_fault(error: Exception) -> None:
    """A fault of ours must not leave a page that looks as if it were up to date."""
    logging.getLogger(__name__).error("A callback failed.", exc_info=error)
    message = (
        "Something went wrong on the server, and this page may be out of date. Reload it. The server's log says more."
    )
    set_props(Id.PROBLEM, {"children": problem(message)})


def register(app: Dash, service: Service, pages: Sequence[Page]) -> None:
    app.clientside_callback(
        ClientsideFunction("shell", "showPage"),
        [Output(page.id, "hidden") for page in pages] + [Output(page.link_id, "className") for page in pages],
        Input(Shared.ADDRESS, "pathname"),
        [State(page.link_id, "href") for page in pages],
    )
    app.clientside_callback(
        "() => true",
        Output(Id.DIALOG, "opened", allow_duplicate=True),
        Input(Id.OPEN, "n_clicks"),
        prevent_initial_call=True,
    )
    for upload in UPLOADS:
        app.clientside_callback(
            f"names => names ? [names].flat().join(', ') : {json.dumps(NO_FILE)}",
            Output(f"{upload}-names", "children"),
            Input(upload, "filename"),
            prevent_initial_call=True,
        )

    # Otherwise the next data set would be read with this one's station file or unit.
    app.clientside_callback(
        f"() => ['', ...Array({2 * len(UPLOADS)}).fill(null)]",
        [
            Output(Id.UPLOAD_UNIT, "value"),
            *(Output(upload, part) for upload in UPLOADS for part in ("filename", "contents")),
        ],
        Input(Shared.DATASET, "data"),
        prevent_initial_call=True,
    )

    @app.callback(Output(Id.NAME, "children"), Input(Shared.DATASET, "data"))
    def name_the_data(dataset: str | None) -> Any:
        try:
            catchment = service.catchment(str(dataset))
        except InputError:
            return "No data"
        return [catchment.name, html.Span("simulated", className="badge")] if catchment.simulated else catchment.name

    @app.callback(
        Output(Shared.DATASET, "data"),
        Output(Id.DIALOG, "opened"),
        Output(Id.OPEN_PROBLEM, "children"),
        Input(Id.READ, "n_clicks"),
        State(Id.UPLOAD_UNIT, "value"),
        *(State(upload, part) for upload in UPLOADS for part in ("filename", "contents")),
        running=[(Output(Id.READ, "loading"), True, False)],
        prevent_initial_call=True,
    )
    def open_files(_: int, unit: str, *files: Any) -> tuple[Any, bool, Any]:
        network, samples, stations = (files[start : start + 2] for start in (0, 2, 4))
        if not (network[0] and samples[0]):
            return (
                no_update,
                True,
                problem("A map needs a river network and at least one file of samples. Choose both."),
            )
        try:
            tables = [Upload(*file) for file in zip(*samples, strict=True)]
            return (
                service.open(Upload(*network), tables, Upload(*stations) if stations[0] else None, unit or None),
                False,
                None,
            )
        except InputError as error:
            return no_update, True, problem(error)

    @app.callback(
        Output(Id.DOWNLOAD, "data"),
        Output(Id.PROBLEM, "children"),
        Input(Id.EXPORT, "n_clicks"),
        State(Shared.SHOWN, "data"),
        running=[(Output(Id.EXPORT, "loading"), True, False)],
        prevent_initial_call=True,
    )
    def export(_: int, shown: Any) -> tuple[Any, Any]:
        try:
            if not shown:
                raise InputError("There is no map to export yet.")
            return dcc.send_bytes(service.export(service.choice(shown)), "reachwise-fit.zip"), None
        except InputError as error:
            return no_update, problem(error)
