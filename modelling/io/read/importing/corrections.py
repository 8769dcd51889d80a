"""What the user says where the files do not, or where they were misunderstood."""

import codecs
import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from modelling.core.errors import InputError, check_choice
from modelling.core.gauges import TO_M3_S
from modelling.core.units import NITRATE, TO_NO3
from modelling.io.read.checked_json import ShapeError, checked
from modelling.io.read.importing.words.flags import MEANINGS
from modelling.io.read.numbers import as_numbers
from modelling.io.read.timestamps import ORDERS

SNAP_METRES, MOST_GAP_METRES = 2000.0, 5000.0
DECIMAL_MARKS = {"point": ".", "comma": ","}
ROLES = {
    "station": "Station id",
    "date": "Date",
    "time": "Time of day",
    "value": "Result",
    "unit": "Unit",
    "basis": "Basis (as N or as NO₃)",
    "qualifier": "< or > flag",
    "limit": "Laboratory limit",
    "limit_unit": "Limit's unit",
    "determinand": "Determinand",
    "name": "Station name",
    "x": "Longitude or easting",
    "y": "Latitude or northing",
    "reach": "Reach id",
}
NO_COLUMN = "none"
UNREADABLE, UNPLACED, UNSTATED, INCIDENTS = "unreadable", "unplaced", "unstated", "incidents"
SIMILAR, STRAY_DATES = "similar", "stray-dates"
OMISSIONS = {
    UNREADABLE: "Rows that cannot be read",
    UNPLACED: "Stations that are unknown or far from the river",
    UNSTATED: "Results that do not say whether they are N or NO₃",
    INCIDENTS: "Samples taken at pollution incidents",
    SIMILAR: "Substances that are only named like nitrate",
    STRAY_DATES: "Samples dated far from all the others",
}
KEEP, AS_NITRATE = "keep", "nitrate="
SIZES = {"mg/l": 1.0, "ug/l": 1e-3}
LARGEST = "largest"
CANNOT_BE_READ = "The corrections to these files cannot be read. Open the files afresh."


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """docs/input-files.md describes each.

    `columns`, `flags`, `moves` and `gauge_stations` are pairs: role and heading, code and meaning, station and reach,
    gauge and station. `set_aside` pairs a determinand that is not being read with the corrections, as JSON, that are
    its alone.
    """

    name: str | None = None
    unit: str | None = None
    unit_size: str | None = None
    determinand: str | None = None
    nitrate_names: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    ignored_columns: tuple[str, ...] = ()
    flags: tuple[tuple[str, str], ...] = ()
    missing_limit: float | None = None
    all_waters: bool = False
    keep_stray_dates: bool = False
    leave_out: tuple[str, ...] = ()
    layer: str | None = None
    network_crs: str | None = None
    reach_column: str | None = None
    downstream_column: str | None = None
    flow_column: str | None = None
    gap: float | None = None
    outlets: tuple[str, ...] = ()
    keep_basin: str | None = None
    keep_upstream_of: str | None = None
    station_crs: str | None = None
    snap_distance: float | None = None
    moves: tuple[tuple[str, str], ...] = ()
    drop_stations: tuple[str, ...] = ()
    split_km: float | None = None
    flow_unit: str | None = None
    gauge_column: str | None = None
    gauge_stations: tuple[tuple[str, str], ...] = ()
    set_aside: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        for name in ("leave_out", "nitrate_names", "other_names", "ignored_columns", "outlets", "drop_stations"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(map(str, given)))
        for name in ("columns", "flags", "moves", "gauge_stations", "set_aside"):
            given = getattr(self, name)
            pairs = given.items() if isinstance(given, Mapping) else given
            object.__setattr__(self, name, tuple((str(one), str(other)) for one, other in pairs))
        for kind, values, choices in (
            ("unit", [self.unit], TO_NO3),
            ("unit of flow", [self.flow_unit], TO_M3_S),
            ("size of unit", [self.unit_size], SIZES),
            ("meaning of a flag", [meaning for _, meaning in self.flags], MEANINGS),
            ("date order", [self.date_order], ORDERS),
            ("decimal mark", [self.decimal], DECIMAL_MARKS),
            ("kind of column", [role for role, _ in self.columns], ROLES),
            ("group to leave out", self.leave_out, OMISSIONS),
        ):
            for value in values:
                if value is not None:
                    check_choice(kind, value, tuple(choices))
        if not (self.cap >= 0 and 0 <= (self.gap or 0) <= MOST_GAP_METRES):
            raise InputError(f"Distances are in metres and not negative, and a gap is at most {MOST_GAP_METRES:,.0f}.")
        if self.missing_limit is not None and not 0 < self.missing_limit < math.inf:
            raise InputError("A laboratory limit is a number over zero.")
        if not isinstance(self.split_km, int | float | None) or not isinstance(self.all_waters, bool):
            raise TypeError("split_km is a number, and all_waters is True or False.")
        _check_encoding(self.encoding)
        for code in (self.network_crs, self.station_crs):
            crs_from(code)

    @property
    def cap(self) -> float:
        """The furthest that any station may be from its reach, in metres."""
        return SNAP_METRES if self.snap_distance is None else self.snap_distance

    @property
    def keep_river_whole(self) -> bool:
        """Whether the catchment has the very reaches that corrections refer to."""
        return not (self.keep_basin or self.keep_upstream_of or self.split_km)

    @classmethod
    def from_json(cls, given: Any) -> "Corrections":
        try:
            return checked(cls, given)
        except ShapeError as error:
            raise InputError(CANNOT_BE_READ) from error

    def to_json(self) -> dict[str, Any]:
        """Those that differ from the defaults."""
        defaults = asdict(Corrections())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}

    def with_more(self, more: "Corrections") -> "Corrections":
        """Lists are added to, and anything else is replaced."""
        added = {
            name: getattr(self, name) + new if isinstance(new, tuple) else new for name, new in more.to_json().items()
        }
        return replace(self, **added)

    def for_determinand(self, name: str | None, are_tables_long: bool) -> "Corrections":
        """For reading the same files for another determinand, or with None for nitrate.

        What was said of this one alone, such as its limit, is set aside until it is wanted again.
        """
        name = None if name == NITRATE.name else name
        if name == self.determinand:
            return self
        own_roles = () if are_tables_long else ("value", "unit", "basis", "qualifier", "limit", "limit_unit")
        own = Corrections(
            columns=tuple(pair for pair in self.columns if pair[0] in own_roles), missing_limit=self.missing_limit
        )
        aside = dict(self.set_aside)
        if own.to_json():
            aside[self.determinand or NITRATE.name] = json.dumps(own.to_json())
        try:
            earlier = Corrections.from_json(json.loads(aside.pop(name or NITRATE.name, "{}")))
        except json.JSONDecodeError as error:
            raise InputError(CANNOT_BE_READ) from error
        shared = tuple(pair for pair in self.columns if pair[0] not in own_roles)
        rest = replace(self, determinand=name, columns=shared, missing_limit=None, set_aside=tuple(aside.items()))
        return rest.with_more(earlier)

    def answered(self, setting: str, answer: str) -> "Corrections":
        """With the answer to a `Question`. An answer that names a group leaves that group out."""
        if answer in OMISSIONS:
            return replace(self, leave_out=(*self.leave_out, answer))
        if (role := setting.removesuffix("_column")) in ROLES and setting not in (
            "unit",
            "determinand",
            "reach_column",
        ):
            return replace(self, columns=(*self.columns, (role, answer)))
        if setting == "determinand" and answer.startswith(AS_NITRATE):
            return self.answered("nitrate_names", answer.removeprefix(AS_NITRATE))
        if setting in ("flags", "gauge_stations"):
            return Corrections.from_json(
                self.to_json() | {setting: [*getattr(self, setting), answer.rpartition("=")[::2]]}
            )
        if setting == "keep_stray_dates":
            return replace(self, keep_stray_dates=True)
        value: Any = [*getattr(self, setting), answer] if setting in ("outlets", "nitrate_names") else answer
        if setting == "missing_limit":
            value = float(as_numbers(pd.Series([answer.strip()]), ".")[0])
        return Corrections.from_json(self.to_json() | {setting: value})


def crs_from(code: str | None) -> CRS | None:
    """Only an EPSG code will do, since other descriptions can name files."""
    if code is None:
        return None
    number = re.fullmatch(r"(?i)\s*(?:EPSG:)?([0-9]{4,6})\s*", code)
    try:
        crs = CRS.from_epsg(number[1]) if number else None
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{code[:40]!r} is not a coordinate system. Give an EPSG code, such as EPSG:27700.")
    return crs


def _check_encoding(name: str | None) -> None:
    try:
        b"a".decode(codecs.lookup(name or "utf-8").name, errors="replace")
    except (LookupError, ValueError) as error:
        raise InputError(f"There is no encoding {name!r}. Give one such as cp1250 or latin-1.") from error
