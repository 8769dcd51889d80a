"""What a user does with a file, to be done in a process of its own under a cap on memory and CPU time.

The fork server loads this once, so that each process starts with the dashboard ready.
"""

import io
import resource
from pathlib import Path

import psutil
from click.testing import CliRunner
from flask import request

from dashboard.application import create_app
from dashboard.cli import main
from dashboard.pages.data import results
from dashboard.runtime.context import Runtime
from dashboard.runtime.workspace import get_workspace

server = create_app(Runtime()).server


@server.post("/_read")
def read():
    draft = results.draft(results.Inputs.of(get_workspace().by_id[request.get_json()]))
    if draft.problem:
        raise draft.problem
    return f"{draft.report.samples} samples"


server.test_client().get("/health")  # Dash finishes setting up at its first request


class Repeating(io.RawIOBase):
    """A body that is never held whole."""

    def __init__(self, size):
        self.left = size

    def readinto(self, buffer):
        count = min(len(buffer), self.left)
        buffer[:count], self.left = b"0" * count, self.left - count
        return count


def post(route, size, is_stated):
    """A proxy may pass a body on in chunks, without its length."""
    length = {"CONTENT_LENGTH": str(size)} if is_stated else {"HTTP_TRANSFER_ENCODING": "chunked"}
    body = {"wsgi.input": Repeating(size), "wsgi.input_terminated": True, "CONTENT_TYPE": "application/json"}
    answer = server.test_client().post(route, environ_overrides=body | length)
    return answer.status_code, answer.text


def upload(paths, project, times=1):
    """What the Data page says of the files, and then of a project that was opened before them."""
    client = server.test_client()

    def send(path):
        with Path(path).open("rb") as file:
            return client.post("/_data/file", query_string={"name": path.name}, input_stream=file)

    def edit(**change):
        return client.post("/_project/edit", json=change).json

    def said_of(edited):
        return edited["problem"] or client.post("/_read", json=edited["shown"]["project"]).text

    opened, answers = edit(arrived=send(project).json), [send(path) for path in paths]
    if refusal := next((answer for answer in answers if answer.status_code != 200), None):
        return refusal.text, said_of(opened)
    files = [file for answer in answers for file in answer.json["files"]]
    copies = [file | {"name": f"{number}.csv"} for file in files for number in range(times - 1)]
    edit(action="clear")
    return said_of(edit(arrived={"files": files + copies})), said_of(opened)


def command(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.stderr


def run(megabytes, seconds, name, *arguments):
    """The caps are on top of what the idle dashboard takes."""
    memory = psutil.Process().memory_info().data + megabytes * 10**6
    resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    return globals()[name](*arguments)
