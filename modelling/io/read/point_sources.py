"""Reading a table of point sources."""

from pathlib import Path

import numpy as np

from modelling.analysis.sources.point_sources import LARGEST_LOAD, MOST_POINT_SOURCES, PointSource
from modelling.core.errors import InputError
from modelling.core.network.river import RiverNetwork
from modelling.io.read.files import File
from modelling.io.read.table import read_table

# The heading must give the unit. Multiply by this to get kg N a year.
LOAD_COLUMNS = {"load_kg_n_year": 1.0, "kg_n_year": 1.0, "load_kg_n_day": 365.25, "kg_n_day": 365.25}
LOAD_COLUMNS |= {"load_t_n_year": 1000.0, "t_n_year": 1000.0}


def read_point_sources(source: File | Path | str, network: RiverNetwork) -> tuple[PointSource, ...]:
    """Read a table with the columns name, reach_id, and load_kg_n_year, load_kg_n_day or load_t_n_year."""
    table = read_table(Path(source) if isinstance(source, str) else source, [])
    if len(table) > MOST_POINT_SOURCES:
        raise InputError(f"{table.name}: it lists over {MOST_POINT_SOURCES:,} point sources. Add up those on a reach.")
    name = table.require(("name", "source", "point_source"), "the point sources' names")
    reach = table.require(("reach_id", "reach"), "the reach that each discharges into")
    load = table.require(tuple(LOAD_COLUMNS), "the load of nitrogen, with its unit in the heading")
    factor = next(factor for heading, factor in LOAD_COLUMNS.items() if table.find([heading]) == load)
    names, reaches, loads = table.identifiers(name), table.identifiers(reach), table.numbers(load) * factor
    if (unknown := ~np.isin(reaches, network.ids)).any():
        table.refuse(unknown, reach, "is not a reach of the network. Use the id that the map shows for the reach.")
    if (bad := ~((loads >= 0) & (loads <= LARGEST_LOAD))).any():
        table.refuse(bad, load, f"is not a load. Give a number from 0 to {LARGEST_LOAD / factor:,.0f}.")
    if (again := table.cells.duplicated([name, reach]).to_numpy()).any():
        table.refuse(again, name, "is listed twice on one reach. Add up its loads, or give each outfall its own name.")
    return tuple(map(PointSource, names.tolist(), reaches.tolist(), loads.tolist()))
