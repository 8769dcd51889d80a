"""Small made-up inputs for tests."""

import numpy as np


def random_forest(rng, size):
    """Downstream positions in no particular order, with chains, many-way confluences and several basins."""
    parent = np.array([rng.integers(max(0, i - 4), i) if i and rng.random() > 0.06 else -1 for i in range(size)])
    order = rng.permutation(size)
    position = np.append(np.argsort(order), -1)
    return position[parent[order]]
