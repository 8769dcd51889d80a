"""A real browser on a server with a password and a prefix, which is then killed and started again."""

import io

import pytest
from PIL import Image

from dashboard.runtime.server.headers import TILE_HOST
from tests.dashboard.runtime.processes import data_options, free_port, reachwise
from tests.driver import MapPage

SET_UP = {"REACHWISE_PASSWORD": "open sesame", "REACHWISE_PREFIX": "/maps"}


@pytest.mark.thorough
def test_an_open_page_survives_a_restart(browser, small_files, tmp_path):
    arguments = "serve", f"--port={free_port()}", "--scale=log", *data_options(small_files)
    with reachwise(*arguments, log=tmp_path / "log", environment=SET_UP) as server:
        view = MapPage(browser, server.address, http_credentials={"username": "ann", "password": "open sesame"})
        page, notice = view.wait_for().page, view.page.locator("#connection")
        assert not view.errors

        server.kill()
        view.choose("method", "Kriging")
        notice.get_by_text("did not answer").wait_for()
        server.start()
        assert server.address
        view.choose("method", "Euclidean kernel by month")
        view.wait_for("shown.method === 'euclidean'")
        notice.get_by_text("is back").wait_for()
        notice.get_by_role("button", name="Dismiss").click()
        assert not notice.count()

        def as_another_version(route):
            answer = route.fetch()
            route.fulfill(response=answer, headers=answer.headers | {"reachwise-version": "later"})

        page.route("**/_map/*", as_another_version, times=1)
        view.slide("space", 0.3)
        notice.get_by_text("new version").wait_for()
        page.close()


@pytest.mark.thorough
def test_the_policy_lets_the_base_map_in_and_keeps_foreign_scripts_out(browser, small_address):
    tile = io.BytesIO()
    Image.new("RGB", (256, 256)).save(tile, "png")
    view = MapPage(browser, small_address).wait_for()
    view.page.route(f"{TILE_HOST}/**", lambda route: route.fulfill(body=tile.getvalue(), content_type="image/png"))
    view.page.evaluate("() => stage.layer.showBaseMap(true)")  # the switch is off for a simulated river
    view.page.locator(".leaflet-tile-loaded").first.wait_for(state="attached")
    assert not view.errors
    inject = "(script) => document.body.append(document.createRange().createContextualFragment(script)) ?? window.ran"
    assert view.page.evaluate(inject, "<script>window.ran = true</script>") is None
    view.page.close()
