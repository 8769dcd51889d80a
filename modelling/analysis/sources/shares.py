"""The sources of one reach: each sub-catchment's and point source's share of what the reach carries."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from modelling.analysis.assessment.coverage import is_unfinished
from modelling.analysis.assessment.windows import Window
from modelling.analysis.designation.drained_area import drained_area
from modelling.analysis.sources.budget import RUNOFF_SPREAD, Budget, fit_budget, scatter
from modelling.analysis.sources.mixing_model import DRAWS, TAIL_DF
from modelling.analysis.sources.point_sources import PointSource
from modelling.analysis.sources.station_means import FEWEST_MONTHS
from modelling.core.arrays import Bools, Floats, Ints, ratio
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, counted, listed
from modelling.core.network import tree

MEASURED, BY_DIFFERENCE, ESTIMATED, LISTED = "measured", "by difference", "estimated", "listed"
LOSES, GAINS = "loses", "gains"
ENDS = (0.05, 0.95)
NOT_ABOVE = -1


@dataclass(frozen=True, eq=False)
class Sources:
    """`table` has a row for each source of the `reach`, which is a position, with the largest first.

    `source_of_reach` gives each reach's row, or -1. `loads` holds draws of what each row brings to the reach.
    """

    budget: Budget
    reach: int
    table: pd.DataFrame
    source_of_reach: Ints
    loads: Floats

    def __repr__(self) -> str:
        return f"<Sources of {self.budget.place(self.reach)}, {self.period}: {counted(len(self.table), 'source')}>"

    @property
    def period(self) -> Window:
        return self.budget.period

    @property
    def reach_id(self) -> str:
        return str(self.budget.catchment.network.ids[self.reach])

    @property
    def has_loads(self) -> bool:
        return bool(np.isfinite(self.budget.kg_n_year))

    @cached_property
    def share_draws(self) -> Floats:
        return self.loads / self.loads.sum(axis=0)

    @property
    def reaches(self) -> pd.DataFrame:
        """The source that each reach at or above this one belongs to."""
        above = np.flatnonzero(self.source_of_reach != NOT_ABOVE)
        names = self.table.source.to_numpy()[self.source_of_reach[above]]
        return pd.DataFrame({"reach_id": self.budget.catchment.network.ids[above], "source": names})

    @property
    def imbalances(self) -> pd.DataFrame:
        """Where the water loses more than the land adds, or gains more than mixing explains.

        `arriving` is the mix of the stations above, and `leaving` the mean at the foot, both with gaps filled.
        """
        budget, balance, mixture = self.budget, self.budget.balance, self.budget.mixture
        odd = np.flatnonzero((mixture.loses | mixture.gains) & (self.source_of_reach[budget.foot] != NOT_ABOVE))
        flow = tree.sum_from_sources(balance.below, balance.water.mean(axis=1))
        load, water = (tree.sum_of_inflows(balance.below, one) for one in (flow * balance.mean, flow))
        return pd.DataFrame(
            {
                "place": np.array([budget.place(reach) for reach in budget.foot[odd]], dtype=str),
                "reach_id": budget.catchment.network.ids[budget.foot[odd]],
                "finding": np.where(mixture.loses[odd], LOSES, GAINS),
                "arriving": ratio(load, water)[odd],
                "leaving": balance.mean[odd],
                "part_lost": np.where(mixture.loses[odd], 1 - mixture.kept[odd].mean(axis=1), np.nan),
                "land_would_give": np.where(mixture.gains[odd], mixture.by_difference[odd], np.nan),
                "has_point_source": balance.listed[odd].any(axis=1),
            }
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        budget = self.budget
        spread = f" The ranges allow runoff to differ by about {budget.runoff_spread:.0%} between sub-catchments."
        return (
            budget.water.assumption + spread * bool(budget.runoff_spread),
            "Nothing is lost in the stream, except where the stations show a loss.",
            "A loss that the stations do not show makes the land beside that stretch look cleaner than it is.",
            "Each station stands for the foot of its reach. A share of land includes any discharge that is not listed.",
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        budget, catchment, found = self.budget, self.budget.catchment, list(self.budget.warnings)
        is_above, months = self.source_of_reach[catchment.stations.reach] != NOT_ABOVE, budget.means.months
        if not (is_above & budget.means.is_used).any():
            found.append(
                f"No station at or above this reach was sampled enough in {self.period}, so its land cannot be divided."
            )
        elif (guessed := self.table.share[self.table.basis == ESTIMATED].sum()) > 1 / 3:
            found.append(f"{guessed:.0%} of the total is estimated for land that no station measures on its own.")
        if is_unfinished(catchment, self.period):
            found.append(f"The samples end in {catchment.months[-1]}, before this period does, so these may change.")
        if not catchment.determinand.is_nitrate:
            found.append(f"These shares are wrong if {catchment.determinand.name} settles or reacts in the river.")
        if len(thin := catchment.stations.ids[is_above & (months > 0) & ~budget.means.is_used]):
            found.append(
                f"The shares leave out {counted(len(thin), 'station')} sampled in under {FEWEST_MONTHS} months of "
                f"{self.period}: {listed(thin, 3)}."
            )
        return tuple(found)


def find_sources(
    catchment: Catchment,
    reach_id: object,
    period: str | int | None = None,
    *,
    point_sources: Sequence[PointSource] = (),
    runoff_spread: float = RUNOFF_SPREAD,
    area_column: str | None = None,
    area_unit: str | None = None,
) -> Sources:
    """Share what a reach carries among the sub-catchments and point sources above it, from the stations' samples.

    period: such as "2020-2023". By default, the latest reporting period of the Nitrates Directive in the record.
    point_sources: discharges with known loads. They need a catchment with gauges.
    runoff_spread: how much runoff may differ between sub-catchments. At 0, the ranges hold only if it is equal.
    area_column, area_unit: the network's drainage area, if it is not found by its heading.
    """
    reach = int(catchment.network.positions([reach_id])[0])
    area = drained_area(catchment.network, area_column, area_unit)
    return sources_of(fit_budget(catchment, period, point_sources, runoff_spread, area), reach)


def sources_of(budget: Budget, reach: int) -> Sources:
    network = budget.catchment.network
    is_above = tree.sum_to_outlet(network.downstream, (np.arange(len(network)) == reach).astype(float)) > 0
    parts, points = np.unique(budget.part[is_above]), np.flatnonzero(is_above[budget.point_reach])
    row = np.full(len(budget.foot), NOT_ABOVE)
    row[parts] = np.unique(_told_apart(budget, reach)[parts], return_inverse=True)[1]
    row_of_reach, areas = np.where(is_above, row[budget.part], NOT_ABOVE), row.max() + 1
    land, water, arrives = _given(budget, reach, is_above)
    loads, given, carrying = np.zeros((3, areas + len(points), DRAWS))
    # The small addition lets the water alone share out a draw in which nothing gives anything.
    for total, values in ((loads, (land * arrives + 1e-12) * water), (given, land * water), (carrying, water)):
        np.add.at(total, row[parts], values[parts])
    loads[areas:] = budget.point_loads[points] * arrives[budget.part[budget.point_reach[points]]]
    carrying[areas:] = np.nan
    table = pd.DataFrame(_land_rows(budget, row_of_reach) + [_point_row(budget, one) for one in points.tolist()])
    table = _with_figures(table, loads, given, carrying, budget.kg_n_year)
    order = np.argsort(-table.share.to_numpy(), kind="stable")
    ranked = np.append(np.argsort(order), NOT_ABOVE)[row_of_reach]
    return Sources(budget, reach, table.iloc[order].reset_index(drop=True), ranked, loads[order])


def _told_apart(budget: Budget, reach: int) -> Ints:
    """A number for each sub-catchment, which those share that are one source of this reach."""
    below, group, here = budget.balance.below, budget.mixture.group, budget.part[reach]
    is_joined = np.append(group, NOT_ABOVE)[below] == group
    if budget.foot[here] != reach:
        is_joined[below == here] = False  # no station measures this piece, so it joins nothing that one does
    return tree.basins(np.where(is_joined, below, tree.OUTLET))


def _given(budget: Budget, reach: int, is_above: Bools) -> tuple[Floats, Floats, Floats]:
    """Each sub-catchment's concentration and water, and the part of its load that gets as far as the reach."""
    mixture, here = budget.mixture, int(budget.part[reach])
    land, water, kept = mixture.land.copy(), budget.balance.water.copy(), mixture.kept.copy()
    if budget.foot[here] != reach:
        # The less of a sub-catchment lies above the reach, the less need that piece be like the whole.
        is_own, rng = budget.part == here, np.random.default_rng(1)
        piece = budget.water.own[is_own & is_above].sum() / budget.water.own[is_own].sum()
        unlike = np.sqrt(max(1 - piece, 0.0))
        land[here] = np.maximum(land[here] + unlike * mixture.spread * rng.standard_t(TAIL_DF, DRAWS), 0.0)
        water[here] *= piece * scatter(rng, 1, unlike * budget.runoff_spread)[0]
        kept[here] **= piece
    below = budget.balance.below.copy()
    below[here] = tree.OUTLET
    return land, water, np.exp(tree.sum_to_outlet(below, np.log(kept)))


