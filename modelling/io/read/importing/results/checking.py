"""Telling the user what does not make sense in the results, before any map is made of them."""

import numpy as np
import pandas as pd

from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.core.errors import Question, counted
from modelling.core.units import NITRATE
from modelling.io.read.importing.corrections import KEEP, STRAY_DATES
from modelling.io.read.importing.ledger import TO_CHECK
from modelling.io.read.importing.results import sense
from modelling.io.read.importing.results.samples import Results
from modelling.io.read.importing.tables.columns import Mapped

YEARS_TO_ASK = 30  # a record can pause for less, but so far out a date is nearly always a slip
FEWEST_TO_JUDGE, MOST_DISAGREEING = 8, 0.3
# The rows that fill an old or a new spreadsheet, and the most that one query of Hub'Eau gives.
FULL_TABLES = (65_535, 1_048_575, 20_000)


def check_sense(results: Results) -> None:
    """Leaves out what cannot be a result. Asks about, warns of or lists what is only doubtful."""
    _missing_value_codes(results)
    _stray_dates(results)
    if results.ledger.questions:
        return
    if results.determinand == NITRATE:
        _levels(results)
    _limits(results)
    frame = results.frame
    reason = "kept, although replicates of one station and time differ over twofold"
    results.record(TO_CHECK, disagree := sense.disagreeing_replicates(frame), reason, "written")
    if disagree.sum() >= max(FEWEST_TO_JUDGE, MOST_DISAGREEING * len(frame)):
        results.ledger.warnings.append(
            f"{disagree.sum():,} of {len(frame):,} results differ over twofold from another for the same station and "
            "time. Check that the table does not mix different things, such as means with maxima."
        )
    if repeats := int(frame.assign(day=frame["time"].dt.floor("D")).duplicated(["station", "day"]).sum()):
        results.ledger.notes.append(f"Kept {counted(repeats, 'sample')} from the same station and day as another.")


def incomplete_downloads(tables: list[Mapped]) -> list[str]:
    """A warning for each table that is only a part of what was asked for."""
    found = []
    for table in (mapped.table for mapped in tables):
        in_all = sum(len(other) for other in tables if other.table.promised == table.promised)
        sign = table.cut_short
        if table.promised and in_all < table.promised:
            sign = f"it says that there are {table.promised:,} results, and only {in_all:,} were given"
        elif len(table) in FULL_TABLES[:2] or (len(table) == FULL_TABLES[2] and table.find(["code_parametre"])):
            sign = sign or f"it has exactly {len(table):,} rows, which is where such files are cut off"
        if sign:
            found.append(f"{table.name} is not whole: {sign}. Samples are missing from the map, so download it again.")
    return found


def _examples(results: Results, rows: np.ndarray) -> str:
    some = results.frame[rows]
    shown = ", ".join(f"{row.written:.15g} at {row.station} on {row.time:%Y-%m-%d}" for row in some[:3].itertuples())
    return shown if len(some) <= 3 else f"{shown} and {len(some) - 3:,} more"


def _missing_value_codes(results: Results) -> None:
    frame = results.frame
    highest = sense.HIGHEST_POSSIBLE if results.determinand == NITRATE else np.inf
    written = frame["written"].where(frame["censoring"] == MEASURED).to_numpy()
    sure, possible = sense.missing_value_codes(written, frame["value"].to_numpy(), highest)
    if possible.any():
        results.record(TO_CHECK, possible, "kept, although it looks like a code for a missing result", "written")
        results.ledger.warnings.append(
            f"{counted(int(possible.sum()), 'result')} may be a code for a missing result "
            f"({_examples(results, possible)}). The map counts it as a measurement, so empty its cell if it is a code."
        )
    if sure.any():
        results.ledger.warnings.append(
            f"Left out {counted(int(sure.sum()), 'result')} that can only be a code for a missing result "
            f"({_examples(results, sure)})."
        )
        results.leave_out(sure, "a code for a missing result", "written")


