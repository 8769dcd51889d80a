"""Writing a reach's sources, and the cuts that the failing stations above it need."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from modelling.analysis.sources.cuts import Cuts
from modelling.analysis.sources.shares import Sources
from modelling.io.write.tables import about_data, remove_stale, with_safe_texts, write_json, write_table

SOURCE_FILES = ("sources.csv", "source_reaches.csv", "imbalances.csv", "cuts.csv", "cut_areas.csv", "summary.json")
TEXT_COLUMNS = ("source", "reach_id", "station_id", "station_ids", "name", "place")


def write_sources(sources: Sources, cuts: Cuts | None, folder: Path, finding: str) -> None:
    budget, catchment = sources.budget, sources.budget.catchment
    tables = (sources.table, sources.reaches, sources.imbalances, cuts and cuts.table, cuts and cuts.areas)
    for name, table in zip(SOURCE_FILES, tables, strict=False):
        if table is None:
            remove_stale(folder / name)
        else:
            write_table(folder / name, [with_safe_texts(table, TEXT_COLUMNS)], catchment, 10)
    about: dict[str, Any] = {"reach_id": sources.reach_id, "period": str(sources.period), "finding": finding}
    about |= {"method": "mixing", "has_loads": sources.has_loads, "runoff_spread": budget.runoff_spread}
    about |= {"point_sources": [asdict(point) for point in budget.points], "assumptions": sources.assumptions}
    if cuts:
        about |= {"rule": str(cuts.rule), "cut_percent": cuts.percent, "cut_assumptions": cuts.assumptions}
    about |= {"warnings": [*catchment.warnings, *sources.warnings], "notes": [*catchment.notes, budget.area.source]}
    write_json(folder / "summary.json", about_data(catchment) | about)
