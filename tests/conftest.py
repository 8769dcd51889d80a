import pytest

from modelling import ModelSettings, example_catchment, fit_additive
from modelling.io.write.simulation import write_simulation
from tests.builders import small_simulation


@pytest.fixture(scope="session")
def example_fit():
    return fit_additive(example_catchment())


@pytest.fixture(scope="session")
def small_fit():
    return fit_additive(small_simulation().catchment, ModelSettings(scale="log"))


@pytest.fixture(scope="session")
def small_files(tmp_path_factory):
    """A folder with the small simulation's files. Copy them before changing any."""
    folder = tmp_path_factory.mktemp("small")
    write_simulation(small_simulation(), folder)
    return folder


@pytest.fixture(scope="session")
def browser():
    from tests.driver import chromium  # here, so that the library's tests start without Dash

    with chromium() as started:
        yield started
