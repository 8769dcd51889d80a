"""Putting the dashboard together."""

from importlib import import_module

import dash_mantine_components as dmc
from dash import Dash, html

from dashboard.exporting import dialog as export_dialog
from dashboard.runtime import Runtime
from dashboard.runtime.process import prepare_for_threads
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.middleware import Middleware
from dashboard.ui import grids
from dashboard.ui.resources import assets_folder, load_modules
from dashboard.ui.shell import callbacks as shell_callbacks
from dashboard.ui.shell.layout import Page, shell

# In the order of the header. A page's folder has `layout()` in layout.py, and `register(app)` in callbacks.py.
PAGES = [
    Page("/", "Map", "map"),
    Page("/assessment", "Assessment", "assessment"),
    Page("/trends", "Trends", "trends"),
    Page("/sources", "Sources", "sources"),
    Page("/model", "Model", "model"),
    Page("/kriging", "Kriging", "kriging"),
    Page("/compare", "Compare", "compare"),
    Page("/clusters", "Clusters", "clusters"),
    Page("/rain-and-flow", "Rain and flow", "lags", has_own_data=True),
    Page("/data", "Data", "data"),
]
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


def create_app(runtime: Runtime, access: Access | None = None) -> Dash:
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
    with runtime.context():
        layouts = {page: import_module(f"dashboard.pages.{page.folder}.layout").layout() for page in PAGES}
        content = html.Div(shell(layouts, export_dialog.button(), export_dialog.layout()), className="app")
        app.layout = dmc.MantineProvider(content, theme=THEME, forceColorScheme="light")
        shell_callbacks.register(app, PAGES)
        for page in PAGES:
            import_module(f"dashboard.pages.{page.folder}.callbacks").register(app)
        export_dialog.register(app)
    grids.register(app)
    load_modules(app)
    Middleware(app, runtime, access).install()
    return app
