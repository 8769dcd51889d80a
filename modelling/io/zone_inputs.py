"""What the user brings to a designation beside the rule: files of polygons, and how to read them and the network."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from modelling.analysis.designation.polygons import Polygons
from modelling.io.read.files import File
from modelling.io.read.polygons import polygons_in

Role = Literal["catchments", "bodies", "current_zones"]  # as `designate` names them
ROLES: tuple[Role, ...] = get_args(Role)


@dataclass(frozen=True)
class PolygonChoice:
    """How to read one role's files. None leaves it to the reader."""

    role: Role
    layer: str | None = None
    name_column: str | None = None
    crs: str | None = None

    def read(self, files: tuple[File, ...]) -> Polygons:
        return polygons_in(files, self.layer, self.name_column, self.crs)


@dataclass(frozen=True)
class ZoneSettings:
    """The columns are the network's. Polygons of water bodies take the place of `body_column`."""

    polygons: tuple[PolygonChoice, ...] = ()
    body_column: str | None = None
    area_column: str | None = None
    area_unit: str | None = None

    def choice_for(self, role: Role) -> PolygonChoice:
        return next((one for one in self.polygons if one.role == role), PolygonChoice(role))

    def with_choice(self, choice: PolygonChoice) -> "ZoneSettings":
        return replace(self, polygons=(*(one for one in self.polygons if one.role != choice.role), choice))

    def arguments(self, polygons: dict[Role, Polygons]) -> dict[str, Any]:
        """For `designate`."""
        named = {"bodies": self.body_column, "area_column": self.area_column, "area_unit": self.area_unit}
        return named | {str(role): read for role, read in polygons.items()}
