"""The Sources page."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from modelling import PointSource, find_sources
from tests.driver import live_server, serious_faults
from tests.known_sources import known_river
from tests.runtimes import started_runtime
from tests.sources_page import SourcesPage

NAME = "<img src=x onerror=alert(1)>"


@pytest.mark.thorough
def test_a_click_gives_a_reachs_sources_and_the_download_is_the_librarys(visit):
    river = known_river(3, gauged=True).catchment
    river = replace(river, stations=replace(river.stations, names=np.full(len(river.stations), NAME)))
    with live_server(started_runtime(river)) as address:
        view = visit(f"{address}/sources")
        page, sources = view.page, SourcesPage(view)
        expect(page.locator("#sources-content .lead")).to_contain_text(f"At {NAME}")
        reach_id = sources.click_reach(river.network, int(np.argsort(-river.network.flow)[12]))
        view.link(f"sources-reach={reach_id}")

        table = f"name,reach_id,load_kg_n_year\n=Works,{reach_id},5000\n".encode()
        page.set_input_files("#sources-file input", {"name": "works.csv", "mimeType": "text/csv", "buffer": table})
        expect(page.locator("#sources-content .js-plotly-plot")).to_have_count(1)
        expect(page.locator("#sources-forget")).to_be_visible()
        with page.expect_download() as saving:
            page.click("#sources-save")
        with zipfile.ZipFile(saving.value.path()) as archive, archive.open("sources.csv") as file:
            saved = pd.read_csv(file)
        found = find_sources(river, reach_id, point_sources=[PointSource("=Works", reach_id, 5000.0)])
        assert saved.load_kg_n_year.to_numpy() == pytest.approx(found.table.load_kg_n_year.to_numpy())
        assert "'=Works" in saved.source.tolist()
        expect(page.locator("#sources-content .ag-cell[col-id=source]").first).to_have_text(found.table.source[0])
        assert not serious_faults(page, "#page-sources")
        assert page.evaluate("() => document.body.scrollWidth <= innerWidth")
