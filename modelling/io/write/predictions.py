"""What a map shows, for some or all of its years, as one CSV file or one GeoPackage."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from modelling.core.arrays import Floats
from modelling.core.catchment import SIMULATED
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.io.write.tables import as_text, draft_of, metadata, prediction_tables, with_safe_texts, write_table

Years = tuple[int | None, int | None]
Progress = Callable[[float], None]


def steps_within(middles: Floats, years: Years) -> range:
    """The steps whose middles, as decimal years, lie from the first year to the last.

    >>> steps_within(np.array([2019.5, 2020.5, 2021.5]), (2020, None))
    range(1, 3)
    """
    own, (first, last) = np.floor(middles).astype(int).tolist(), years
    found = [
        step for step, year in enumerate(own) if (first is None or year >= first) and (last is None or year <= last)
    ]
    if not found:
        raise InputError(
            f"The map has no dates in those years. Choose from {own[0]} to {own[-1]}, with the earlier year first."
        )
    return range(found[0], found[-1] + 1)


def _tables(fit: Fit, steps: range, progress: Progress) -> Iterator[pd.DataFrame]:
    catchment, heading = fit.catchment, "period" if fit.maps_means else "month"
    tables = prediction_tables(fit, heading, fit.periods, fit.predict_periods, slice(steps.start, steps.stop))
    done = 0
    for table in tables:
        progress(done / (len(catchment.network) * len(steps)))
        done += len(table)
        yield table if catchment.determinand.limits else table.drop(columns=["p_over_40", "p_over_50"])


def write_prediction_table(path: Path, fit: Fit, years: Years, progress: Progress) -> None:
    unit = as_text(np.array([fit.catchment.determinand.unit]))[0]
    tables = (
        with_safe_texts(table, ["reach_id"]).assign(unit=unit)
        for table in _tables(fit, steps_within(fit.periods.middle_years, years), progress)
    )
    write_table(path, tables, fit.catchment)


def write_prediction_layers(
    path: Path, fit: Fit, years: Years, step: int | None, about: Mapping[str, str], progress: Progress
) -> None:
    """`reaches` with one step's values, `stations`, and the table `predictions`, which joins to the reaches by id.

    The step is the last, unless `step` is one of those in `years`.
    """
    catchment, steps = fit.catchment, steps_within(fit.periods.middle_years, years)
    network, stations = catchment.network, catchment.stations
    stamp = {"origin": SIMULATED} if catchment.simulated else {}
    about = metadata(fit) | dict(about)
    mapped: list[pd.DataFrame] = []
    place = steps.index(step) if step is not None and step in steps else len(steps) - 1
    with draft_of(path) as draft:
        for exact in _tables(fit, steps, progress):
            table = exact.astype(dict.fromkeys(exact.select_dtypes(float), np.float32))  # which zips to half the size
            pyogrio.write_dataframe(
                table.assign(**stamp), draft, "predictions", append=bool(mapped), layer_metadata=about, use_arrow=True
            )
            mapped.append(table.iloc[place :: len(steps)].copy())
        reaches = pd.concat(mapped, ignore_index=True).assign(length_km=network.length_km)
        places = {"station_id": stations.ids, "name": stations.names, "reach_id": network.ids[stations.reach]}
        for layer, table, shapes in (
            ("reaches", reaches, network.lines),
            ("stations", pd.DataFrame(places), shapely.points(stations.surveyed)),
        ):
            frame = gpd.GeoDataFrame(table.assign(**stamp), geometry=shapes, crs=network.crs).to_crs(4326)
            frame.to_file(draft, layer=layer, layer_metadata=about)
