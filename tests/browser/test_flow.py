"""Daily flow, from the Data page to a saved project and to Rain and flow."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.data_page import SLOW, drop, open_page, press, saved_project
from tests.driver import serious_faults
from tests.made_up_river import RIVER, STATION_FILE, samples


@pytest.mark.thorough
def test_flow_is_asked_about_shown_kept_and_offered_to_rain_and_flow(small_view, tmp_path):
    days, rain = pd.date_range("2020-01-01", "2021-12-31"), np.random.default_rng(0).gamma(0.4, 6, 731).round(1)
    flow = 500 + np.convolve(rain, [20, 60, 100, 60, 30, 10])[:731] * np.random.default_rng(1).uniform(0.95, 1.05, 731)
    table = pd.DataFrame({"gauge": "<b>Weir</b>", "date": days, "flow": flow.round()})
    page, status, example = open_page(small_view)
    drop(page, RIVER, samples(), STATION_FILE, ("gauge.csv", table.to_csv(index=False).encode()))
    expect(status).to_contain_text("the flow states no unit", **SLOW)
    page.get_by_role("button", name="l/s", exact=True).click()
    expect(status).to_contain_text("Nothing says where gauge <b>Weir</b> is", **SLOW)
    page.fill("#data-station", "<b>Weir</b>")
    page.fill("#data-reach", "b")
    press(page, "Move it to that reach")
    expect(status).to_contain_text("Daily flow at 1 gauge, from 2020-01-01 to 2021-12-31", **SLOW)
    expect(page.locator("#data-account")).to_contain_text("no usable column of drainage area")
    assert not serious_faults(page)
    (gauge,) = saved_project(page).catchment.gauges
    assert (gauge.reach, gauge.flow) == (1, pytest.approx(flow.round() / 1000))

    press(page, "Show the map")
    small_view.wait_for(f"shown.dataset !== {example!r}")
    page.goto(page.url.replace("/?", "/rain-and-flow?lags-varies-with=none&"))
    small_view.choose("lags-gauge", "<b>Weir</b>")
    expect(page.locator("#lags-results")).to_contain_text("Open a file of the rain", **SLOW)
    pd.DataFrame({"date": days, "rain": rain}).to_csv(tmp_path / "rain.csv", index=False)
    page.set_input_files("#lags-file input", tmp_path / "rain.csv")
    expect(page.locator(".lag-top")).to_contain_text("peaks about 2 days after rain", **SLOW)
