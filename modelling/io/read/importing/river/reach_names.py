"""Which of the network's columns holds the ids by which the stations name their reaches, and in which of theirs.

Several columns of a network may count from 0 or 1, and each would put the stations on other reaches. The stations'
coordinates decide where there are any. A feature's place in the file is no id, unless the user says that it is.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Floats, Ints
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, Question, listed
from modelling.io.read import numbers
from modelling.io.read.importing.corrections import NO_COLUMN, Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.river.features import Features
from modelling.io.read.importing.river.link_columns import ROW_NUMBERS, has_word, rows_holding
from modelling.io.read.importing.river.network_columns import ID_NAMES, NUMBERS, OWN_ID_NAMES, id_columns
from modelling.io.read.importing.river.place_columns import one_row_each, with_coordinates
from modelling.io.read.importing.river.places import Ground, Locator, stated_places
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.layers import as_ids

REACH_WORDS = r"reach|segment|link|comid|edge|tronc|tramo|trecho|tratto|abschnitt|strecke|odcin|vak|(^|_)(rid|seg|arc)"
BESIDE_METRES = 100.0
STATIONS_BEYOND_CHANCE = 3


@dataclass(frozen=True, eq=False)
class Match:
    """A column of the stations whose values are in a column of the network. `rows` has -1 for those that are not."""

    of_stations: str
    of_network: str
    rows: Ints
    is_whole: bool
    is_distinctive: bool

    @property
    def is_same_heading(self) -> bool:
        return bool(find_column([self.of_stations], [self.of_network]))

    @property
    def says_reach(self) -> bool:
        is_general = has_word(self.of_stations, rf"^(id|code|name)$|{ROW_NUMBERS}")
        return has_word(self.of_stations, REACH_WORDS) or (self.is_same_heading and not is_general)


def with_stations_ids(
    features: Features, tables: Sequence[Mapped], corrections: Corrections, ledger: Ledger
) -> tuple[Features, dict[str, str | None]]:
    """The features under the ids that the stations use, and each table's column of them, by the table's name."""
    ground = Ground(features.lines, features.crs, features.grid, corrections)
    found: dict[str, str | None] = {}
    if ("reach", NO_COLUMN) in corrections.columns:
        return features, found
    for mapped in tables:
        if mapped.layout.is_agency or "station" not in mapped.columns or not len(mapped):
            continue
        is_settled = bool(corrections.reach_column) or any(found.values())
        if is_settled and "reach" in mapped.columns:
            continue
        match = _Choice(features, mapped, ground, corrections, ledger).best(is_settled)
        if match is None:
            if features.columns.reach is None:
                found[mapped.table.name] = None
            continue
        found[mapped.table.name] = match.of_stations
        if "reach" not in mapped.columns:
            ledger.notes.append(f"{mapped.table.name}: took the stations' reaches from '{match.of_stations}'.")
        if match.of_network != features.columns.reach:
            columns = replace(
                features.columns, reach=match.of_network, guessed=(*features.columns.guessed, match.of_network)
            )
            features = replace(features, ids=as_ids(features.table[match.of_network]), columns=columns)
    return features, found


class _Choice:
    """Of the columns that match, for one table of stations."""

    def __init__(
        self, features: Features, mapped: Mapped, ground: Ground, corrections: Corrections, ledger: Ledger
    ) -> None:
        self._features, self._mapped, self._ground = features, mapped, ground
        self._corrections, self._ledger = corrections, ledger
        self._rows, self._current = one_row_each(mapped), features.columns.reach
        self._is_guessed = self._current is None or self._current in features.columns.guessed

    def best(self, is_settled: bool) -> Match | None:
        columns, named = self._mapped.columns, self._mapped.columns.get("reach")
        of_stations = [named] if named else [name for name in self._rows if name not in columns.values()]
        of_stations = [name for name in of_stations if not numbers.is_missing(self._rows[name]).all()]
        if not of_stations:
            return None
        of_network = [self._current] if self._current else []
        if not is_settled and (named or self._is_guessed or not {"x", "y"} <= set(columns)):
            of_network += [name for name in id_columns(self._features.table) if name != self._current]
        matches = [match for name in of_network for match in self._matches(of_stations, name)]
        if named:
            return self._for_named_column(matches)
        matches = [match for match in matches if match.is_whole or match.says_reach]
        if not matches:
            return None
        points = self._points()
        return self._by_headings_alone(matches) if points is None else self._beside_coordinates(matches, points)

    def _matches(self, of_stations: list[str], of_network: str) -> list[Match]:
        ids, cells = self._features.table[of_network], self._rows[of_stations]
        found = rows_holding(ids, pd.Series(cells.to_numpy().T.ravel(), dtype=str)).reshape(len(of_stations), -1)
        matches = []
        for name, rows in zip(of_stations, found, strict=True):
            is_filled = ~numbers.is_missing(cells[name])
            if (share := (rows[is_filled] >= 0).mean()) >= 0.5:
                # Any small whole number is the id of some reach.
                sizes = pd.to_numeric(cells[name][rows >= 0], errors="coerce")
                is_distinctive = not (sizes < max(1000, 2 * len(ids))).any()
                matches.append(Match(name, of_network, rows, share == 1, is_distinctive))
        return matches

    def _points(self) -> Floats | None:
        """Where the stations are, if their coordinates say. Any fault in those is raised when they are placed."""
        with suppress(InputError):
            mapped = self._mapped.select(~self._mapped.cells("station").duplicated().to_numpy())
            mapped = with_coordinates(mapped, self._ground, self._corrections, [])
            places = stated_places([mapped], Ledger())
            points = Locator(self._ground, self._corrections, Ledger()).points(mapped, places)
            by_line = pd.DataFrame(points, mapped.table.cells.index[places["row"]])
            points = by_line.reindex(self._rows.index).to_numpy()
            if np.isfinite(self._ground.metres(points, self._ground.crs)).any():
                return points
        return None

    def _agreement(self, match: Match, points: Floats) -> float:
        """The part of the stations whose named line is about as near as any."""
        nearest = self._ground.metres(points, self._ground.crs)
        known = np.isfinite(nearest) & (match.rows >= 0)
        metres = shapely.distance(shapely.points(points[known]), self._features.lines[match.rows[known]])
        return float(np.mean(metres <= 2 * nearest[known] + BESIDE_METRES)) if known.any() else 0.0

    def _for_named_column(self, matches: list[Match]) -> Match | None:
        if len(matches) == 1 and matches[0].of_network == self._current != self._features.row_key:
            return matches[0]
        if not matches and self._current:
            return None  # each id is then refused by its line
        points = self._points()
        if points is not None:
            agreement = [self._agreement(match, points) for match in matches]
            best = max(agreement, default=0.0)
            if best > 0.5:
                matches = [match for match, share in zip(matches, agreement, strict=True) if share == best]
                return self._trusted(matches) or matches[0]
            if self._current is None:
                self._ledger.warnings.append(
                    f"{self._mapped.table.name} names reaches in '{self._mapped.columns['reach']}', but no column of "
                    f"{self._features.name} has those ids at the stations' places. The stations were put on the "
                    "nearest lines."
                )
                return None
        return self._trusted(matches) or self._ask_for_network_column(matches)

    def _trusted(self, matches: list[Match]) -> Match | None:
        """The one reading that the headings leave."""
        features, current = self._features, self._current
        visible = [m for m in matches if m.of_network != features.row_key or not has_word(m.of_network, ROW_NUMBERS)]
        own = next((match for match in visible if match.of_network == current), None)
        if same := [match for match in matches if match.is_same_heading]:
            return same[0]
        if own and find_column([own.of_network], OWN_ID_NAMES):
            return own
        rivals = [match for match in visible if own and not np.array_equal(match.rows, own.rows)]
        if own and find_column([own.of_network], ID_NAMES):
            rivals = [m for m in rivals if current != features.columns.key and not has_word(m.of_network, ROW_NUMBERS)]
        if own:
            return None if rivals else own
        if visible and all(np.array_equal(match.rows, visible[0].rows) for match in visible):
            return visible[0] if self._is_guessed or visible[0].is_distinctive else None
        return None

    def _ask_for_network_column(self, matches: list[Match]) -> Match:
        features, column = self._features, matches[0].of_stations if matches else self._mapped.columns["reach"]
        ranked = sorted(matches, key=lambda match: (not match.is_whole, has_word(match.of_network, ROW_NUMBERS)))
        offered = [match.of_network for match in ranked]
        finding = f"They could be those of {listed(map(repr, offered))}." if offered else "No column has them."
        raise Question(
            f"{self._mapped.table.name} names reaches in '{column}'. Which column of {features.name} holds those ids? "
            f"{finding}",
            f"Name it with --reach-column, or give --reach-column {NUMBERS} if they count the file's features from 1.",
            "reach_column",
            {name: name for name in offered} | {NUMBERS: "None: they count the file's features from 1"},
        )

    def _beside_coordinates(self, matches: list[Match], points: Floats) -> Match | None:
        """Coordinates are enough to place a station, so a column of unknown meaning must agree with them all."""
        matches = [match for match in matches if match.is_whole]
        if not self._is_guessed:
            matches = [match for match in matches if match.of_network == self._current]
        for match in sorted(matches, key=lambda match: not match.says_reach):
            agreement = self._agreement(match, points)
            if match.says_reach and agreement > 0.5 and (agreement == 1 or len(matches) == 1):
                return match
            if agreement == 1 and len(set(match.rows[match.rows >= 0])) >= STATIONS_BEYOND_CHANCE:
                return match
        return None

    def _by_headings_alone(self, matches: list[Match]) -> Match | None:
        likely = [match for match in matches if match.says_reach or match.is_distinctive]
        offered = list(dict.fromkeys(match.of_stations for match in likely or matches))
        if likely and len(offered) == 1:
            return self._trusted(likely) or self._ask_for_network_column(likely)
        if not likely and "date" in self._mapped.columns:
            return None
        try:
            with_coordinates(self._mapped, self._ground, self._corrections, [])
            return None  # there are coordinates, and what is wrong with them is the thing to say
        except InputError:
            raise Question(
                f"{self._mapped.table.name}: no column says by its name where the stations are. Does one name their "
                f"reaches? The values of {listed(map(repr, offered))} are ids in {self._features.name}.",
                "Give --column reach=NAME, or --column x=NAME and --column y=NAME for coordinates.",
                "reach",
                {name: name for name in offered} | {NO_COLUMN: "None of them"},
            ) from None
