"""Dates and times in their usual spellings. Where the order of day and month is open, it is asked for."""

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Dates
from modelling.core.column_names import plain_name
from modelling.core.errors import Question
from modelling.io.read.table import Table

ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
UNREADABLE = "is not a date. Write dates as YYYY-MM-DD, like 2024-02-29."
# The starts of the months' names in English, French, German, Spanish, Italian and Dutch.
MONTHS = (
    "jan|ene|gen",
    "fe[bv]",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[ckt]t",
    "nov",
    "de[cz]|dic",
)
CLOCK = r"(?i)(?:[T\s,]+|^)([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2}))?(?:[.,][0-9]+)?\s*(?:([ap])\.?m\b\.?)?[^/]*$"
IN_DIGITS = r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}"
WEEKDAY = r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
BETWEEN = r"[-/.,\s]+"
SERIAL_DAY_ZERO, SERIAL_DAYS = np.datetime64("1899-12-30", "s"), (10_000, 73_000)
NO_TIME = np.datetime64("NaT", "s")


def read_times(table: Table, column: str, order: str | None = None) -> Dates:
    """The column as times to the second, as written: a time zone is ignored."""
    times = readable_times(table, column, order)
    if np.isnat(times).any():
        table.refuse(np.isnat(times), column, UNREADABLE)
    return times


def readable_times(table: Table, column: str, order: str | None = None) -> Dates:
    """NaT where a cell is no date. `order` is used only where the column itself does not settle it."""
    codes, distinct = pd.factorize(table.cells[column])
    texts = pd.Series(distinct, dtype=str)
    day_codes, days = pd.factorize(_without_clock(texts))
    readings = _readings(pd.Series(days, dtype=str))
    is_read = {name: ~np.isnat(dates) for name, dates in readings.items()}
    readable = np.any(list(is_read.values()), axis=0)
    whole = {name: dates for name, dates in readings.items() if (is_read[name] == readable).all()}

    def rows(of_days: Bools) -> Bools:
        return of_days[day_codes][codes]

    if not whole:
        most = order or max(is_read, key=lambda name: is_read[name].sum())
        problem = f"does not have the order of the others ({ORDERS[most].lower()}). Write dates as YYYY-MM-DD."
        table.refuse(rows(readable & ~is_read[most]), column, problem)
    chosen = whole.get(order or "", next(iter(whole.values())))
    differs = np.any([dates != chosen for dates in whole.values()], axis=0) & readable
    if differs.any() and order not in whole:
        first = day_codes[codes[np.argmax(rows(differs))]]
        options = {name: f"{ORDERS[name]}: {pd.Timestamp(dates[first]):%d %B %Y}" for name, dates in whole.items()}
        raise Question(
            table.fault(
                rows(differs), column, "can be read in more than one way. Does the day or the month come first?"
            ),
            f"Say so with --date-order {' or '.join(whole)}, or write dates as YYYY-MM-DD.",
            "date_order",
            options,
        )
    return (chosen[day_codes] + time_of_day(texts))[codes]


def look_like_dates(texts: pd.Series) -> Bools:
    """Under any order. Bare numbers do not count, although a column known to hold dates may use them."""
    days = _without_clock(texts)
    is_date = np.any([~np.isnat(dates) for dates in _readings(days).values()], axis=0)
    return is_date & ~days.str.fullmatch(r"[0-9]{1,7}([.,][0-9]*)?").to_numpy(dtype=bool)


def time_of_day(texts: pd.Series) -> np.ndarray:
    """The time that ends each text, or midnight."""
    # Without their dates, a million times have few spellings.
    codes, clocks = pd.factorize(texts.str.replace(f"^{IN_DIGITS}", "", regex=True))
    parts = pd.Series(clocks, dtype=str).str.extract(CLOCK)
    hour, minute, second = (pd.to_numeric(parts[part]).fillna(0).to_numpy(dtype=np.int64) for part in range(3))
    half = parts[3].fillna("").str.lower().to_numpy(dtype=str)
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "p"))
    seconds = (3600 * hour + 60 * minute + second).astype("timedelta64[s]")
    return np.where((seconds <= np.timedelta64(1, "D")) & (minute < 60), seconds, np.timedelta64("NaT", "s"))[codes]


