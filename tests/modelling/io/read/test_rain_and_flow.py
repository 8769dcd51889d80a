import numpy as np
import pytest

from modelling import InputError
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.simulation import hourly, simulate_rain
from modelling.io.read.files import File
from modelling.io.read.rain_and_flow import read_rain_and_flow

ROWS = [f"2024-03-01 {hour:02}:00,{hour % 3 / 2},{10 + hour}" for hour in range(24)]


def read(rows, header="Date,Rainfall (mm),Q", **options):
    return read_rain_and_flow(File("gauge.csv", "\n".join([header, *rows]).encode()), **options)


def with_row(number, row):
    return [*ROWS[:number], row, *ROWS[number + 1 :]]


def test_columns_are_found_by_their_usual_names_and_said():
    series = read(ROWS)
    assert series.step == np.timedelta64(1, "h")
    assert (series.rain[:4].tolist(), series.flow[-1]) == ([0, 0.5, 1, 0], 33)
    assert "The column 'Q' was taken for the flow." in series.notes


def test_a_row_of_units_is_passed_over_with_a_note():
    series = read(["UTC,mm,m3/s", *ROWS])
    assert (len(series), series.notes[-1]) == (24, "Line 2 was taken for a row of units.")


def test_absent_rows_and_empty_cells_are_gaps_not_zeros():
    series = read([*with_row(2, "2024-03-01 02:00,NA,12")[:10], *ROWS[13:]][::-1])
    assert np.flatnonzero(np.isnan(series.rain)).tolist() == [2, 10, 11, 12]
    assert np.flatnonzero(np.isnan(series.flow)).tolist() == [10, 11, 12]
    assert "no row for 3 steps, starting at 2024-03-01 10:00" in series.notes[-1]
    assert "put in order" in series.notes[-2]


def test_a_loggers_file_with_the_clock_in_its_own_column():
    rows = [f"01/03/2024;{hour + 1}:00;0,{hour};{hour};-{hour}" for hour in range(24)]
    with pytest.raises(InputError, match="--date-order"):
        read(rows, "Date;Heure;Pluie;Débit;T air")
    series = read(rows, "Date;Heure;Pluie;Débit;T air", date_order="dmy", covariates=["t_air"])
    assert series.stamps(series.times[[0, -1]]) == ["2024-03-01 01:00", "2024-03-02 00:00"]
    assert (series.rain[5], series.covariates["t_air"][5]) == (0.5, -5)


@pytest.mark.parametrize(
    "rows, words",
    [
        (with_row(5, "2024-03-01 05:00,-0.2,1"), "line 7, column 'Rainfall .mm.': '-0.2' is negative. Rain must be 0"),
        (with_row(5, "2024-03-01 05:00,0,-999"), "line 7, column 'Q': '-999' looks like a code"),
        (with_row(5, "2024-03-01 05:00,9999,1"), "line 7.*looks like a code"),
        (with_row(5, "2024-03-01 05:00,0,9.97e36"), "line 7.*looks like a code"),
        (with_row(5, "2024-03-01 05:20,0,1"), "line 7, column 'Date'.* is not 1 hour after.*must be even"),
        (with_row(5, "2024-03-01 04:00,0,1"), "line 7.*repeats an earlier time"),
        (with_row(5, "2124-03-01 05:00,0,1"), "line 7.*Check both dates"),
        (with_row(5, "soon,0,1"), "line 7.*is not a date"),
        (ROWS[:12] + ROWS[12::3], "line 15.*must be even"),
        (ROWS[:1], "has 1 row"),
    ],
)
def test_a_bad_row_is_named_with_its_fix(rows, words):
    with pytest.raises(InputError, match=words):
        read(rows)


@pytest.mark.parametrize(
    "options, words",
    [({"rain": "wet"}, "no column 'wet' for the rain. Name one of: Date"), ({"covariates": ["Q"]}, "chosen twice")],
)
def test_a_bad_choice_of_columns_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        read(ROWS, **options)


def test_doubtful_values_are_kept_with_a_warning():
    assert "negative in 1 row" in read(with_row(5, "2024-03-01 05:00,0,-0.5")).warnings[0]
    assert "flow of 5000 at 2024-03-01 05:00 is far above" in read(with_row(5, "2024-03-01 05:00,0,5000")).warnings[0]


def test_a_running_total_of_rain_is_noticed():
    rain = simulate_rain(np.random.default_rng(0), 2400)
    since_midnight = rain.reshape(-1, 24).cumsum(axis=1).ravel()
    assert not RainAndFlow.of(hourly(2400), rain, rain).warnings
    assert "running total" in RainAndFlow.of(hourly(2400), since_midnight, rain).warnings[0]


def test_arrays_get_the_same_checks():
    with pytest.raises(InputError, match=r"rain at position 1 .* is negative"):
        RainAndFlow.of(["2024-01-01", "2024-01-02"], [0, -1], [1, 2])
    with pytest.raises(InputError, match="for every time"):
        RainAndFlow.of(["2024-01-01", "2024-01-02"], [0], [1, 2])
