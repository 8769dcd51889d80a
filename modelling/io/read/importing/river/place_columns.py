"""Finding a table's coordinate columns by their contents: they are the pair that puts the stations on the river."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats
from modelling.core.errors import InputError, Question, listed
from modelling.core.network.river import reproject
from modelling.io.read import numbers
from modelling.io.read.coordinates import BRITISH_GRID, coordinate, coordinate_pair, grid_reference
from modelling.io.read.importing.corrections import NO_COLUMN, Corrections
from modelling.io.read.importing.river.link_columns import has_word
from modelling.io.read.importing.river.places import DEGREES, LOST_SIGNS, Ground
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.table import by_value

X_WORDS = r"(^|_)(x|e|lon\w*|lng|rw)(_|$|[0-9])|x$|east|rechts|ost|(^|_)l?este?(_|$)|l(a|ae|e)ng(e|te)|dlug"
Y_WORDS = r"(^|_)(y|n|lat\w*|hw)(_|$|[0-9])|y$|north|hoch|nord|norte|breite|breedte|szerok"
PLACE_WORDS = r"coord|koord|posi|geo|wkt|loca|gps|utm|lat_?lon|grid|ngr|lage"
MEANINGS = {"x": "longitude or easting", "y": "latitude or northing"}
STATIONS_TO_TRY, COLUMNS_TO_TRY, PAIRS_TO_TRY = 200, 60, 12
ON_THE_RIVER, SAME_PLACE = 250.0, 250.0  # metres
STATIONS_BEYOND_CHANCE, MOST = 8, 0.8
LEAST_GRID_NUMBER = 10_000


@dataclass(frozen=True, eq=False)
class Pair:
    """Columns that may hold the places, which are one column if it holds both numbers, with some stations' values."""

    x: str
    y: str
    given: Floats

    @property
    def hints(self) -> int:
        """How well the headings agree: 2 if they name the axes, 1 if they speak of a place."""
        if has_word(self.x, X_WORDS) and has_word(self.y, Y_WORDS):
            return 2
        return int(has_word(self.x, PLACE_WORDS) and has_word(self.y, PLACE_WORDS))


@dataclass(frozen=True, eq=False)
class Fit:
    """The `share` of the stations that a pair puts beside the river, and their median distance from it."""

    pair: Pair
    points: Floats
    share: float
    metres: float


