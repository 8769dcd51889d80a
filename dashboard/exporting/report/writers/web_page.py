"""The report as one HTML file, which prints on A4."""

from dashboard.exporting.pages import data_address, rendered
from dashboard.exporting.report.blocks import Report, legible


def _css_string(text: str) -> str:
    r"""Escaped, so that a name can end neither its string nor the style sheet.

    >>> print(_css_string('a"<b'))
    a\000022\00003cb
    """
    return "".join(letter if letter.isalnum() or letter in ",." else f"\\{ord(letter):06x}" for letter in legible(text))


def write(report: Report) -> bytes:
    return rendered("report.html", report=report, footer=_css_string(report.footer), data_address=data_address)
