"""Writing candidate zones as tables, map layers and a summary."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.polygons import Shapes
from modelling.core.catchment import SIMULATED, Catchment
from modelling.core.fit import Fit
from modelling.io.write.assessment import write_measured
from modelling.io.write.tables import draft_of, metadata, remove_stale, with_safe_texts, write_summary, write_table

TABLES = ("reaches", "zones", "bodies", "catchments", "current_zones")
DESIGNATION_FILES = (
    *(f"{name}.csv" for name in (*TABLES, "stations", "period_samples")),
    *("zones.gpkg", "summary.json"),
)


def write_designation(zones: Designation, fit: Fit, folder: Path, method: str) -> None:
    """The files of `DESIGNATION_FILES`. A table whose polygons were not given is not written."""
    found, catchment = zones.assessment, fit.catchment
    stamp = {"period": str(found.period), "rule": str(found.rule)}
    optional = (None if part is None else part.table for part in (zones.bodies, zones.land, zones.current))
    write_measured(found, fit, folder)
    for name, table in zip(TABLES, (zones.reaches, zones.zones, *optional), strict=True):
        if table is None:
            remove_stale(folder / f"{name}.csv")
        else:
            table = table.assign(**stamp)
            texts = table.select_dtypes(exclude=["number", "bool"]).columns
            write_table(folder / f"{name}.csv", [with_safe_texts(table, texts)], catchment, 10)
    about = stamp | {"standing": found.rule.standing, "method": method}
    with draft_of(folder / "zones.gpkg") as path:
        for name, (table, shapes, kind) in _layers(zones, catchment).items():
            labelled = table.assign(origin=SIMULATED) if catchment.simulated else table
            frame = gpd.GeoDataFrame(labelled.reset_index(drop=True), geometry=shapes, crs=catchment.network.crs)
            options = {"geometry_type": kind, "promote_to_multi": kind != "Point", "index": False}
            frame.to_crs(4326).to_file(path, layer=name, layer_metadata=about | metadata(fit), **options)
    remarks = {"zone_notes": zones.notes, "zone_warnings": zones.warnings}
    write_summary(folder / "summary.json", fit, about | zones.summary | remarks)


def _layers(zones: Designation, catchment: Catchment) -> dict[str, tuple[pd.DataFrame, Shapes, str]]:
    """Each with its kind of geometry, which an empty layer would otherwise lack. A GIS opens the first by default."""
    lines, reaches = catchment.network.lines, zones.reaches
    rivers = [shapely.multilinestrings(shapely.get_parts(lines[reaches.zone_id == one])) for one in zones.zones.zone_id]
    first, second = reaches.designated.to_numpy(), reaches.drains_to_model_only.to_numpy()
    stations = zones.assessment.stations.assign(zone_id=reaches.zone_id.to_numpy()[catchment.stations.reach])
    layers = {
        "zones": (zones.zones, np.array(rivers, dtype=object), "MultiLineString"),
        "reaches": (reaches[first], lines[first], "MultiLineString"),
        "model_tier": (reaches[second], lines[second], "MultiLineString"),
        "stations": (stations, shapely.points(catchment.stations.surveyed), "Point"),
    }
    if zones.land:
        layers["land"] = (zones.zones, zones.land.of_zones, "MultiPolygon")
    for name, part in (("catchments", zones.land), ("bodies", zones.bodies), ("current_zones", zones.current)):
        if part:
            are_lines = shapely.get_dimensions(part.shapes).max() == 1
            layers[name] = (part.table, part.shapes, "MultiLineString" if are_lines else "MultiPolygon")
    return layers
