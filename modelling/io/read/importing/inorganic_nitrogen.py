"""Total inorganic nitrogen, formed bottle by bottle from oxidised nitrogen and ammonium, as England's test needs."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.core.column_names import words_of
from modelling.core.errors import InputError, counted
from modelling.core.units import NITRATE, NO3_PER_N, Determinand
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.results.conversion import factor_between
from modelling.io.read.importing.results.determinands import ANOTHER, Substance
from modelling.io.read.importing.results.samples import NothingLeft, Results
from modelling.io.read.importing.sorting import Sorted, Sources, sort_files
from modelling.io.read.importing.tables.columns import have_columns
from modelling.io.read.importing.words.substance_names import WITH_NITRITE, nitrate_kind

INORGANIC_NITROGEN = Determinand("Total inorganic nitrogen", "mg/l N")
AMMONIUM, NITRITE = r"amm?onn?i|nh[34]", r"nitrii?e?t|nitros[oa]|(?<![^_])no2"
_NOT_THE_PART = r"ioni[sz]|free|libre|(?<![^_])organic|kjeldahl|mixed|sediment|suspended|load|ratio"
BOTTLE = ["station", "time", "bottle"]


def is_asked_for(determinand: str | None) -> bool:
    return words_of(determinand or "") in ("tin", "total_inorganic_nitrogen")


def names_of(part: str, offered: Iterable[str]) -> list[str]:
    """Those of the `offered` determinands that are this part. Un-ionised ammonia is only a share of the ammonium."""
    named = [name for name in offered if re.search(part, words_of(name)) and nitrate_kind(name) is None]
    return [name for name in named if not re.search(_NOT_THE_PART, words_of(name))]


def is_to_be_formed(offered: Collection[str]) -> bool:
    """Whether the files hold its parts, and not the total itself."""
    has_parts = NITRATE.name in offered and bool(names_of(AMMONIUM, offered))
    return has_parts and not any(re.match("tin(?![^_])|total_inorganic_nitrogen", words_of(name)) for name in offered)


def with_total(offered: dict[str, int]) -> dict[str, int]:
    """The determinands on offer, with the total after nitrate if it can be formed."""
    if not is_to_be_formed(offered):
        return offered
    most = min(offered[NITRATE.name], sum(offered[name] for name in names_of(AMMONIUM, offered)))
    return {NITRATE.name: offered[NITRATE.name], INORGANIC_NITROGEN.name: most} | offered


def read_parts(sources: Sources, found: Sorted, corrections: Corrections, ledger: Ledger) -> dict[str, list[Results]]:
    """The results for ammonium and for nitrite, under each of their names. Questions about them go to the `ledger`."""
    parts: dict[str, list[Results]] = {AMMONIUM: [], NITRITE: []}
    for part, name in [(kind, name) for kind in parts for name in names_of(kind, found.offered)]:
        own, its_ledger = corrections.for_determinand(name, found.are_long), Ledger()
        tables = sort_files(sources, own, [], parsed=found.parsed).samples
        with its_ledger.asking(), suppress(NothingLeft):
            if have_columns(tables, ["station", "date", "value"], its_ledger):
                parts[part].append(results := Results.read(tables, own, its_ledger))
                results.settle()
        ledger.questions |= its_ledger.questions
    return parts


def with_parts_used(substances: Sequence[Substance], parts: dict[str, list[Results]]) -> list[Substance]:
    names = {results.chosen for some in parts.values() for results in some}
    marked = [replace(one, is_used=one.is_used or one.name in names) for one in substances]
    return sorted(marked, key=lambda one: not one.is_used)


def form(oxidised: Results, parts: dict[str, list[Results]]) -> None:
    """Turn the `oxidised` nitrogen into the total. Of several results for a part, that of its commonest name is used.

    A part under its limit counts as half of it. If all are, the total is under the sum of the limits.
    """
    oxidised.frame["ammonium"], oxidised.frame["ammonium_censoring"] = _beside(oxidised, parts[AMMONIUM])
    oxidised.leave_out(oxidised.frame["ammonium"].isna().to_numpy(), "no ammonium result from the same bottle")
    frame = oxidised.frame
    nitrites, nitrite_censoring = _beside(oxidised, parts[NITRITE])
    has_nitrite = (frame["kind"] == WITH_NITRITE).to_numpy()
    values = np.array([frame["value"] / NO3_PER_N, frame["ammonium"], np.where(has_nitrite, np.nan, nitrites)])
    censoring = np.array([frame["censoring"], frame["ammonium_censoring"], nitrite_censoring])
    is_under = ((censoring == BELOW) | np.isnan(values)).all(axis=0)
    is_over = ((censoring == ABOVE) & np.isfinite(values)).any(axis=0)
    total = np.nansum(np.where((censoring == BELOW) & ~is_under, values / 2, values), axis=0)
    oxidised.frame = frame.assign(
        value=total, written=total, censoring=np.select([is_under, is_over], [BELOW, ABOVE], MEASURED)
    )
    oxidised.determinand = INORGANIC_NITROGEN
    notes = oxidised.ledger.notes
    notes[:] = [note for note in notes if not note.startswith("Converted ")]  # to NO3, which was only a step
    notes.append(
        f"Total inorganic nitrogen is the oxidised nitrogen and the ammonium of each bottle, as N, in "
        f"{counted(len(frame), 'sample')}. A part under its laboratory limit counts as half of that limit."
    )
    if lacking := int((~has_nitrite & np.isnan(nitrites)).sum()):
        notes.append(f"It is slightly low in {counted(lacking, 'sample')} with nitrate but no nitrite result.")


def _beside(oxidised: Results, parts: Sequence[Results]) -> tuple[np.ndarray, np.ndarray]:
    """For each row, its bottle's result for the part in mg/l N, and that result's censoring."""
    frame = oxidised.frame[BOTTLE].assign(station=oxidised.stations_as_written)
    found = [oxidised.frame.iloc[:0][[*BOTTLE, "value", "censoring"]]]
    for part in parts:
        factor = factor_between(part.determinand.unit, INORGANIC_NITROGEN.unit)
        if np.isnan(factor):
            raise InputError(
                f"{part.tables[0].table.name}: {part.determinand.name} is in '{part.determinand.unit}', which does not "
                "say how much nitrogen it holds. Write its unit as mg/l N, or as mg/l NH4 or mg/l NO2."
            )
        found.append(part.frame[[*BOTTLE, "censoring"]].assign(value=part.frame["value"] * factor))
        is_used = pd.MultiIndex.from_frame(part.frame[BOTTLE]).isin(pd.MultiIndex.from_frame(frame))
        for source, lines in part.frame["line"][is_used].groupby(part.frame["source"]):
            oxidised.ledger.withdraw(part.tables[source].table.name, ANOTHER, lines)
    matched = frame.merge(pd.concat(found).drop_duplicates(BOTTLE), how="left")
    return matched["value"].to_numpy(dtype=float), matched["censoring"].fillna(MEASURED).to_numpy(dtype=np.int8)