def _stray_dates(results: Results) -> None:
    times, corrections = results.frame["time"].to_numpy(), results.corrections
    rows, years = sense.stray_dates(times)
    if not rows.any():
        return
    if STRAY_DATES in corrections.leave_out:
        results.leave_out(rows, "dated far from all the other samples")
        return
    others = pd.DatetimeIndex(times[~rows]).year
    far = f"far from all the other samples, which are from {others.min()} to {others.max()}"
    if years > YEARS_TO_ASK and not (corrections.keep_stray_dates or results.is_agency[rows].all()):
        problem = f"is {far}. One such date can bend every trend. Is it right?"
        how = f"Correct the year, or give --leave-out {STRAY_DATES} or --keep-stray-dates."
        options = {STRAY_DATES: "Leave those samples out", KEEP: "Yes, keep them"}
        results.ledger.ask(Question(results.fault(rows, "date", problem), how, "keep_stray_dates", options))
        return
    results.record(TO_CHECK, rows, f"kept, although dated {far}", "time")
    if not corrections.keep_stray_dates:
        results.ledger.warnings.append(
            f"{counted(int(rows.sum()), 'sample')} ({_examples(results, rows)}) "
            f"{'is' if rows.sum() == 1 else 'are'} dated {far}. "
            "One mistyped year can bend every trend, so check the date."
        )


def _levels(results: Results) -> None:
    frame, ledger = results.frame, results.ledger
    is_zero = ((frame["value"] == 0) & (frame["censoring"] == MEASURED)).to_numpy()
    results.record(TO_CHECK, is_zero, "a result of zero, kept as measured; it rules out the log scale")
    is_high = (frame["value"] > sense.HIGHEST_LIKELY).to_numpy()
    results.record(TO_CHECK, is_high, f"kept, although over {sense.HIGHEST_LIKELY:g} mg/l NO3", "written")
    usual = frame["value"].groupby(frame["source"]).median()
    odd = usual[(usual > sense.HIGHEST_USUAL) | ((usual < sense.LOWEST_USUAL) & (usual > 0))]
    for source, level in odd.items():
        ledger.warnings.append(
            f"The usual result in {results.tables[source].table.name} is {level:.3g} mg/l NO3, which is hardly "
            "believable in a river. Check the unit: mg/l and µg/l differ a thousand times."
        )
    if (is_high := is_high & ~frame["source"].isin(odd.index).to_numpy()).any():
        ledger.warnings.append(
            f"{counted(int(is_high.sum()), 'result')} came to over {sense.HIGHEST_LIKELY:g} mg/l NO3, too high for "
            f"nearly any river (as written, {_examples(results, is_high)}). Check the unit and the decimal mark."
        )


def _limits(results: Results) -> None:
    frame = results.frame
    values, censoring = frame["value"].to_numpy(), frame["censoring"].to_numpy()
    if len(np.unique(values[censoring == ABOVE])) > sense.MOST_UPPER_LIMITS:
        reason = "kept as over a limit, although the limits vary as measurements do"
        results.record(TO_CHECK, censoring == ABOVE, reason, "value")
    for heap in sense.heaps(frame):
        seems = "half a laboratory limit" if heap.is_half else "a laboratory limit, or half of one"
        reason = f"kept as measured, although so many results of exactly {heap.written:.15g} look like {seems}"
        results.record(TO_CHECK, heap.rows, reason, "written")
        if heap.rows.mean() >= sense.MOST_IN_A_HEAP:
            results.ledger.warnings.append(
                f"{heap.rows.sum():,} of {len(values):,} results are exactly {heap.written:.15g}, which looks like "
                f"{seems}. They count as measurements. If they were under a limit, write them with < and the limit."
            )
    if (under := int((censoring == BELOW).sum())) > sense.MOST_CENSORED * len(values) >= FEWEST_TO_JUDGE / 2:
        results.ledger.warnings.append(
            f"{under:,} of {len(values):,} results are under a laboratory limit. That is too many for a trend, and "
            "means and low values rest more on the model than on measurements."
        )
