"""Candidate zones: everything upstream of a failing station. What fails only in the model is a second tier."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.analysis.assessment.modelled import LIKELY_FAILS
from modelling.analysis.designation.bodies import BODY_VERDICTS, Bodies, judge_bodies
from modelling.analysis.designation.current import KM_COLUMNS, CurrentZones, compare_zones
from modelling.analysis.designation.drained_area import DrainedArea, drained_area, side_channels
from modelling.analysis.designation.land import Land, land_of_zones
from modelling.analysis.designation.polygons import Polygons, joined, merged
from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, listed
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import drawn_downstream, part_of_way_down


@dataclass(frozen=True, eq=False)
class Designation:
    """`zones` has a row for each zone, longest first, and `reaches` one for each reach, in the network's order.

    `summary` holds the totals. `notes` say where areas and polygons came from, and `warnings` what to check.
    """

    assessment: Assessment
    zones: pd.DataFrame
    reaches: pd.DataFrame
    summary: dict[str, Any]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    land: Land | None = None
    bodies: Bodies | None = None
    current: CurrentZones | None = None


def designate(
    catchment: Catchment,
    found: Assessment,
    *,
    catchments: Polygons | None = None,
    bodies: Polygons | str | None = None,
    current_zones: Polygons | None = None,
    area_column: str | None = None,
    area_unit: str | None = None,
) -> Designation:
    """The zones that an assessment of this catchment supports.

    A zone is a failing station's reach and all the river above it. One that lies within another is part of it.
    `catchments` give the zones' land, `bodies` are polygons or a column of the network, and `current_zones` are
    today's. `area_column` and `area_unit` ("km2", "ha", "m2" or "mi2") name the network's drainage area.
    """
    network, stations, outcomes = catchment.network, catchment.stations, found.stations.outcome.to_numpy()
    if not (np.array_equal(found.reaches.reach_id, network.ids) and len(outcomes) == len(stations)):
        raise InputError("This assessment is of another catchment. Give the catchment of the fit that was assessed.")
    failing, area = np.flatnonzero(outcomes == FAILS), drained_area(network, area_column, area_unit)
    zone, feet = _zones(network, stations.reach[failing])
    zone_ids, designated = [f"Z{number + 1}" for number in range(len(feet))], zone >= 0
    model_only = (found.reaches.verdict == LIKELY_FAILS).to_numpy() & ~designated
    model_only[stations.reach[outcomes == PASSES]] = False
    model_draining = (tree.sum_to_outlet(network.downstream, model_only.astype(float)) > 0) & ~designated
    reaches = pd.DataFrame(
        {
            "reach_id": network.ids,
            "designated": designated,
            "because_of": _causes(catchment, lowest_first(catchment, failing)[::-1]),
            "zone_id": np.array([*zone_ids, ""])[zone],
            "length_km": network.length_km,
            "own_area_km2": np.nan if area.own_km2 is None else area.own_km2,
            "model_only": model_only,
            "drains_to_model_only": model_draining,
            "p_fail": found.reaches.p_fail.to_numpy(),
        }
    )
    zones = _zone_table(catchment, outcomes, zone, feet, area).assign(zone_id=zone_ids)
    summary: dict[str, Any] = {
        "zones": len(feet),
        "failing_stations": len(failing),
        "length_km": float(network.length_km @ designated),
        "area_km2": area.of(designated),
        "area_column": area.column,
        "below_stations_km": float(zones.below_stations_km.sum()),
        "model_length_km": float(network.length_km @ model_only),
        "model_draining_km": float(network.length_km @ model_draining),
        "model_area_km2": area.of(model_draining),
    }
    land = None if catchments is None else land_of_zones(catchments, network, zone, zone_ids)
    if land:
        zones["land_km2"] = land.km2
        summary |= {"land_km2": float(land.km2.sum()), "partly_draining_land_km2": land.partly.area / 1e6}
    judged = None if bodies is None else judge_bodies(bodies, catchment, found, designated)
    if judged:
        summary["bodies"] = {one: int((judged.table.verdict == one).sum()) for one in BODY_VERDICTS}
    current = None
    if current_zones is not None:
        current = compare_zones(current_zones, catchment, found, designated, model_draining)
        reaches = reaches.assign(share_in_current_zones=current.share, against_current_zones=current.of_reaches)
        zones["added_km"] = _by_zone(zone, network.length_km * (1 - current.share), len(feet))
        summary["current_zones"] = _against_today(current, network, designated, area, land)
    parts = [part for part in (land, judged, current) if part]
    notes = (area.source, *(part.source for part in parts))
    warnings = (*_cut_off(network, designated), *(warning for part in parts for warning in part.warnings))
    return Designation(found, zones, reaches, summary, notes, tuple(dict.fromkeys(warnings)), land, judged, current)


def _zones(network: RiverNetwork, failing_reaches: Ints) -> tuple[Ints, Ints]:
    """Each reach's zone, or -1, and each zone's lowest reach. The longest zone is first."""
    fails = np.isin(np.arange(len(network)), failing_reaches)
    is_foot = fails & (tree.sum_to_outlet(network.downstream, fails.astype(float)) == 1)
    zone, feet = tree.bridged(network.downstream, is_foot), np.flatnonzero(is_foot)
    order = np.lexsort((network.ids[feet], -_by_zone(zone, network.length_km, len(feet)).round(6)))
    return np.append(np.argsort(order), -1)[zone], feet[order]


def lowest_first(catchment: Catchment, stations: Ints) -> Ints:
    """These stations in order of their distance up the river."""
    network, reach = catchment.network, catchment.stations.reach[stations]
    to_foot = (tree.sum_to_outlet(network.downstream, network.length_km) - network.length_km)[reach]
    return stations[np.argsort(to_foot + _km_to_foot_of_reach(catchment, stations), kind="stable")]


def _km_to_foot_of_reach(catchment: Catchment, stations: Ints) -> Floats:
    network, reach = catchment.network, catchment.stations.reach[stations]
    down = part_of_way_down(drawn_downstream(network)[reach], catchment.stations.points[stations])
    return (1 - down) * network.length_km[reach]


def _by_zone(zone: Ints, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(zone + 1, values, count + 1)[1:]


def _causes(catchment: Catchment, failing: Ints) -> list[str]:
    """For each reach, the failing stations on it or below it, nearest first."""
    downstream, reaches = catchment.network.downstream, catchment.stations.reach[failing]
    fails = np.isin(np.arange(len(downstream)), reaches)
    nearest = tree.bridged(downstream, fails)
    causes = [*joined(nearest[reaches], catchment.stations.ids[failing], int(fails.sum())), ""]
    below = np.append(nearest, tree.OUTLET)[downstream[fails]]
    for level in reversed(tree.levels(below)):
        for place in level[below[level] != tree.OUTLET]:
            causes[place] += ";" + causes[below[place]]
    return [causes[place] for place in nearest.tolist()]


def _zone_table(catchment: Catchment, outcomes: np.ndarray, zone: Ints, feet: Ints, area: DrainedArea) -> pd.DataFrame:
    network, stations, count = catchment.network, catchment.stations, len(feet)
    failing = lowest_first(catchment, np.flatnonzero(outcomes == FAILS))
    own_zone = zone[stations.reach[failing]]
    lowest = failing[np.unique(own_zone, return_index=True)[1]]
    return pd.DataFrame(
        {
            "zone_id": "",
            "name": np.where(stations.names[lowest] == "", stations.ids[lowest], stations.names[lowest]),
            "because_of": np.array(joined(own_zone, stations.ids[failing], count), dtype=str),
            "length_km": _by_zone(zone, network.length_km, count),
            "area_km2": np.nan if area.own_km2 is None else _by_zone(zone, area.own_km2, count),
            "reaches": _by_zone(zone, np.ones(len(zone)), count).astype(int),
            "stations_failing": np.bincount(own_zone, minlength=count),
            "stations_passing": _by_zone(zone[stations.reach], outcomes == PASSES, count).astype(int),
            "lowest_reach_id": network.ids[feet],
            "below_stations_km": _km_to_foot_of_reach(catchment, lowest),
        }
    )


def _against_today(
    current: CurrentZones, network: RiverNetwork, designated: Bools, area: DrainedArea, land: Land | None
) -> dict[str, float | None]:
    inside_km, added = network.length_km * current.share, designated * (1 - current.share)
    totals: dict[str, float | None] = {"length_km": float(inside_km.sum())}
    totals |= dict(zip(KM_COLUMNS, (inside_km @ current.support).tolist(), strict=True))
    totals |= {"added_km": float(network.length_km @ added), "added_area_km2": area.of(added)}
    if land:
        totals["added_land_km2"] = shapely.difference(merged(land.of_zones), current.whole).area / 1e6
    return totals


def _cut_off(network: RiverNetwork, designated: Bools) -> list[str]:
    """The network is a tree, so a walk up a side channel stops where that leaves the main river."""
    above = side_channels(network) if designated.any() else np.full(len(network), -1)
    stops = designated & (above >= 0) & ~designated[above]
    if not stops.any():
        return []
    return [
        f"A zone stops at the top of a side channel (reach {listed(network.ids[stops], 3)}). The main river above it "
        f"(reach {listed(network.ids[above[stops]], 3)}) may feed that channel, and is not in the zone. Check it."
    ]
