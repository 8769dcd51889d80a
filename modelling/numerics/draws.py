"""Random numbers for simulating a statistic of many months."""

import numpy as np

from modelling.core.arrays import Floats

DRAWS = 600


def mirrored_normals(rng: np.random.Generator, count: int) -> Floats:
    """Draws × count, in mirrored pairs and with exactly unit variance, which steadies the probabilities."""
    half = rng.normal(size=(DRAWS // 2, count))
    return np.concatenate([half, -half]) / np.sqrt(np.mean(half**2, axis=0))
