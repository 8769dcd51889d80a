"""A small river for the tests of exports, with awkward names and some reaches over the limits."""

import io
import re
import subprocess
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import imageio_ffmpeg
import numpy as np
from PIL import Image

from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.exporting.results import exported
from dashboard.runtime.choice import Choice
from modelling import ModelSettings
from modelling.core.units import Determinand
from tests.builders import small_simulation, with_values
from tests.runtimes import started_runtime

AWKWARD = ("<script>alert(1)</script>", "=1+1", "$x^2$")
NAME = " ".join(AWKWARD)
SMALL = (640, 480)


@cache
def awkward_river():
    """2004 to 2011, which is two of the EU's periods. The awkward stations are the highest, so tables list them."""
    whole = small_simulation().catchment
    catchment = whole.with_samples(whole.samples.dates >= np.datetime64("2004-01-01"))
    samples, stations, network = catchment.samples, catchment.stations, catchment.network
    names, ids = stations.names.astype(object), network.ids.astype(object)
    highest = np.argsort([-record.values[record.dates > np.datetime64("2008")].sum() for record in catchment.records])
    names[highest[:3]] = ids[stations.reach[highest[:3]]] = AWKWARD
    catchment = with_values(catchment, samples.values * 45 / np.quantile(samples.values, 0.7))
    return replace(
        catchment,
        name=NAME,
        stations=replace(stations, names=names.astype(str)),
        network=replace(network, ids=ids.astype(str)),
        notes=("A note with <b>markup</b>.",),
    )


def phosphate_river():
    """Three years, which is too short for a trend."""
    catchment = awkward_river()
    catchment = catchment.with_samples(catchment.samples.dates >= np.datetime64("2009-01-01"))
    catchment = with_values(catchment, catchment.samples.values / 400)
    return replace(catchment, name="Mill Brook", determinand=Determinand("Orthophosphate $x^2$", "mg/l <P>"))


@cache
def runtime_for(make=awkward_river):
    return started_runtime(make(), ModelSettings(scale="log"))


def computed(function, *arguments, make=awkward_river):
    """What a function of a choice gives for the river's usual one."""
    runtime = runtime_for(make)
    with runtime.context():
        return function(Choice.usual(runtime.start.fingerprint), *arguments)


def export(kind, suffix, make=awkward_river, options=None, **more):
    request = ExportRequest(kind=kind, format=suffix, options=MapOptions(**options or {}), **more)
    return computed(exported, request, make=make).content


def pixels_of(content):
    return np.asarray(Image.open(io.BytesIO(content)).convert("RGB")).astype(int)


def texts_of(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def film_of(path, size):
    """A video's frames a second, and its frames as rows × columns × RGB."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-i", path, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert b"h264" in done.stderr
    assert "{}x{}".format(*size).encode() in done.stderr
    frames = np.frombuffer(done.stdout, np.uint8).reshape(-1, *size[::-1], 3)
    return float(re.search(rb"([0-9.]+) fps", done.stderr)[1]), frames
