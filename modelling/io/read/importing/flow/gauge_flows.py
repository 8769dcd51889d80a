"""From tables of flow to one daily series in m³/s for each gauge."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Dates, Floats
from modelling.core.catchment import SIMULATED
from modelling.core.errors import InputError, Question, counted, listed
from modelling.core.gauges import FLOW_UNIT_LABELS, TO_M3_S, Gauge
from modelling.io.read import limits, numbers
from modelling.io.read.importing.corrections import UNREADABLE, Corrections
from modelling.io.read.importing.flow.gauge_tables import FlowTable
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, ROW, TO_CHECK, Ledger
from modelling.io.read.importing.words import gauge_words as words
from modelling.io.read.table import NOT_A_NUMBER, Table, by_value
from modelling.io.read.timestamps import UNREADABLE as NOT_A_DATE
from modelling.io.read.timestamps import readable_times, time_of_day

# The USGS writes these in place of a number: ice, a fault, out of season, backwater and so on.
NO_READING = r"(?i)ice|eqp|ssn|dis|bkw|rat|mnt|fld|pr|tst|\*+|\?|m|nd|nr|missing|no ?data|gap|lacune|#[\w/]+[!?]"
DRY = r"(?i)dry|zfl|no flow|[aà] ?sec"
HIGH_CODES = (999.0, 999.9, 999.99, 999.999, 9999.0, 9999.9, 9999.99, 9999.999, 99999.0, 99999.9, 999999.0, 9999999.0)
GREATEST_FLOW, WILD = 500_000.0, 30  # m³/s, twice the Amazon's; times the tenth highest day
FIRST_DAY = np.datetime64("1800-01-01")
MOST_DISAGREEING, MOST_NEGATIVE = 0.05, 0.5
MOST_GAUGES, MOST_DAYS = 2000, 20_000_000


class _Unusable(InputError):
    """One gauge has no daily flow, which leaves the others as good as they were."""


def read_gauges(tables: Sequence[FlowTable], corrections: Corrections, ledger: Ledger) -> list[Gauge]:
    """They are not yet placed. What a table leaves open is asked of the `ledger`, and then there are none."""
    parts, asked = [], len(ledger.questions)
    for found in tables:
        with ledger.asking():
            if found.doubt:
                raise found.doubt
            parts += _rows(found, corrections, ledger)
    if len(ledger.questions) > asked or not parts:
        return []
    rows = pd.concat(parts, ignore_index=True)
    files = listed(rows["file"].unique(), 2)
    spans = rows.groupby("gauge")["time"].agg(["min", "max"])
    limits.check_limit(files, len(spans), MOST_GAUGES, "gauges")
    limits.check_limit(files, int((spans["max"] - spans["min"]).dt.days.sum()), MOST_DAYS, "days of flow")
    gauges, faults = list[Gauge](), list[_Unusable]()
    for name, own in rows.groupby("gauge", sort=False):
        try:
            gauges.append(_gauge(str(name), own, ledger))
        except _Unusable as fault:
            faults.append(fault)
    if not gauges:
        raise faults[0]
    ledger.notes += [f"{fault} That gauge was not used." for fault in faults]
    return gauges


def _rows(found: FlowTable, corrections: Corrections, ledger: Ledger) -> list[pd.DataFrame]:
    found, unit_row = _without_unit_row(found)
    table, name = found.table, found.table.name
    ledger.add(name, LEFT_OUT, ROW, "not a gauge's mean flow", found.others)
    if found.passed_over:
        ledger.notes.append(f"{name}: not read as flow, because of their headings: {listed(found.passed_over)}.")
    if table.cut_short or (table.promised or 0) > len(table) + len(found.others):
        ledger.warnings.append(f"{name} is only a part of the flow that was asked for. Download the rest.")
    times = _times(found, corrections)
    is_usable = _readable(table, np.isnat(times), found.columns["date"], NOT_A_DATE, corrections, ledger)
    if found.ids is not None and "gauge" in found.columns:
        is_blank = (found.ids == "").to_numpy() & is_usable
        problem = "is empty. Fill in the gauge's id."
        is_usable &= _readable(table, is_blank, found.columns["gauge"], problem, corrections, ledger)
    origin = table.find(["origin"])
    about = {
        "file": name,
        "line": table.cells.index,
        "time": times,
        "name": table.cells[found.columns["name"]].array if "name" in found.columns else "",
        "simulated": origin is not None and bool((table.cells[origin] == SIMULATED).all()),
    }
    parts = []
    for column, gauge in found.flows.items():
        values = _numbers(table, column, corrections, ledger)
        flow = values * _sizes(found, column, unit_row.get(column, ""), values, corrections, ledger)
        ids = gauge if found.ids is None else found.ids.array
        parts.append(pd.DataFrame(about | {"gauge": ids, "written": values, "flow": flow})[is_usable])
    return parts


def _without_unit_row(found: FlowTable) -> tuple[FlowTable, dict[str, str]]:
    first = found.table.cells.iloc[0]
    if re.search("[0-9]{2}", first[found.columns["date"]]) or not any(
        re.search("[a-zA-Z]", first[one]) for one in found.flows
    ):
        return found, {}
    rest, ids = np.arange(len(found.table)) > 0, None if found.ids is None else found.ids.iloc[1:]
    return replace(found, table=found.table.select(rest), ids=ids), {one: first[one] for one in found.flows}


def _times(found: FlowTable, corrections: Corrections) -> Dates:
    table, date = found.table, found.columns["date"]
    times, clock = readable_times(table, date, corrections.date_order), table.find(["time", "heure", "zeit", "hora"])
    if clock not in (None, date) and (times == times.astype("datetime64[D]"))[~np.isnat(times)].all():
        of_day = time_of_day(table.cells[clock])
        times = np.where(np.isnat(of_day), times, times + np.minimum(of_day, np.timedelta64(86_399, "s")))
    latest = np.datetime64("today") + np.timedelta64(366, "D")
    return np.where((times >= FIRST_DAY) & (times <= latest), times, np.datetime64("NaT", "s"))


def _readable(table: Table, bad: Bools, column: str, problem: str, corrections: Corrections, ledger: Ledger) -> Bools:
    """The rows that are not `bad`. The others are left out only with the user's leave."""
    if bad.all():
        table.refuse(bad, column, problem)
    if bad.any() and UNREADABLE not in corrections.leave_out:
        options = {UNREADABLE: "Leave out the rows that cannot be read"}
        raise Question(table.fault(bad, column, problem), f"Or give --leave-out {UNREADABLE}.", "leave_out", options)
    ledger.add(table.name, LEFT_OUT, ROW, "it cannot be read", table.cells.index[bad], table.cells[column][bad])
    return ~bad


