"""The built wheel works outside the checkout, and the WSGI entry serves."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SERVES = """
client = server.test_client()
for path in ("/", "/model", "/assets/drawing/painter.js", "/assets/map/map.css", "/_dash-layout"):
    assert client.get(path).status_code == 200, path
"""


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.thorough
def test_the_wheel_carries_the_assets_and_the_example(tmp_path):
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert "12,600 samples" in python(site / "bin" / "reachwise", "check", **elsewhere)
    script = """
from dashboard.application import create_app
from dashboard.ui.resources import assets_folder
from dashboard.runtime.context import Runtime
from modelling.io.read.catchment import example_folder
server = create_app(Runtime()).server
print(assets_folder(), example_folder())
"""
    assert python("-c", script + SERVES, **elsewhere).count(str(site)) == 2


@pytest.mark.thorough
def test_the_wsgi_entry_reads_the_environment(small_files):
    files = {"NETWORK": "network.geojson", "SAMPLES": "samples.csv", "STATIONS": "stations.csv"}
    environment = os.environ | {f"REACHWISE_{key}": str(small_files / name) for key, name in files.items()}
    script = f"from app import server, runtime\n{SERVES}print(len(runtime.start.samples))\n"
    script += "print(client.get('/', environ_overrides={'REMOTE_ADDR': '192.0.2.7'}).status_code)\n"
    script += "print(client.get('/health').json['status'])"
    assert python("-c", script, cwd=ROOT, env=environment) == "900\n403\nok\n"
