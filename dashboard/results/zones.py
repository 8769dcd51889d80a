"""Candidate zones with the polygons that a visitor's project keeps, for the Assessment page and the report."""

from dataclasses import dataclass, field, replace

from dashboard.runtime import cached, get_catchment
from dashboard.runtime.projects import OpenProject, StoredFile, load_polygon_file
from modelling import InputError, designate
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.polygons import Polygons, overlay
from modelling.core.errors import Question
from modelling.io.zone_inputs import ROLES, PolygonChoice, Role, ZoneSettings


@dataclass(frozen=True)
class ZoneInputs:
    """The part of a project that the zones depend on."""

    files: tuple[StoredFile, ...] = ()
    settings: ZoneSettings = field(default_factory=ZoneSettings)

    @classmethod
    def of(cls, project: OpenProject) -> "ZoneInputs":
        return cls(project.polygon_files, project.zone_settings)

    def layer(self, dataset: str, role: Role) -> "Layer | None":
        files = tuple(file for file in self.files if file.role == role)
        try:
            return read_layer(dataset, files, self.settings.choice_for(role)) if files else None
        except InputError as error:  # the server has lost them
            return Layer(tuple(file.name for file in files), problem=str(error))


@dataclass(frozen=True, eq=False)
class Layer:
    """Polygons that meet the river, or else the `problem`. `layers` are those to choose from, if there are several."""

    names: tuple[str, ...]
    polygons: Polygons | None = None
    problem: str = ""
    layers: dict[str, str] = field(default_factory=dict)
    asks_crs: bool = False


@cached
def read_layer(dataset: str, stored: tuple[StoredFile, ...], choice: PolygonChoice) -> Layer:
    files, layer = tuple(map(load_polygon_file, stored)), Layer(tuple(file.name for file in stored))
    if choice.layer:
        layer = replace(layer, layers=read_layer(dataset, stored, PolygonChoice(choice.role)).layers)
    try:
        polygons = choice.read(files)
        overlay(polygons, get_catchment(dataset).network, "")
    except Question as question:
        return replace(
            layer, problem=question.ask, layers=question.options or layer.layers, asks_crs=not question.options
        )
    except InputError as error:
        return replace(layer, problem=str(error))
    return replace(layer, polygons=polygons)


def zones_of(dataset: str, found: Assessment, inputs: ZoneInputs) -> Designation:
    """Polygons that cannot be used are left out with a warning, so that the zones themselves still show."""
    catchment, settings = get_catchment(dataset), inputs.settings
    layers = {role: layer for role in ROLES if (layer := inputs.layer(dataset, role))}
    polygons = {role: layer.polygons for role, layer in layers.items() if layer.polygons}
    unused = [f"{layer.names[0]} is not used. {layer.problem}" for layer in layers.values() if not layer.polygons]
    try:
        zones = designate(catchment, found, **settings.arguments(polygons))
    except InputError as error:
        zones = designate(catchment, found, **ZoneSettings().arguments(polygons))
        unused.append(f"The columns that you chose are not used. {error}")
    return replace(zones, warnings=(*unused, *zones.warnings))
