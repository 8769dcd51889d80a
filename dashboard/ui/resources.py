"""Where the browser's files lie: inside the package once it is installed, and beside it in a clone."""

from pathlib import Path


def assets_folder() -> Path:
    installed = Path(__file__).parents[1] / "assets"
    return installed if installed.is_dir() else Path(__file__).parents[2] / "assets"