def _numbers(table: Table, column: str, corrections: Corrections, ledger: Ledger) -> Floats:
    texts = table.cells[column]
    is_dry, is_coded = (texts.str.fullmatch(some).to_numpy(dtype=bool) for some in (DRY, NO_READING))
    values = np.where(is_dry, 0.0, table.readable_numbers(column, words.number_and_unit(texts)[0]))
    is_bad = np.isnan(values) & ~is_coded & ~by_value(texts, numbers.is_missing)
    _readable(table, is_bad, column, NOT_A_NUMBER, corrections, ledger)
    ledger.add(table.name, REPAIRED, ROW, "a dry river, read as no flow", texts.index[is_dry], texts[is_dry])
    ledger.add(table.name, LEFT_OUT, ROW, "a code for a missing flow", texts.index[is_coded], texts[is_coded])
    return values


def _sizes(
    found: FlowTable, column: str, below: str, values: Floats, corrections: Corrections, ledger: Ledger
) -> Floats:
    """What each row is multiplied by to be in m³/s. A unit that the file states is never overruled."""
    table, heading = found.table, f"{column} {below}".strip()
    stated = table.cells[found.columns["unit"]] if "unit" in found.columns else pd.Series("", table.cells.index, str)
    units = pd.Series(by_value(stated, lambda some: some.map(words.flow_unit).fillna("")), dtype=str)
    of_column = words.flow_unit(heading) or found.unit
    advice = f"is not a unit of flow that can be read. Give the flow in {', '.join(TO_M3_S)}."
    is_unknown = (units == "").to_numpy() & ~by_value(stated, numbers.is_missing) & np.isfinite(values)
    if is_unknown.any() and not words.flow_unit(heading):
        table.refuse(is_unknown, found.columns["unit"], advice)
    if not of_column and words.says(words.UNUSABLE_UNIT, heading):
        raise InputError(f"{table.name}: the unit of the column '{heading}' {advice}")
    if words.flow_unit(heading):
        units[:] = ""
    in_cells = words.number_and_unit(table.cells[column])[1].reset_index(drop=True)
    units = in_cells.mask(in_cells == "", units)
    is_open = (units == "").to_numpy() & np.isfinite(values)
    if is_open.any() and not (of_column or corrections.flow_unit):
        usual = float(np.median(values[is_open]))
        raise Question(
            f"{table.name}: the flow states no unit. A usual value is {usual:,.4g}. Which unit is it in?",
            f"Give --flow-unit {', '.join(TO_M3_S)}, or end the column's name in its unit, as in 'flow_m3_s'.",
            "flow_unit",
            FLOW_UNIT_LABELS,
        )
    units = units.mask(units == "", of_column or corrections.flow_unit or "m3/s")
    if converted := sorted(set(units[np.isfinite(values)]) - {"m3/s"}):
        ledger.notes.append(f"{table.name}: converted flow from {' and '.join(converted)} to m³/s.")
    return units.map({unit: size for unit, (_, size) in words.UNITS.items()}).to_numpy(dtype=float)


