"""Real servers, workers and Redis on loopback, each ended by whoever started it."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psutil

ROOT = Path(__file__).parents[3]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.03)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


class Process:
    def __init__(self, command, log, environment=None):
        self._command, self._log, self._environment = [str(part) for part in command], log, environment or {}
        self.start()

    def start(self):
        environment = os.environ | {name: str(value) for name, value in self._environment.items()}
        with self._log.open("w") as log:
            self.running = psutil.Popen(self._command, stdout=log, stderr=subprocess.STDOUT, env=environment, cwd=ROOT)

    @property
    def output(self):
        return self._log.read_text()

    def said(self, pattern):
        def found():
            assert self.running.poll() is None, self.output
            return re.search(pattern, self.output)

        return until(found)

    @property
    def address(self):
        return self.said(r"at (http://\S+)/ \(Ctrl")[1]

    @property
    def family(self):
        return [self.running, *self.running.children(recursive=True)]

    def kill(self):
        if self.running.poll() is None:
            for process in self.family:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.running.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


def reachwise(*arguments, log, environment=None, module="dashboard.cli"):
    return Process([sys.executable, "-m", module, *arguments], log, environment)


def data_options(folder):
    files = {"network": "network.geojson", "samples": "samples.csv", "stations": "stations.csv"}
    return [f"--{option}={folder / name}" for option, name in files.items()]


class Refused(Exception):
    pass


class User:
    """A client with cookies of its own."""

    def __init__(self):
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def fetch(self, address, body=None):
        data = None if body is None else json.dumps(body).encode()
        try:
            with self._opener.open(Request(address, data, {"Content-Type": "application/json"}), timeout=120) as answer:
                return answer.read()
        except HTTPError as error:
            with error:
                raise Refused(f"{error.code}: {error.read().decode()}") from None
