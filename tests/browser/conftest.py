import pytest
from playwright.sync_api import expect

from dashboard.results import skill
from modelling import example_catchment
from tests.builders import small_simulation
from tests.driver import MapPage, live_server
from tests.runtimes import started_runtime

expect.set_options(timeout=30_000)  # tests are never timed


@pytest.fixture(autouse=True, scope="module")
def _skill_waits_to_be_asked_for():
    """Or every map that a test opens would start ten refits, and poll for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(skill, "MOST_STATIONS_UNASKED", 0)
        yield


@pytest.fixture(scope="session")
def example_runtime():
    return started_runtime(example_catchment())


@pytest.fixture(scope="session")
def address(example_runtime):
    with live_server(example_runtime) as found:
        yield found


@pytest.fixture
def visit(browser, address):
    """Opens pages, and afterwards checks that their consoles are clean and that they asked no other host."""
    opened = []

    def open_page(at=address, **options):
        opened.append(MapPage(browser, at, **options))
        return opened[-1]

    yield open_page
    for view in opened:
        view.page.close()
        assert not view.errors
        assert all(request.startswith(("http://127.0.0.1:", "blob:", "data:")) for request in view.requests)


@pytest.fixture
def view(visit):
    return visit().wait_for()


@pytest.fixture(scope="session")
def small_address():
    runtime = started_runtime(small_simulation().catchment)
    with live_server(runtime) as found:
        yield found


@pytest.fixture
def small_view(visit, small_address):
    """A river on which every page fills in seconds."""
    return visit(small_address).wait_for()
