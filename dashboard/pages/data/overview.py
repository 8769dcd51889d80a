"""What was understood, in a form that can be checked at a glance."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.pages.data.results import Draft
from dashboard.ui.charts import AMBER, BLUE, chart
from dashboard.ui.components import graph, table
from dashboard.wording import bin_label, capitalised, columns_used, figures, outcome_of, role_label
from modelling.io.read.importing.results.determinands import Substance
from modelling.io.read.overview import NOT_READ, Distribution, ExampleRow
from modelling.io.read.report import Reading


def understood(draft: Draft) -> list[Any] | None:
    reading, report = draft.reading, draft.report
    if not (reading.tables or report.distribution):
        return None
    halves = [
        _substances(reading.substances) if reading.substances else None,
        _histogram(report.distribution, report.unit) if report.distribution else None,
    ]
    return [
        *_examples(reading, report.unit),
        html.Div([html.Div(half) for half in halves if half], className="data-halves"),
        *([html.H3("Columns used")] if reading.tables else []),
        *(_columns(files, used) for files, used in columns_used(reading)),
    ]


def _columns(files: str, used: dict[str, str]) -> html.Div:
    pairs = [html.Span([f"{label} ", html.Code(heading)]) for label, heading in used.items()]
    return html.Div([html.Strong(files), *pairs], className="data-columns")


def _examples(reading: Reading, unit: str) -> list[Any]:
    """One table for each set of headings."""
    alike: dict[tuple[str, ...], list[ExampleRow]] = {}
    for example in reading.examples:
        alike.setdefault(tuple(example.cells), []).append(example)
    tables = [_example_table(some, reading, unit) for some in alike.values()]
    return [html.Div(tables, className="data-examples", **_scrolling("Rows of your files"))] if tables else []


def _example_table(examples: Sequence[ExampleRow], reading: Reading, unit: str) -> html.Div:
    columns = next((one.columns for one in reading.tables if one.name == examples[0].file), {})
    roles = {heading: role_label(role) for role, heading in columns.items()}
    filled = [heading for heading in examples[0].cells if any(one.cells[heading] for one in examples)]

    def row(example: ExampleRow) -> list[Any]:
        place = html.Small(f"line {example.line:,}", title=example.file)
        became = html.Span(outcome_of(example, unit) or "Not read yet", className="no-sample" * (example.value is None))
        kind = "" if example.kind == NOT_READ else f"{capitalised(example.kind)} "
        return [[kind, place], *(html.Code(example.cells[heading]) for heading in filled), became]

    headings: list[Any] = [[roles.get(heading, "Not used"), html.Small(heading, title=heading)] for heading in filled]
    return table(["Row", *headings, "Became"], map(row, examples), range(len(filled) + 2))


def _scrolling(name: str) -> dict[str, Any]:
    return {"tabIndex": 0, "role": "region", "aria-label": name}


def _substances(substances: Sequence[Substance]) -> list[Any]:
    """A table with no column of units has its unit in the name, if anywhere."""
    has_units = any(one.unit for one in substances)
    rows = [
        ["Yes" if one.is_used else "No", one.name, *[one.unit or "none"] * has_units, f"{one.rows:,}"]
        for one in substances
    ]
    listing = table(["Used", "Substance", *["Unit"] * has_units, "Rows"], rows, range(2 + has_units))
    has_unused = not all(one.is_used for one in substances)
    heading = "Substances found" + " (those not used come last)" * has_unused
    return [html.H3(heading), html.Div(listing, className="data-substances", **_scrolling("Substances"))]


def _histogram(distribution: Distribution, unit: str) -> list[Any]:
    bins = distribution.histogram
    width = (bins[0].high or 1.0) - bins[0].low
    figure = chart(unit, "Samples", barmode="stack", showlegend=any(one.censored for one in bins))
    figure.update_layout(legend_traceorder="normal", xaxis_showgrid=False)
    if max(one.samples for one in bins) < 4:
        figure.update_yaxes(dtick=1)
    parts = {
        "Measured": (BLUE, [one.samples - one.censored for one in bins]),
        "Beyond a limit": (AMBER, [one.censored for one in bins]),
    }
    for name, (colour, counts) in parts.items():
        figure.add_bar(
            x=[one.low + width / 2 for one in bins],
            y=counts,
            width=0.92 * width,
            name=name,
            marker_color=colour,
            customdata=list(map(bin_label, bins)),
            hovertemplate="%{customdata}: %{y:,}",
        )
    if (last := bins[-1]).high is None:
        text = f"{last.samples:,} at {bin_label(last)}"
        figure.add_annotation(x=last.low + width / 2, y=last.samples, text=text, xanchor="right", ax=0, ay=-40)
    quantiles = distribution.quantiles
    spread = table(list(map(capitalised, quantiles)), [list(map(figures, quantiles.values()))], ())
    return [html.H3("Values, with laboratory limits at face value"), graph(figure, 140), spread]