def one_row_each(mapped: Mapped) -> pd.DataFrame:
    """Some stations' first rows, in the columns that have no other role and that keep to one value at a station."""
    taken = {column for role, column in mapped.columns.items() if role not in ("x", "y", "reach")}
    cells, stations = mapped.table.cells, mapped.cells("station")
    first = np.flatnonzero(~stations.duplicated().to_numpy())
    first = first[:: len(first) // STATIONS_TO_TRY + 1]
    free = [column for column in cells if column not in taken][:COLUMNS_TO_TRY]
    free = list(
        dict.fromkeys([*free, *(mapped.columns[role] for role in ("x", "y", "reach") if role in mapped.columns)])
    )
    some = cells.iloc[:2000].groupby(stations.iloc[:2000].to_numpy())
    steady = [name for name in free if name in mapped.columns.values() or (some[name].nunique() == 1).mean() > 0.5]
    return cells.iloc[first][steady]


def with_coordinates(mapped: Mapped, ground: Ground, corrections: Corrections, notes: list[str]) -> Mapped:
    """The table with plain numbers in its `x` and `y` columns. Without any, its stations must name their reaches."""
    if {"x", "y"} <= set(mapped.columns):
        return mapped if mapped.layout.is_agency else _as_numbers(mapped, ground)
    is_unwanted = any(role in MEANINGS and heading == NO_COLUMN for role, heading in corrections.columns)
    if not (is_unwanted or mapped.layout.is_agency):
        pairs = list(_pairs(one_row_each(mapped), mapped.columns, ground))
        chosen = {role for role, _ in corrections.columns} & set(mapped.columns) & set(MEANINGS)
        best, rivals = _likeliest(pairs, ground, is_told=bool(chosen))
        if best and not rivals:
            named = f"'{best.x}'" if best.x == best.y else f"'{best.x}' and '{best.y}'"
            notes.append(f"{mapped.table.name}: took the stations' coordinates from {named}.")
            return _taken(mapped, best, ground)
        # The spare numbers of a table of samples are more likely other results than places.
        if (rivals if "date" in mapped.columns else pairs) and "reach" not in mapped.columns:
            raise _which_columns(mapped, [*rivals, *sorted(pairs, key=lambda pair: -pair.hints)])
    if "reach" in mapped.columns:
        return mapped
    raise InputError(
        f"{mapped.table.name}: no column says where the stations are. Give a station file with their ids and either "
        f"'reach_id', 'lon' and 'lat', or 'x' and 'y'. The columns are: {listed(mapped.headings, 12)}."
    )


def _pairs(rows: pd.DataFrame, known: dict[str, str], ground: Ground) -> Iterator[Pair]:
    single: list[tuple[str, Floats]] = []
    for name, texts in rows.items():
        if name == known.get("reach") or not (is_filled := ~numbers.is_missing(texts)).any():
            continue
        both = _both(texts, ground)
        if np.isfinite(both[is_filled, 0]).mean() > 0.5 and {known.get("x"), known.get("y")} <= {name, None}:
            yield from (Pair(str(name), str(name), given) for given in (both, both[:, ::-1]))
        point, comma = (_one(texts, mark, ground) for mark in ".,")
        for values in [point] if np.array_equal(point, comma, equal_nan=True) else [point, comma]:
            if np.isfinite(values[is_filled]).mean() > 0.5:
                single.append((str(name), values))
    for (x, east), (y, north) in permutations(single, 2):
        if x != y and known.get("x", x) == x and known.get("y", y) == y:
            yield Pair(x, y, np.column_stack([east, north]))


def _one(texts: pd.Series, mark: str, ground: Ground) -> Floats:
    values = numbers.as_numbers(texts, mark)
    values[np.isnan(values)] = [coordinate(text, ground.o_is_east) for text in texts[np.isnan(values)]]
    return values


def _both(texts: pd.Series, ground: Ground) -> Floats:
    squares = np.array([grid_reference(text) for text in texts])
    if np.isfinite(squares).any():
        return reproject(squares, BRITISH_GRID, ground.grid)
    return np.array([coordinate_pair(text, ground.o_is_east) for text in texts])


def _fits(pairs: list[Pair], ground: Ground, signs: tuple[int, int] = (1, 1)) -> list[Fit]:
    """The best first."""
    inside = [(ground.covers(pair.given * signs, crs).sum(), pair, crs) for pair in pairs for crs in ground.systems]
    fits = []
    for count, pair, crs in sorted(inside, key=lambda one: (-one[0], -one[1].hints))[:PAIRS_TO_TRY]:
        metres = ground.metres(pair.given * signs, crs) if count and (crs == DEGREES or signs == (1, 1)) else np.inf
        if np.isfinite(metres).any():
            share = np.isfinite(metres).sum() / np.isfinite(pair.given.sum(axis=1)).sum()
            usual = float(np.median(np.extract(np.isfinite(metres), metres)))
            fits.append(Fit(pair, ground.projected(pair.given * signs, crs), share, usual))
    return sorted(fits, key=lambda fit: (-round(fit.share, 1), -fit.pair.hints, fit.metres))


def _likeliest(pairs: list[Pair], ground: Ground, is_told: bool) -> tuple[Pair | None, list[Pair]]:
    """The best pair, and if it is in doubt, all that it may be."""
    fits = _fits(pairs, ground)
    if not any(fit.share >= 0.5 for fit in fits):
        # Placing the stations will then say that a minus sign is lost, or ask for their coordinate system.
        unsigned = [fit for signs in LOST_SIGNS for fit in _fits(pairs, ground, signs) if fit.share >= 0.5]
        fits = unsigned or fits
        gridded = [pair for pair in pairs if (np.nanmedian(np.abs(pair.given), axis=0) >= LEAST_GRID_NUMBER).all()]
        if not fits and gridded:
            gridded = [pair for pair in gridded if pair.hints == max(other.hints for other in gridded)]
            if len({frozenset((pair.x, pair.y)) for pair in gridded}) == 1:
                return gridded[0], []
    if not fits:
        named = [pair for pair in pairs if pair.hints == 2 and pair.x != pair.y]
        return (named[0], []) if len(named) == 1 else (None, [])
    best = fits[0]
    rivals = [fit.pair for fit in fits[1:] if _is_rival(fit, best)]
    is_beyond_chance = best.share >= MOST and len(np.unique(best.pair.given, axis=0)) >= STATIONS_BEYOND_CHANCE
    is_sure = is_told or best.pair.hints or is_beyond_chance or (best.share >= 0.5 and best.metres <= ON_THE_RIVER)
    return best.pair, [] if is_sure and not rivals else [best.pair, *rivals]


def _is_rival(other: Fit, best: Fit) -> bool:
    """The same places in another coordinate system are no rival."""
    apart = np.linalg.norm(other.points - best.points, axis=1)
    is_as_good = other.share >= best.share - 0.1 and other.metres <= 3 * best.metres + 10
    return bool(is_as_good and other.pair.hints >= best.pair.hints and (apart > SAME_PLACE).any())


def _which_columns(mapped: Mapped, pairs: list[Pair]) -> Question:
    role = "y" if "x" in mapped.columns else "x"
    offered = list(dict.fromkeys(getattr(pair, role) for pair in pairs))
    return Question(
        f"{mapped.table.name}: it is not clear which columns hold the stations' coordinates. Which is the "
        f"{MEANINGS[role]}? The columns of numbers are: {listed(offered, 12)}.",
        "Give --column x=NAME and --column y=NAME, or --column reach=NAME if the stations name their reaches.",
        role,
        {column: column for column in offered},
    )


def _taken(mapped: Mapped, pair: Pair, ground: Ground) -> Mapped:
    if pair.x != pair.y:
        return _as_numbers(replace(mapped, columns=mapped.columns | {"x": pair.x, "y": pair.y}), ground)
    cells = mapped.table.cells
    both = by_value(cells[pair.x], partial(_both, ground=ground))
    if not np.isin(pair.given[:, 0], both[:, 0])[np.isfinite(pair.given[:, 0])].all():
        both = both[:, ::-1]
    is_unread = np.isnan(both[:, 0]) & ~numbers.is_missing(cells[pair.x])
    if is_unread.any():
        mapped.table.refuse(is_unread, pair.x, "is not a pair of coordinates. Write it as the others are.")
    axes = {axis: f"{axis} in {pair.x}" for axis in MEANINGS}
    cells = cells.assign(**{axes[axis]: _texts(values, cells.index) for axis, values in zip(axes, both.T, strict=True)})
    return replace(mapped, table=replace(mapped.table, cells=cells), columns=mapped.columns | axes)


def _as_numbers(mapped: Mapped, ground: Ground) -> Mapped:
    """With any degrees, minutes and seconds as decimal degrees."""

    def angles(texts: pd.Series) -> Floats:
        return np.where(np.isnan(numbers.as_numbers(texts, ".")), _one(texts, ".", ground), np.nan)

    cells = mapped.table.cells
    for column in (mapped.columns[axis] for axis in MEANINGS):
        if np.isfinite(degrees := by_value(cells[column], angles)).any():
            cells = cells.assign(**{column: cells[column].where(np.isnan(degrees), _texts(degrees, cells.index))})
    return replace(mapped, table=replace(mapped.table, cells=cells))


def _texts(values: Floats, index: pd.Index) -> pd.Series:
    return pd.Series(np.where(np.isfinite(values), np.char.mod("%.8f", values), ""), index, dtype=str)
