"""How much of a period the samples cover, so that a verdict or a change that rests on part of it is marked."""

import numpy as np

from modelling.analysis.assessment.windows import Window
from modelling.core.arrays import Dates, Ints
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import month_of

RECORD_COVERS = 0.75  # of a baseline's months, or it is thin at every station


def months_of(window: Window) -> Dates:
    around = np.arange(np.datetime64(f"{window.first - 1:04}-01"), np.datetime64(f"{window.last + 2:04}-01"))
    return around[window.holds(around)]


def years_sampled(samples: Samples, window: Window, stations: int) -> Ints:
    """For each station, how many of the window's years have a sample."""
    inside = window.holds(samples.dates)
    year = (month_of(samples.dates[inside]) - months_of(window)[0]).astype(np.intp) // 12
    is_sampled = np.zeros((stations, window.years), dtype=bool)
    is_sampled[samples.station[inside], year] = True
    return is_sampled.sum(axis=1)


def is_unfinished(catchment: Catchment, window: Window) -> bool:
    """Whether the record ends before the window's last month."""
    return bool(catchment.months[-1] < months_of(window)[-1])


def is_partly_recorded(catchment: Catchment, window: Window) -> bool:
    return bool(window.holds(catchment.months).sum() < RECORD_COVERS * 12 * window.years)


def unfinished_note(catchment: Catchment, window: Window) -> str:
    """A sentence for an unfinished period, and otherwise nothing."""
    if not is_unfinished(catchment, window):
        return ""
    last = catchment.months[-1].item()
    return f"The period {window} is unfinished: the samples end in {last:%B %Y}, so its verdicts may still change."


def baseline_note(catchment: Catchment, earlier: Window, thin: int, compared: int) -> str:
    """A sentence if `thin` of the `compared` stations' changes rest on a thin baseline, and otherwise nothing."""
    if not thin:
        return ""
    where = f"{thin:,} of the {compared:,} stations compared" if thin < compared else "every station compared"
    why = "they were sampled in fewer than half of its years"
    if is_partly_recorded(catchment, earlier):
        first, last = (month.item() for month in catchment.months[earlier.holds(catchment.months)][[0, -1]])
        why = f"the record covers only {first:%B %Y} to {last:%B %Y} of it"
    return f"The baseline {earlier} is thin at {where}: {why}."
