import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pyproj import Geod, Transformer

from dashboard.exporting import video
from dashboard.exporting.drawing.canvas import Raster, Vector
from dashboard.exporting.drawing.lettering import shortened, width_of, wrapped
from dashboard.exporting.drawing.sheets import MapSheet
from dashboard.exporting.drawing.view import View
from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.exporting.results import drawable_frames, make_export
from dashboard.results.skill import skill_in_print
from dashboard.results.summary import map_skill
from dashboard.runtime.progress import reporting_to
from modelling import InputError
from modelling.analysis.assessment.rules import RULES
from tests.exporting import NAME, SMALL, computed, export, film_of, phosphate_river, pixels_of, texts_of


def test_a_map_says_what_it_shows_and_keeps_names_as_text():
    svg = export("map", "svg", steps=(13,), options={"unit": "N"})
    texts = texts_of(svg)
    assert {NAME, "simulated", "February 2005", "Estimated mean nitrate (mg/l N)", "Estimate over 11.3"} <= set(texts)
    assert not [element for element in ElementTree.fromstring(svg).iter() if element.tag.endswith("script")]


def test_pictures_and_the_player_carry_the_maps_skill():
    found = computed(map_skill)
    pictures = (" ".join(texts_of(export(kind, "svg", steps=(13,)))) for kind in ("map", "panel"))
    for words in (*pictures, export("animation", "html").decode()):
        errors = re.search(r"typical error is ([\d.]+) mg/l NO₃, against ([\d.]+\d)", words).groups()
        assert list(map(float, errors)) == pytest.approx([found.rmse, found.plain_rmse], abs=0.05)
        assert ("not clearly better" not in words) == found.is_clearly_better


def test_dollar_signs_are_drawn_as_letters():
    assert width_of("$x^2$", 20) == pytest.approx(sum(width_of(letter, 20) for letter in "$x^2$"), rel=0.3)
    canvas = Raster(200, 40, 1)
    canvas.write(5, 30, "$x^2$", 20)
    inked = np.flatnonzero((canvas.pixels[..., 0] < 128).any(axis=0))
    # The width includes the blank sides of the end letters, which differ by font. As mathematics it would be a third.
    assert 0.85 <= np.ptp(inked) / width_of("$x^2$", 20) <= 1


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from('Wi $^\\<&"\x00\n\u202eé川🐟'), max_size=60).map("".join))
def test_any_name_can_be_drawn_and_fitted_to_its_room(name):
    short = shortened(name, 120, 14)
    assert width_of(short, 14) <= 120
    assert " ".join(wrapped(name, 120, 14)).split() == name.split()
    Raster(200, 40, 1).write(5, 30, short, 14)
    vector = Vector(200, 40, name)
    vector.write(5, 30, name, 14)
    assert len(texts_of(vector.saved())) == 1


def test_the_scale_bar_measures_the_ground_and_not_the_projection():
    river = computed(drawable_frames, MapOptions()).river
    view = View(river, 800, 600)
    lon, lat = Transformer.from_crs(3857, 4326, always_xy=True).transform(*(river.station_places[:2] + river.origin).T)
    metres = Geod(ellps="WGS84").inv(lon[0], lat[0], lon[1], lat[1])[2]
    assert np.hypot(*(view.stations[0] - view.stations[1])) * view.metres_per_pixel == pytest.approx(metres, rel=0.01)


def test_a_panel_has_its_dates_in_order_and_one_legend():
    texts = texts_of(export("panel", "svg", steps=(60, 0, 30)))
    assert [text for text in texts if text[-4:].startswith("200")] == ["January 2004", "July 2006", "January 2009"]
    assert texts.count("Estimated mean nitrate (mg/l NO₃)") == 1


@pytest.mark.parametrize("view", ["lines", "nodes"])
def test_a_view_with_no_river_in_it_is_still_drawn(view):
    options = {"bounds": (0, 0, 10, 10), "view": view, "show": "change"}
    assert pixels_of(export("map", "png", steps=(1,), size=SMALL, options=options)).shape == (480, 640, 3)


