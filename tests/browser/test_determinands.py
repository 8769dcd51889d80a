"""A data set keeps all its determinands, and the header turns from one to another."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.data_page import SLOW, drop, open_page, press, saved_project
from tests.made_up_river import RIVER, STATION_FILE, STATIONS


def three_determinands():
    noise = np.random.default_rng(0).uniform(size=(STATIONS, 12, 3))
    rows = [
        f"S{n},2020-{month + 1:02}-15,{5 + n + a:.2f},{0.1 + b / 10:.3f},{'ND' if month == 0 else round(c + 0.1, 2)}"
        for n, month in np.ndindex(noise.shape[:2])
        for a, b, c in [noise[n, month]]
    ]
    return "samples.csv", "\n".join(["site,date,NO3-N mg/l,Ammonium (mg/l N),Phosphate (mg/l P)", *rows]).encode()


@pytest.mark.thorough
def test_the_header_turns_to_another_determinand_and_back(small_view):
    page, status, example = open_page(small_view)
    expect(page.locator("#determinand")).to_be_hidden()
    drop(page, RIVER, three_determinands(), STATION_FILE)
    expect(status).to_contain_text("72 samples at 6 stations", **SLOW)
    page.fill("#data-station", "S5")
    press(page, "Leave it out")
    expect(status).to_contain_text("60 samples at 5 stations")
    press(page, "Show the map")
    nitrate = small_view.wait_for(f"shown.dataset !== {example!r}").shown["dataset"]
    small_view.choose("map-rule", "US drinking water")
    expect(page.locator("#legend")).to_contain_text("Estimate over 44.3")

    small_view.choose("determinand", "Total inorganic nitrogen")
    expect(page.locator("#legend")).to_contain_text("inorganic nitrogen (mg/l N)", **SLOW)
    expect(page.locator("#page-map")).to_contain_text("5 stations")
    expect(page.locator("#legend")).to_contain_text("Estimate over 11.3")
    small_view.choose("determinand", "Nitrate")
    small_view.wait_for(f"shown.dataset === {nitrate!r}")
    expect(page.locator("#map-rule")).to_have_value("US drinking water")

    small_view.choose("determinand", "Phosphate (mg/l P)")
    expect(status).to_contain_text("What was the limit?", **SLOW)
    expect(page.locator("#determinand")).to_have_value("Nitrate")
    press(page, "Leave those results out")
    expect(status).to_contain_text("55 samples at 5 stations")
    corrections = saved_project(page).corrections
    assert (corrections.determinand, corrections.drop_stations) == ("Phosphate (mg/l P)", ("S5",))
