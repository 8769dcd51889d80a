"""What holds for every test and doctest."""

# ruff: noqa: ANN001, ANN003, ANN202

import os

import pytest
from playwright.sync_api import Page


@pytest.fixture(autouse=True, scope="session")
def _no_set_up_from_outside(tmp_path_factory):
    """No test reads the user's REACHWISE_ variables or writes to their cache."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("REACHWISE_")]:
            patch.delenv(name)
        patch.setenv("REACHWISE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "cache-of-fixtures"))
        yield


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch, tmp_path_factory, request):
    monkeypatch.setenv("REACHWISE_CACHE_DIR", str(tmp_path_factory.getbasetemp() / f"cache-{id(request.node)}"))


@pytest.fixture(autouse=True)
def _waiting_without_eval(monkeypatch):
    """Playwright polls a bare expression with eval, which the pages' security policy forbids. A function it calls."""
    plain = Page.wait_for_function

    def wait_for_function(page, expression, **options):
        called = f"arg => {{ const found = ({expression}); return typeof found === 'function' ? found(arg) : found; }}"
        return plain(page, called, **options)

    monkeypatch.setattr(Page, "wait_for_function", wait_for_function)
