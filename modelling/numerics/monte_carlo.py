"""P-values from simulated statistics."""

from modelling.core.arrays import Floats, chunks
from modelling.core.errors import InputError

DRAWS, FEWEST_DRAWS = 199, 19
DRAWS_AT_ONCE = 50


def batches(draws: int) -> list[int]:
    """The sizes of batches small enough to hold in memory."""
    if draws < FEWEST_DRAWS:
        raise InputError(f"{draws} draws cannot show a 5% effect. Ask for at least {FEWEST_DRAWS}.")
    return [part.stop - part.start for part in chunks(draws, DRAWS_AT_ONCE)]


def p_value(observed: float, simulated: Floats) -> float:
    """The observed statistic counts as one of the draws, which keeps the test's size and the p-value above zero."""
    return float((1 + (simulated >= observed - 1e-12 * abs(observed)).sum()) / (1 + len(simulated)))
