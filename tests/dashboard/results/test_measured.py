"""The first line of each finding, against counts that are made here from the raw samples."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.results.findings import of_samples
from dashboard.results.measured import measurements
from dashboard.results.payloads import frames_payload
from modelling import KrigingSettings, example_catchment, fit_kriging
from modelling.analysis.playback import Playback
from modelling.core.catchment import Samples
from modelling.core.periods import Periods
from modelling.core.units import Determinand
from tests.builders import small_simulation
from tests.findings import assert_starts_with_the_samples, sample_table


def test_every_month_of_the_example(example_fit):
    frames, table = frames_payload(example_fit), sample_table(example_fit.catchment)
    display, months = frames["display"], pd.PeriodIndex(example_fit.catchment.months.astype(str), freq="M")
    over = []
    for step, month in enumerate(months):
        own = table[table.month == month]
        assert_starts_with_the_samples(display["findings"]["NO3"][step], own)
        assert_starts_with_the_samples(display["findings"]["N"][step], own, "11.3 mg/l N", 62.004 / 14.007)
        assert set(np.flatnonzero(frames["stations"]["rings"][:, step] == 2)) == set(own.station[own.value > 50])
        over.append(own.station[own.value > 50].nunique())
    assert display["timeline"]["marks"]["steps"] == np.flatnonzero(over).tolist()
    assert over[display["timeline"]["firstStep"]] == max(over) > 0


def test_the_season_and_the_trend_count_each_station_once(example_fit):
    table = sample_table(example_fit.catchment)
    season, trend = (frames_payload(example_fit, mode)["display"]["findings"]["NO3"] for mode in ("season", "trend"))
    assert f"in February of 1987 to {table.month.max().year}, " in season[1]
    assert_starts_with_the_samples(season[1], table[table.month.dt.month == 2])
    assert "in the year to March 1998, " in trend[123]
    assert_starts_with_the_samples(trend[123], table[table.month.between("1997-04", "1998-03")])


@pytest.mark.parametrize(
    ("period", "label", "first", "last"),
    [("year", "1990", "1990-01", "1990-12"), ("winter", "winter 1990/91", "1990-10", "1991-03")],
)
def test_krigings_periods(period, label, first, last):
    catchment = example_catchment()
    frames, table = (
        frames_payload(fit_kriging(catchment, KrigingSettings(period=period, scale="log"))),
        sample_table(catchment),
    )
    said = frames["display"]["findings"]["NO3"][frames["steps"]["labels"].index(label)]
    assert_starts_with_the_samples(said, table[table.month.between(first, last)])
    assert f"Estimate: the {period}'s mean would be over 50" in said


def said_of(results, **changes):
    """The words for March 2020, from pairs of a station and a result as a laboratory writes it."""
    catchment = small_simulation().catchment
    names = np.array(["A", "B", "A <b>very</b>\nlong name " + "x" * 50, *catchment.stations.names[3:]])
    samples = Samples(
        np.array([station for station, _ in results], np.intp),
        np.full(len(results), "2020-03-10", "datetime64[D]"),
        np.array([float(text.lstrip("<>")) for _, text in results]),
        np.array([{"<": -1, ">": 1}.get(text[0], 0) for _, text in results], np.int8),
    )
    catchment = replace(catchment, stations=replace(catchment.stations, names=names), **changes)
    march = Playback(Periods.covering("month", np.array(["2020-03"], "datetime64[M]")))
    found = measurements(catchment, march, samples)["measured"][0]
    return of_samples(found, catchment.determinand.shown_as("NO3"), True).removeprefix("in March 2020, ")


@pytest.mark.parametrize(
    ("results", "words"),
    [
        ([], "no station was sampled."),
        ([(0, "50"), (1, "12")], "0 of 2 stations were over 50 mg/l NO₃; the highest was 50 at A."),
        ([(0, "50.02"), (1, "12")], "1 of 2 stations was over 50 mg/l NO₃, the highest 50.02 at A."),
        ([(0, "55"), (0, "61"), (0, "2"), (1, "9")], "1 of 2 stations was over 50 mg/l NO₃, the highest 61 at A."),
        ([(0, "50"), (1, ">50")], "1 of 2 stations was over 50 mg/l NO₃, the highest more than 50 at B."),
        (
            [(0, "<60"), (1, "12")],
            "0 of 2 stations were over 50 mg/l NO₃ (a laboratory limit leaves 1 in doubt); the highest was 12 at B.",
        ),
        (
            [(0, ">30")],
            "0 of 1 station was over 50 mg/l NO₃ (a laboratory limit leaves 1 in doubt); "
            "the highest was more than 30 at A.",
        ),
        ([(0, "<1"), (1, "<2")], "0 of 2 stations were over 50 mg/l NO₃; every result was under a laboratory limit."),
        (
            [(2, "70")],
            "1 of 1 station was over 50 mg/l NO₃, the highest 70 at A <b>very</b> long name xxxxxxx…",
        ),
    ],
)
def test_awkward_results(results, words):
    assert said_of(results) == words


def test_another_determinand_gives_its_highest_result():
    said = said_of([(0, "0.25"), (1, "0.1")], determinand=Determinand("Phosphorus", "mg/l P"))
    assert said == "2 stations were sampled; the highest result was 0.25 mg/l P at A."
