"""The land that drains to each reach, where a column of the network truly gives it.

The network's `flow` is never used: it may be a discharge or a count of sources.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Bools, Floats, Ints, ratio
from modelling.core.column_names import find_column, plain_name, words_of
from modelling.core.errors import InputError, check_choice, counted, listed
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import drawn_downstream

KM2_PER_UNIT = {"km2": 1.0, "ha": 0.01, "m2": 1e-6, "mi2": 2.589988110336}
UNIT_WORDS = {
    "km2": r"km_?2|sq_?km|km_?sq|(^|_)[sq]km($|_)",
    "mi2": r"mi_?2|sq_?mi",
    "ha": r"(^|_)ha($|_)|hectare",
    "m2": r"(^|_|area)(m_?2|sq_?m)($|_)",
}
AREA_WORDS = r"area|(^|_)aire|surf|superf|flae?che|oppervl|^(ds_)?cont_ar"
# These may head the number of a basin, so they count only beside a unit of area.
BASIN_WORDS = r"ezg|einzug|bass?in|bacia|bacino|cuenca|zlewni|drain|catch|upland|upstream|acc|(^|_|tot|div)da|^bv"
OTHER_WORDS = (
    r"agri|urban|forest|crop|arable|wood|lake|wetland|grass|pastur|imperv|popul|load|nitr|share|pct|percent|frac|dens"
    r"|shape|buffer|wetted|cross|^afv|area_?(pi|wt)|^wb_?area|flow|discharge|len|(^|_)(id|code|no|name)$"
)
MUST_GROW = 0.9  # of the steps downstream, for a column that holds the whole area upstream
KM2_PER_KM = (0.02, 500.0)  # of river. Real networks have from 0.2 to 20
LIKE_THE_OUTLINE = (0.6, 1.7)  # the area over that of the river's convex hull; too narrow for km² to pass as mi²
OWN_LAND_IN_OUTLINE = (0.2, 5.0)
NO_AREA = "The network has no column of drainage area, so no drained area is given."


@dataclass(frozen=True, eq=False)
class DrainedArea:
    """`own_km2` is the land that drains straight to each reach, or None. `source` says where from, or why not."""

    own_km2: Floats | None
    source: str
    column: str | None = None

    def of(self, reaches: Bools | Floats) -> float | None:
        """The land of these reaches, or of this part of each."""
        return None if self.own_km2 is None else max(float(self.own_km2 @ reaches), 0.0)


def drained_area(network: RiverNetwork, column: str | None = None, unit: str | None = None) -> DrainedArea:
    """From the named column, or else from one whose heading and values both say that it is a drainage area."""
    table = network.attributes
    if unit:
        check_choice("unit of area", unit, tuple(KM2_PER_UNIT))
    if column:
        if not (named := find_column(table.columns, [column])):
            raise InputError(f"The network has no column '{column}'. Its columns are: {listed(table.columns, 12)}.")
        found = _from_column(network, named, unit)
        if found.own_km2 is None:
            raise InputError(found.source)
        return found
    headed = [name for name in table if _is_headed_as_area(name) and _numbers(table[name]).any()]
    headed.sort(key=lambda name: not _accumulates(_numbers(table[name]), network.downstream))
    tried = [_from_column(network, name, unit) for name in headed]
    # Of several, a lesser one leaves out some of the land, as one that is measured at the top of each reach does.
    usable = [one for one in tried if one.own_km2 is not None]
    totals = [one for one in usable if _accumulates(_numbers(table[one.column]), network.downstream)] or usable
    everything = np.ones(len(network))
    if not totals:
        return tried[0] if tried else DrainedArea(None, NO_AREA)
    return max(totals, key=lambda one: round(one.of(everything) or 0.0, 3))


def _is_headed_as_area(column: str) -> bool:
    spellings = (plain_name(column), words_of(column))
    words = f"{AREA_WORDS}|{BASIN_WORDS}" if _stated_unit(column) else AREA_WORDS
    is_area, is_other = (any(re.search(some, one) for one in spellings) for some in (words, OTHER_WORDS))
    return is_area and not is_other


def _stated_unit(column: str) -> str | None:
    return next((unit for unit, words in UNIT_WORDS.items() if re.search(words, words_of(column))), None)


def _numbers(column: pd.Series) -> Floats:
    """Zero where there is none, or a mark such as -9999."""
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values) & (values > 0), values, 0.0)


def _accumulates(values: Floats, downstream: Ints) -> bool:
    """The pieces of a split reach have equal values, so a tie is no evidence, except at a confluence."""
    below = np.append(values, 0.0)[downstream]
    joins = np.append(tree.sum_of_inflows(downstream, np.ones(len(values))) > 1, False)[downstream]
    steps = (values > 0) & (below > 0) & ((below != values) | (joins & (np.ptp(values) == 0)))
    return not steps.any() or bool(np.mean(below[steps] > values[steps]) >= MUST_GROW)


def _from_column(network: RiverNetwork, column: str, unit: str | None) -> DrainedArea:
    def refused(why: str) -> DrainedArea:
        return DrainedArea(None, f"No drained area is given, as the network's column '{column}' {why}")

    values = _numbers(network.attributes[column])
    if (values > 0).mean() <= 0.5:
        return refused("is empty or zero on most reaches. Fill it in, or bring catchment polygons.")
    is_total, feature = _accumulates(values, network.downstream), _features(network)
    share = ratio(network.length_km, np.bincount(feature, network.length_km).astype(float)[feature], 1.0)
    own = share * (np.bincount(feature, _own_parts(network, values))[feature] if is_total else values)
    outline = shapely.geometrycollections(network.lines).convex_hull.area / 1e6
    stated = unit or _stated_unit(column)
    fitting = (one for one in ("km2", "ha", "m2") if _lies_in(own.sum() * KM2_PER_UNIT[one], LIKE_THE_OUTLINE, outline))
    if not (taken := stated or next(fitting, None)):
        return refused("does not state its unit. End its heading in _km2, _ha or _m2, or give --area-unit.")
    own, label = own * KM2_PER_UNIT[taken], taken.replace("2", "²")
    upstream_km2, upstream_km = (tree.sum_from_sources(network.downstream, one) for one in (own, network.length_km))
    is_likely = _lies_in(float(np.median(ratio(upstream_km2, upstream_km, 0.0))), KM2_PER_KM)
    if not unit and not (is_likely and (is_total or _lies_in(own.sum(), OWN_LAND_IN_OUTLINE, outline))):
        return refused(f"does not fit the size of this river in {label}. Check it, or give --area-unit.")
    meaning = "the whole area upstream of each reach" if is_total else "each reach's own land, which was added up"
    source = f"Drained area comes from the network's column '{column}', read as {meaning}, in {label}."
    if not stated:
        source += " Its heading states no unit, and this is the one that fits the size of the river."
    if missing := int((values == 0).sum()):
        source += f" It is empty or zero on {counted(missing, 'reach', 'reaches')}, so an area may be too small."
    return DrainedArea(own, source, column)


def _lies_in(value: float, bounds: tuple[float, float], times: float = 1.0) -> bool:
    return bool(bounds[0] * times <= value <= bounds[1] * times)


def _features(network: RiverNetwork) -> Ints:
    """A number for each feature of the file. The pieces that one was cut into, such as 7/1 or 7_2, share its row."""
    stems = pd.Series(network.ids).str.replace(r"([/_][0-9]+)+$", "", regex=True)
    rows = pd.util.hash_pandas_object(network.attributes, index=False).to_numpy()
    return pd.DataFrame({"stem": stems, "row": rows}).groupby(["stem", "row"], sort=False).ngroup().to_numpy()


def _own_parts(network: RiverNetwork, totals: Floats) -> Floats:
    """What each total adds to its inflows'. Over a reach and all above it, these sum to its total exactly."""
    downstream = network.downstream
    into_unknown = np.where(np.append(totals > 0, True)[downstream], tree.OUTLET, downstream)
    totals = tree.sum_from_sources(into_unknown, totals)
    own = totals - tree.sum_of_inflows(downstream, totals)
    above = side_channels(network)
    # A side channel may repeat the main channel's total, though in the tree that land lies above the main channel.
    side = np.flatnonzero((above >= 0) & (totals >= totals[above]))
    if not len(side):
        return own
    own[side] -= totals[above[side]]
    alone = tree.sum_from_sources(downstream, own.clip(min=0))
    totals = np.where(_before_rejoining(downstream, side, above[side]), np.minimum(alone, totals), totals)
    return totals - tree.sum_of_inflows(downstream, totals)


def _before_rejoining(downstream: Ints, side: Ints, main: Ints) -> Bools:
    """The reaches from each side channel down to where it meets the water of the `main` reach that it left."""
    depth = np.append(tree.sum_to_outlet(downstream, np.ones(len(downstream))), 0)
    is_apart = np.zeros(len(downstream), dtype=bool)
    while (is_open := side != main).any():
        side, main = side[is_open], main[is_open]
        is_higher = depth[side] >= depth[main]
        is_apart[side[is_higher]] = True
        side, main = np.where(is_higher, downstream[side], side), np.where(is_higher, main, downstream[main])
    return is_apart


def side_channels(network: RiverNetwork) -> Ints:
    """For a source that starts where another reach ends, and so branches off the river, that reach. Otherwise -1."""
    lines, sources = drawn_downstream(network), np.flatnonzero(tree.is_source(network.downstream))
    feet = shapely.STRtree(shapely.get_point(lines, -1))
    source, above = feet.query(shapely.get_point(lines[sources], 0), "dwithin", 1.0)
    is_other = network.length_km[sources[source]] > 0.002  # or else its top is its own foot
    found = np.full(len(network), -1)
    found[sources[source[is_other]]] = above[is_other]
    return found
