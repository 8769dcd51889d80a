"""Hourly rain and flow of the Wye at Cefn Brwyn, 1987-1988, from the Centre for Ecology and Hydrology."""

from dataclasses import replace

import numpy as np
import pytest

from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.held_out import held_out_scores
from modelling.io.read.rain_and_flow import read_rain_and_flow
from tests.lag_scenarios import WYE


@pytest.fixture(scope="module")
def wye():
    return read_rain_and_flow(WYE, time="Time", rain="P", flow="Q")


def test_wetness_predicts_the_held_out_year_better_than_a_fixed_curve(wye):
    scores = held_out_scores(wye)
    assert scores.steps == 8760
    assert scores.nash_sutcliffe["none"] > 0.78
    assert scores.nash_sutcliffe["wetness"] > scores.nash_sutcliffe["none"] + 0.06


def test_the_two_years_curves_agree_within_their_errors(wye):
    year = wye.times.astype("datetime64[Y]")
    is_hourly = wye.times >= np.datetime64("1987-04-10")  # the rain before looks like daily averages
    one, other = (
        fit_lags(replace(wye, flow=np.where((year == one) & is_hourly, wye.flow, np.nan))).curves
        for one in np.unique(year)[:2]
    )
    assert np.mean(np.abs(one.response - other.response) < 1.96 * np.hypot(one.se, other.se)) > 0.9
    assert one.response[-1].max() > 2 * one.response[0].max()
