"""Putting the dashboard together."""

import dash_mantine_components as dmc
from dash import Dash, html

from dashboard.exporting import dialog as exporting
from dashboard.pages.assessment import page as assessment_page
from dashboard.pages.clusters import page as clusters_page
from dashboard.pages.compare import page as compare_page
from dashboard.pages.data import page as data_page
from dashboard.pages.kriging import page as kriging_page
from dashboard.pages.lags import page as lags_page
from dashboard.pages.map import callbacks as map_callbacks
from dashboard.pages.map import layout as map_layout
from dashboard.pages.model import page as model_page
from dashboard.pages.trends import page as trends_page
from dashboard.runtime.process import prepare_for_threads
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.middleware import Front
from dashboard.service import Service
from dashboard.ui import grids
from dashboard.ui.resources import assets_folder
from dashboard.ui.shell import callbacks as shell_callbacks
from dashboard.ui.shell import layout as shell_layout
from dashboard.ui.shell.layout import Page

THEME = {
    "primaryColor": "river",
    "primaryShade": 7,
    "colors": {
        "river": "#e9f2fa #d0e2f2 #a9c9e6 #7dadd8 #5794cb #3a81c0 #276fb0 #1d5f9b #174e81 #113d66".split(),  # noqa: SIM905
    },
    "fontFamily": "var(--font)",
    "defaultRadius": "sm",
}
INDEX = """<!DOCTYPE html>
<html lang="en-GB">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="{%icon%}">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app(service: Service, access: Access | None = None) -> Dash:
    access = access or Access()
    prepare_for_threads()
    app = Dash(
        __name__,
        title="Reachwise",
        update_title="",
        assets_folder=str(assets_folder()),
        requests_pathname_prefix=f"{access.prefix}/" if access.prefix else None,
        enable_mcp=False,
        on_error=shell_callbacks.report_fault,
    )
    app.index_string = INDEX.replace("{%icon%}", app.get_asset_url("icon.svg"))
    pages = [
        Page("/", "Map", map_layout.page(service.settings)),
        Page("/assessment", "Assessment", assessment_page.layout()),
        Page("/trends", "Trends", trends_page.layout()),
        Page("/model", "Model", model_page.layout()),
        Page("/kriging", "Kriging", kriging_page.layout()),
        Page("/compare", "Compare", compare_page.layout()),
        Page("/clusters", "Clusters", clusters_page.layout()),
        Page("/rain-and-flow", "Rain and flow", lags_page.layout()),
        Page("/data", "Data", data_page.layout()),
    ]
    app.layout = dmc.MantineProvider(
        html.Div([*shell_layout.shell(service, pages), data_page.kept_files()], className="app"),
        theme=THEME,
        forceColorScheme="light",
    )
    shell_callbacks.register(app, service, pages)
    map_callbacks.register(app, service)
    for page in (
        assessment_page,
        trends_page,
        model_page,
        kriging_page,
        compare_page,
        clusters_page,
        lags_page,
        data_page,
        exporting,
    ):
        page.register(app, service)
    grids.register(app)
    Front(app, service, access).install()
    return app
