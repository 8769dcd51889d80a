"""A server on loopback and a real Chromium, for the browser tests and the benchmarks."""

import base64
import json
import os
import shutil
import threading
from contextlib import contextmanager

import numpy as np
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright
from waitress import create_server

from dashboard.application import create_app

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
LAPTOP = {"width": 1366, "height": 768}


def chromium_path():
    found = (
        shutil.which(name) for name in (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    )
    return next((path for path in found if path), None)


@contextmanager
def chromium():
    """Debian's Chromium where there is one, and otherwise the one that `playwright install chromium` fetched."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield browser
        browser.close()


@contextmanager
def live_server(runtime, access=None):
    server = create_server(create_app(runtime, access).server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    yield f"http://127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown()


def serious_faults(page, within=None):
    found = Axe().run(page, within).response["violations"]
    return [(fault["id"], fault["nodes"][0]["html"]) for fault in found if fault["impact"] in ("serious", "critical")]


class MapPage:
    """The Map page as a user sees it. `errors` gathers the console's errors, and `requests` every address asked for."""

    def __init__(self, browser, address, viewport=LAPTOP, **options):
        self.page = browser.new_page(viewport=viewport, **options)
        self.errors, self.requests = [], []
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.set_default_timeout(60_000)
        self.page.goto(address)

    def wait_for(self, condition="true"):
        """Until the map on the screen is for a request, `shown`, that meets the condition."""
        self.page.wait_for_function(
            "() => { const text = document.getElementById('map-frame')?.dataset.shown;"
            f" const shown = text && JSON.parse(text); return shown && ({condition}); }}"
        )
        self.import_module("map/stage.js", "stage")
        return self.settle()

    def import_module(self, path, name):
        """Let scripts in this page use one of its modules under this name."""
        address = self.page.get_attribute(f"link[rel=modulepreload][href$='/{path}']", "href")
        self.page.evaluate("async ([address, name]) => { window[name] = await import(address); }", [address, name])

    def settle(self):
        self.page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self

    @property
    def shown(self):
        return json.loads(self.page.get_attribute("#map-frame", "data-shown"))

    def link(self, holding="v=2"):
        """The address, once it holds this text."""
        self.page.wait_for_function("(text) => location.search.includes(text)", arg=holding)
        return self.page.evaluate("() => location.href")

    def set_data(self, **stores):
        """Write to stores at one moment, as a callback does."""
        self.page.evaluate(
            "(stores) => Object.entries(stores).forEach(([id, data]) => dash_clientside.set_props(id, { data }))",
            stores,
        )

    def thumb(self, term):
        return self.page.locator(f"#sliders .df-slider[data-term={term}] [role=slider]")

    def slide(self, term, fraction):
        box = self.page.locator(f"#sliders .df-slider[data-term={term}] .mantine-Slider-track").bounding_box()
        self.page.mouse.click(box["x"] + fraction * box["width"], box["y"] + box["height"] / 2)

    def choose(self, control, label):
        self.page.click(f"#{control}")
        self.page.get_by_role("option", name=label, exact=True).click()

    def go_to_month(self, month):
        self.page.fill("#time", str(month))
        self.settle()

    def means(self, step):
        """The estimated mean that the browser holds for each reach."""
        reading = "(step) => stage.scene.river.reachIds.map((_, i) => stage.scene.frames.mean(step, i))"
        return np.array(self.page.evaluate(reading, step))

    def pixels(self):
        """The canvas as rows × columns × RGBA."""
        width, text = self.settle().page.evaluate(
            "() => { const canvas = document.querySelector('#map canvas'); const { data } = canvas.getContext('2d')"
            ".getImageData(0, 0, canvas.width, canvas.height); let text = '';"
            " for (let i = 0; i < data.length; i += 8192) text += String.fromCharCode(...data.subarray(i, i + 8192));"
            " return [canvas.width, btoa(text)]; }"
        )
        return np.frombuffer(base64.b64decode(text), np.uint8).reshape(-1, width, 4).astype(int)

    def point(self, kind, position):
        """Where a reach's midpoint ("midpoints") or a station ("stations") lies on the canvas."""
        return self.page.evaluate(
            "([kind, i]) => [...stage.layer.view[kind].slice(2 * i, 2 * i + 2)]", [kind, int(position)]
        )

    def point_on_page(self, kind, position):
        box, (x, y) = self.page.locator("#map").bounding_box(), self.point(kind, position)
        return box["x"] + x, box["y"] + y
