"""The files of a made-up river of six reaches, which is read and fitted in a moment."""

import io
from dataclasses import replace

import numpy as np

from modelling.io.project import Project, write_project
from modelling.io.read.files import File
from modelling.methods.specification import ModelSpec
from tests.imports import EAST, NORTH, imported, river_file

STATIONS = 6
LINES = [[(0, 1000 * (n + 1)), (0, 1000 * n)] for n in range(STATIONS)]
RIVER = ("network.geojson", river_file(LINES, reach_id=list("abcdef"), next_down=["", *"abcde"]).content)
PLACES = "".join(f"S{n},Ouse at bridge {n},{EAST},{NORTH + 1000 * n + 500}\n" for n in range(STATIONS))
STATION_FILE = ("stations.csv", f"station_id,name,x,y\n{PLACES}".encode())


def samples(months=24):
    """With one row that has no result."""
    noise = np.random.default_rng(0).normal(size=(STATIONS, months))
    rows = [
        f"S{n},{2020 + month // 12}-{month % 12 + 1:02}-15,{20 + 3 * n + noise[n, month]:.1f}\n"
        for n, month in np.ndindex(noise.shape)
    ]
    return "samples.csv", f"station_id,date,nitrate_mg_l_no3\n{''.join(rows)}S0,2020-01-20,\n".encode()


def ouse_project():
    return Project.of(imported(*(File(*file) for file in (RIVER, samples(), STATION_FILE))), ModelSpec("additive"))


def misread_project(factor=10):
    """As a reader that took every value to be `factor` times too high would have saved it."""
    project, saved = ouse_project(), io.BytesIO()
    wrong = replace(project.catchment.samples, values=factor * project.catchment.samples.values)
    write_project(replace(project, catchment=replace(project.catchment, samples=wrong), reading=None, reader=""), saved)
    return saved.getvalue()