def _without_clock(texts: pd.Series) -> pd.Series:
    """The usual spelling goes first, since its plain pattern is quick and leaves few distinct texts."""
    shorter = texts.str.replace(rf"^({IN_DIGITS})[T ][0-9]{{2}}:[0-9]{{2}}[0-9:.+Z-]*$", r"\1", regex=True)
    codes, distinct = pd.factorize(shorter)
    return pd.Series(distinct.str.replace(CLOCK, "", regex=True)[codes], texts.index)


def _readings(days: pd.Series) -> dict[str, Dates]:
    """The dates under each order. Spellings that show their own order read the same under all."""
    days = days.str.replace(WEEKDAY, "", regex=True).str.replace(r"(?i)([0-9])(?:st|nd|rd|th|er)\b", r"\1", regex=True)
    days = days.str.replace(r"^([12][0-9]{3})([01][0-9])([0-3][0-9])(?:T?[0-9]{4,6}Z?|\.0)?$", r"\1-\2-\3", regex=True)
    days = days.str.replace(r"^([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[T ].*|Z|[+-][0-9]{2}:[0-9]{2})$", r"\1", regex=True)
    days = days.str.replace(r"^([0-9]{1,2})([A-Za-z]{3})([0-9]{2,4})$", r"\1-\2-\3", regex=True)
    days = days.str.replace(r"\s(?:de|of)\s", " ", regex=True)
    part = r"([0-9]{1,4}|[^\W\d_]{3,10})"
    parts = days.str.extract(rf"^{part}{BETWEEN}{part}(?:{BETWEEN}([0-9]{{1,4}}))?\.?$").fillna("")
    a, b, c = (pd.to_numeric(parts[number], errors="coerce").to_numpy(dtype=float) for number in range(3))
    month_a, month_b = (_named_months(parts[number]) for number in range(2))
    long_a, long_b, long_c = (parts[number].str.fullmatch("[0-9]{4}").to_numpy(dtype=bool) for number in range(3))
    is_month = (parts[2] == "").to_numpy()
    year_c = np.where(long_c, c, np.where(parts[2].str.len() == 2, _century(c), np.nan))
    year_a = np.where((parts[0].str.len() == 2) & ~long_c, _century(a), np.nan)
    spellings = [
        (long_a, _dates(a, np.fmin(b, month_b), np.where(is_month, 15, c))),
        (is_month & long_b, _dates(b, np.fmin(a, month_a), np.full(len(a), 15))),
        (month_a > 0, _dates(year_c, month_a, b)),
        (month_b > 0, _dates(year_c, month_b, a)),
    ]
    serial = pd.to_numeric(days.str.replace(",", "."), errors="coerce").to_numpy(dtype=float)
    is_serial = (serial >= SERIAL_DAYS[0]) & (serial < SERIAL_DAYS[1])
    seconds = np.round(np.where(is_serial, serial, 0) * 86_400).astype("timedelta64[s]")
    spellings = [(is_serial, SERIAL_DAY_ZERO + seconds), (np.isfinite(serial), np.full(len(a), NO_TIME)), *spellings]
    open_orders = {"dmy": _dates(year_c, b, a), "mdy": _dates(year_c, a, b), "ymd": _dates(year_a, b, c)}
    open_orders["ymd"][year_a < 1950] = NO_TIME
    is_spelt, spelt = map(list, zip(*spellings, strict=True))
    return {name: np.select(is_spelt, spelt, dates) for name, dates in open_orders.items()}


def _named_months(texts: pd.Series) -> np.ndarray:
    words = texts.map({text: plain_name(text) for text in texts.unique()}).astype(str)
    return np.select([words.str.match(f"(?:{start})").to_numpy(dtype=bool) for start in MONTHS], range(1, 13), np.nan)


def _century(years: np.ndarray) -> np.ndarray:
    """A two-digit year is the latest that is not in the future."""
    return np.where(2000 + years <= pd.Timestamp.now().year, 2000 + years, 1900 + years)


def _dates(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> Dates:
    is_valid = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + np.where(is_valid, day - 1, 0).astype("timedelta64[D]")
    return np.where(is_valid & (dates.astype("datetime64[M]") == months), dates.astype("datetime64[s]"), NO_TIME)
