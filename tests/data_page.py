"""The Data page as a user works it."""

from playwright.sync_api import expect

from modelling.io.project import open_project
from modelling.io.read.files import File

SLOW = {"timeout": 90_000}


def drop(page, *files):
    with page.expect_file_chooser() as chooser:
        page.click("#data-drop")
    chooser.value.set_files([{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files])


def on_disk(*paths):
    return [(path.name, path.read_bytes()) for path in paths]


def open_page(view):
    view.page.click("#open-data")
    expect(view.page.locator("#data-status")).to_contain_text("reaches in", **SLOW)
    return view.page, view.page.locator("#data-status"), view.shown["dataset"]


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def saved(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()


def saved_project(page):
    return open_project(File("saved.reachwise", saved(page, "Save project")))
