"""How the page loads the browser's modules."""

import re

from dashboard.application import create_app
from dashboard.runtime.context import Runtime
from dashboard.runtime.server.access import Access
from dashboard.ui.resources import assets_folder, modules_of


def test_every_module_is_reached_from_the_dashboard_or_the_exported_animation():
    on_disk = {path.relative_to(assets_folder()).as_posix() for path in assets_folder().rglob("*.js")}
    assert {*modules_of("main.js"), *modules_of("player/main.js")} == on_disk


def test_the_page_names_each_module_under_its_prefix_and_none_can_go_stale():
    client = create_app(Runtime(), Access(prefix="/rivers")).server.test_client()
    page = client.get("/rivers/").text
    named = re.findall('<link rel="modulepreload" href="([^"]+)"', page)
    assert named == [f"/rivers/assets/{path}" for path in modules_of("main.js")]
    assert 'import("/rivers/assets/main.js")' in page
    assert '<script src="/rivers/assets/' not in page
    for address in named:
        with client.get(address) as answer:
            assert (answer.status_code, answer.mimetype) == (200, "text/javascript")
            assert answer.cache_control.no_cache
    sheets = re.findall(r'href="/rivers/assets/(\S+\.css)', page)
    assert sheets.index("timeline.css") < sheets.index("map/map.css")  # whose rules for small screens override it
