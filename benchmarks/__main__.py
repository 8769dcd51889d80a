"""Run the named benchmarks, or all of them. The exit status is 1 if a target is missed."""

import importlib
import pkgutil
import sys
from collections.abc import Callable, Iterable
from typing import Any

import benchmarks


def found() -> dict[str, Callable[[], Iterable[Any]]]:
    """Every module with a `run` is a benchmark."""
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "__main__"]
    modules = {name.replace("_", "-"): importlib.import_module(f"benchmarks.{name}") for name in names}
    return {name: module.run for name, module in modules.items() if hasattr(module, "run")}


if __name__ == "__main__":
    runs = found()
    names, missed = sys.argv[1:] or list(runs), 0
    if not set(names) <= set(runs):
        sys.exit(f"Choose from: {', '.join(runs)}")
    for name in names:
        print(f"\n{name}")
        for result in runs[name]():
            print(result, flush=True)
            missed += not (isinstance(result, str) or result.is_met)
    sys.exit(bool(missed))
