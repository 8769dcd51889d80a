"""Verdicts on the Vilaine and in Poole Harbour, where the model alone contradicted the stations."""

import numpy as np
import pytest

from dashboard.results.findings import assessment_finding
from modelling import assess
from tests.builders import path_to_outlet
from tests.real_data.rivers import default_fit

pytestmark = pytest.mark.thorough


def test_the_vilaines_failing_stations_stand_on_failing_reaches_with_their_land_above():
    fit = default_fit("vilaine")
    found, catchment = assess(fit, "eu-max", "2020-2023"), fit.catchment
    failing = catchment.stations.reach[found.stations.outcome == "fails"]
    assert len(failing) == 11
    assert set(found.reaches.verdict[failing]) == {"likely fails"}
    above = [bool(set(path_to_outlet(catchment.network, reach)) & set(failing)) for reach in found.reaches.index]
    assert found.reaches.drains_to_failing_station.tolist() == above
    assert "11 of the 77 stations" in (said := assessment_finding(found)) and "131 km of river drains to them" in said
    assert "On the maximum, 11 fail." in assessment_finding(assess(fit, "eu", "2020-2023"))


def test_no_doubt_lies_between_stations_that_pass_with_room_to_spare():
    fit = default_fit("vilaine")
    reaches, network = assess(fit, "eu-max", "2020-2023").reaches, fit.catchment.network
    is_measured, between = (reaches.basis == "measured").to_numpy(), set()
    for upper in np.flatnonzero(is_measured & (reaches.estimate < 42)):
        path = path_to_outlet(network, upper)[1:]
        lower = next((place for place, reach in enumerate(path) if is_measured[reach]), None)
        if lower is not None and reaches.estimate[path[lower]] < 42:
            between.update(path[:lower])
    assert len(between) > 20
    assert set(reaches.verdict[list(between)]) == {"likely passes"}


def test_poole_harbours_last_year_is_marked_as_unfinished():
    found = assess(default_fit("poole"), "us", 2026)
    assert found.stations.unfinished.all() and found.reaches.unfinished.all()
    assert "Choose an earlier period" in found.why_no_estimate
    assert "the samples end in June 2026" in found.period_note
    assert assessment_finding(found).startswith("In 2026 (unfinished), by their samples, 0 of the 10 stations")
    assert not assess(default_fit("poole"), "eu", "2020-2023").period_note


def test_a_high_sample_at_a_station_that_cannot_be_judged_is_in_the_finding():
    found = assess(default_fit("poole"), "p95", "2021-2026")
    assert found.stations.query("max > 50").outcome.tolist() == ["too few samples"]
    assert "1 that cannot be judged had a sample over the limit." in assessment_finding(found)
