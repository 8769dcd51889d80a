"""Telling a table of river flow from any other, and which of its columns hold what."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from modelling.core.column_names import plain_name
from modelling.core.errors import InputError, Question, listed
from modelling.io.read import numbers
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.tables.layouts import OWN
from modelling.io.read.importing.words import gauge_words as words
from modelling.io.read.importing.words.gauge_words import flow_unit, names_flow, says
from modelling.io.read.importing.words.substance_names import nitrate_kind
from modelling.io.read.table import SHEET, Table, by_value
from modelling.io.read.timestamps import look_like_dates, readable_times

GAUGE_IDS = (
    *("gauge_id", "gauge", "gage_id", "gage", "station_id", "station", "site_id", "site", "site_no", "code_station"),
    *("station_no", "station_number", "station_code", "site_code", "gauging_station", "pegel", "messstelle", "estacao"),
    *("estacion", "stazione", "location", "gauge_name", "station_name", "site_name"),
)
ROLES = {
    "name": ("gauge_name", *OWN.columns["name"]),
    "x": OWN.columns["x"],
    "y": OWN.columns["y"],
    "reach": OWN.columns["reach"],
    "unit": (*OWN.columns["unit"], "flow_unit", "unit_of_measure"),
}
DATES = ("date", "datetime", "datum", "fecha", "jour", "timestamp", "day", "time")
VALUES = ("value", "result", "valeur", "resultat", "wert", "valor", "mean", "reading")
CALENDAR = (
    ("year", "yyyy", "yr", "annee", "jahr"),
    ("month", "mm", "mo", "mois", "monat"),
    ("day", "dd", "jour", "tag"),
)
FROM_THE_CALENDAR = "year, month and day"
USGS_FLOW = re.compile(r"(?:[0-9]+|X)_00060(_00003)?")
AGENCY_MEASURE = r"([^/]+?)-flow-(?:m-86400-m3s|i-[0-9]+-m3s|-[a-zA-Z]+-[0-9a-z_]+-m3_s)"
UNNAMED = "unnamed"
ROWS_TO_TRY, DATES_TO_TRY, FEWEST_DAYS = 200, 4000, 10
NOT_FLOW = "A water level cannot stand in for a flow. Download the gauge's daily mean flow."


@dataclass(frozen=True, eq=False)
class FlowTable:
    """`flows` gives the gauge of each column of flow. It is empty where `ids` has each row's gauge.

    `columns` are the others, by role. `unit` is the agency's. `others` are the lines of something else than flow, and
    a `doubt` is to be asked. `passed_over` are columns of numbers that might have been gauges but for their headings.
    """

    table: Table
    layout: str
    columns: dict[str, str]
    flows: dict[str, str]
    ids: pd.Series | None = None
    unit: str | None = None
    others: pd.Index = field(default_factory=lambda: pd.Index([]))
    doubt: Question | None = None
    passed_over: list[str] = field(default_factory=list)

    @property
    def roles(self) -> dict[str, str]:
        """The columns that were used, to show."""
        return self.columns | ({"flow": listed(self.flows)} if self.flows else {})

    def only(self, is_flow: pd.Series, what: str) -> "FlowTable":
        keep = is_flow.to_numpy(dtype=bool)
        if not keep.any():
            raise NoFlow(f"{self.table.name}: this holds no {what}. {NOT_FLOW}")
        ids = None if self.ids is None else self.ids[keep]
        return replace(self, table=self.table.select(keep), ids=ids, others=self.table.cells.index[~keep])


class NoFlow(InputError):
    """A table from a gauge that holds no flow, such as one of water levels."""


def flow_table(table: Table, corrections: Corrections, is_told: bool) -> FlowTable | None:
    """A table that the user did not call flow is taken for it only if it holds nothing that could be samples."""
    for of_agency in (_usgs_rdb, _usgs_csv, _hubeau, _environment_agency):
        if found := of_agency(table, is_told):
            return found
    return _own(table, corrections, is_told)


def _found(table: Table, **roles: tuple[str, ...]) -> dict[str, str]:
    return {role: column for role, names in roles.items() if (column := table.find(names))}


def _usgs_rdb(table: Table, is_told: bool) -> FlowTable | None:
    """Parameter 00060 is flow in cfs, and statistic 00003 the daily mean. Each site's rows have their own headings."""
    cells, columns = table.cells, _found(table, gauge=("site_no",), date=("datetime", "Date"))
    codes = {found[1] for name in cells if (found := re.fullmatch(r"(?:[0-9]+|X)_([0-9]{5})(?:_[0-9]{5})?", name))}
    if len(columns) < 2 or not codes or not (is_told or codes & {"00060", "00065"}):
        return None
    is_heading = (cells[columns["gauge"]] == columns["gauge"]).to_numpy()
    block, flow = np.cumsum(is_heading), pd.Series(None, cells.index, dtype=str)
    used = []
    for number, headings in enumerate([list(cells.columns), *cells[is_heading].to_numpy().tolist()]):
        matches = [(not found[1], place) for place, name in enumerate(headings) if (found := USGS_FLOW.fullmatch(name))]
        if matches:
            used.append(cells.columns[min(matches)[1]])
            flow[block == number] = cells[used[-1]][block == number]
    if not used:
        raise NoFlow(f"{table.name}: this holds no mean flow, which is parameter 00060. {NOT_FLOW}")
    is_data = ~is_heading & cells[columns["gauge"]].str.fullmatch("[0-9]+").to_numpy(dtype=bool)
    table = replace(table, cells=cells.assign(**{used[0]: flow})[is_data])
    found_table = FlowTable(table, "USGS", columns, {used[0]: ""}, table.cells[columns["gauge"]], "cfs")
    return found_table.only(flow[is_data].notna(), "mean flow")


