"""Where the stations say that they are, and in which coordinate system that is true."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType
from pyproj.exceptions import ProjError

from modelling.core.arrays import Bools, Floats
from modelling.core.column_names import find_column
from modelling.core.errors import Question
from modelling.core.network.river import reproject
from modelling.io.read.importing.corrections import Corrections, crs_from
from modelling.io.read.importing.ledger import REPAIRED, STATION, Ledger
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.layouts import DEGREE_NAMES

DEGREES, NAD27 = CRS("EPSG:4326"), CRS("EPSG:4267")
STATIONS_TO_TRY, SYSTEMS_TO_TRY, SYSTEMS_TO_OFFER = 30, 12, 4
MARGIN_DEGREES = 0.1
LOST_SIGNS = {(-1, 1): "longitude", (1, -1): "latitude", (-1, -1): "longitude and latitude"}
WESTMOST_OST = 2.5  # degrees east: beyond it an O after a longitude is German or Dutch for east
USUAL_DATUMS = ("WGS 84", "ETRS89", "NAD83 /")


def stated_places(tables: Sequence[Mapped], ledger: Ledger) -> pd.DataFrame:
    """A row for each station: `station`, `name`, `x`, `y` and `reach` as given, and its `source` and `row`."""
    frames = []
    for source, mapped in enumerate(tables):
        texts = pd.DataFrame({role: mapped.cells(role).array for role in ("station", "x", "y", "reach", "name")})
        texts = texts.assign(source=source, row=np.arange(len(texts)))
        texts["rows"] = texts.groupby(["station", "x", "y", "reach"])["row"].transform("size")
        is_first = ~texts.duplicated(["station", "x", "y", "reach"]).to_numpy() & (texts["station"] != "").to_numpy()
        table, frame = mapped.table.select(is_first), texts[is_first]
        read = table.readable_numbers if mapped.layout.is_agency else table.numbers
        axes = {axis: read(mapped.columns[axis]) if axis in mapped.columns else np.nan for axis in "xy"}
        frames.append(frame.assign(**axes))
    places = pd.concat(frames, ignore_index=True)
    places["is_blank"] = (places["x"].isna() | places["y"].isna()) & (places["reach"] == "")
    ranked = places.sort_values(["is_blank", "rows", "x", "y"], ascending=[True, False, True, True], kind="stable")
    distinct = ranked.drop_duplicates(["station", "x", "y", "reach"])
    for source, others in distinct[distinct.duplicated("station") & ~distinct["is_blank"]].groupby("source"):
        mapped = tables[source]
        is_in_one_file = (places["source"][places["station"].isin(others["station"])] == source).all()
        if is_in_one_file and not mapped.layout.is_agency:
            rows = places[(places["source"] == source) & ~places["is_blank"]]
            is_later = mapped.among(rows["row"][rows.duplicated("station")])
            problem = "has another place on an earlier line. Give each station one place."
            mapped.table.refuse(is_later, mapped.columns["station"], problem)
        reason = "given more than one place; the commonest was used"
        ledger.add(mapped.table.name, REPAIRED, STATION, reason, others["station"].unique())
    chosen = ranked.drop_duplicates("station").set_index("station")
    return chosen.loc[places["station"].unique()].reset_index()


class Ground:
    """The river's lines in `crs`, to hold coordinates against. `grid` is the system of the network's file."""

    def __init__(self, lines: NDArray[np.object_], crs: CRS, grid: CRS, corrections: Corrections) -> None:
        self.crs, self.grid = crs, grid
        self.systems = [own] if (own := crs_from(corrections.station_crs)) else list(dict.fromkeys([DEGREES, grid]))
        self._lines, self._cap = lines, min(max(corrections.cap, 1.0), 20_000.0)
        self._bounds: dict[str, Floats] = {}

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self._lines)

    @cached_property
    def o_is_east(self) -> bool:
        return bool(self.bounds(DEGREES)[:, 0].mean() > WESTMOST_OST)

    def bounds(self, crs: CRS) -> Floats:
        """The least and the greatest x and y of a place beside the river."""
        if crs.srs not in self._bounds:
            west, south, east, north = shapely.total_bounds(self._lines) + self._cap * np.array([-1, -1, 1, 1])
            x, y = np.meshgrid(np.linspace(west, east, 5), np.linspace(south, north, 5))
            points = reproject(np.column_stack([x.ravel(), y.ravel()]), self.crs, crs)
            self._bounds[crs.srs] = np.array([points.min(axis=0), points.max(axis=0)])
        return self._bounds[crs.srs]

    def covers(self, given: Floats, crs: CRS) -> Bools:
        low, high = self.bounds(crs)
        return ((given >= low) & (given <= high)).all(axis=1)

    def projected(self, given: Floats, crs: CRS) -> Floats:
        try:
            points = given if crs is self.crs else reproject(given, crs, self.crs)
        except ProjError:
            return np.full_like(given, np.nan)
        return np.where(np.isfinite(points.sum(axis=1, keepdims=True)), points, np.nan)

    def metres(self, given: Floats, crs: CRS) -> Floats:
        """From the river, or infinite beyond the cap."""
        points, metres = self.projected(given, crs), np.full(len(given), np.inf)
        known = np.flatnonzero(np.isfinite(points[:, 0]))
        places = shapely.points(points[known])
        (found, _), distance = self._index.query_nearest(places, self._cap, return_distance=True)
        metres[known[found]] = distance
        return metres

    def lost_signs(self, given: Floats, metres: Floats) -> NDArray[np.object_]:
        """For degrees that are `metres` from the river: the coordinate whose other sign would put each much nearer."""
        lost = np.full(len(given), "", dtype=object)
        for signs, name in reversed(LOST_SIGNS.items()):
            lost[5 * self.metres(given * signs, DEGREES) < metres] = name
            lost[5 * self.metres(given[:, ::-1] * signs, DEGREES) < metres] = name
        return lost


class Locator:
    """Turns stated coordinates into points beside the river."""

    def __init__(self, ground: Ground, corrections: Corrections, ledger: Ledger) -> None:
        self._ground, self._corrections, self._ledger = ground, corrections, ledger

    def points(self, mapped: Mapped, places: pd.DataFrame) -> Floats:
        """NaN where there is no place. Swapped axes, and degrees in place of metres, are put right."""
        given, name = places[["x", "y"]].to_numpy(dtype=float), mapped.table.name
        crs = self._declared(mapped)
        if not np.isfinite(given.sum(axis=1)).any():
            return np.full_like(given, np.nan)
        if not (self._corrections.station_crs or self._near(given, crs).any() or self._near(given[:, ::-1], crs).any()):
            crs = self._other_system(name, given, crs)
        is_swapped = ~self._near(given, crs) & self._near(given[:, ::-1], crs)
        reason = "its two coordinates were swapped, and were put right"
        self._ledger.add(name, REPAIRED, STATION, reason, places["station"][is_swapped])
        given = np.where(is_swapped[:, None], given[:, ::-1], given)
        is_old = (mapped.cells("datum").iloc[places["row"]] == "NAD27").to_numpy()
        points = self._ground.projected(given, crs)
        points[is_old] = self._ground.projected(given[is_old], NAD27)
        return points

    def _declared(self, mapped: Mapped) -> CRS:
        if find_column([mapped.columns.get("x", "")], DEGREE_NAMES) and not self._corrections.station_crs:
            return DEGREES
        return CRS(crs_from(self._corrections.station_crs) or mapped.crs or mapped.layout.grid or self._ground.grid)

    def _near(self, given: Floats, crs: CRS) -> Bools:
        return np.isfinite(self._ground.metres(given, crs))

    def _other_system(self, name: str, given: Floats, declared: CRS) -> CRS:
        """Degrees and the river's own system are taken. Others may differ by a mere 100 m, so they are asked about."""
        given = np.unique(given[np.isfinite(given.sum(axis=1))], axis=0)
        for crs in (DEGREES, self._ground.grid):
            if self._near(given, crs).any() or self._near(given[:, ::-1], crs).any():
                self._ledger.notes.append(f"{name}: the coordinates fit the river in {crs.name}, and were read so.")
                return crs
        if (np.abs(given) <= 360).all():
            return DEGREES
        some = given[:: len(given) // STATIONS_TO_TRY + 1]
        fits = []
        for crs in self._systems_that_reach(some):
            metres = np.fmin(self._ground.metres(some, crs), self._ground.metres(some[:, ::-1], crs))
            if np.isfinite(metres).mean() >= 0.5:
                fits.append((float(np.quantile(metres, 0.5, method="lower")), crs.srs, crs.name))
        if not fits:
            return declared
        best = sorted(fits)[:SYSTEMS_TO_OFFER]
        options = {code: f"{title} ({code}): {metres:,.0f} m from the river" for metres, code, title in best}
        raise Question(
            f"{name}: the stations are not beside the river in {declared.name}, but they are in "
            f"{'; '.join(options.values())}. Which coordinate system are they in?",
            "Give it with --station-crs.",
            "station_crs",
            options,
        )

    def _systems_that_reach(self, given: Floats) -> list[CRS]:
        """The region's systems that put the points near the river. Datums are ignored, which makes it quick."""
        corners = self._ground.bounds(DEGREES)
        low, high = corners.min(axis=0) - MARGIN_DEGREES, corners.max(axis=0) + MARGIN_DEGREES
        middle, found = np.median(given, axis=0), []
        for system in query_crs_info("EPSG", PJType.PROJECTED_CRS, AreaOfInterest(*low, *high)):
            crs = CRS.from_epsg(system.code)
            with suppress(ProjError):
                way = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
                places = np.column_stack(way.transform(middle, middle[::-1]))
                if ((places >= low) & (places <= high)).all(axis=1).any():
                    found.append(crs)
        return sorted(found, key=lambda crs: not crs.name.startswith(USUAL_DATUMS))[:SYSTEMS_TO_TRY]
