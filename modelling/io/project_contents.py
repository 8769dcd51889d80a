"""project.json: all of a project that is neither a table nor one of the original files."""

from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, field_validator

from modelling.analysis.assessment.chosen import ChosenRules
from modelling.core.units import Determinand
from modelling.io.read.checked_json import checked
from modelling.io.read.importing.assembly import TableReading
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.results.determinands import Substance
from modelling.io.read.layers import NAMES_A_FILE
from modelling.io.read.overview import ExampleRow
from modelling.io.read.rule_file import rule_fields, rule_from
from modelling.io.zone_inputs import Role, ZoneSettings
from modelling.methods.registry import METHODS
from modelling.methods.settings import TERM_KINDS, ModelSettings, term_kind
from modelling.methods.specification import ModelSpec


class StoredFile(BaseModel):
    name: str
    role: str


class StoredPolygons(BaseModel):
    name: str
    role: Role


class StoredReading(BaseModel):
    """A `Reading` without its stations, which are a table of their own."""

    tables: list[TableReading]
    determinands: dict[str, int]
    river_name: str
    possible_outlets: tuple[str, ...]
    stations: None = None
    substances: tuple[Substance, ...] = ()
    examples: tuple[ExampleRow, ...] = ()


class ProjectContents(BaseModel):
    """Beside these keys, a method that has settings of its own keeps them under its name.

    Format 1 lacks `reader`, `rules`, `polygon_files`, `zone_settings` and its reading's `substances` and `examples`.
    """

    format: str
    format_version: int
    reachwise: str
    reader: str = ""
    name: str
    simulated: bool
    determinand: Determinand
    crs: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    import_notes: tuple[str, ...]
    files: tuple[StoredFile, ...]
    corrections: Corrections
    method: str
    df: dict[str, float]
    settings: ModelSettings
    reading: StoredReading | None = None
    polygon_files: tuple[StoredPolygons, ...] = ()
    zone_settings: ZoneSettings = ZoneSettings()
    rules: ChosenRules = ChosenRules()

    @field_validator("rules", mode="before")
    @classmethod
    def _with_own_rules_as_in_a_rule_file(cls, rules: Any) -> Any:
        chosen = [
            one | {"own": one["own"] and rule_from(one["own"], "The project's custom rule")}
            for one in rules["by_determinand"]
        ]
        return rules | {"by_determinand": chosen}

    @field_validator("crs")
    @classmethod
    def _names_no_file(cls, crs: str) -> str:
        if NAMES_A_FILE.search(crs):
            raise ValueError("A coordinate system must not name a file.")
        return crs

    @field_validator("settings", mode="before")
    @classmethod
    def _with_terms_of_their_kinds(cls, settings: Any) -> Any:
        """A linear term and a factor have the same keys, so only the key "term" tells them apart."""
        return settings | {
            "extra_terms": [checked(TERM_KINDS[one.pop("term")], one) for one in settings["extra_terms"]]
        }


def read_contents(stored: dict[str, Any]) -> tuple[ProjectContents, ModelSpec]:
    own = {name: stored.pop(name) for name in stored.keys() - ProjectContents.model_fields.keys()}
    contents = checked(ProjectContents, stored)
    classes = {name: method.options_class for name, method in METHODS.items() if name in own}
    options: tuple[tuple[str, Any], ...] = tuple(
        (name, checked(kind, own[name])) for name, kind in classes.items() if kind
    )
    return contents, ModelSpec(contents.method, contents.settings, tuple(contents.df.items()), options)


def rules_contents(rules: ChosenRules) -> dict[str, Any]:
    chosen = [vars(one) | {"own": one.own and rule_fields(one.own)} for one in rules.by_determinand]
    return {"unit": rules.unit, "by_determinand": chosen}


def model_contents(model: ModelSpec) -> dict[str, Any]:
    extra_terms = [{"term": term_kind(term)} | asdict(term) for term in model.settings.extra_terms]
    settings = asdict(model.settings) | {"extra_terms": extra_terms}
    options = {name: asdict(own) for name in METHODS if (own := model.options_of(name))}
    return {"method": model.method, "df": dict(model.df), "settings": settings} | options
