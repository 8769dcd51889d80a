"""Figures that stand beside a verdict or a class. Each has as many decimals as it takes not to contradict it.

A mean of 49.96 that passes "at or over 50" is written 49.96 and never 50.0.
"""

from collections.abc import Callable, Sequence
from math import isnan

import numpy as np

from modelling.analysis.assessment.measured import STABLE, STRONG
from modelling.analysis.assessment.modelled import LIKELY
from modelling.analysis.assessment.rules import Rule
from modelling.core.arrays import Floats, Ints
from modelling.core.units import Unit

MOST_DECIMALS = 9  # to which a rule compares
CHANCE_EDGES = (100 - 100 * LIKELY, 100 * LIKELY)
CONFIDENCE_EDGES = (50, 75, 95)


def decimals_beside(values: Floats, edges: Sequence[float], fewest: int | Ints) -> Ints:
    """The fewest decimals at which each value is still under, on or over each edge, as it was before rounding.

    >>> decimals_beside(np.array([49.2, 49.96, 50.0, 50.004, np.nan]), [50], 1).tolist()
    [1, 2, 1, 3, 1]
    """
    values = np.asarray(values, dtype=float)

    def sides(some: Floats) -> Floats:
        return np.sign(np.round(some[..., None] - np.array(edges, dtype=float), MOST_DECIMALS))

    decimals, true = np.broadcast_to(fewest, values.shape).copy(), sides(values)
    # An edge that came from another unit has no exact figure, so a value that is on it is rounded as usual.
    is_written = np.isfinite(values) & ~((true == 0).any(axis=-1) & (np.round(values, 9) != np.round(values, 6)))
    for _ in range(MOST_DECIMALS):
        scale = 10.0**decimals
        # A value half way between two figures may be written as either.
        either = (np.floor(values * scale + half) / scale for half in (0.5 - 1e-4, 0.5 + 1e-4))
        is_wrong = is_written & np.any([(sides(one) != true).any(axis=-1) for one in either], axis=0)
        if not is_wrong.any():
            break
        decimals += is_wrong & (decimals < MOST_DECIMALS)
    return decimals


def _usual_decimals(shown: Floats, unit: Unit) -> Ints:
    """One for nitrate as NO3, two as N, and enough for two figures of a small value."""
    size = np.where(np.isfinite(shown) & (shown != 0), np.abs(shown), 1)
    return np.clip(1 - np.floor(np.log10(size)), 1 if unit.size == 1 else 2, 6).astype(np.intp)


def statistic_decimals(held: Floats, rule: Rule, unit: Unit) -> Ints:
    edges = [edge * rule.main.unit_size for edge in rule.breaks]
    edges += [edge * one.unit_size for one in rule.criteria for edge in (one.threshold, *one.breaks)]
    shown = np.asarray(held, dtype=float) / unit.size
    return decimals_beside(shown, [edge / unit.size for edge in edges], _usual_decimals(shown, unit))


def change_decimals(held: Floats, unit: Unit) -> Ints:
    shown = np.abs(np.asarray(held, dtype=float)) / unit.size
    if not unit.is_nitrate:
        return _usual_decimals(shown, unit)
    return decimals_beside(shown, [STABLE / unit.size, STRONG / unit.size], 1 if unit.size == 1 else 2)


def chance_decimals(chances: Floats, edges: Sequence[float] = CHANCE_EDGES) -> Ints:
    """As a percentage. For a binomial confidence, give `CONFIDENCE_EDGES`."""
    return decimals_beside(100 * np.asarray(chances, dtype=float), edges, 0)


def _written(values: Floats, decimals: Ints, write: Callable[[float, int], str]) -> list[str]:
    pairs = zip(values.tolist(), decimals.tolist(), strict=True)
    return ["" if isnan(value) else write(value, places) for value, places in pairs]


def statistic_texts(held: Floats, rule: Rule, unit: Unit) -> list[str]:
    """Statistics or samples in the unit shown, clear of the rule's limits and class breaks. Empty for NaN."""
    return _written(
        held / unit.size, statistic_decimals(held, rule, unit), lambda value, places: f"{value:,.{places}f}"
    )


def change_texts(held: Floats, unit: Unit) -> list[str]:
    """With their signs, and clear of the breaks between the classes of change. Empty for NaN."""

    def signed(value: float, places: int) -> str:
        size = f"{abs(value):,.{places}f}"
        return size if not size.strip("0.") else f"{'−' if value < 0 else '+'}{size}"

    return _written(held / unit.size, change_decimals(held, unit), signed)


def chance_texts(chances: Floats, edges: Sequence[float] = CHANCE_EDGES) -> list[str]:
    """None is shown as certain. Empty for NaN.

    >>> chance_texts(np.array([0.004, 0.5, 0.798, 0.8, 1.0]))
    ['under 1%', '50%', '79.8%', '80%', 'over 99%']
    """

    def percent(chance: float, places: int) -> str:
        return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.{places}%}"

    return _written(chances, chance_decimals(chances, edges), percent)


def statistic_text(held: float, rule: Rule, unit: Unit) -> str:
    return statistic_texts(np.array([held], dtype=float), rule, unit)[0]


def change_text(held: float, unit: Unit) -> str:
    return change_texts(np.array([held], dtype=float), unit)[0]


def chance_text(chance: float, edges: Sequence[float] = CHANCE_EDGES) -> str:
    return chance_texts(np.array([chance], dtype=float), edges)[0]
