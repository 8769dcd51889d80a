"""The browser's files: where they lie, which modules an entry needs, and how the dashboard's page loads them."""

import json
import posixpath
import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the exports read these files too, and load no Dash
    from dash import Dash

ENTRY = "main.js"
# Prettier ends every import statement like this. The imports of types, in comments, have no semicolon.
IMPORTED = re.compile(r'(?<=\bfrom ")\.[^"]+(?=";)')


def assets_folder() -> Path:
    """Inside the package once it is installed, and beside it in a clone."""
    installed = Path(__file__).parents[1] / "assets"
    return installed if installed.is_dir() else Path(__file__).parents[2] / "assets"


def modules_of(entry: str) -> dict[str, str]:
    """The source of a module and of all that it needs, by path within assets/. Imports are rewritten to those paths."""
    sources: dict[str, str] = {}

    def add(path: str) -> str:
        if path not in sources:
            sources[path], folder = "", posixpath.dirname(path)
            source = (assets_folder() / path).read_text(encoding="utf-8")
            sources[path] = IMPORTED.sub(lambda found: add(posixpath.normpath(f"./{folder}/{found[0]}")), source)
        return path

    add(entry)
    return sources


def load_modules(app: "Dash") -> None:
    """Run the entry before `app.renderer`, which must be set by now. Dash goes on listing the style sheets.

    The page names every module, so that the browser asks for them at once and not one import after another. They are
    served with `no-cache`, so it checks each one and never mixes two versions.
    """
    app.config.assets_ignore = r"\.js$"
    links = "".join(f'<link rel="modulepreload" href="{app.get_asset_url(path)}">' for path in modules_of(ENTRY))
    app.index_string = app.index_string.replace("</head>", f"{links}</head>")
    app.renderer = f"import({json.dumps(app.get_asset_url(ENTRY))}).then(() => {{ {app.renderer} }});"
