"""A user's own rule, from JSON."""

import json
from pathlib import Path

from modelling.analysis.assessment.rules import Rule
from modelling.core.errors import InputError
from modelling.io.read.checked_json import ShapeError, checked
from modelling.io.read.files import File
from modelling.io.read.limits import MOST_JSON_BYTES

FORMAT_VERSION = 2


def read_rule(path: Path) -> Rule:
    """The keys are the fields of `Rule`, with each of `criteria` holding those of `Criterion`."""
    content = File.at(path).content
    if len(content) > MOST_JSON_BYTES:
        raise InputError(f"{path.name} is over the limit of {MOST_JSON_BYTES // 10**6} MB for a rule. Check the path.")
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not JSON in UTF-8: {error}. Correct it.") from error
    version = fields.pop("format_version", FORMAT_VERSION) if isinstance(fields, dict) else FORMAT_VERSION
    if version not in (1, FORMAT_VERSION):
        raise InputError(
            f"{path.name}: its format_version is {version!r}, and this Reachwise reads 1 and 2. Upgrade it."
        )
    try:
        return checked(Rule, fields)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error
    except ShapeError as error:
        example = '{"years": 4, "criteria": [{"statistic": "mean", "threshold": 25, "unit": "NO3"}]}'
        raise InputError(f"{path.name} does not describe a rule: {error}. Write it like {example}") from error
