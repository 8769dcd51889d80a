import pytest

from tests.reference_inputs import SHARED


@pytest.fixture(autouse=True, scope="module")
def _needs_third_party_data():
    if not (SHARED / "data").is_dir() or not (SHARED / "reference").is_dir():
        pytest.skip("the third-party data in ../shared is absent; its licences keep it out of the project")
