"""A catchment: the network, its stations and their samples, with notes on how they were read."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Dates, Floats, Ints, Texts
from modelling.core.dates import is_winter, month_of
from modelling.core.errors import InputError, listed
from modelling.core.gauges import Gauge
from modelling.core.network.river import RiverNetwork
from modelling.core.units import NITRATE, Determinand

BELOW, MEASURED, ABOVE = -1, 0, 1
SIMULATED = "simulated"  # in the last column of every table that is made from simulated data


@dataclass(frozen=True, eq=False)
class Stations:
    """Sampling places. `reach` holds positions in the network, and `points` x and y in its coordinates.

    A station that the user moved has its point on the new reach. `before_moving` then holds every station's own.
    """

    ids: Texts
    names: Texts
    reach: Ints
    points: Floats
    before_moving: Floats | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def surveyed(self) -> Floats:
        """Where the files put the stations, which is what exports give."""
        return self.points if self.before_moving is None else self.before_moving

    def position(self, station_id: str) -> int:
        found = np.flatnonzero(self.ids == station_id)
        if not len(found):
            raise InputError(f"There is no station {station_id!r}. Use an id from the station file.")
        return int(found[0])


@dataclass(frozen=True, eq=False)
class Samples:
    """Results in the determinand's unit, in the files' order. `station` holds positions among the stations.

    Where `censoring` is -1 or 1, the value is a laboratory limit that the result lay below or above.
    `attributes` holds the files' other columns, which models can use as covariates.
    """

    station: Ints
    dates: Dates
    values: Floats
    censoring: NDArray[np.int8]
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __len__(self) -> int:
        return len(self.values)

    def select(self, keep: Bools | Ints) -> "Samples":
        attributes = self.attributes.iloc[keep].reset_index(drop=True) if len(self.attributes) else self.attributes
        return Samples(self.station[keep], self.dates[keep], self.values[keep], self.censoring[keep], attributes)

    @property
    def signs(self) -> Texts:
        return np.select([self.censoring == BELOW, self.censoring == ABOVE], ["<", ">"], "")

    @cached_property
    def in_winter(self) -> Bools:
        return is_winter(self.dates)

    @cached_property
    def substituted(self) -> Floats:
        """The values with each "less than" at half its limit, the reporting convention for means."""
        return np.where(self.censoring == BELOW, self.values / 2, self.values)


@dataclass(frozen=True, eq=False)
class Catchment:
    """Everything that a model is fitted to. `notes` says what was assumed or left out in reading it.

    `warnings` are the doubts from reading it that could make any map of it wrong. `gauges` hold daily flow, each on
    a reach.
    """

    name: str
    network: RiverNetwork
    stations: Stations
    samples: Samples
    simulated: bool = False
    notes: tuple[str, ...] = ()
    determinand: Determinand = NITRATE
    warnings: tuple[str, ...] = ()
    gauges: tuple[Gauge, ...] = ()

    @cached_property
    def months(self) -> Dates:
        """Every month from the first sample's to the last's."""
        sampled = month_of(self.samples.dates)
        return np.arange(sampled.min(), sampled.max() + 1)

    @property
    def sample_reach(self) -> Ints:
        return self.stations.reach[self.samples.station]

    @cached_property
    def records(self) -> list[Samples]:
        """Each station's samples, without their attributes."""
        bare = replace(self.samples, attributes=pd.DataFrame())
        order = np.argsort(bare.station, kind="stable")
        return [
            bare.select(rows)
            for rows in np.split(order, np.searchsorted(bare.station[order], range(1, len(self.stations))))
        ]

    def gauge(self, gauge_id: str) -> Gauge:
        found = next((gauge for gauge in self.gauges if gauge.id == gauge_id), None)
        if found is None:
            others = f"Use one of: {listed(one.id for one in self.gauges)}." if self.gauges else "Add daily flow first."
            raise InputError(f"These data have no gauge {gauge_id!r}. {others}")
        return found

    def with_samples(self, keep: Bools | Ints) -> "Catchment":
        """The same river and stations with only some of the samples."""
        return replace(self, samples=self.samples.select(keep))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content, which is the same wherever the files lay."""
        network, stations, samples = self.network, self.stations, self.samples
        about = (self.name, self.simulated, self.notes, self.warnings, self.determinand, network.crs.srs)
        digest = hashlib.sha256(repr(about).encode())
        for array in (
            *(network.ids, network.downstream, network.flow),
            *shapely.get_coordinates(network.lines, return_index=True),
            *(stations.ids, stations.names, stations.reach, stations.points),
            *(samples.station, samples.dates, samples.values, samples.censoring),
        ):
            is_text = array.dtype.kind == "U"  # whose width depends on what was once in the array
            digest.update(repr(array.tolist()).encode() if is_text else f"{array.shape}".encode() + array.tobytes())
        for table in (network.attributes, samples.attributes):
            digest.update(repr(list(table.columns)).encode())
            for _, column in table.items():
                digest.update(pd.util.hash_pandas_object(column, index=False).to_numpy().tobytes())
        for gauge in self.gauges:
            digest.update(repr((gauge.id, gauge.name, str(gauge.first_day), gauge.reach, gauge.simulated)).encode())
            digest.update(np.nan_to_num(gauge.flow, nan=-1.0).tobytes())
        return digest.hexdigest()
