"""Cuts against sums by hand, against the rule applied again, and against the Compare page's cut."""

from dataclasses import replace

import numpy as np
import pytest

from modelling import Criterion, InputError, Rule, cuts_needed, find_sources
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.what_if.mixing import cut_tributary
from modelling.analysis.what_if.period_map import PeriodMap, whole_periods
from tests.known_sources import known_river
from tests.small_sources import MIXED, mixed, small_river

OVER_25 = Rule(criteria=(Criterion(threshold=25),), years=4)


def cuts_at_b(percent):
    return cuts_needed(find_sources(small_river(mixed("B", "C", "D", "E")), "B", runoff_spread=0), OVER_25, percent)


def test_the_smallest_area_takes_the_land_that_gives_most():
    cuts = cuts_at_b(50)
    table = cuts.table.set_index("station_id")
    assert table.cut_needed.to_dict() == pytest.approx({"SD": 35 / 60, "SC": 15 / 40, "SB": 5 / 30})
    # B must lose 5 mg/l × 390 km², and each km² above D gives up 30. At C, all of D's land is just about enough.
    assert table.smallest_area_km2["SB"] == pytest.approx(65, abs=1.5)
    assert table.smallest_area_km2["SC"] == pytest.approx(100, abs=4)
    assert table.smallest_lower_90["SB"] < 65 < table.smallest_upper_90["SB"]
    assert cuts.areas[cuts.areas.station_id == "SB"].source.tolist() == ["Above SD"]
    assert not table.is_enough["SD"]
    assert np.isnan(table.smallest_area_km2["SD"])
    assert "SD" not in cuts.areas.station_id.tolist()


def test_the_compare_pages_cut_of_that_land_brings_the_station_to_its_limit():
    river, areas = small_river(MIXED), cuts_at_b(50).areas
    part = areas.part_of_source[areas.station_id == "SB"].item()
    means = np.array(list(MIXED.values()))[:, None]
    before = PeriodMap(river, whole_periods(river, "year"), means, 0 * means, means < 0)
    assert cut_tributary(before, "D", 50 * part).second.mean[1, 0] == pytest.approx(25, abs=0.1)


@pytest.mark.parametrize("statistic", ["mean", "winter_mean", "max", "percentile"])
def test_the_cut_is_the_least_that_passes_the_rule(statistic):
    known = known_river(1, shapes=2)
    river, rule = (
        known.catchment,
        Rule(criteria=(Criterion(threshold=15, statistic=statistic), Criterion(threshold=14))),
    )
    cuts = cuts_needed(find_sources(river, river.network.ids[known.reach], "2020-2023"), rule)
    assert len(cuts.table) > 3
    assert (np.diff(cuts.table[["cut_lower_90", "cut_needed", "cut_upper_90"]]) >= 0).all()
    needed = cuts.table.set_index("station_id").cut_needed.reindex(river.stations.ids, fill_value=0).to_numpy()
    for more, failing in ((1e-6, 0), (-1e-6, len(cuts.table))):
        values = river.samples.values * (1 - needed - more)[river.samples.station]
        after = station_tables(
            replace(river, samples=replace(river.samples, values=values)), cuts.rule, [(cuts.period,) * 2]
        )
        assert (after[0].outcome == "fails").sum() == failing


def test_the_range_of_a_cut_holds_the_true_one():
    rng, held = np.random.default_rng(0), []
    for _ in range(8):
        river = small_river({name: 40 * rng.gamma(9, 1 / 9, 48) for name in MIXED})
        table = cuts_needed(find_sources(river, "A"), OVER_25).table
        held += list((table.cut_lower_90 <= 15 / 40) & (table.cut_upper_90 >= 15 / 40))
    assert 0.75 <= np.mean(held) < 1


def test_a_peak_may_need_a_deeper_cut_than_the_highest_result_shows():
    river = small_river({"D": np.tile([60.0, 61.0], 24)})
    cut = cuts_needed(find_sources(river, "D"), "eu-max").table.iloc[0]
    assert cut.cut_needed == pytest.approx(11 / 61)
    assert cut.cut_lower_90 + 0.01 < cut.cut_needed < cut.cut_upper_90 - 0.01


def test_only_stations_above_count_and_a_steady_one_is_not_held_to_the_limit_for_rising_water():
    river = small_river(MIXED)
    assert cuts_needed(find_sources(river, "E"), OVER_25).table.empty
    assert cuts_needed(find_sources(river, "A", 2023), "papers").table[["station_id", "limit"]].to_numpy().tolist() == [
        ["SD", 50]
    ]


def test_a_lower_limit_and_a_cut_of_nothing_are_refused():
    found = find_sources(small_river(MIXED), "A")
    with pytest.raises(InputError, match="lower limit"):
        cuts_needed(found, Rule(criteria=(Criterion(threshold=5, comparison="<"),)))
    with pytest.raises(InputError, match="over 0"):
        cuts_needed(found, "eu", 0)
