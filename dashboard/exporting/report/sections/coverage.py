"""How much monitoring the report rests on."""

import numpy as np

from dashboard.exporting.report.blocks import Block, Cell, Number, Section, Table, Words
from dashboard.exporting.report.measurements import Measurements, is_judged
from dashboard.exporting.report.phrasing import NOTHING, count_cell, percent, series, years
from dashboard.exporting.report.sections.classes import period_heading, period_note
from dashboard.wording import km
from modelling.analysis.assessment.measured import SEASON_MISSING, TOO_FEW
from modelling.analysis.assessment.windows import Window
from modelling.core.catchment import Samples
from modelling.core.dates import month_of
from modelling.core.errors import counted
from modelling.core.network import tree


def coverage_section(measured: Measurements) -> Section:
    samples = measured.samples_in(measured.period)
    stations = len(np.unique(samples.station))
    finding = f"In {years(measured.period)}, {counted(stations, 'station')} gave {counted(len(samples), 'sample')}"
    if measured.rule and (short := int(measured.own.now.outcome.isin([TOO_FEW, SEASON_MISSING]).sum())):
        finding += f", and {short:,} of the stations had too few to be judged, or missed a season"
    finding += "."
    if gaps := [years(year) for year in _years(measured.period) if not len(measured.samples_in(year))]:
        finding += f" There are no samples at all from {series(gaps)}."
    if len(measured.periods) > 1:
        before = measured.samples_in(measured.earlier)
        stations = len(np.unique(before.station))
        finding += f" In {years(measured.earlier)}, {counted(stations, 'station')} gave {len(before):,}."
    blocks: list[Block] = [Words(finding)]
    if measured.rule:
        blocks += [Words(_unwatched(measured)), _by_period(measured)]
    return Section("Monitoring coverage", [*blocks, _by_year(measured)], [Words(finding, topic="Monitoring")])


def _unwatched(measured: Measurements) -> str:
    network, reaches = measured.catchment.network, measured.catchment.stations.reach[is_judged(measured.own.now)]
    has_station = np.isin(np.arange(len(network)), reaches).astype(float)
    length, whole = (
        network.length_km @ (tree.sum_to_outlet(network.downstream, has_station) == 0),
        network.length_km.sum(),
    )
    if not length:
        return f"All {km(whole)} of river drains to a station that could be judged."
    return (
        f"Of the {km(whole)} of river, {km(length)} ({percent(length, whole)}) drains to no station that could be "
        "judged, so no measured verdict could put it in a zone."
    )


def _by_period(measured: Measurements) -> Table:
    tables = measured.tables(measured.own)
    kinds = {
        "Sampled": [table.samples > 0 for table in tables],
        "Judged by the rule": list(map(is_judged, tables)),
        "With too few samples to be judged": [table.outcome == TOO_FEW for table in tables],
        "With a season not covered": [table.outcome == SEASON_MISSING for table in tables],
    }
    if measured.period.years > 1:
        kinds["Sampled in every year"] = [table.years_sampled == measured.period.years for table in tables]
    if len(tables) > 1:
        before, now = kinds["Sampled"]
        kinds["Sampled in this period but not the other"] = [before & ~now, now & ~before]
    rows: list[list[Cell]] = [[name, *(count_cell(some.sum()) for some in chosen)] for name, chosen in kinds.items()]
    headings = ["Stations", *(period_heading(measured, window) for window in measured.periods)]
    return Table("Stations monitored", "Stations monitored", headings, rows, note=period_note(measured))


def _year_row(label: str, samples: Samples) -> list[Cell]:
    counts = np.unique(samples.station, return_counts=True)[1]
    visits = np.unique(np.column_stack([samples.station, month_of(samples.dates).astype(np.intp)]), axis=0)
    median = Number(float(np.median(counts)), f"{np.median(counts):g}") if len(counts) else NOTHING
    monthly, censored = (np.bincount(visits[:, 0]) == 12).sum(), int(np.count_nonzero(samples.censoring))
    return [label, count_cell(len(counts)), count_cell(monthly), count_cell(len(samples)), median, count_cell(censored)]


def _years(window: Window) -> list[Window]:
    return [Window.starting(window.first + year, 1, window.first_month) for year in range(window.years)]


def _by_year(measured: Measurements) -> Table:
    each = [
        year for window in measured.periods for year in _years(window) if year.holds(measured.catchment.months).any()
    ]
    rows = [_year_row(years(year), measured.samples_in(year)) for year in each]
    headings = ["Year", "Stations sampled", "Stations sampled every month", "Samples", "Median samples a station"]
    return Table("Sampling by year", "Sampling in each year", [*headings, "Results beyond a laboratory limit"], rows)
