"""Daily mean flow at a gauge. Flow is held in m³/s."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints

# Multiply a flow in the unit by this to get m³/s.
TO_M3_S = {"m3/s": 1.0, "l/s": 1e-3, "cfs": 0.3048**3, "Ml/d": 1 / 86.4}
FLOW_UNIT_LABELS = {"m3/s": "m³/s", "l/s": "l/s", "cfs": "Cubic feet a second", "Ml/d": "Megalitres a day"}
KG_A_DAY = 86.4  # that 1 m³/s carries at 1 mg/l
NOWHERE = -1


@dataclass(frozen=True, eq=False)
class Gauge:
    """`flow` has a value for every day from `first_day` on, with NaN in gaps.

    `reach` is a position in the network, and `point` is x and y in its coordinates. Without a network the reach is -1.
    """

    id: str
    name: str
    first_day: np.datetime64
    flow: Floats
    reach: int = NOWHERE
    point: tuple[float, float] = (np.nan, np.nan)
    simulated: bool = False

    def __repr__(self) -> str:
        return f"<Gauge {self.label}: daily flow from {self.days[0]} to {self.days[-1]}>"

    @property
    def days(self) -> Dates:
        return self.first_day + np.arange(len(self.flow))

    @property
    def label(self) -> str:
        name = self.name or self.id
        asides = [self.id] * (name != self.id) + ["simulated"] * (self.simulated and "simulated" not in name.casefold())
        return f"{name} ({', '.join(asides)})" if asides else name

    def on(self, dates: Dates) -> Floats:
        """The flow on each date, or NaN where there is none."""
        return on_dates(self.first_day, self.flow, dates)


def on_dates(first_day: np.datetime64, daily: Floats, dates: Dates) -> Floats:
    """The values of a daily series on these dates, or NaN outside it."""
    number = (dates.astype("datetime64[D]") - first_day).astype(np.intp)
    is_inside = (number >= 0) & (number < len(daily))
    return np.where(is_inside, daily[np.where(is_inside, number, 0)], np.nan)


def days_from(first: np.datetime64, last: np.datetime64) -> Dates:
    """Every day from the start of one day, month or year to the end of another."""
    return np.arange(first.astype("datetime64[D]"), (last + 1).astype("datetime64[D]"), dtype="datetime64[D]")


def water_year(dates: Dates) -> Ints:
    """October to September, named by the year in which it ends.

    >>> water_year(np.array(["1999-09-30", "1999-10-01"], dtype="datetime64[D]")).tolist()
    [1999, 2000]
    """
    return 1970 + (dates.astype("datetime64[M]").astype(np.intp) + 3) // 12
