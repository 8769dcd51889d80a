"""Holding a file's links against its lines, and reporting where they disagree."""

from dataclasses import replace

import numpy as np

from modelling.core.arrays import Ints
from modelling.core.errors import counted
from modelling.core.network import contact, tree
from modelling.io.read.importing.ledger import REACH, REPAIRED, TO_CHECK, Ledger
from modelling.io.read.importing.river.features import Features


def distance_text(metres: float) -> str:
    """
    >>> distance_text(420.4), distance_text(1260), distance_text(80_000)
    ('420 m', '1.3 km', '80 km')
    """
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.{int(metres < 10_000)}f} km"


def without_stray_parts(features: Features, downstream: Ints | None, ledger: Ledger) -> Features:
    lines, strays, apart = contact.without_strays(features.lines, downstream)
    gaps = [f"{distance_text(metres)} away" for metres in apart.values()]
    reason = "has a part far from the rest of its line, which was kept"
    ledger.add(features.name, TO_CHECK, REACH, reason, features.ids[list(apart)], gaps)
    if strays:
        away = [f"{distance_text(metres)} away" for metres in strays.values()]
        ids = features.ids[list(strays)]
        ledger.add(features.name, REPAIRED, REACH, "a part far from the rest of its line was left out", ids, away)
        ledger.notes.append(f"Reach {ids[0]} has a part {away[0]}, which was left out.{_more(len(ids))}")
    return replace(features, lines=lines)


def check_links(reaches: Features, downstream: Ints, ledger: Ledger) -> None:
    """The file's links are kept, since a river may cross a lake or run underground. Lines are drawn downstream."""
    ids, tips = reaches.ids, contact.tips_of(reaches.lines)
    gaps = contact.link_gaps(reaches.lines, tips, downstream)
    far = np.flatnonzero(gaps > contact.far_metres(tips))
    far = far[np.argsort(-gaps[far], kind="stable")]
    details = [f"{ids[downstream[reach]]}, which is {distance_text(gaps[reach])} away" for reach in far]
    ledger.add(reaches.name, TO_CHECK, REACH, "flows into a reach that is far away", ids[far], details)
    if len(far):
        ledger.warnings.append(
            f"Reach {ids[far[0]]} flows into {details[0]}.{_more(len(far))} Check the links in {reaches.name}, "
            "or link the lines where they meet."
        )
    outlet, onward = contact.outlets_on_other_rivers(reaches.lines, tips, downstream, tree.basins(downstream)).T
    reason = "has no reach below it, but ends on one"
    ledger.add(reaches.name, TO_CHECK, REACH, reason, ids[outlet], np.char.add("on ", ids[onward]))
    if len(outlet):
        ledger.warnings.append(
            f"Reach {ids[outlet[0]]} was taken as an outlet, but it ends on reach {ids[onward[0]]}."
            f"{_more(len(outlet))} Check the links in {reaches.name}, or link the lines where they meet."
        )


def _more(count: int) -> str:
    return f" The import report lists {counted(count - 1, 'more reach', 'more reaches')} like it." if count > 1 else ""
