from dataclasses import replace

import numpy as np
import pytest
import shapely

from dashboard.results.colour_scale import colour_scale
from dashboard.results.detail import Lines, Viewport
from dashboard.results.frame_blocks import FrameBlocks
from dashboard.results.payloads import frames_payload, river_payload
from modelling import InputError
from modelling.core.units import Determinand
from tests.builders import small_simulation, with_values


@pytest.mark.parametrize(
    ("spread", "low", "high"),
    [(np.geomspace, 0.01, 2), (np.linspace, 0, 25), (np.geomspace, 50, 2000), (np.linspace, 6.6, 8.4)],
)
def test_any_determinand_spreads_over_the_colours(spread, low, high):
    catchment = small_simulation().catchment
    values = spread(low, high, len(catchment.samples))
    scale = colour_scale(replace(with_values(catchment, values), determinand=Determinand("Something", "units")))
    places = ((np.quantile(values, [0.1, 0.5, 0.9]) - scale["bottom"]) / (scale["top"] - scale["bottom"])) ** scale[
        "bend"
    ]
    assert places[0] < 0.2 < places[1] < 0.6 < places[2] < 1


def test_the_lines_in_view_are_those_that_cross_it_and_keep_their_shape():
    river = river_payload(small_simulation().catchment)
    whole = shapely.linestrings(river["vertices"], indices=np.repeat(river["partReach"], np.diff(river["partStarts"])))
    rng, lines = np.random.default_rng(0), Lines(river)
    for size in np.geomspace(2e3, 2e6, 12):
        west, south = rng.uniform(0, river["extent"]) - size / 2
        part = lines.payload(Viewport(bounds=(west, south, west + size, south + size)))
        crossing = np.flatnonzero(shapely.intersects(whole, shapely.box(west, south, west + size, south + size)))
        assert set(crossing) <= set(part["drawn"]) == set(part["partReach"])
        for reach, vertices in zip(
            part["partReach"], np.split(part["vertices"], part["partStarts"][1:-1]), strict=False
        ):
            assert shapely.hausdorff_distance(shapely.linestrings(vertices), whole[reach]) < size / 2000
    assert len(part["vertices"]) < len(river["vertices"])


@pytest.mark.parametrize("bounds", [None, [0, 0, 1], [0, 0, "inf", 5], [5, 0, 0, 5], [0, 0, "nan", 5]])
def test_bounds_that_make_no_sense_are_refused(bounds):
    with pytest.raises(InputError, match="cannot be read"):
        Viewport.parse({"bounds": bounds})


def test_blocks_hold_the_same_frames_as_the_whole(small_fit):
    whole, parts = frames_payload(small_fit, "trend"), FrameBlocks.of(small_fit, "trend", lambda done: None)
    np.testing.assert_array_equal(np.hstack([block["chance"] for block in parts.blocks]), whole["chance"])
    for name in ("mean", "margin"):
        joined = np.hstack([block[name]["steps"] / block[name]["perUnit"] for block in parts.blocks])
        np.testing.assert_allclose(joined, whole[name]["steps"] / whole[name]["perUnit"], atol=0.0101)