def _land_rows(budget: Budget, row_of_reach: Ints) -> list[dict[str, object]]:
    catchment, samples, rows = budget.catchment, budget.samples, []
    network = catchment.network
    row_below = np.append(row_of_reach, NOT_ABOVE)[network.downstream]
    leaves = (row_of_reach != NOT_ABOVE) & (row_below != row_of_reach)
    for foot in sorted(np.flatnonzero(leaves).tolist(), key=lambda foot: row_of_reach[foot]):
        is_own, stations = row_of_reach == row_of_reach[foot], budget.stations_on(foot)
        is_head = not (leaves & (row_below == row_of_reach[foot])).any()
        values = samples.substituted[np.isin(samples.station, stations)]
        # A group is told apart at its leading station, which may lie below the reach.
        leader = budget.mixture.group[budget.part[foot]]
        is_sure = len(stations) and budget.mixture.is_resolved[leader] and is_own[budget.foot[leader]]
        is_measured = is_head and len(stations) and not budget.mixture.loses[budget.part[foot]]
        rows.append(
            {
                "source": f"{'Above' if is_head else 'Down to'} {budget.place(foot)}",
                "area_km2": np.nan if (km2 := budget.area.of(is_own)) is None else km2,
                "basis": MEASURED if is_measured else BY_DIFFERENCE if is_sure else ESTIMATED,
                "reach_id": network.ids[foot],
                "station_ids": ";".join(catchment.stations.ids[stations]),
                "samples": len(values),
                "measured_mean": values.mean() if len(values) else np.nan,
                "length_km": network.length_km[is_own].sum(),
                "water_share": budget.water.own[is_own].sum() / budget.water.own[row_of_reach != NOT_ABOVE].sum(),
            }
        )
    return rows


