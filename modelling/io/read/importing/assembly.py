"""An import, step by step. What was understood stays on view when a later step stops with a question."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from modelling.core.catchment import Catchment, Samples
from modelling.core.errors import InputError, Question, listed
from modelling.core.gauges import Gauge
from modelling.core.splitting import split_reaches
from modelling.io.read.importing import inorganic_nitrogen
from modelling.io.read.importing.corrections import UNPLACED, Corrections
from modelling.io.read.importing.flow.gauge_flows import read_gauges
from modelling.io.read.importing.flow.gauge_places import gauge_ids, place_gauges, unlikely_runoff
from modelling.io.read.importing.for_display import dropped_stations, excerpt_of, main_river
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, STATION, Ledger
from modelling.io.read.importing.results import determinands
from modelling.io.read.importing.results.checking import check_sense, incomplete_downloads
from modelling.io.read.importing.results.determinands import Substance
from modelling.io.read.importing.results.samples import Results
from modelling.io.read.importing.river.network import ReadRiver, read_river
from modelling.io.read.importing.river.places import stated_places
from modelling.io.read.importing.river.stations import (
    LEAVE_THEM_OUT,
    check_placed,
    place_stations,
    report_placing,
    stations_of,
    with_places,
)
from modelling.io.read.importing.sorting import Sources, sort_files
from modelling.io.read.importing.tables.columns import Mapped, have_columns
from modelling.io.read.importing.tables.layouts import NOT_RIVER, WATERS
from modelling.io.read.importing.tables.screening import caught_by
from modelling.io.read.importing.words.gauge_words import loose_id

Progress = Callable[[float, str], None]
GENERIC_NAMES = ("network", "edges", "rivers", "reaches")


@dataclass(frozen=True)
class TableReading:
    """How one table was read."""

    name: str
    holds: str
    layout: str
    rows: int
    columns: dict[str, str]
    headings: tuple[str, ...]

    def with_columns(self, more: dict[str, str]) -> "TableReading":
        return replace(
            self, columns=self.columns | {role: name for role, name in more.items() if name in self.headings}
        )


@dataclass(eq=False)
class Import:
    """`placed` has a row for each station; see `place_stations`. A network or samples alone give no `catchment`."""

    sources: Sources
    corrections: Corrections
    ledger: Ledger = field(default_factory=Ledger)
    tables: list[TableReading] = field(default_factory=list)
    determinands: dict[str, int] = field(default_factory=dict)
    substances: list[Substance] = field(default_factory=list)
    river: ReadRiver | None = None
    results: Results | None = None
    placed: pd.DataFrame | None = None
    catchment: Catchment | None = None
    excerpts: list[Mapped] = field(default_factory=list)
    dropped: pd.DataFrame | None = None
    gauges: list[Gauge] = field(default_factory=list)
    placed_gauges: pd.DataFrame | None = None

    def run(self, progress: Progress = lambda done, stage: None) -> "Import":
        """Raises one `Question` that holds all that are open."""
        try:
            results = self._read(progress)
        except InputError as error:
            if not self.ledger.questions:  # otherwise this may only follow from what is not yet known
                raise
            if isinstance(error, Question):
                self.ledger.ask(error)
        self.ledger.raise_questions()
        self.results = results
        if self.river and results and self.placed is not None:
            whole, longest = self._catchment(self.river, results, self.placed), self.corrections.split_km
            self.catchment = whole if longest is None else split_reaches(whole, longest)
        return self

    def _read(self, progress: Progress) -> Results | None:
        corrections, ledger = self.corrections, self.ledger
        is_total = inorganic_nitrogen.is_asked_for(corrections.determinand)
        if is_total:  # which starts from the oxidised nitrogen
            corrections = replace(corrections, determinand=None)
        notes: list[str] = []
        found = sort_files(self.sources, corrections, notes, lambda done: progress(0.4 * done, "Reading the files"))
        if is_total and not inorganic_nitrogen.is_to_be_formed(found.offered):
            is_total, corrections, notes = False, self.corrections, []
            found = sort_files(self.sources, corrections, notes, parsed=found.parsed)
        ledger.notes += notes
        parts = inorganic_nitrogen.read_parts(self.sources, found, corrections, ledger) if is_total else None
        self.tables = [
            TableReading(mapped.table.name, holds, mapped.layout.name, len(mapped), mapped.columns, mapped.headings)
            for holds, tables in (("samples", found.samples), ("stations", found.stations))
            for mapped in tables
        ]
        self.tables += [
            TableReading(one.table.name, "flow", one.layout, len(one.table), one.roles, tuple(one.table.cells.columns))
            for one in found.flows
        ]
        ledger.warnings += incomplete_downloads([*found.samples, *found.stations])
        self.determinands = inorganic_nitrogen.with_total(found.offered)
        if found.layers:
            progress(0.4, "Building the river")
            with ledger.asking():
                self.river = read_river(
                    found.layers, found.net_files, found.stations or found.samples, corrections, ledger
                )
                if self.river.question:
                    ledger.ask(self.river.question)
        progress(0.7, "Reading the results")
        results, are_stations_known = None, have_columns(found.stations, ["station"], ledger)
        if found.samples and have_columns(found.samples, ["station", "date", "value"], ledger):
            with ledger.asking():
                self.substances = determinands.substances_in(found.samples, corrections)
                results = Results.read(found.samples, corrections, ledger)
        self.gauges = read_gauges(found.flows, corrections, ledger)
        can_place = are_stations_known and bool(results if found.samples else found.stations)
        self.excerpts = [excerpt_of(mapped, ledger) for mapped in found.samples]
        found.samples.clear()  # the other determinands' rows can take most of the memory
        found.parsed.clear()
        progress(0.85, "Placing the stations")
        if results and are_stations_known:
            if found.stations:
                _match_ids(results, found.stations)
                _screen_stations(results, found.stations)
            _drop_stations(results, found.stations, [gauge.id for gauge in self.gauges])
        if found.stations and not (self.river or self.excerpts or ledger.questions):
            names = listed(mapped.table.name for mapped in found.stations)
            ledger.notes.append(f"Found no samples. {names} seems to list stations, which need a river and samples.")
        if self.river and can_place:
            with ledger.asking():
                self._place(self.river, found.stations, results, gauge_ids(found.flows))
        if self.river and self.gauges and self.placed is not None:
            with ledger.asking():
                lists = [*found.gauge_lists, *found.stations]
                self.gauges, self.placed_gauges = place_gauges(
                    self.gauges, found.flows, lists, self.placed, self.river, corrections, ledger
                )
        if results:
            results.prefers_nitrite_included = is_total
            results.settle()
            check_sense(results)
            if parts and not ledger.questions:
                inorganic_nitrogen.form(results, parts)
                self.substances = inorganic_nitrogen.with_parts_used(self.substances, parts)
        return results

    def _place(self, river: ReadRiver, station_files: list[Mapped], results: Results | None, gauges: set[str]) -> None:
        tables = station_files + (_unlisted(results, station_files) if results else [])
        tables = [with_places(mapped, river, self.corrections, self.ledger) for mapped in tables]
        placing = {mapped.table.name: mapped.columns for mapped in tables}
        self.tables = [read.with_columns(placing.get(read.name, {})) for read in self.tables]
        places = stated_places(tables, self.ledger)
        _check_known(self.corrections, places["station"], gauges)
        is_wanted = ~places["station"].isin(self.corrections.drop_stations)
        if results:
            _leave_out_unknown(results, places, tables[0].table.name)
            is_sampled = places["station"].isin(results.frame["station"])
            is_wanted &= is_sampled | ~places["station"].map(loose_id).isin(gauges)
            for source, idle in places[~is_sampled & is_wanted].groupby("source"):
                if tables[source].layout.is_agency:
                    self.ledger.add(tables[source].table.name, LEFT_OUT, STATION, "no usable samples", idle["station"])
                    is_wanted[idle.index] = False
                else:
                    self.ledger.notes.append(f"No samples at station {listed(idle['station'])}.")
        placed = place_stations(places[is_wanted].reset_index(drop=True), tables, river, self.corrections, self.ledger)
        self.placed, self.dropped = placed, dropped_stations(places, tables, river, self.corrections)
        check_placed(placed, tables, river.network, self.corrections)
        for (source, why), lost in placed[placed["unusable"] != ""].groupby(["source", "unusable"]):
            distances = [f"{metres:,.0f} m from the river" if metres >= 0 else "" for metres in lost["metres"]]
            self.ledger.add(tables[source].table.name, LEFT_OUT, STATION, why, lost["station"], distances)
            if results:
                results.leave_out(results.frame["station"].isin(lost["station"]).to_numpy(), f"its station {why}")
        report_placing(placed[placed["unusable"] == ""], tables, river.network, self.ledger)

    def _catchment(self, river: ReadRiver, results: Results, placed: pd.DataFrame) -> Catchment:
        stations, frame = stations_of(placed[placed["unusable"] == ""], river), results.frame
        samples = Samples(
            pd.Index(stations.ids).get_indexer(frame["station"]),
            frame["time"].to_numpy().astype("datetime64[D]"),
            frame["value"].to_numpy(dtype=float),
            frame["censoring"].to_numpy(dtype=np.int8),
            results.attributes(),
        )
        network = river.network.select(river.kept)
        name = self.corrections.name or self._name(river) or main_river(stations.names, network.flow[stations.reach])
        catchment = Catchment(
            name,
            network,
            stations,
            samples,
            results.are_simulated,
            self.ledger.sentences,
            results.determinand,
            gauges=tuple(self.gauges),
        )
        self.ledger.warnings += unlikely_runoff(catchment)
        return replace(catchment, warnings=tuple(self.ledger.warnings))

    def _name(self, river: ReadRiver) -> str:
        """A file called "network" or "edges" says less than its folder does, and without a folder it says nothing."""
        path = next((file.path for file in self.sources.network if file.path), None)
        file = PurePosixPath(path.resolve().as_posix() if path else river.name.partition(", layer ")[0])
        if path and len(self.sources.network) > 1 and path.suffix.casefold() != ".shp":
            file = file.parent
        is_generic = file.stem.casefold().startswith(GENERIC_NAMES)
        name = (file.parent.stem if is_generic else file.stem).replace("_", " ")[:80]
        return name[:1].upper() + name[1:]


def _unlisted(results: Results, station_files: list[Mapped]) -> list[Mapped]:
    """The samples that must give their own places, since no station file lists their stations."""
    rows, tables = results.frame, []
    for listing in station_files:
        rows = rows[~rows["station"].isin(listing.cells("station"))]
    for source, own in rows.groupby("source")["row"]:
        mapped = results.tables[source]
        if mapped.has_places or not station_files:
            tables.append(mapped.select(mapped.among(own)))
    return tables


def _match_ids(results: Results, station_files: list[Mapped]) -> None:
    """Spreadsheets drop leading zeros, and people change case. An id that matches only one station so is that one."""

    def loose(ids: pd.Series) -> pd.Series:
        return ids.str.replace(r"^0+([0-9]+)$", r"\1", regex=True).str.lower()

    known = pd.concat([mapped.cells("station") for mapped in station_files]).drop_duplicates()
    given = results.frame["station"].drop_duplicates()
    given = given[~given.isin(known)]
    by_loose = pd.Series(known.array, index=loose(known).array)
    matches = loose(given).map(by_loose[~by_loose.index.duplicated(keep=False)]).dropna()
    if len(matches):
        renamed = dict(zip(given[matches.index], matches, strict=True))
        reason = "matched to the samples although its id differs in leading zeros or case"
        results.ledger.add(station_files[0].table.name, REPAIRED, STATION, reason, matches, list(renamed))
        results.frame["station"] = results.frame["station"].map(renamed).fillna(results.frame["station"]).astype(str)


def _screen_stations(results: Results, station_files: list[Mapped]) -> None:
    if results.corrections.all_waters:
        return
    for mapped in station_files:
        for screen in (screen for screen in mapped.layout.screens if screen.group == WATERS):
            column, caught = caught_by(screen, mapped)
            if caught.any():
                kinds = dict(zip(mapped.cells("station")[caught], mapped.table.cells[column][caught], strict=True))
                results.frame["water"] = results.frame["station"].map(kinds)
                results.leave_out(results.frame["water"].notna().to_numpy(), NOT_RIVER, "water")


def _drop_stations(results: Results, station_files: list[Mapped], gauges: list[str]) -> None:
    """A mistyped id leaves on the map a station that the user believes to be gone."""
    unwanted = results.corrections.drop_stations
    known = [
        results.frame["station"],
        pd.Series(gauges, dtype=str),
        *(mapped.cells("station") for mapped in station_files),
    ]
    if unknown := [station for station in unwanted if not any((ids == station).any() for ids in known)]:
        results.ledger.warnings.append(
            f"Station {listed(unknown)} was to be left out, but is not among these data. Check the id."
        )
    results.leave_out(results.frame["station"].isin(unwanted).to_numpy(), "you left its station out")


def _check_known(corrections: Corrections, stations: pd.Series, gauges: set[str]) -> None:
    unknown = sorted({station for station, _ in corrections.moves} - set(stations) - set(corrections.drop_stations))
    if unknown := [station for station in unknown if loose_id(station) not in gauges]:
        raise InputError(f"There is no station {listed(unknown)} to move. Correct the id.")


def _leave_out_unknown(results: Results, places: pd.DataFrame, station_file: str) -> None:
    is_unknown = ~results.frame["station"].isin(places["station"]).to_numpy()
    is_own = is_unknown & ~results.is_agency
    problem = f"is an unknown station. Add it to {station_file}, or correct the id."
    if is_unknown.all():
        raise InputError(results.fault(is_unknown, "station", problem))
    if is_own.any() and UNPLACED not in results.corrections.leave_out:
        how = f"Or give --leave-out {UNPLACED}."
        question = Question(results.fault(is_own, "station", problem), how, "leave_out", LEAVE_THEM_OUT)
        results.ledger.ask(question, "unknown stations")
        results.frame = results.frame[~is_unknown].reset_index(drop=True)
        return
    results.leave_out(is_unknown, "its station is not in the station file")
