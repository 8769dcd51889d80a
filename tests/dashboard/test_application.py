"""What is loaded when, and how a page joins the dashboard."""

import subprocess
import sys
from pathlib import Path

import pytest

from dashboard import application, pages
from dashboard.runtime import Runtime
from dashboard.ui.shell.layout import Page

ANIMATE = """
from dashboard.cli import main
main(["animate", *sys.argv[1:]], standalone_mode=False)
"""
SERVE = """
from dashboard.application import create_app
from dashboard.runtime import Runtime
assert create_app(Runtime()).server.test_client().get("/_dash-layout").is_json
"""


def loaded_by(script, *arguments):
    command = [sys.executable, "-c", f"import sys{script}print(*sys.modules)", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2], check=True)
    return set(done.stdout.split())


@pytest.mark.thorough
def test_an_animation_is_made_without_dash(small_files, tmp_path):
    files = [f"--{name}={next(small_files.glob(f'{name}.*'))}" for name in ("network", "samples", "stations")]
    loaded = loaded_by(ANIMATE, *files, "--scale=log", "--out", tmp_path / "map.html")
    assert (tmp_path / "map.html").exists()
    assert "flask_caching" in loaded
    assert "dash" not in loaded


@pytest.mark.thorough
def test_a_server_starts_without_matplotlib_or_celery():
    loaded = loaded_by(SERVE)
    assert "dash" in loaded
    assert not loaded & {"matplotlib", "celery"}


@pytest.fixture
def new_page(tmp_path, monkeypatch):
    (folder := tmp_path / "loads").mkdir()
    (folder / "layout.py").write_text("from dash import html\nlayout = lambda: html.P(id='loads-total')")
    (folder / "callbacks.py").write_text(
        "from dash import Input, Output\n"
        "register = lambda app: app.callback(Output('loads-total', 'children'), Input('dataset', 'data'))(str)"
    )
    monkeypatch.setattr(pages, "__path__", [*pages.__path__, str(tmp_path)])
    monkeypatch.setattr(application, "PAGES", [*application.PAGES, Page("/loads", "Loads", "loads")])


def test_a_page_is_a_folder_and_one_line(new_page):
    app = application.create_app(Runtime())
    assert (app.layout["link-loads"].children, app.layout["link-loads"].href) == ("Loads", "/loads")
    assert app.layout["page-loads"].children.id == "loads-total"
    assert "loads-total.children" in app.callback_map
