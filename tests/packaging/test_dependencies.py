"""pyproject.toml names every package that the source imports, each with a lower bound for make test-lowest to try."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")[0]


def test_every_imported_package_is_declared_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = map(Requirement, project["dependencies"] + extras["cholmod"] + extras["redis"])
    bounded = {canonicalize_name(found.name) for found in declared if ">=" in str(found.specifier)}
    sources = [ROOT / "app.py", *ROOT.glob("modelling/**/*.py"), *ROOT.glob("dashboard/**/*.py")]
    names = {name for path in sources for name in imported_names(path)} - sys.stdlib_module_names
    providers = packages_distributions() | {"sksparse": ["scikit-sparse"]}  # which need not be installed
    needed = {canonicalize_name(providers[name][0]) for name in names - {"modelling", "dashboard"}}
    assert "numpy" in needed
    assert needed <= bounded
