"""Writing groups of stations to files."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from modelling.analysis.clustering.clusters import Clusters, Hierarchy
from modelling.core.catchment import Catchment
from modelling.io.write.tables import about_data, as_text, write_json, write_table

CLUSTER_FILES = ("clusters.csv", "groups.csv", "group_curves.csv", "gap.csv", "summary.json")


def write_clusters(
    found: Clusters, weighting: str, groups: int | None, catchment: Catchment, folder: Path, finding: str
) -> None:
    """The `CLUSTER_FILES`. Without `groups`, each weighting has the number that it suggests."""
    grouping, months = found.grouping(weighting, groups), found.curves.months
    by_weighting = {f"cluster_{name}": found.grouping(name, groups).stations.cluster for name in found.hierarchies}
    curves = {
        "cluster": np.repeat(grouping.groups.cluster, len(months)),
        "month": np.tile(months.astype(str), len(grouping.groups)),
        "mean": grouping.mean_curves.ravel(),
    }
    tables = (
        _for_spreadsheets(grouping.stations.assign(**by_weighting)),
        _for_spreadsheets(grouping.groups),
        pd.DataFrame(curves),
        pd.concat(_gap(name, hierarchy) for name, hierarchy in found.hierarchies.items()),
    )
    for name, table in zip(CLUSTER_FILES, tables, strict=False):
        write_table(folder / name, [table], catchment)
    summary = {
        **about_data(catchment),
        "finding": finding,
        "weighting": weighting,
        "groups": len(grouping.groups),
        "p_one_group": found.p_value,
        "suggested_groups": {name: found.suggested(name) for name in found.hierarchies},
        "adjusted_rand_index": {"-".join(pair): index for pair, index in found.agreement(groups).items()},
        "covariograms": {
            name: {
                key: getattr(fit, key) for key in ("variance", "sill", "range_km", "smoothness", "effective_range_km")
            }
            for name, hierarchy in found.hierarchies.items()
            if (fit := hierarchy.covariogram)
        },
        "settings": asdict(found.settings),
        "scale": found.curves.scale.name,
        "warnings": [*catchment.warnings, *found.warnings],
        "notes": [*catchment.notes, *found.notes, *found.refusals.values()],
    }
    write_json(folder / CLUSTER_FILES[-1], summary)


def _for_spreadsheets(table: pd.DataFrame) -> pd.DataFrame:
    flags = dict.fromkeys(table.select_dtypes(bool).columns, int)
    return table.assign(station_id=as_text(table.station_id), name=as_text(table["name"])).astype(flags)


def _gap(weighting: str, hierarchy: Hierarchy) -> pd.DataFrame:
    gap = hierarchy.gap
    counts = np.arange(len(gap.values)) + 1
    return pd.DataFrame({"weighting": weighting, "groups": counts, "gap": gap.values, "se": gap.errors})
