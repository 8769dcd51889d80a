"""A digest of the source and what it runs on, so that nothing stored outlives the code that made it."""

import hashlib
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

import modelling

PICKLED_LIBRARIES = ("numpy", "pandas", "pydantic", "pyproj", "scipy", "shapely")


@cache
def code_version() -> str:
    digest = hashlib.sha256(repr((sys.version_info[:2], [version(name) for name in PICKLED_LIBRARIES])).encode())
    for package in (Path(modelling.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