def _gauge(gauge_id: str, rows: pd.DataFrame, ledger: Ledger) -> Gauge:
    def record(action: str, which: pd.DataFrame, reason: str) -> None:
        for file, own in which.groupby("file"):
            ledger.add(str(file), action, ROW, reason, own["line"], own["written"].map("{:g}".format))

    files, written = listed(rows["file"].unique(), 2), rows["written"]
    is_high = written.isin(HIGH_CODES)
    is_code = (is_high & (written > 1.5 * written[~is_high].max())) | (written < 0) | (rows["flow"] > GREATEST_FLOW)
    if written[written < 0].nunique() > max(MOST_NEGATIVE * written.nunique(), 5):
        raise InputError(f"{files}: most flows of gauge {gauge_id} are negative. Check that they are not logarithms.")
    record(LEFT_OUT, rows[is_code], "a negative or impossible flow, or a code for a missing one")
    rows = rows[~is_code & written.notna()]
    if not len(rows):
        raise _Unusable(f"{files}: gauge {gauge_id} has no flow on any day.")

    is_repeat = rows.duplicated(["time", "flow"])
    record(LEFT_OUT, rows[is_repeat], "the same flow again")
    rows = rows[~is_repeat]
    disagreeing = rows[rows.duplicated("time", keep=False)].sort_values("time", kind="stable")
    if len(disagreeing) > max(MOST_DISAGREEING * len(rows), 2):
        first, second = disagreeing.iloc[0], disagreeing.iloc[1]
        raise InputError(
            f"{first['file']}, line {first['line']} and {second['file']}, line {second['line']} give gauge {gauge_id} "
            f"two flows for {first['time']:%Y-%m-%d}, and {len(disagreeing) - 2:,} more lines do the like. If these "
            "are several gauges, name each row's in a column 'gauge_id'."
        )
    record(REPAIRED, disagreeing, "one of several flows for the same time; their mean was used")

    day = rows["time"].to_numpy().astype("datetime64[D]")
    flow = _daily_means(gauge_id, (day - day.min()).astype(np.intp), rows, files, ledger)
    highest = np.sort(flow[flow > 0])[-10:]
    if len(highest) == 10 and highest[-1] > WILD * highest[0]:
        record(TO_CHECK, rows[rows["flow"] > WILD * highest[0]], "a flow far above all the others")
    return Gauge(gauge_id, rows["name"].iloc[0] or gauge_id, day.min(), flow, simulated=bool(rows["simulated"].any()))


def _daily_means(gauge_id: str, day: np.ndarray, rows: pd.DataFrame, files: str, ledger: Ledger) -> Floats:
    count = np.bincount(day)
    if not (count > 0).sum() > 1 or np.median(np.diff(np.flatnonzero(count))) > 1:
        raise _Unusable(
            f"{files}: the flows of gauge {gauge_id} are not daily. Loads need the mean flow of "
            "every day, which spot gaugings and monthly means do not give."
        )
    flow = np.where(count > 0, np.bincount(day, rows["flow"]) / np.maximum(count, 1), np.nan)
    # A logger's step changes over the years, so a day is held against its neighbours.
    usual = pd.Series(count[count > 0]).rolling(15, center=True, min_periods=1).median().to_numpy()
    if usual.max() > 1:
        is_partial = count[count > 0] < usual / 2
        flow[np.flatnonzero(count)[is_partial]] = np.nan
        gaps = f" {counted(int(is_partial.sum()), 'day')} with under half the usual readings became gaps."
        ledger.notes.append(f"{files}: the flow was averaged over each day.{gaps if is_partial.any() else ''}")
    return flow