def _usgs_csv(table: Table, is_told: bool) -> FlowTable | None:
    needed = _found(table, gauge=("monitoring_location_id",), date=("time",), code=("parameter_code",), flow=("value",))
    if len(needed) < 4:
        return None
    code, flow = table.cells[needed.pop("code")].str.zfill(5), needed.pop("flow")
    if not (is_told or code.isin(["00060", "00065"]).all()):
        return None
    is_flow = code == "00060"
    if statistic := table.find(["statistic_id"]):
        kinds = table.cells[statistic].str.zfill(5)
        is_flow &= kinds == "00003" if (is_flow & (kinds == "00003")).any() else kinds.isin(["00011", "00000"])
    columns = needed | _found(table, x=("x", "longitude"), y=("y", "latitude"), unit=("unit_of_measure",))
    found = FlowTable(table, "USGS", columns, {flow: ""}, table.cells[columns["gauge"]], "cfs")
    return found.only(is_flow, "mean flow, which is parameter 00060")


def _hubeau(table: Table, is_told: bool) -> FlowTable | None:
    """Flows are in l/s and levels in mm, in one column. A site's rows repeat those of its stations."""
    flow, codes = table.find(["resultat_obs_elab", "resultat_obs"]), table.find(["code_station", "code_site"])
    columns = _found(table, date=("date_obs_elab", "date_obs"), x=("longitude",), y=("latitude",))
    if not (flow and "date" in columns):
        return None
    cells = table.cells
    ids = cells[codes] if codes else pd.Series(_own_name(table), cells.index, dtype=str)
    is_repeat = pd.Series(False, cells.index)
    if site := table.find(["code_site"]):
        is_repeat = (ids == "") & cells[site].isin(cells[site][ids != ""])
        ids = ids.mask(ids == "", cells[site])
    found = FlowTable(table, "Hub'Eau", columns | ({"gauge": codes} if codes else {}), {flow: ""}, ids, "l/s")
    if not (kind := table.find(["grandeur_hydro_elab", "grandeur_hydro"])):
        raise InputError(
            f"{table.name}: without the column grandeur_hydro_elab, these may be flows or levels. Download it too."
        )
    return found.only(cells[kind].isin(["QmnJ", "QmJ", "Q"]) & ~is_repeat, "daily mean flow (QmnJ)")


