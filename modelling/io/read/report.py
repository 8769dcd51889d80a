"""The import report: what was read, and what was assumed in reading it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.loads.reach_flow import NetworkFlow
from modelling.core.arrays import Dates, Floats
from modelling.core.catchment import Catchment
from modelling.core.dates import month_of
from modelling.core.gauges import NOWHERE, Gauge
from modelling.core.network.river import RiverNetwork, reproject
from modelling.core.network.snapping import metres_from_reach
from modelling.core.units import NITRATE, Determinand
from modelling.io.read.importing.assembly import Import, TableReading
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, TO_CHECK, Ledger
from modelling.io.read.importing.results.determinands import Substance
from modelling.io.read.overview import Distribution, ExampleRow, distribution_of, example_rows


@dataclass(frozen=True)
class GaugeFacts:
    """`monthly_m3_s` is the mean flow of each month from that of the first date, or None in a gap."""

    gauge_id: str
    label: str
    reach_id: str | None
    first_date: str
    last_date: str
    days_missing: int
    days_dry: int
    mean_m3_s: float
    monthly_m3_s: tuple[float | None, ...]

    @classmethod
    def of(cls, gauge: Gauge, network: RiverNetwork | None) -> "GaugeFacts":
        days, flow = gauge.days, gauge.flow
        monthly = pd.Series(flow).groupby(month_of(days)).mean()
        return cls(
            gauge.id,
            gauge.label,
            str(network.ids[gauge.reach]) if network and gauge.reach != NOWHERE else None,
            str(days[0]),
            str(days[-1]),
            int(np.isnan(flow).sum()),
            int((flow == 0).sum()),
            float(np.nanmean(flow)),
            tuple(None if np.isnan(mean) else float(f"{mean:.4g}") for mean in monthly),
        )


@dataclass(frozen=True)
class ImportReport:
    """What is not known from the files given is None. `stations` counts those with samples, where there are samples.

    `mean` and `distribution` are in `unit`, with laboratory limits at face value. `has_areas` says whether the
    gauges' flow can be scaled to other reaches.
    """

    reaches: int | None = None
    basins: int | None = None
    length_km: float | None = None
    stations: int | None = None
    samples: int | None = None
    censored: int | None = None
    mean: float | None = None
    first_date: str | None = None
    last_date: str | None = None
    determinand: str = NITRATE.name
    unit: str = NITRATE.unit
    simulated: bool = False
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    left_out: Sequence[dict[str, Any]] = ()
    repairs: Sequence[dict[str, Any]] = ()
    to_check: Sequence[dict[str, Any]] = ()
    distribution: Distribution | None = None
    gauges: Sequence[GaugeFacts] = ()
    has_areas: bool | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    """How the files were read. `stations` is a `station_table`, where there was a river to put them on."""

    tables: list[TableReading]
    determinands: dict[str, int]
    river_name: str = ""
    possible_outlets: tuple[str, ...] = ()
    stations: pd.DataFrame | None = None
    substances: tuple[Substance, ...] = ()
    examples: tuple[ExampleRow, ...] = ()

    @property
    def are_tables_long(self) -> bool:
        """Whether every table of samples has a column that names the determinand."""
        return all({"determinand", "code"} & set(table.columns) for table in self.tables if table.holds == "samples")

    @classmethod
    def of(cls, found: Import) -> "Reading":
        of_samples = cls(
            found.tables, found.determinands, substances=tuple(found.substances), examples=tuple(example_rows(found))
        )
        if found.river is None:
            return of_samples
        placed = found.placed if found.dropped is None else pd.concat([found.placed, found.dropped], ignore_index=True)
        if placed is not None and (gauges := found.placed_gauges) is not None:
            apart = gauges[~gauges["station"].isin(placed["station"])]
            placed = pd.concat([placed, apart.assign(name="Gauge: " + apart["name"])], ignore_index=True)
        stations = None if placed is None else station_table(placed, found.river.network)
        return replace(
            of_samples, river_name=found.river.name, possible_outlets=found.river.possible_outlets, stations=stations
        )


def _network_facts(network: RiverNetwork) -> dict[str, Any]:
    length = round(float(network.length_km.sum()), 1)
    return {"reaches": len(network), "basins": int(network.basin.max()) + 1, "length_km": length}


def _sample_facts(stations: Any, dates: Dates, values: Floats, censoring: Any, what: Determinand) -> dict[str, Any]:
    return {
        "stations": len(pd.unique(stations)),
        "samples": len(values),
        "censored": int(np.count_nonzero(censoring)),
        "mean": float(values.mean()),
        "first_date": str(dates.min()),
        "last_date": str(dates.max()),
        "determinand": what.name,
        "unit": what.unit,
        "distribution": distribution_of(values, np.asarray(censoring)),
    }


def catchment_report(catchment: Catchment, ledger: Ledger | None = None) -> ImportReport:
    samples = catchment.samples
    facts = _sample_facts(samples.station, samples.dates, samples.values, samples.censoring, catchment.determinand)
    return ImportReport(
        **_network_facts(catchment.network),
        **facts,
        **_ledger_facts(ledger or Ledger()),
        simulated=catchment.simulated,
        notes=catchment.notes,
        warnings=catchment.warnings,
        gauges=[GaugeFacts.of(gauge, catchment.network) for gauge in catchment.gauges],
        has_areas=NetworkFlow(catchment).area_km2 is not None if catchment.gauges else None,
    )


def import_report(found: Import) -> ImportReport:
    if found.catchment:
        return catchment_report(found.catchment, found.ledger)
    facts = _network_facts(found.river.network.select(found.river.kept)) if found.river else {}
    if found.results:
        frame = found.results.frame
        dates, values = frame["time"].to_numpy().astype("datetime64[D]"), frame["value"].to_numpy()
        facts |= _sample_facts(frame["station"], dates, values, frame["censoring"], found.results.determinand)
        facts["simulated"] = found.results.are_simulated
    elif found.placed is not None:
        facts["stations"] = int((found.placed["unusable"] == "").sum())
    ledger = found.ledger
    network = found.river.network.select(found.river.kept) if found.river and found.gauges else None
    facts["gauges"] = [GaugeFacts.of(gauge, network) for gauge in found.gauges]
    return ImportReport(**facts, **_ledger_facts(ledger), notes=ledger.sentences, warnings=ledger.warnings)


def _ledger_facts(ledger: Ledger) -> dict[str, Any]:
    def entries(action: str) -> list[dict[str, Any]]:
        return [
            {
                "file": entry.file,
                "item": entry.item,
                "reason": entry.reason,
                "count": len(entry.places),
                "first": entry.places[:10].tolist(),
            }
            for entry in ledger.entries
            if entry.action == action
        ]

    return {"left_out": entries(LEFT_OUT), "repairs": entries(REPAIRED), "to_check": entries(TO_CHECK)}


def station_table(placed: pd.DataFrame, network: RiverNetwork) -> pd.DataFrame:
    """Where each station was put, and what else was near."""
    ids = np.append(network.ids, "")
    lon, lat = reproject(placed[["x", "y"]].to_numpy(), network.crs, "EPSG:4326").round(6).T
    return pd.DataFrame(
        {
            "station_id": placed["station"],
            "name": placed["name"],
            "lon": np.where(np.isfinite(lon), lon, np.nan),
            "lat": np.where(np.isfinite(lat), lat, np.nan),
            "reach_id": ids[placed["reach"]],
            "placed_by": placed["how"].astype(str),
            "metres": placed["metres"].round(1),
            "runner_up": ids[placed["runner_up"]],
            "runner_up_metres": placed["runner_up_metres"].round(1),
            "doubt": placed["doubt"],
            "left_out": placed["unusable"],
        }
    )


def known_places(catchment: Catchment) -> pd.DataFrame:
    """As much of the `station_table` as the catchment alone shows."""
    network, stations = catchment.network, catchment.stations
    x, y = stations.surveyed.T
    known = {"station": stations.ids, "name": stations.names, "x": x, "y": y, "reach": stations.reach}
    unknown = {"how": "", "runner_up": -1, "runner_up_metres": np.nan, "doubt": "", "unusable": ""}
    metres = metres_from_reach(network, stations.surveyed, stations.reach)
    return station_table(pd.DataFrame(known).assign(metres=metres, **unknown), network)
