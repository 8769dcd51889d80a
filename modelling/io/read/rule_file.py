"""A user's own rule as JSON. Version 2 added determinands, lower limits, the first month and classes with names."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from modelling.analysis.assessment.rules import Rule
from modelling.core.errors import InputError
from modelling.io.read.checked_json import ShapeError, checked
from modelling.io.read.files import File
from modelling.io.read.limits import MOST_JSON_BYTES

FORMAT_VERSION = 2
SET_WHEN_APPLIED = {"own_period", "data_unit"}  # fields of a rule and of a criterion that no file has
EXAMPLE = '{"years": 4, "criteria": [{"statistic": "mean", "threshold": 25, "unit": "NO3"}]}'


def read_rule(path: Path) -> Rule:
    return rule_in(File.at(path))


def rule_in(file: File) -> Rule:
    if len(file.content) > MOST_JSON_BYTES:
        raise InputError(f"{file.name} is over the limit of {MOST_JSON_BYTES // 10**6} MB for a rule. Check the path.")
    try:
        fields = json.loads(file.content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not JSON in UTF-8: {error}. Correct it.") from error
    return rule_from(fields, file.name)


def rule_from(fields: Any, source: str) -> Rule:
    """The keys are the fields of `Rule`, with each of `criteria` holding those of `Criterion`."""
    if isinstance(fields, dict):
        fields = dict(fields)
        if (version := fields.pop("format_version", FORMAT_VERSION)) not in (1, FORMAT_VERSION):
            raise InputError(
                f"{source}: its format_version is {version!r}, and this Reachwise reads 1 and 2. Upgrade it."
            )
    try:
        rule = checked(Rule, fields)
        if keys := SET_WHEN_APPLIED & {key for part in (fields, *fields["criteria"]) for key in part}:
            raise ShapeError(f"{min(keys)!r} is not a key that can be used here")
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    except ShapeError as error:
        raise InputError(f"{source} does not describe a rule: {error}. Write it like {EXAMPLE}") from error
    return rule


def rule_fields(rule: Rule) -> dict[str, Any]:
    """What `rule_from` reads back as the same rule."""

    def kept(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in pairs
            if key not in SET_WHEN_APPLIED
        }

    fields = asdict(rule, dict_factory=kept)
    first = {name: fields[name] for name in ("name", "determinand")}
    return {"format_version": FORMAT_VERSION} | first | fields
