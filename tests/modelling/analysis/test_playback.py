from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from modelling import InputError, ModelSettings, fit_additive
from modelling.analysis.playback import Playback, play
from modelling.core.periods import Periods
from modelling.core.units import Determinand

MONTHS = Periods.covering("month", np.arange("1998-04", "2003-09", dtype="datetime64[M]"))
SEASON = np.cos(2 * np.pi * (MONTHS.starts.astype(int) % 12) / 12)


def test_the_trend_holds_no_season_and_the_season_no_change_of_level():
    rise = 0.1 * np.arange(len(MONTHS))
    np.testing.assert_allclose(Playback(MONTHS, "trend").average(rise + SEASON), rise[11:] - 0.55)
    step = 5.0 * (MONTHS.starts >= np.datetime64("2001-09"))  # two of the last five whole years
    np.testing.assert_allclose(
        Playback(MONTHS, "season").average(step + SEASON), 2 + np.cos(2 * np.pi * np.arange(12) / 12)
    )


def test_a_missing_month_spoils_its_years_but_not_its_season():
    values = np.where(np.arange(len(MONTHS)) == 30, np.nan, SEASON)
    assert np.flatnonzero(np.isnan(Playback(MONTHS, "trend").average(values))).tolist() == list(range(19, 31))
    assert np.isfinite(Playback(MONTHS, "season").average(values)).all()
    values[[42, 54]] = np.nan
    assert np.flatnonzero(np.isnan(Playback(MONTHS, "season").average(values))).tolist() == [9]


def test_a_fit_is_played_as_pandas_would_average_it(small_fit):
    monthly = small_fit.predict()
    table = pd.DataFrame(monthly.mean.T, pd.DatetimeIndex(small_fit.catchment.months))
    np.testing.assert_allclose(play(small_fit, "trend").mean, table.rolling(12).mean().dropna().T)
    years = table.iloc[len(table) % 12 :]
    np.testing.assert_allclose(play(small_fit, "season").mean, years.groupby(years.index.month).mean().T)
    np.testing.assert_allclose(play(small_fit, reaches=np.array([3])).chance, monthly.exceedance(50)[[3]])


def test_other_determinands_get_no_chance(small_fit):
    catchment = replace(small_fit.catchment, determinand=Determinand("Conductivity", "µS/cm"))
    played = play(fit_additive(catchment, ModelSettings(scale="log", without=("trend", "season"))))
    assert np.isnan(played.chance).all()
    assert np.isfinite(played.mean).all()


def test_years_have_no_season_to_play():
    with pytest.raises(InputError, match="a map for each month"):
        Playback(Periods.covering("year", MONTHS.starts), "season")