def _point_row(budget: Budget, number: int) -> dict[str, object]:
    point = budget.points[number]
    nothing = dict.fromkeys(("area_km2", "samples", "length_km", "water_share"), 0)
    return nothing | {"source": point.name, "basis": LISTED, "reach_id": point.reach_id, "station_ids": ""}


def _with_range(name: str, draws: Floats, unit: str = "") -> dict[str, Floats]:
    """The mean of the draws along the last axis, and a 90% range that holds it."""
    mean, (lower, upper) = draws.mean(axis=-1), np.quantile(draws, ENDS, axis=-1)
    return {name + unit: mean, f"{name}_lower_90": np.minimum(lower, mean), f"{name}_upper_90": np.maximum(upper, mean)}


def _with_figures(table: pd.DataFrame, loads: Floats, given: Floats, water: Floats, kg_n_year: float) -> pd.DataFrame:
    """A load is what arrives at the reach. A concentration or yield is what the land gives, before any loss."""
    figures = _with_range("share", loads / loads.sum(axis=0))
    figures["p_largest"] = np.bincount(loads.argmax(axis=0), minlength=len(table)) / DRAWS
    table = table[["source", "area_km2"]].assign(**figures).join(table.drop(columns=["source", "area_km2"]))
    table = table.assign(**_with_range("concentration", given / water))
    if np.isnan(kg_n_year):
        return table
    hectares = np.where(table.area_km2 > 0, 100 * table.area_km2, np.nan)[:, None]
    table = table.assign(**_with_range("load", loads * kg_n_year, "_kg_n_year"))
    return table.assign(**_with_range("yield", given * kg_n_year / hectares, "_kg_n_ha_year"))


def reach_named(catchment: Catchment, name: str) -> int:
    """The position of the reach with this id, or else of the station with it."""
    if name not in catchment.network.ids and name in catchment.stations.ids:
        return int(catchment.stations.reach[catchment.stations.position(name)])
    if name not in catchment.network.ids:
        raise InputError(f"There is no reach or station {name!r}. Use an id from the network file or the station file.")
    return int(catchment.network.positions([name])[0])
