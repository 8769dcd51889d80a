"""No test reads the user's REACHWISE_ variables, writes to their cache, or shares a cache with another test."""

# ruff: noqa: ANN001, ANN202

import os

import pytest


@pytest.fixture(autouse=True, scope="session")
def _no_set_up_from_outside(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("REACHWISE_")]:
            patch.delenv(name)
        patch.setenv("REACHWISE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "cache-of-fixtures"))
        yield


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path_factory, request):
    monkeypatch.setenv("REACHWISE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / f"cache-{id(request.node)}"))
