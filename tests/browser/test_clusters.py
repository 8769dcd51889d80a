"""The Clusters page."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from modelling import ModelSettings
from modelling.core.units import Determinand
from tests.builders import small_simulation
from tests.driver import live_server
from tests.runtimes import started_runtime

NAME = "<script>alert(1)</script>"
SLOW = {"timeout": 60_000}


@pytest.mark.thorough
def test_one_group_is_said_and_the_slider_divides_it_with_a_warning(visit):
    river = small_simulation().catchment
    stations = replace(river.stations, names=np.array([NAME, *river.stations.names[1:]]))
    runtime = started_runtime(
        replace(river, stations=stations, determinand=Determinand("Orthophosphate", "mg/l P")),
        ModelSettings(scale="log"),
    )
    with live_server(runtime) as address:
        view = visit(f"{address}/clusters")
        page, content = view.page, view.page.locator("#clusters-content")
        expect(content.locator(".lead")).to_contain_text("16 stations show no distinct groups", **SLOW)
        expect(content.locator(".warning")).to_have_count(0)

        page.locator("#clusters-groups [role=slider]").press("End")
        expect(content.locator(".warning")).to_contain_text("10 groups were asked for, not found", **SLOW)
        expect(content.locator(".js-plotly-plot")).to_have_count(6, **SLOW)  # too few pairs for one along the river
        expect(content.locator(".js-plotly-plot").first.locator(".legendtext")).to_have_count(11, **SLOW)
        expect(content).to_contain_text("Orthophosphate (mg/l P)", **SLOW)
        expect(content).not_to_contain_text("NO₃")

        with page.expect_download() as saved:
            page.click("#clusters-save")
        with zipfile.ZipFile(saved.value.path()) as archive, archive.open("clusters.csv") as file:
            rows = pd.read_csv(file)
        assert rows.cluster.nunique() == 10 and rows["name"][0] == NAME

        view.choose("clusters-weighting", "Along the river")
        expect(content.locator(".problem")).to_contain_text("Too few pairs of stations that share water", **SLOW)
