"""The columns of the usual river networks: NHDPlus, HydroRIVERS, OS Open Rivers, EU-Hydro, REC and SSN."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats
from modelling.core.column_names import find_column, plain_name
from modelling.core.errors import InputError, listed
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.layers import as_ids

ID_NAMES = (
    "reach_id",
    "rid",
    "hyriv_id",
    "comid",
    "nhdplusid",
    "nzsegment",
    "nzreach",
    "identifier",
    "id",
    "object_id",
)
DOWNSTREAM_NAMES = (
    *("next_down", "downstream_id", "downstream", "down_id", "to_rid", "to_id", "toid", "tocomid", "dnhydroseq"),
)
# What a downstream column may point at, apart from the ids.
KEY_NAMES = ("hydroseq", "hydroid")
NODE_NAMES = (("from_node", "to_node"), ("start_node", "end_node"), ("nz_fnode", "nz_tnode"))
FLOW_NAMES = (
    *("flow", "flow_m3s", "mean_flow", "discharge", "dis_av_cms", "area_km2", "drainage_area", "drainage_area_km2"),
    *("upland_skm", "totdasqkm", "cum_area", "cum_len", "h2oareakm2"),
)
OWN_PARTS = {"totdasqkm": "areasqkm", "upland_skm": "catch_skm", "cum_area": "catarea"}
SHREVE, GEOMETRY = "shreve", "geometry"
NOT_RIVERS = (
    (("fcode",), "56600", "a coastline"),
    (("ftype",), "coastline|566", "a coastline"),
    (("flowdir",), "uninitialized", "not part of the network"),
    (("form",), "tidal ?river", "tidal, where separate rivers meet"),
)


@dataclass(frozen=True)
class NetworkColumns:
    """`key` is the column whose values `downstream` holds."""

    reach: str | None
    key: str | None
    downstream: str | None
    nodes: tuple[str, str] | None
    flow: str | None


def network_columns(name: str, frame: pd.DataFrame, corrections: Corrections) -> NetworkColumns:
    def named(given: str | None, meaning: str) -> str | None:
        found = find_column(frame.columns, [given]) if given else None
        if given and not found:
            raise InputError(
                f"{name}: there is no column '{given}' for {meaning}. The columns are: {listed(frame.columns, 12)}."
            )
        return found

    def present(names: tuple[str, ...]) -> list[str]:
        return list(dict.fromkeys(found for one in names if (found := find_column(frame.columns, [one]))))

    given_reach = named(corrections.reach_column, "the reach ids")
    ids = [given_reach] if given_reach else present(ID_NAMES)
    reach, key, downstream, nodes = ids[0] if ids else None, None, None, None
    if (corrections.downstream_column or "").casefold() != GEOMETRY:
        nodes = next(((found[0], found[1]) for pair in NODE_NAMES if len(found := present(pair)) == 2), None)
        downstream = named(corrections.downstream_column, "the downstream ids") or find_column(
            frame.columns, DOWNSTREAM_NAMES if nodes else (*DOWNSTREAM_NAMES, "nextdownid")
        )
    if downstream:
        below, keys = pd.Index(as_ids(frame[downstream])), ids + present(KEY_NAMES)
        if not keys:
            raise InputError(
                f"{name}: no column holds the ids that '{downstream}' points at. Name it 'reach_id', or point to it "
                f"with --reach-column. The columns are: {listed(frame.columns, 12)}."
            )
        key = max(keys, key=lambda column: below.isin(as_ids(frame[column])).sum())
        reach = key if key in ids or not ids else reach

    if (corrections.flow_column or "").casefold() == SHREVE:
        return NetworkColumns(reach, key, downstream, nodes, None)
    totals = present(FLOW_NAMES) + [column for column in frame if plain_name(column).startswith("afv")]
    usable = (column for column in totals if (numbers_in(frame, column) > 0).mean() > 0.5)
    flow = named(corrections.flow_column, "flow or drainage area") or next(usable, None)
    if flow and not (numbers_in(frame, flow) > 0).any():
        raise InputError(f"{name}: '{flow}' holds no positive number. Choose another column, or {SHREVE} order.")
    return NetworkColumns(reach, key, downstream, nodes, flow)


def numbers_in(frame: pd.DataFrame, column: str | None) -> Floats:
    """NaN where there is none, or a negative mark such as -9999."""
    if column is None:
        return np.full(len(frame), np.nan)
    values = pd.to_numeric(frame[column], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def own_part(frame: pd.DataFrame, total: str) -> Floats | None:
    """Each reach's own area, where the layout has it beside the total."""
    column = find_column(frame.columns, [OWN_PARTS[plain_name(total)]]) if plain_name(total) in OWN_PARTS else None
    return numbers_in(frame, column) if column else None


def says(frame: pd.DataFrame, names: tuple[str, ...], pattern: str) -> Bools:
    column = find_column(frame.columns, names)
    if column is None:
        return np.zeros(len(frame), dtype=bool)
    return pd.Series(as_ids(frame[column])).str.fullmatch(f"(?i)(?:{pattern})").to_numpy(dtype=bool)


def is_minor_channel(frame: pd.DataFrame) -> Bools:
    return says(frame, ("divergence",), "2")


def is_canal(frame: pd.DataFrame) -> Bools:
    return says(frame, ("form",), "canal")


def is_marked_upstream(frame: pd.DataFrame) -> Bools:
    return says(frame, ("flow_direction", "flow"), "in ?opposite ?direction")