def _environment_agency(table: Table, is_told: bool) -> FlowTable | None:
    """The name of a measure gives its station, what it measures, its statistic, its period and its unit."""
    columns = _found(table, gauge=("measure",), date=("dateTime", "date"), flow=("value",))
    if len(columns) < 3:
        return None
    measures, flow = table.cells[columns["gauge"]], columns.pop("flow")
    if not measures.iloc[:ROWS_TO_TRY].str.contains("-(?:flow|level|rainfall)-").any():
        return None
    ids = pd.Series(by_value(measures, lambda some: some.str.extract(AGENCY_MEASURE)[0].fillna("")), measures.index)
    is_daily = measures.str.contains("-flow-m-86400-", regex=False)
    found = FlowTable(table, "Environment Agency", columns, {flow: ""}, ids.astype(str), "m3/s")
    return found.only(is_daily | ((ids != "") & ~ids.isin(ids[is_daily])), "mean flow")


def _own(table: Table, corrections: Corrections, is_told: bool) -> FlowTable | None:
    headings, told = list(table.cells.columns), dict(corrections.columns)
    has_nitrate = any(nitrate_kind(name) is not None for name in headings)
    is_called_flow = says(words.FLOW, PurePosixPath(table.name).name)
    kind, has_level = table.find(OWN.columns["determinand"]), any(says(words.LEVEL, name) for name in headings)
    may_be = is_called_flow or kind or has_level or table.find(ROLES["unit"]) or any(map(names_flow, headings))
    if not is_told and (has_nitrate or not may_be):
        return None
    table, date = _with_dates(table, told.get("date"))
    if date is None:
        return None
    if is_told and look_like_dates(pd.Series([date], dtype=str))[0]:
        raise InputError(f"{table.name}: the columns have no names. Add a first line such as 'date,flow_m3_s'.")
    cells = table.cells
    columns = {"date": date} | _found(table, gauge=(*filter(None, [told.get("station")]), *GAUGE_IDS), **ROLES)
    label = kind or columns.get("unit")
    labels = list(cells[label].unique()) if label else []
    if not is_told and not all(names_flow(text) or _is_something_else(text) or not text for text in labels):
        return None
    some = cells.iloc[:: max(len(cells) // ROWS_TO_TRY, 1)]
    measured = [name for name in cells if name not in (*columns.values(), kind) and _holds_numbers(name, some[name])]
    flows = [name for name in cells if names_flow(name) and (name in measured or numbers.is_missing(some[name]).all())]
    unnamed = [name for name in measured if name not in flows and not _is_something_else(name)]
    if "gauge" not in columns and (parting := _parting_column(table, date, {*columns.values(), *measured, kind})):
        columns["gauge"] = parting
    found = FlowTable(table, OWN.name, columns, {}, cells[columns["gauge"]] if "gauge" in columns else None)
    if not is_told and not is_daily(found):
        return None

    value = table.find(VALUES)
    if label and value in unnamed and not flows and (kind or any(map(names_flow, labels))):
        is_flow = pd.Series(by_value(cells[label], lambda texts: texts.map(names_flow)))
        return _by_column(found, [str(value)]).only(is_flow, "flow")
    if not is_told and (kind or (unnamed and (flows or not is_called_flow)) or not (flows or unnamed or has_level)):
        return None
    if chosen := corrections.gauge_column and table.find([corrections.gauge_column]):
        flows = [chosen]
    elif not flows and (has_nitrate or kind or not unnamed):
        raise NoFlow(_why_no_flow(table, has_nitrate))
    return _by_column(
        found if flows else replace(found, passed_over=sorted({*measured} - {*unnamed})), flows or unnamed
    )


def _by_column(found: FlowTable, flows: list[str]) -> FlowTable:
    """Several columns are several gauges, unless a column names the gauge or their headings differ only in unit."""
    gauges = {name: "" if found.ids is not None else words.gauge_in(name) for name in flows}
    if len(set(gauges.values())) < len(flows) and all(map(flow_unit, flows)):
        once = {(gauge, words.gauge_in(name)): name for name, gauge in reversed(gauges.items())}
        gauges = {name: gauge for name, gauge in gauges.items() if name in once.values()}
    if len(set(gauges.values())) < len(gauges):
        ask = (
            f"{found.table.name}: more than one column may hold the flow ({listed(map(repr, flows))}). Which one does?"
        )
        options = {name: name for name in flows[:100]}
        return replace(found, doubt=Question(ask, "Name it with --gauge-column.", "gauge_column", options))
    if found.ids is None:
        own = _own_name(found.table)
        gauges = {name: gauge if gauge and plain_name(gauge) not in VALUES else own for name, gauge in gauges.items()}
    return replace(found, flows=gauges)


def _why_no_flow(table: Table, has_nitrate: bool) -> str:
    held = f"The columns are: {listed(table.cells.columns, 12)}."
    if any(says(words.LEVEL, name) for name in table.cells):
        return f"{table.name}: this holds water levels, and no flow. {NOT_FLOW} {held}"
    if has_nitrate:
        return f"{table.name}: this holds samples, and no flow. Give it as samples. {held}"
    return f"{table.name}: no column holds flow. Name one 'flow_m3_s', or give --gauge-column NAME. {held}"


def _with_dates(table: Table, told: str | None) -> tuple[Table, str | None]:
    if all(parts := [table.find(names) for names in CALENDAR]) and not table.find(DATES[:3]):
        year, month, day = (table.cells[part] for part in parts)
        rest = table.cells.drop(columns=parts).assign(**{FROM_THE_CALENDAR: year + "-" + month + "-" + day})
        return replace(table, cells=rest), FROM_THE_CALENDAR
    dated = (name for name, cells in table.cells.iloc[:20, :10].items() if look_like_dates(cells).mean() > 0.7)
    return table, table.find([*filter(None, [told]), *DATES[:6]]) or next(map(str, dated), None)


def _holds_numbers(heading: str, cells: pd.Series) -> bool:
    filled = words.number_and_unit(cells[~numbers.is_missing(cells)])[0]
    is_number = np.isfinite(numbers.as_numbers(filled.str.lstrip("<>"), ".")) | np.isfinite(
        numbers.as_numbers(filled, ",")
    )
    is_about = says(words.REMARK, heading) or (says(words.ABOUT_THE_ROW, heading) and not names_flow(heading))
    return bool(len(filled)) and is_number.mean() > 0.5 and not is_about


def _is_something_else(text: str) -> bool:
    """Whether a heading names another thing that a gauge records."""
    return any(says(some, text) for some in (words.LEVEL, words.WEATHER, words.NOT_THE_MEAN, words.UNUSABLE_UNIT))


def _parting_column(table: Table, date: str, taken: set[str | None]) -> str | None:
    """Where dates repeat, the one column of texts that tells the rows of a date apart."""
    cells = table.cells
    if cells[date].duplicated().mean() < 0.2:
        return None
    free = [name for name in cells.columns[:20] if name not in taken and not cells[name].str.match(r"\d+[:h]\d").any()]
    parting = [name for name in free if cells.duplicated([date, name]).mean() < 0.01]
    return parting[0] if len(parting) == 1 else None


def is_daily(found: FlowTable) -> bool:
    """Whether the first gauge's dates follow on day by day, which those of samples and spot gaugings do not."""
    date = found.columns["date"]
    cells = found.table.cells if found.ids is None else found.table.cells[found.ids == found.ids.iloc[0]]
    start = replace(found.table, cells=cells[[date]].drop_duplicates().iloc[:DATES_TO_TRY])
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            days = np.unique(readable_times(start, date, order).astype("datetime64[D]"))
            if len(days) >= FEWEST_DAYS and np.mean(np.diff(days) == np.timedelta64(1, "D")) > 0.5:
                return True
    return False


def _own_name(table: Table) -> str:
    """A table that names no gauge is one gauge's. The files of its years have one name."""
    path, _, sheet = table.name.partition(SHEET)
    names = [
        re.sub(r"(?<![0-9A-Za-z])(?:19|20)[0-9]{2}(?![0-9])", "", name) for name in (sheet, PurePosixPath(path).stem)
    ]
    is_plain = re.fullmatch(r"(?i)(?:sheet|feuil|tabelle|blad|hoja)\s*[0-9]|data", sheet)
    return ("" if is_plain else words.gauge_in(names[0])) or words.gauge_in(names[1]) or UNNAMED
