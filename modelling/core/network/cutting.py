"""Cutting many lines at once."""

import numpy as np
import shapely
from numpy.typing import NDArray

from modelling.core.arrays import Floats, Ints


def cut_lines(lines: NDArray[np.object_], which: Ints, metres: Floats) -> tuple[NDArray[np.object_], Ints]:
    """The lines with each of `which` cut that far along it, and the line that each piece came from, in order.

    >>> cut_lines(shapely.linestrings([[[0, 0], [4, 0], [4, 4]]]), np.array([0]), np.array([5.0]))[0].tolist()
    [<LINESTRING (0 0, 4 0, 4 1)>, <LINESTRING (4 1, 4 4)>]
    """
    origin = np.repeat(np.arange(len(lines)), 1 + np.bincount(which, minlength=len(lines)))
    pieces = lines[origin]
    if not len(which):
        return pieces, origin
    affected, slot = np.unique(which, return_inverse=True)
    vertices, line = shapely.get_coordinates(lines[affected], return_index=True)
    is_first = np.diff(line, prepend=-1) > 0
    steps = np.where(is_first, 1.0, np.hypot(*np.diff(vertices, axis=0, prepend=vertices[:1]).T))
    along = np.cumsum(steps)
    cuts = along[is_first][slot] + metres
    points = np.column_stack([np.interp(cuts, along, axis) for axis in vertices.T])
    # Each cut point ends one piece and starts the next.
    starts_piece = np.concatenate([is_first, np.zeros(len(cuts), bool), np.ones(len(cuts), bool)])
    order = np.argsort(np.concatenate([along, cuts, cuts]), kind="stable")
    pieces[np.isin(origin, affected)] = shapely.linestrings(
        np.concatenate([vertices, points, points])[order], indices=np.cumsum(starts_piece[order]) - 1
    )
    return pieces, origin