def test_each_frame_of_a_film_is_that_months_map(tmp_path):
    year = {"years": (2005, 2005), "size": SMALL}
    gif = Image.open(io.BytesIO(export("animation", "gif", speed=2, **year)))
    (tmp_path / "film.mp4").write_bytes(export("animation", "mp4", **year))
    rate, film = film_of(tmp_path / "film.mp4", SMALL)
    assert (gif.n_frames, gif.info["loop"], len(film), rate) == (12, 0, 12, 6)
    assert gif.info["duration"] == pytest.approx(1000 / 12, abs=10)

    frames = computed(drawable_frames, MapOptions(), year["years"])
    frames.skill, frames.is_skill_doubtful = computed(skill_in_print, frames.unit)
    sheet = MapSheet(NAME, frames, SMALL, range(12))
    stills = [pixels_of(sheet.picture(step, "png")) for step in (1, 7)]
    gif.seek(7)
    for shown in (np.asarray(gif.convert("RGB")), film[7]):
        winter, summer = (np.abs(shown - still).mean() for still in stills)
        assert summer < min(2.5, winter / 2)  # of 255: MP4 keeps colour at half the resolution


def test_video_keeps_the_scales_colours(tmp_path):
    colours = ["#f0452b", "#3a7fc4", "#ffc93c", "#ffffff"]
    stripes = np.array([[*bytes.fromhex(colour[1:]), 255] for colour in colours], np.uint8)
    frame = np.tile(stripes.repeat(16, axis=0), (32, 1, 1))
    assert (pixels_of(video.gif([frame], (64, 32), 6, colours)) == frame[..., :3]).all()
    (tmp_path / "film.mp4").write_bytes(video.mp4([frame], (64, 32), 6))
    decoded = film_of(tmp_path / "film.mp4", (64, 32))[1][0]
    assert np.abs(decoded[16, 8::16].astype(int) - stripes[:, :3]).max() <= 3


def test_a_film_stops_when_its_progress_is_refused():
    seen = []

    def progress(done, stage):
        seen.extend([stage] * stage.startswith("Frame"))
        if len(seen) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), reporting_to(progress):
        computed(make_export, ExportRequest(kind="animation", format="mp4", size=SMALL))
    assert seen == [f"Frame {number} of 96" for number in (1, 2, 3)]


def test_another_determinand_has_its_own_unit_and_no_limits():
    words = " ".join(texts_of(export("map", "svg", phosphate_river, steps=(3,), options={"view": "nodes"})))
    assert "$x^2$ (mg/l <P>)" in words
    assert not any(word in words.lower() for word in ("nitrate", "no₃", "over 50"))
    with pytest.raises(InputError, match="is for Nitrate, and these data are"):
        export("map", "svg", phosphate_river, steps=(3,), options={"show": "chance"})


@pytest.mark.parametrize(("show", "said"), [("mean", "Estimate over 18"), ("chance", "is over 18 mg/l")])
def test_a_picture_marks_the_limit_of_its_rule(show, said):
    words = " ".join(texts_of(export("map", "svg", steps=(3,), options={"show": show, "rule": RULES["france"]})))
    assert said in words and "over 50" not in words and "over 40" not in words


@pytest.mark.parametrize(
    ("kind", "suffix", "more", "message"),
    [
        ("map", "gif", {"steps": (0,)}, "no map format 'gif'"),
        ("map", "png", {"steps": (96,)}, "not on this map"),
        ("map", "png", {"steps": (-1,)}, "not on this map"),
        ("panel", "png", {"steps": tuple(range(13))}, "1 to 12 dates"),
        ("animation", "mp4", {"size": (1921, 1080)}, "even numbers"),
        ("animation", "mp4", {"size": (90_000, 1080)}, "to 3840x2160"),
        ("animation", "gif", {"speed": float("nan")}, "speed"),
        ("animation", "gif", {"years": (2010, 2006)}, "2004 to 2011"),
        ("animation", "gif", {"years": (2005, None), "options": {"playback": "season"}}, "whole record"),
        ("animation", "gif", {"options": {"playback": "trend", "show": "class"}}, "own periods"),
        ("animation", "gif", {"options": {"bounds": (0, 0, float("inf"), 1)}}, "edges"),
    ],
)
def test_bad_requests_are_refused(kind, suffix, more, message):
    with pytest.raises(InputError, match=message):
        export(kind, suffix, **more)
