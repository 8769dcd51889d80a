"""Which of a network's columns hold its ids, links and flow. Known headings are tried first, and then the values."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats
from modelling.core.column_names import find_column, plain_name
from modelling.core.errors import InputError, Question, listed
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.river.link_columns import ROW_NUMBERS, Links, LinkSearch, has_word, may_hold_ids
from modelling.io.read.layers import as_ids

OWN_ID_NAMES = (
    *("reach_id", "rid", "hyriv_id", "comid", "nhdplus_comid", "nhdplusid", "nzsegment", "nzreach"),
    "linkno",
    "cdoh",
)
ID_NAMES = (*OWN_ID_NAMES, "identifier", "id", "object_id")
ID_WORDS = r"id$|(^|_)(id|cd|cod|no|nr|num)|code|kod|ident|kennung|nummer"
# A GIS numbers the features afresh whenever it writes a file.
DOWNSTREAM_NAMES = (
    *("next_down", "downstream_id", "downstream", "down_id", "to_rid", "to_id", "toid", "tocomid", "dnhydroseq"),
    "dslinkno",
)
# What a downstream column may point at, apart from the ids.
KEY_NAMES = ("hydroseq", "hydroid")
NODE_NAMES = (
    *(("from_node", "to_node"), ("start_node", "end_node"), ("nz_fnode", "nz_tnode")),
    *(("cdnoeuddebut", "cdnoeudfin"), ("cdnoeuddeb", "cdnoeudfin")),
)
FLOW_NAMES = (
    *("flow", "flow_m3s", "mean_flow", "discharge", "dis_av_cms", "area_km2", "drainage_area", "drainage_area_km2"),
    *("upland_skm", "totdasqkm", "cum_area", "cum_len", "h2oareakm2", "dscontarea", "ds_cont_ar"),
)
OWN_PARTS = {"totdasqkm": "areasqkm", "upland_skm": "catch_skm", "cum_area": "catarea"}
SHREVE, GEOMETRY, NUMBERS = "shreve", "geometry", "numbers"
BY_GEOMETRY = {GEOMETRY: "None: link the lines where they meet"}
NHD_NAMES = ("nhdplusid", "permanent_identifier", "comid", "reachcode", "fcode")
ROWS_BEYOND_CHANCE = 20


@dataclass(frozen=True)
class NetworkColumns:
    """`key` is the column whose values `downstream` holds. `guessed` are those that only their values identified."""

    reach: str | None = None
    key: str | None = None
    downstream: str | None = None
    nodes: tuple[str, str] | None = None
    flow: str | None = None
    guessed: tuple[str, ...] = ()


def network_columns(
    name: str, frame: pd.DataFrame, lines: NDArray[np.object_], corrections: Corrections
) -> NetworkColumns:
    """`lines` are in metres. A flow column with an unknown heading is found later, once the links are known."""
    is_numbered = corrections.reach_column == NUMBERS and NUMBERS not in frame
    given = None if is_numbered else _named(name, frame, corrections.reach_column, "the reach ids")
    ids = [given] if given else _present(frame, ID_NAMES)
    found = NetworkColumns()
    if (corrections.downstream_column or "").casefold() != GEOMETRY:
        wanted = _named(name, frame, corrections.downstream_column, "the downstream ids")
        found = _link_columns(name, frame, LinkSearch(frame, lines), ids, wanted)
    reach = None if is_numbered else given or _id_column(frame, ids, found)
    guessed = (*found.guessed, reach) if reach and reach not in ids else found.guessed
    return replace(found, reach=reach, flow=_flow_column(name, frame, corrections), guessed=guessed)


def _named(name: str, frame: pd.DataFrame, given: str | None, meaning: str) -> str | None:
    found = find_column(frame.columns, [given]) if given else None
    if given and not found:
        raise InputError(
            f"{name}: there is no column '{given}' for {meaning}. The columns are: {listed(frame.columns, 12)}."
        )
    return found


def _present(frame: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
    return list(dict.fromkeys(found for one in names if (found := find_column(frame.columns, [one]))))


def _link_columns(
    name: str, frame: pd.DataFrame, search: LinkSearch, ids: list[str], wanted: str | None
) -> NetworkColumns:
    nodes = next(((found[0], found[1]) for pair in NODE_NAMES if len(found := _present(frame, pair)) == 2), None)
    lower = wanted or find_column(frame.columns, DOWNSTREAM_NAMES if nodes else (*DOWNSTREAM_NAMES, "nextdownid"))
    if nodes and lower in (None, nodes[1]):
        lower, uppers, by_heading = nodes[1], [nodes[0]], NetworkColumns(nodes=nodes)
    elif lower:
        uppers, by_heading = ids + _present(frame, KEY_NAMES), NetworkColumns(downstream=lower, nodes=nodes)
    else:
        return _by_values(name, search.best())

    trials = {upper: search.trial(upper, [lower])[0] for upper in uppers}
    upper = max(trials, key=lambda column: trials[column][::-1], default=None)
    links, near = trials[upper] if upper else (0, 0)
    # The column may point at another than the one that is headed as the ids.
    if not (near and near == links and 2 * near >= search.rows_tried):
        better = [one for one in search.best(lower) if search.trial(one.upper, [lower])[0][1] > near]
        if better:
            return _by_values(name, [replace(better[0], in_doubt=False)])
    if upper is None:
        raise Question(
            f"{name}: no column holds the ids that '{lower}' points at, on lines that meet. Should the lines be linked "
            f"where they meet? The columns are: {listed(frame.columns, 12)}.",
            f"Give --downstream-column {GEOMETRY}, or name the ids with --reach-column.",
            "downstream_column",
            BY_GEOMETRY,
        )
    if not wanted and links - near > max(near, 3):
        raise Question(
            f"{name}: '{upper}' and '{lower}' mostly link lines that do not meet. How should the lines be linked?",
            f"Give --downstream-column {GEOMETRY}, or --downstream-column {lower} to keep these links.",
            "downstream_column",
            BY_GEOMETRY | {lower: f"By '{lower}' all the same"},
        )
    return replace(by_heading, key=upper if by_heading.downstream else None)


def _by_values(name: str, found: list[Links]) -> NetworkColumns:
    if not found:
        return NetworkColumns()
    best = found[0]
    rivals = [other.lower for other in found if other.contradicts(best)]
    if best.in_doubt or rivals:
        offered = list(dict.fromkeys([best.lower, *rivals]))
        raise Question(
            f"{name}: which column says where each reach flows to? It may be {' or '.join(map(repr, offered))}.",
            f"Name it with --downstream-column, or give --downstream-column {GEOMETRY}.",
            "downstream_column",
            {column: column for column in offered} | BY_GEOMETRY,
        )
    if best.are_nodes:
        return NetworkColumns(nodes=(best.upper, best.lower), guessed=(best.lower,))
    return NetworkColumns(key=best.upper, downstream=best.lower, guessed=(best.lower,))


def _id_column(frame: pd.DataFrame, named: list[str], links: NetworkColumns) -> str | None:
    if links.key and (links.key in named or not named):
        return links.key
    own = _present(frame, OWN_ID_NAMES)
    if links.key and not own and not find_column([links.key], KEY_NAMES):
        return links.key
    if named and not has_word(named[0], ROW_NUMBERS):
        return named[0]
    others = [column for column in id_columns(frame) if column not in (links.nodes or ())]
    others = [column for column in others if not has_word(column, ROW_NUMBERS)]
    likely = [column for column in others if has_word(column, ID_WORDS)] + named
    if len(frame) >= ROWS_BEYOND_CHANCE:
        likely += [column for column in others if _is_like_codes(frame[column])]
    return next(iter(likely), None)


def _is_like_codes(column: pd.Series) -> bool:
    """Names have spaces, and lengths or areas are scattered more widely than serial numbers."""
    if column.dtype.kind in "iuf":
        low, high = float(column.min()), float(column.max())
        return high - low < 2 * len(column) or (low >= 10_000 and len(f"{low:.0f}") == len(f"{high:.0f}"))
    return not column.str.contains(" ").any()


def id_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that give each river line a value of its own."""
    is_river = ~np.any([rows for rows, _ in not_rivers(frame)], axis=0)
    columns = (frame[name][is_river] for name in frame if may_hold_ids(frame[name]))
    return [
        str(column.name)
        for column in columns
        if column.iloc[:1000].is_unique and column.is_unique and column.notna().all() and not column.isin([""]).any()
    ]


