"""The import report: what was read, and what was assumed in reading it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from modelling.arrays import Dates, Floats
from modelling.catchment import Catchment
from modelling.io.samples import SampleRows
from modelling.network.river import RiverNetwork


@dataclass(frozen=True)
class ImportReport:
    """What is not known from the files given is None. `stations` counts those with samples, where there are samples.

    `mean` is in mg/l NO3, with laboratory limits at face value.
    """

    reaches: int | None = None
    basins: int | None = None
    length_km: float | None = None
    stations: int | None = None
    samples: int | None = None
    censored: int | None = None
    mean: float | None = None
    first_date: str | None = None
    last_date: str | None = None
    simulated: bool = False
    notes: Sequence[str] = field(default_factory=tuple)


def network_facts(network: RiverNetwork) -> dict:
    length = round(float(network.length_km.sum()), 1)
    return {"reaches": len(network), "basins": int(network.basin.max()) + 1, "length_km": length}


def sample_facts(stations: np.ndarray, dates: Dates, values: Floats, censoring: np.ndarray) -> dict:
    return {
        "stations": len(np.unique(stations)),
        "samples": len(values),
        "censored": int(np.count_nonzero(censoring)),
        "mean": float(values.mean()),
        "first_date": str(dates.min()),
        "last_date": str(dates.max()),
    }


def catchment_report(catchment: Catchment) -> ImportReport:
    samples = catchment.samples
    facts = network_facts(catchment.network) | sample_facts(
        samples.station, samples.dates, samples.values, samples.censoring
    )
    return ImportReport(**facts, simulated=catchment.simulated, notes=catchment.notes)


def samples_report(files: Sequence[SampleRows], notes: Sequence[str]) -> ImportReport:
    columns = ("station_ids", "dates", "values", "censoring")
    facts = sample_facts(*(np.concatenate([getattr(rows, column) for rows in files]) for column in columns))
    return ImportReport(**facts, simulated=any(rows.simulated for rows in files), notes=tuple(notes))
