"""HTML files that stand alone."""

import re
from base64 import b64encode
from functools import cache
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("dashboard.exporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def rendered(template: str, **values: Any) -> bytes:
    page = _environment().get_template(template).render(version=version("reachwise"), **values)
    return NOT_IN_XML.sub("�", page).encode()


def data_address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