def _flow_column(name: str, frame: pd.DataFrame, corrections: Corrections) -> str | None:
    if (corrections.flow_column or "").casefold() == SHREVE:
        return None
    totals = _present(frame, FLOW_NAMES) + [column for column in frame if plain_name(column).startswith("afv")]
    usable = (column for column in totals if (numbers_in(frame, column) > 0).mean() > 0.5)
    flow = _named(name, frame, corrections.flow_column, "flow or drainage area") or next(usable, None)
    if flow and not (numbers_in(frame, flow) > 0).any():
        raise InputError(f"{name}: '{flow}' holds no positive number. Choose another column, or {SHREVE} order.")
    return flow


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
    codes, distinct = pd.factorize(frame[column], use_na_sentinel=False)
    texts = pd.Series(as_ids(pd.Series(distinct)), dtype=str)
    return texts.str.fullmatch(f"(?i)(?:{pattern})").to_numpy(dtype=bool)[codes]


def not_rivers(frame: pd.DataFrame) -> list[tuple[Bools, str]]:
    """The rows that a layout marks as no part of a river, with each reason."""
    # NHDPlus HR writes "Uninitialized" as 0, which could mean anything in another layout.
    no_direction = "uninitialized|0" if find_column(frame.columns, NHD_NAMES) else "uninitialized"
    is_apart = says(frame, ("flowdir",), no_direction) | says(frame, ("innetwork",), "0|no|false")
    return [
        (says(frame, ("fcode",), "56600") | says(frame, ("ftype",), "coastline|566"), "a coastline"),
        (is_apart, "not part of the network"),
        (says(frame, ("form",), "tidal ?river"), "tidal, where separate rivers meet"),
    ]


def is_minor_channel(frame: pd.DataFrame) -> Bools:
    return says(frame, ("divergence",), "2")


def is_canal(frame: pd.DataFrame) -> Bools:
    return says(frame, ("form", "natureth"), "canal")


def is_marked_upstream(frame: pd.DataFrame) -> Bools:
    is_inverse = says(frame, ("sensecoulementth", "sensecoule"), ".*inverse.*")
    return is_inverse | says(frame, ("flow_direction", "flow"), "in ?opposite ?direction")
