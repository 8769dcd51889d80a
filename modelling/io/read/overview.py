"""What a reader needs to check an import at a glance: telling rows beside what they became, and the values' spread."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats
from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.for_display import FIRST_ROWS
from modelling.io.read.importing.ledger import LEFT_OUT, ROW
from modelling.io.read.importing.results.samples import Results
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.table import by_value

QUANTILES = {"lowest": 0, "5%": 0.05, "25%": 0.25, "median": 0.5, "75%": 0.75, "95%": 0.95, "highest": 1}
MOST_BINS, MOST_LEFT_OUT, MOST_TABLES, LONGEST_CELL = 16, 2, 3, 60
ROLES_SHOWN = ("station", "date", "determinand", "code", "qualifier", "value", "unit", "basis", "limit", "limit_unit")
TYPICAL, CENSORED, CONVERTED, HIGHEST, NOT_READ = "typical", "beyond a limit", "converted", "highest", "not read yet"


@dataclass(frozen=True)
class ExampleRow:
    """The `cells` that were used from one line of a file, by heading, and the sample that they became.

    `kind` says why the row is shown. `factor` is what its number was multiplied by, where that is not 1. A row that
    was left out has a `reason`, and no sample.
    """

    kind: str
    file: str
    line: int
    cells: dict[str, str]
    station: str | None = None
    date: str | None = None
    sign: str = ""
    value: float | None = None
    factor: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Bin:
    """The samples from `low` up to but not including `high`. `censored` counts those beyond a laboratory limit."""

    low: float
    high: float | None
    samples: int
    censored: int


@dataclass(frozen=True)
class Distribution:
    """With laboratory limits at face value. The last bin has no top if a few values lie far above the others."""

    quantiles: dict[str, float]
    histogram: tuple[Bin, ...]


def distribution_of(values: Floats, censoring: np.ndarray) -> Distribution:
    """
    >>> found = distribution_of(np.array([1.0, 2, 2, 30, 30]), np.array([-1, 0, 0, 0, 0]))
    >>> found.quantiles["median"], found.histogram[0], found.histogram[1].samples
    (2.0, Bin(low=0.0, high=2.0, samples=1, censored=1), 2)
    """
    top = float(np.quantile(values, 0.99, method="higher")) * 1.5
    top = min(top or np.inf, float(values.max())) or 1.0
    power = 10 ** np.floor(np.log10(top / MOST_BINS))
    width = next(step * power for step in (1, 2, 5, 10, 20) if top < MOST_BINS * step * power)
    edges = [float(f"{width * number:.6g}") for number in range(int(top / width + 1e-9) + 2)]
    bins = np.maximum(np.searchsorted(edges, values, side="right") - 1, 0)
    counts, censored = (np.bincount(some, minlength=len(edges)) for some in (bins, bins[censoring != MEASURED]))
    histogram = tuple(map(Bin, edges, [*edges[1:], None], counts.tolist(), censored.tolist()))
    quantiles = dict(zip(QUANTILES, np.quantile(values, list(QUANTILES.values())).tolist(), strict=True))
    return Distribution(quantiles, histogram if counts[-1] else histogram[:-1])


def example_rows(found: Import) -> list[ExampleRow]:
    """While a question is open, they are only the first rows of each kind of table."""
    if found.results:
        return _kept_rows(found.results) + _left_out_rows(found, [*found.excerpts, *found.results.tables])
    unlike = {mapped.headings: mapped for mapped in reversed(found.excerpts)}
    return [
        ExampleRow(NOT_READ, *_raw(mapped, row, is_whole=not {"station", "date", "value"} <= set(mapped.columns)))
        for mapped in list(unlike.values())[-MOST_TABLES:]
        for row in range(min(len(mapped), FIRST_ROWS))
    ]


def _raw(mapped: Mapped, row: int, is_whole: bool = False) -> tuple[str, int, dict[str, str]]:
    cells = mapped.table.cells.iloc[row]
    roles = [role for role in ROLES_SHOWN if role != "code" or "determinand" not in mapped.columns]
    used = [mapped.columns[role] for role in roles if role in mapped.columns]
    shown = {heading: str(cells[heading]) for heading in (cells.index[: len(ROLES_SHOWN)] if is_whole else used)}
    cut = {heading: text[:LONGEST_CELL] + "…" * (len(text) > LONGEST_CELL) for heading, text in shown.items()}
    return mapped.table.name, int(mapped.table.cells.index[row]), cut


def _kept_rows(results: Results) -> list[ExampleRow]:
    frame, factors = results.frame, _factors(results)
    values, censoring = frame["value"].to_numpy(), frame["censoring"].to_numpy()

    def middle(among: np.ndarray) -> list[int]:
        rows = np.flatnonzero(among)
        return [int(rows[np.argsort(values[rows], kind="stable")[len(rows) // 2]])] if len(rows) else []

    typical = middle(censoring == MEASURED)
    is_otherwise = np.isfinite(factors) & ~np.isclose(factors, 1) & ~np.isin(factors, factors[typical])
    kinds = {TYPICAL: typical, CENSORED: middle(censoring != MEASURED), CONVERTED: middle(is_otherwise)}
    chosen: dict[int, str] = {}
    for kind, positions in (kinds | {HIGHEST: [int(values.argmax())]}).items():
        for position in positions:
            chosen.setdefault(position, kind)
    return [
        ExampleRow(
            kind,
            *_raw(results.tables[frame["source"].iloc[position]], frame["row"].iloc[position]),
            str(frame["station"].iloc[position]),
            str(frame["time"].iloc[position].date()),
            {BELOW: "<", ABOVE: ">"}.get(censoring[position], ""),
            float(values[position]),
            None if np.isnan(factors[position]) or factors[position] == 1 else float(factors[position]),
        )
        for position, kind in chosen.items()
    ]


def _factors(results: Results) -> Floats:
    """Each measured value over the number in its cell. A limit may have come from another cell, and has none."""

    def number_in(texts: pd.Series) -> pd.Series:
        plain = texts.str.extract(r"^=?\s*([0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?)\s*(?:[^0-9.,\s].*)?$")[0]
        return pd.to_numeric(plain.str.replace(",", ".")).astype(float)

    frame, written = results.frame, np.full(len(results.frame), np.nan)
    for source, mapped in enumerate(results.tables):
        if (own := (frame["source"] == source).to_numpy()).any():
            written[own] = by_value(mapped.cells("value"), number_in)[frame["row"].to_numpy()[own]]
    written[(written == 0) | (frame["censoring"] != MEASURED).to_numpy()] = np.nan
    return (frame["value"].to_numpy() / written).round(9)


def _left_out_rows(found: Import, tables: list[Mapped]) -> list[ExampleRow]:
    """One for each of the commonest reasons."""
    rows: dict[str, ExampleRow] = {}
    entries = [entry for entry in found.ledger.entries if (entry.action, entry.item) == (LEFT_OUT, ROW)]
    for entry in sorted(entries, key=lambda entry: -len(entry.places)):
        for mapped in (mapped for mapped in tables if mapped.table.name == entry.file):
            if entry.reason in rows or len(rows) == MOST_LEFT_OUT:
                break
            on_line = np.flatnonzero(mapped.table.cells.index == int(entry.places.iloc[0]))
            if len(on_line) > 1:  # a line of a wide table holds several results
                on_line = on_line[(mapped.table.cells.iloc[on_line] == entry.details.iloc[0]).any(axis=1).to_numpy()]
            if len(on_line) == 1:
                rows[entry.reason] = ExampleRow(LEFT_OUT, *_raw(mapped, on_line[0]), reason=entry.reason)
    return list(rows.values())
