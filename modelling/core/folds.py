"""Dividing stations into groups that are left out in turn."""

import numpy as np

from modelling.core.arrays import Ints
from modelling.core.catchment import Catchment


def station_folds(catchment: Catchment, folds: int, seed: int) -> Ints:
    """Each sample's fold. Stations are dealt out by id, so the order of the files does not matter."""
    sampled = np.unique(catchment.samples.station)
    fold = np.zeros(len(catchment.stations), dtype=np.intp)
    by_id = sampled[np.argsort(catchment.stations.ids[sampled])]
    fold[np.random.default_rng(seed).permutation(by_id)] = np.arange(len(sampled)) % folds
    return fold[catchment.samples.station]
