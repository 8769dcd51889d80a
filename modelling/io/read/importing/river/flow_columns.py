"""Finding a column of flow or drainage area by its values, which add up at confluences."""

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.errors import Question, listed
from modelling.core.network import flows, tree
from modelling.core.network.tree import OUTLET
from modelling.io.read.importing.river.link_columns import has_word
from modelling.io.read.importing.river.network_columns import SHREVE, numbers_in

# The best evidence of flow shares first.
KINDS = (
    r"flow(?!_?(acc|len))|discharge|debit|abfluss|durchfluss|caudal|vazao|portata|afvoer|przeplyw|m3_?s|(^|_)(m?q|qa?ma|cms|cfs)(_|$)",
    r"area|km2|km_2|sq_?km|skm|surf|superf|fl(a|ae)che|ezg|einzug|opp|bassin|bacia|bacino|cuenca|zlewni|drain|catch"
    r"|acc(um|$)",
)
PARTIAL_WORDS = r"agri|urban|forest|crop|arable|wood|lake|popul|load|nitr"
CONFLUENCES_BEYOND_CHANCE, COLUMNS_TO_TRY = 8, 200
MUST_GROW, MUST_ADD_UP, LEAST_ADDED = 0.9, 0.85, 0.7
SAME_SHARES, LIKE_THE_LENGTHS = 0.05, 0.2  # mean differences between flow shares


def accumulating_column(
    name: str, table: pd.DataFrame, downstream: Ints, is_cut: Bools, metres: Floats, notes: list[str]
) -> str | None:
    """The column for flow shares, or None for Shreve order. Rival columns that give other shares are asked about."""
    is_side = flows.sources_above(downstream, is_cut) < 1  # such a channel repeats the main channel's total
    main = np.where(is_side, OUTLET, downstream)
    is_confluence = tree.sum_of_inflows(main, np.ones(len(main))) > 1
    if not is_confluence.any():
        return None
    totals = {
        column: values
        for column in table.columns[:COLUMNS_TO_TRY]
        if not has_word(column, PARTIAL_WORDS)
        and pd.to_numeric(table[column].dropna().iloc[:20], errors="coerce").notna().any()
        and _accumulates(values := numbers_in(table, column), main, is_confluence)
    }
    by_heading = next(filter(None, ([c for c in totals if has_word(c, words)] for words in KINDS)), [])
    if not by_heading and is_confluence.sum() < CONFLUENCES_BEYOND_CHANCE:
        if totals:
            notes.append(
                f"{_quoted(list(totals))} grows downstream, but with so few confluences that may be chance. If it is "
                "flow or drainage area, name it with --flow-column."
            )
        return None
    if not totals:
        return None
    joins = np.append(is_confluence, False)[main]

    def shares(values: Floats) -> Floats:
        return tree.flow_shares(main, np.fmax(values, 1e-300))[joins]

    by_length = shares(tree.sum_from_sources(main, metres))
    rivals = {column: shares(totals[column]) for column in by_heading or totals}
    unlike = {column: np.abs(found - by_length).mean() for column, found in rivals.items()}
    ranked = sorted(rivals, key=unlike.__getitem__)
    agree = all(np.abs(found - rivals[ranked[0]]).mean() <= SAME_SHARES for found in rivals.values())
    if agree and (by_heading or unlike[ranked[0]] <= LIKE_THE_LENGTHS):
        return ranked[0]
    raise Question(
        f"{name}: which column holds the flow, or the whole area upstream? These add up downstream: {_quoted(ranked)}.",
        f"Name it with --flow-column, or give --flow-column {SHREVE} to count the sources.",
        "flow_column",
        {column: column for column in ranked} | {SHREVE: "None: count the sources"},
    )


def _quoted(columns: list[str]) -> str:
    return listed(f"'{column}'" for column in columns)


def _accumulates(values: Floats, downstream: Ints, is_confluence: Bools) -> bool:
    """Stream order and distance from the source grow downstream too, but take nothing from the lesser inflow."""
    is_known = values > 0
    upper = np.flatnonzero(is_known & np.append(is_known, False)[downstream])
    lower = downstream[upper]
    if is_known.mean() <= 0.5 or not len(upper) or np.mean(values[lower] >= values[upper]) < MUST_GROW:
        return False
    at_sources = values[is_known & tree.is_source(downstream)]
    if len(at_sources) and (at_sources == 1).mean() > MUST_GROW:  # a count of sources, which is known anyway
        return False
    greatest = np.zeros(len(values))
    np.maximum.at(greatest, lower, values[upper])
    lesser = np.bincount(lower, values[upper], len(values)) - greatest
    judged = is_confluence & (lesser > 0)
    return bool(judged.any() and np.mean((values - greatest >= LEAST_ADDED * lesser)[judged]) >= MUST_ADD_UP)
