"""The zones for a visitor's rule, period and polygons."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dashboard.exporting.evidence.sheet import EvidenceSheets, Origin, write_sheets
from dashboard.pages.assessment.results import assessment
from dashboard.results.zones import ZoneInputs, zones_of
from dashboard.runtime import Choice, cached, get_catchment, get_fit, zipped
from dashboard.runtime.projects import OpenProject
from modelling import Rule
from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.drained_area import drained_area
from modelling.io.write.designation import write_designation

MOST_COLUMNS = 200  # to choose from


@dataclass(frozen=True)
class NetworkColumns:
    """Those that could name water bodies, and those that could hold an area."""

    grouping: tuple[str, ...]
    numbers: tuple[str, ...]
    has_area: bool


@cached
def network_columns(dataset: str) -> NetworkColumns:
    network = get_catchment(dataset).network
    table = network.attributes.iloc[:, :MOST_COLUMNS]
    numbers = {name: pd.to_numeric(table[name], errors="coerce").dropna() for name in table}
    return NetworkColumns(
        tuple(
            name for name in table if table[name].notna().any() and (numbers[name].empty or _are_codes(numbers[name]))
        ),
        tuple(name for name in table if (numbers[name] > 0).any()),
        drained_area(network).column is not None,
    )


def _are_codes(numbers: pd.Series) -> bool:
    """Whole numbers that several reaches share, as ids and measurements are not."""
    return not (numbers % 1).any() and 3 * numbers.nunique() <= len(numbers)


@cached
def designation(choice: Choice, rule: Rule, period: str | None, inputs: ZoneInputs) -> Designation:
    return zones_of(choice.dataset, assessment(choice, rule, period), inputs)


def _origin(choice: Choice, project: OpenProject) -> Origin:
    snapshot = project.snapshot
    files = snapshot.files if snapshot and snapshot.dataset == choice.dataset else ()
    return Origin.of(get_fit(choice), choice.model.label, tuple(file.name for file in files))


def evidence_sheet(choice: Choice, zones: Designation, project: OpenProject, zone_id: str) -> bytes:
    return EvidenceSheets(zones, get_catchment(choice.dataset), _origin(choice, project)).of(zone_id)


def zone_files(choice: Choice, zones: Designation, project: OpenProject) -> bytes:
    """What `reachwise designate` writes, as a zip."""
    fit = get_fit(choice)

    def write(folder: Path) -> None:
        write_designation(zones, fit, folder, choice.model.method)
        write_sheets(zones, fit.catchment, _origin(choice, project), folder)

    return zipped(write)
