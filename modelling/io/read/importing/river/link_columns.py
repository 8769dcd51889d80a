"""Finding the columns that link a network's lines, by how their values fit together and fit the lines.

Downstream ids and nodes are the same pattern: a value of one column turns up in another column, on a line that
touches. Headings only settle what the values leave open.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modelling.core.arrays import Floats, Ints, Texts
from modelling.core.column_names import plain_name
from modelling.core.network import contact, noding, tree
from modelling.core.network.tree import OUTLET
from modelling.io.read.layers import as_ids

OUTLET_MARKS = ("", "0", "-1")
DOWN_WORDS = (
    r"down|next|(^|_)(ds|dn|to(?![tp]))|aval|suivant|abajo|siguiente|jusante|(^|_)valle|unter|nachf|abfluss_?in|muendet|mundet"
    r"|beneden|afwaarts|nedstr|dolu|receiv|flows?_?(in)?to"
)
UP_WORDS = r"(^|_)(up|us)|prev|amont|arriba|mont(e|ante)|ober|boven|opwaarts|uppstr"
NODE_WORDS = r"node|noeud|nœud|knot|nodo|nudo|knoop|wezel|junct|vertex"
END_WORDS = r"end|fin|fim|^t_?n|bis|nach|naar|eind|hasta|dest"
ROW_NUMBERS = r"^(ogc_|orig_)?(f|g|o|object_?)id(_?[0-9])?$"
ROWS_TO_TRY, COLUMNS_TO_TRY, PAIRS_TO_TRY = 300, 200, 12
MUST_FIT = 0.9
LINKS_BEYOND_CHANCE = 6


@dataclass(frozen=True, eq=False)
class Links:
    """`lower` holds values of `upper`: the id of the reach below, or with `are_nodes` the node at a line's other end.

    `count` is the number of links that fit the lines. They are `in_doubt` if so few could fit by chance, and
    `are_needed` unless they say only what the lines do. `downstream` is known where `upper` has no repeats.
    """

    upper: str
    lower: str
    are_nodes: bool
    count: int
    downstream: Ints | None = None
    in_doubt: bool = False
    are_needed: bool = True

    def contradicts(self, best: "Links") -> bool:
        """Whether these are as likely as the best, and make another tree."""
        if self.downstream is None or best.downstream is None or self.in_doubt or self.lower == best.lower:
            return False
        is_as_likely = self.count >= best.count and _says_down(self.lower) >= _says_down(best.lower)
        return is_as_likely and not np.array_equal(self.downstream, best.downstream)


def has_word(heading: str, words: str) -> bool:
    """NextDown and next_down both have the word "down"."""
    return bool(re.search(words, plain_name(re.sub("(?<=[a-z])(?=[A-Z])", "_", heading))))


def may_hold_ids(column: pd.Series) -> bool:
    """Ids are text or whole numbers."""
    some = column.iloc[:: len(column) // ROWS_TO_TRY + 1].dropna()
    if column.dtype.kind == "f":
        return bool((some % 1 == 0).all())
    return column.dtype.kind in "iu" or pd.api.types.is_string_dtype(column)


def positions_in(keys: Texts, wanted: Texts) -> Ints:
    """Where each wanted id first stands among the keys, or -1."""
    usable = np.flatnonzero(~pd.Index(keys).duplicated() & (keys != ""))
    return np.append(usable, OUTLET)[pd.Index(keys[usable]).get_indexer(wanted)]


def rows_holding(column: pd.Series, wanted: pd.Series) -> Ints:
    """The first row with each wanted text, or -1. A long column of numbers is not turned into text for this."""
    keys = column.dropna().drop_duplicates()
    if keys.dtype.kind in "iuf":
        wanted = pd.to_numeric(wanted, errors="coerce")
    else:
        keys = keys.astype(str).str.strip().drop_duplicates()
    return np.append(keys.index, OUTLET)[pd.Index(keys).get_indexer(wanted.mask(wanted.isin([""])))].astype(np.intp)


class LinkSearch:
    """Each pair of columns is tried on a few rows first, so a large file costs little."""

    def __init__(self, table: pd.DataFrame, lines: NDArray[np.object_]) -> None:
        self._table, self._lines = table, lines
        self._rows = np.random.default_rng(0).permutation(len(table))[:ROWS_TO_TRY]
        self.rows_tried = len(self._rows)

    @cached_property
    def _tips(self) -> Floats:
        return contact.tips_of(self._lines)

    @cached_property
    def _near(self) -> float:
        return contact.near_metres(self._tips)

    @cached_property
    def _columns(self) -> list[str]:
        return [name for name in self._table if may_hold_ids(self._table[name])][:COLUMNS_TO_TRY]

    @cached_property
    def _meetings(self) -> Ints:
        """The nodes at which the lines' ends meet."""
        return noding.clusters(self._tips[np.isfinite(self._tips[:, 0, 0])].reshape(-1, 2)).reshape(-1, 2)

    def trial(self, upper: str, lowers: Sequence[str]) -> list[tuple[int, int]]:
        """For each of `lowers`, on some rows: how many of its values are in `upper` on another line, and how many of
        those lines are near."""
        wanted = pd.Series(np.concatenate([self._some[lower] for lower in lowers]), dtype=str)
        rows, below = np.tile(self._rows, len(lowers)), rows_holding(self._table[upper], wanted)
        is_link = (below != OUTLET) & (below != rows)
        is_near = is_link & ~(contact.nearest_tips(self._tips, rows, below)[0] > self._near)
        links, near = (which.reshape(len(lowers), -1).sum(axis=1).tolist() for which in (is_link, is_near))
        return list(zip(links, near, strict=True))

    @cached_property
    def _some(self) -> dict[str, Texts]:
        some = self._table.iloc[self._rows]
        return {name: as_ids(some[name]) for name in some}

    def best(self, lower: str | None = None) -> list[Links]:
        """The links that fit, the likeliest first. `lower` is the one column to try as downstream ids or end nodes."""
        found = [links for pair in self._likely_pairs(lower) for links in self._fitted(*pair, is_named=bool(lower))]
        found = [links for links in found if links.are_needed]
        return sorted(
            found,
            key=lambda links: (
                -links.count,
                not _says_down(links.lower),
                links.in_doubt,
                links.are_nodes,
                links.downstream is None,
                has_word(links.upper, ROW_NUMBERS),
            ),
        )

    def _likely_pairs(self, only: str | None) -> list[tuple[str, str]]:
        lowers = [only] if only else [name for name in self._columns if len(set(self._some[name])) > 1]
        pairs: list[tuple[int, int, str, str]] = []
        for upper in self._columns if lowers else ():
            filled = self._some[upper][self._some[upper] != ""]
            if 2 * len(set(filled)) > len(filled):
                for lower, (links, near) in zip(lowers, self.trial(upper, lowers), strict=True):
                    if near and near >= 0.8 * links and 5 * near >= len(filled) and lower != upper:
                        pairs.append((-near, len(pairs), upper, lower))
        return [(upper, lower) for _, _, upper, lower in sorted(pairs)[:PAIRS_TO_TRY]]

    def _fitted(self, upper: str, lower: str, is_named: bool) -> Iterator[Links]:
        above, below = as_ids(self._table[upper]), as_ids(self._table[lower])
        is_blank = np.isin(above, ("", "-1")) | np.isin(below, ("", "-1"))
        if (
            not pd.Index(above[above != ""]).has_duplicates and (links := self._as_ids(upper, lower, above, below))
        ) or (
            not is_blank.any() and (links := self._as_nodes(upper, lower, np.column_stack([above, below]), is_named))
        ):
            yield links

    def _links_most(self, count: int, lower: str) -> bool:
        """A column that is half filled in, or names only side channels, links fewer lines than meet.

        On a small river even stream orders can link nearly all, so there a heading that says nothing must link all.
        """
        ends = self._meetings
        meeting = len(ends) - noding.groups(ends.max() + 1, ends).max() - 1
        is_slight = count < LINKS_BEYOND_CHANCE and not (_says_down(lower) or has_word(lower, NODE_WORDS))
        return bool(count >= (meeting if is_slight else MUST_FIT * meeting - 1))

    def _as_ids(self, upper: str, lower: str, above: Texts, below: Texts) -> Links | None:
        downstream = positions_in(above, below)
        is_own = downstream == np.arange(len(below))
        downstream[is_own] = OUTLET
        fits, is_as_drawn = contact.fitting_links(self._tips, downstream)
        if not len(fits) or fits.mean() < MUST_FIT or not self._links_most(len(fits), lower):
            return None
        if (tree.sum_to_outlet(downstream, downstream == OUTLET) == 0).any():  # a cycle
            return None
        # Ids of the reach above fit as well as ids of the reach below, but never repeat at a confluence.
        has_confluences = np.bincount(downstream[downstream != OUTLET]).max() > 1
        if not has_confluences and (
            np.bincount(self._meetings.ravel()).max() > 2
            or (not _says_down(lower) and (has_word(lower, UP_WORDS) or not is_as_drawn.any()))
        ):
            return None
        is_sure = _says_down(lower) or is_as_drawn.all() or (has_confluences and len(fits) >= LINKS_BEYOND_CHANCE)
        mouths = below[downstream == OUTLET]
        has_marks = is_own.any() or np.isin(mouths, OUTLET_MARKS).any() or np.char.startswith(mouths, "-").any()
        are_nodes = has_word(lower, NODE_WORDS) or not (has_marks or _says_down(lower))
        are_nodes &= (below != "").all() and (above != "").all() and not is_own.any() and "-1" not in mouths
        return Links(upper, lower, bool(are_nodes), int(fits.sum()), downstream, not is_sure)

    def _as_nodes(self, upper: str, lower: str, named: Texts, is_named: bool) -> Links | None:
        ends = pd.factorize(named.ravel())[0].reshape(-1, 2)
        starts, stops = (len(np.unique(side)) for side in ends.T)
        count = len(ends) - noding.groups(ends.max() + 1, ends).max() - 1
        gaps, is_folded, is_turned = contact.fit_of_nodes(self._tips, ends)
        misfits = ((gaps > self._near) | is_folded | (ends[:, 0] == ends[:, 1])).mean()
        # Heights or distances at a line's two ends look like nodes, until two far ends share a value by chance.
        allowed = 1 - MUST_FIT if is_named or has_word(lower, NODE_WORDS) else 0.0
        if (
            misfits > allowed
            or not self._links_most(count, lower)
            or (starts, _says_down(lower)) < (stops, _says_down(upper))
        ):
            return None
        # Without repeats to show which column is the upper, nodes say nothing of the way that water runs.
        shows_way = is_turned.any() and not is_turned.all() and starts > stops
        are_needed = not misfits and bool(shows_way or (gaps > noding.SAME_POINT).any())
        in_doubt = count < LINKS_BEYOND_CHANCE and not has_word(lower, NODE_WORDS)
        return Links(upper, lower, True, int(count * (1 - misfits)), None, bool(in_doubt), are_needed or is_named)


def _says_down(heading: str) -> bool:
    return has_word(heading, DOWN_WORDS) or (has_word(heading, NODE_WORDS) and has_word(heading, END_WORDS))
