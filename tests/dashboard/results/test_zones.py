"""The zones that are worked out from a visitor's project."""

import io
from dataclasses import replace

import pytest

from dashboard.results.zones import ZoneInputs, read_layer
from dashboard.runtime.context import Runtime
from dashboard.runtime.projects import OpenProject, StoredFile
from modelling import InputError
from modelling.io.project import Project, open_project, write_project
from modelling.io.read.files import File
from modelling.io.zone_inputs import PolygonChoice, ZoneSettings
from tests.zoning import FAILING, box, frame_of, network_of, with_stations


@pytest.fixture
def saved(tmp_path):
    """A project with one file of two layers, of which one lies on the river."""
    frame_of({"near": box(0, -1, 10, 1)}).to_file(tmp_path / "all.gpkg", layer="bodies")
    frame_of({"far": box(90, 90, 99, 99)}).to_file(tmp_path / "all.gpkg", layer="other")
    polygons = (("bodies", File("all.gpkg", (tmp_path / "all.gpkg").read_bytes())),)
    settings = ZoneSettings((PolygonChoice("bodies", layer="all.gpkg, layer bodies"),), area_unit="ha")
    with Runtime().context():
        yield Project(with_stations(network_of(), [(0, FAILING)]), polygons=polygons, zone_settings=settings)


def opened(saved):
    project = OpenProject.of(saved)
    project.store(saved)
    return project


def test_polygons_and_choices_come_back_from_a_saved_project(saved):
    file = io.BytesIO()
    write_project(opened(saved).to_save(Project(saved.catchment)), file)
    again = opened(open_project(File("again.reachwise", file.getvalue())))
    assert again.zone_settings == saved.zone_settings
    assert ZoneInputs.of(again).layer(again.snapshot.dataset, "bodies").polygons.names.tolist() == ["near"]


@pytest.mark.parametrize(("layer", "problem"), [(None, "which layer"), ("other", "none of its polygons touches")])
def test_the_layers_stay_on_offer_until_one_can_be_used(saved, layer, problem):
    project = opened(saved)
    found = read_layer(project.snapshot.dataset, project.polygon_files, PolygonChoice("bodies", layer))
    assert (found.polygons, list(found.layers.values())) == (None, ["bodies", "other"])
    assert problem in found.problem


def test_polygons_that_the_server_has_lost_are_named_and_never_left_out_of_a_saved_project(saved):
    project = replace(opened(saved), polygon_files=(StoredFile("0" * 64, "gone.gpkg", 1, "bodies"),))
    assert "no longer holds gone.gpkg" in ZoneInputs.of(project).layer(project.snapshot.dataset, "bodies").problem
    with pytest.raises(InputError, match=r"no longer holds gone\.gpkg"):
        project.to_save(saved)
