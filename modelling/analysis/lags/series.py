"""Rain and flow at even time steps, and the checks that a record must pass."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from modelling.core.arrays import Bools, Dates, Floats, Ints
from modelling.core.errors import InputError, counted
from modelling.core.gauges import Gauge

MOST_STEPS = 400_000
MOST_LONG_STEPS = 0.1  # as a share of the rows; more than this is another time step, not gaps
MISSING_CODES = (
    *(-9.99, -99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0),
    *(999.0, 999.9, 9999.0, 9999.9, 99999.0),
)
LARGEST = 1e15
WILD = 10  # times the tenth highest value
UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))

# Stops at the first of the marked rows. It is given the column ("time", "rain", "flow" or a covariate) and the problem.
Refuse = Callable[[Bools, str, str], NoReturn]


def duration(span: np.timedelta64) -> str:
    """In the largest unit that measures it exactly.

    >>> duration(np.timedelta64(90, "m")), duration(np.timedelta64(24, "h"))
    ('90 minutes', '1 day')
    """
    seconds = int(span / np.timedelta64(1, "s"))
    return next(counted(seconds // size, unit) for unit, size in UNITS if seconds % size == 0)


@dataclass(frozen=True, eq=False)
class RainAndFlow:
    """A value for every step from the first time to the last, with NaN where there is none. Build one with `of`."""

    times: Dates
    rain: Floats
    flow: Floats
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    name: str = "The series"
    rain_label: str = "Rain"
    flow_label: str = "Flow"
    simulated: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, times: ArrayLike, rain: ArrayLike, flow: ArrayLike, covariates: Mapping[str, ArrayLike] | None = None
    ) -> "RainAndFlow":
        """Check the rows and put them in order. Steps without a row become gaps."""
        try:
            when = np.asarray(times, dtype="datetime64[s]")
            values = [np.asarray(column, dtype=float) for column in (rain, flow, *(covariates or {}).values())]
        except (TypeError, ValueError) as error:
            raise InputError(f"Give the times as dates and the other columns as numbers ({error}).") from error
        if when.ndim != 1 or any(column.shape != when.shape for column in values):
            raise InputError("Give one rain, one flow and one value of each covariate for every time.")

        def refuse(bad: Bools, column: str, problem: str) -> NoReturn:
            row = int(np.argmax(bad))
            raise InputError(f"The {column} at position {row} ({when[row]}) {problem}")

        return checked_series(
            cls.name, when, values[0], values[1], dict(zip(covariates or {}, values[2:], strict=True)), refuse
        )

    def __len__(self) -> int:
        return len(self.times)

    @property
    def step(self) -> np.timedelta64:
        return self.times[1] - self.times[0]

    def steps_in(self, days: float) -> int:
        return round(days * float(np.timedelta64(1, "D") / self.step))

    def stamps(self, times: Dates) -> list[str]:
        """ISO times, to the day or the minute where that loses nothing of this series."""
        first = self.times[:2]
        unit = next(unit for unit in ("D", "m", "s") if (first.astype(f"datetime64[{unit}]") == first).all())
        return [text.replace("T", " ") for text in times.astype(f"datetime64[{unit}]").astype(str).tolist()]


def checked_series(
    name: str, times: Dates, rain: Floats, flow: Floats, covariates: Mapping[str, Floats], refuse: Refuse
) -> RainAndFlow:
    if len(times) < 2:
        raise InputError(f"{name} has {counted(len(times), 'row')}. A lag curve needs hundreds of even time steps.")
    _check_values(rain, flow, covariates, refuse)
    step, positions = _positions(times, refuse)
    grid = times.min() + step * np.arange(positions.max() + 1)

    def spread(values: Floats) -> Floats:
        on_grid = np.full(len(grid), np.nan)
        on_grid[positions] = values
        return on_grid

    notes = []
    if (np.diff(positions) < 0).any():
        notes.append("The rows were put in order of time.")
    if len(grid) > len(times):
        first = grid[np.isnan(spread(positions.astype(float)))][0]
        notes.append(
            f"The time steps are {duration(step)}, but the series has no row for "
            f"{counted(len(grid) - len(times), 'step')}, starting at {_moment(first)}. These are gaps."
        )
    return RainAndFlow(
        grid,
        spread(rain),
        spread(flow),
        {column: spread(values) for column, values in covariates.items()},
        name,
        notes=tuple(notes),
        warnings=tuple(_doubts(grid, spread(rain), spread(flow))),
    )


def with_gauge(series: RainAndFlow, gauge: Gauge) -> RainAndFlow:
    """Each day's rain, with the gauge's flow. A day that lacks some of its steps has no total."""
    steps, rest = divmod(np.timedelta64(1, "D"), series.step)
    if rest or not steps:
        raise InputError(f"{series.name} has a row every {duration(series.step)}. A gauge needs each day's rain.")
    day = series.times.astype("datetime64[D]")
    days, number = np.unique(day, return_inverse=True)
    flow = gauge.on(days)
    if not np.isfinite(flow).any():
        raise InputError(
            f"{series.name} runs from {days[0]} to {days[-1]}, and gauge {gauge.label} has no flow then. Its record "
            f"is from {gauge.days[0]} to {gauge.days[-1]}."
        )

    def total(values: Floats) -> Floats:
        return np.where(np.bincount(number) == steps, np.bincount(number, values), np.nan)

    note = f"The flow is that of gauge {gauge.label}." + " The rain was totalled over each day." * int(steps > 1)
    return replace(
        series,
        times=days.astype("datetime64[s]"),
        rain=total(series.rain),
        flow=flow,
        covariates={name: total(values) / steps for name, values in series.covariates.items()},
        name=f"Gauge {gauge.label}",
        simulated=series.simulated or gauge.simulated,
        notes=(*series.notes, note),
    )


def _moment(time: np.datetime64) -> str:
    return str(time.astype("datetime64[m]")).replace("T", " ")


def _check_values(rain: Floats, flow: Floats, covariates: Mapping[str, Floats], refuse: Refuse) -> None:
    if (rain < 0).any():
        refuse(rain < 0, "rain", "is negative. Rain must be 0 or more; leave it empty where it was not measured.")
    for column, values in (("rain", rain), ("flow", flow), *covariates.items()):
        is_code = np.isin(values, MISSING_CODES)
        lowest, highest = np.nanmin(values[~is_code], initial=0), np.nanmax(values[~is_code], initial=0)
        is_code &= (values < 2 * lowest) | (values > 2 * highest)  # among values like it, it is a measurement
        is_code |= np.abs(values) > LARGEST
        if is_code.any():
            refuse(is_code, column, "looks like a code for a missing value. Leave it empty.")


def _positions(times: Dates, refuse: Refuse) -> tuple[np.timedelta64, Ints]:
    """The commonest time step, and each row's number of steps from the first time."""
    if np.isnat(times).any():
        refuse(np.isnat(times), "time", "is empty. Give every row its time.")
    order = np.argsort(times, kind="stable")
    since_last = np.diff(times[order])

    def stop_at(later: Bools, problem: str) -> None:
        if later.any():
            refuse(np.isin(np.arange(len(times)), order[1:][later]), "time", problem)

    stop_at(
        since_last == np.timedelta64(0, "s"),
        "repeats an earlier time. Keep one row for each time and one gauge to a file; "
        "where the clocks change, give the times in UTC.",
    )
    lengths, counts = np.unique(since_last, return_counts=True)
    step = lengths[counts.argmax()]
    uneven = (
        f"is not {duration(step)} after the time before it, which is the commonest step. The time steps must be even: "
        "total the rain and average the flow over each hour or each day."
    )
    stop_at(since_last % step != np.timedelta64(0, "s"), uneven)
    if (since_last != step).mean() > MOST_LONG_STEPS:
        stop_at(since_last != step, uneven)
    positions = ((times - times.min()) // step).astype(np.intp)
    if positions.max() >= MOST_STEPS:
        stop_at(
            positions[order[1:]] >= MOST_STEPS,
            f"is over {MOST_STEPS:,} steps of {duration(step)} after the first time, {_moment(times.min())}. "
            "Check both dates, or use a shorter period or longer steps.",
        )
    return step, positions


def _doubts(times: Dates, rain: Floats, flow: Floats) -> Sequence[str]:
    doubts = []
    rises, falls = (np.diff(rain) > 0).sum(), (np.diff(rain) < 0).sum()
    if rises > 3 * falls + 20:
        doubts.append(
            "The rain rises from step to step far oftener than it falls, like a running total. If it is one, the curve "
            "is wrong: give each step's own rain."
        )
    if (flow < 0).any():
        doubts.append(
            f"The flow is negative in {counted(int((flow < 0).sum()), 'row')}, starting at "
            f"{_moment(times[flow < 0].min())}, and was used as it stands. Leave it empty where it was not measured."
        )
    for column, values in (("rain", rain), ("flow", flow)):
        highest = np.sort(values[values > 0])[-10:]
        if len(highest) == 10 and highest[-1] > WILD * highest[0]:
            doubts.append(
                f"The {column} of {highest[-1]:g} at {_moment(times[np.nanargmax(values)])} is far above the rest, "
                "and will pull the curve towards it. Check that it is a measurement."
            )
    return doubts
