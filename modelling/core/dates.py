"""Dates as the models see them."""

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints


def decimal_years(dates: Dates) -> Floats:
    """Noon of each date as a year and its fraction; the fraction is the time of year.

    >>> decimal_years(np.array(["2021-07-02"], dtype="datetime64[D]"))
    array([2021.5])
    """
    years = dates.astype("datetime64[Y]")
    start = years.astype("datetime64[D]")
    length = (years + 1).astype("datetime64[D]") - start
    return 1970 + years.astype(float) + ((dates - start).astype(float) + 0.5) / length.astype(float)


def month_of(dates: Dates) -> Dates:
    return dates.astype("datetime64[M]")


def mid_month(months: Dates) -> Dates:
    """The 15th of each month."""
    return months.astype("datetime64[D]") + np.timedelta64(14, "D")


def calendar_year(dates: Dates) -> Ints:
    return 1970 + dates.astype("datetime64[Y]").astype(np.intp)


def is_winter(dates: Dates) -> Bools:
    """October to March."""
    return (month_of(dates).astype(np.intp) + 3) % 12 < 6
