"""Loads and flow-normalised concentrations, by water year and by day."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from modelling.analysis.loads.change import Changes
from modelling.analysis.loads.station import StationLoads
from modelling.io.write.tables import remove_stale, with_safe_texts, write_csv, write_json

LOAD_FILES = ("annual.csv", "daily.csv", "changes.csv", "summary.json")


def write_loads(
    stations: Sequence[StationLoads],
    changes: Mapping[str, Changes],
    folder: Path,
    about: dict[str, Any],
    simulated: bool,
) -> None:
    """`changes` are by station id, and `about` goes into summary.json."""

    def write(name: str, tables: Any) -> None:
        write_csv(folder / name, (with_safe_texts(table, ["station_id"]) for table in tables), 7, simulated)

    write("annual.csv", (_of_station(one, one.annual).assign(method=one.method) for one in stations))
    write("daily.csv", (_of_station(one, one.daily.astype({"flow_outside_sampled": int})) for one in stations))
    if changes:
        write(
            "changes.csv", (_change_rows(one, changes[one.station_id]) for one in stations if one.station_id in changes)
        )
    else:
        remove_stale(folder / "changes.csv")
    first = stations[0]
    summary = {"simulated": simulated, "determinand": first.determinand.name, "unit": first.determinand.unit}
    summary |= {"window": asdict(first.record.regression.window), "stations": list(map(_about_station, stations))}
    write_json(folder / "summary.json", about | summary)


def _of_station(station: StationLoads, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(station_id=station.station_id)[["station_id", *table]]


def _change_rows(station: StationLoads, changes: Changes) -> pd.DataFrame:
    rows = [
        {
            "station_id": station.station_id,
            "quantity": quantity,
            "normalised_before": one.before,
            "normalised_after": one.after,
            "change": one.change,
            "change_lower_90": one.interval()[0],
            "change_upper_90": one.interval()[1],
            "change_percent": one.percent,
            "chance_of_fall": one.chance_of_fall,
            "actual_change": one.actual,
            "due_to_flow": one.due_to_flow,
        }
        for quantity, one in (("concentration", changes.concentration), (station.load_column, changes.load))
        if one
    ]
    return pd.DataFrame(rows).astype({"actual_change": float, "due_to_flow": float})


def _about_station(station: StationLoads) -> dict[str, Any]:
    return {
        "station_id": station.station_id,
        "method": station.method,
        "samples": len(station.record.dates),
        "censored": int((station.record.regression.censoring != 0).sum()),
        "gauge_id": station.flow.gauge.id,
        "area_ratio": station.flow.ratio,
        "flux_bias": round(station.flux_bias, 4),
        "warnings": station.warnings,
        "notes": station.notes,
    }
