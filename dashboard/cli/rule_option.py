"""`--rule`, and what a project keeps in its place."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from dashboard.runtime.sources import DataFiles
from modelling import Rule
from modelling.analysis.assessment.rules import RULES, find_rule
from modelling.core.units import NITRATE, Determinand
from modelling.io.read.rule_file import read_rule

HELP = f"{', '.join(RULES)}, or a .json file of your own. By default the project's, or else the first that fits."


def _rule(context: click.Context, parameter: click.Parameter, text: str | None) -> Rule | None:
    if text is None:
        return None
    return read_rule(Path(text)) if text.lower().endswith(".json") else find_rule(text)


def _determinand(files: DataFiles) -> Determinand:
    if files.corrections.determinand and files.is_whole:
        return files.read().determinand
    return files.saved.catchment.determinand if files.saved else NITRATE


def rule_option(command: Callable[..., None]) -> Callable[..., None]:
    """It goes below `data_options`. The project's period goes with the project's rule, and not with another.

    A command's `period` and `shown_as` are the project's too, unless they are given.
    """

    @wraps(command)
    def with_rule(*, files: DataFiles, rule: Rule | None, **others: Any) -> None:
        if rule is None:
            kept = files.rules.of(_determinand(files))
            rule = kept.rule or RULES["eu"]  # which a command that needs a rule refuses, saying what to write
            if "period" in others:
                others["period"] = others["period"] or kept.period
        if click.get_current_context().get_parameter_source("shown_as") == ParameterSource.DEFAULT:
            others["shown_as"] = files.rules.unit or others["shown_as"]
        command(files=files, rule=rule, **others)

    return click.option("--rule", metavar="RULE", callback=_rule, help=HELP)(with_rule)
