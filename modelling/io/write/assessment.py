"""Writing assessments and trends to CSV, Excel and GeoPackage. A table of stations holds no modelled value."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import sample_table
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.analysis.trends.station_trends import station_trends
from modelling.core.arrays import Texts
from modelling.core.catchment import SIMULATED
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.io.write.tables import draft_of, metadata, remove_stale, with_safe_texts, write_summary, write_table

FORMATS = ("csv", "xlsx", "gpkg")
CSV_FILES = {
    "stations": "stations.csv",
    "reaches": "reaches.csv",
    "samples": "period_samples.csv",
    "directive": "directive.csv",
}
ASSESSMENT_FILES = (*CSV_FILES.values(), "summary.json", "assessment.xlsx", "assessment.gpkg")
TREND_FILES = ("trend.csv", "station_trends.csv", "reach_slopes.csv", "summary.json")
DIRECTIONS = np.array(["", "rising", "falling"])  # indexed by 0, 1 and -1
ID_COLUMNS = ("station_id", "reach_id", "name", "rule", "decided_by")
MOST_EXCEL_ROWS = 1_000_000


def _safe(table: pd.DataFrame) -> pd.DataFrame:
    return with_safe_texts(table, ID_COLUMNS)


def _tables(found: Assessment, fit: Fit) -> dict[str, pd.DataFrame]:
    """Every row carries its rule, so that a copied row cannot lose it."""
    stamp = {"period": str(found.period), "rule": str(found.rule)}

    def stamped(table: pd.DataFrame, after: str) -> pd.DataFrame:
        """The stamp keeps its place among the columns, for scripts that count them."""
        place = list(table.columns).index(after) + 1
        return table.iloc[:, :place].assign(**stamp).join(table.iloc[:, place:])

    tables = {"stations": stamped(found.stations, "reach_id"), "reaches": stamped(found.reaches, "far_from_data")}
    if found.directive is not None:
        tables["directive"] = found.directive.assign(period=str(found.period), earlier_period=str(found.earlier))
    return tables | {"samples": sample_table(fit.catchment, found.period)}


def write_measured(found: Assessment, fit: Fit, folder: Path) -> None:
    """stations.csv and period_samples.csv alone."""
    tables = _tables(found, fit)
    for name in ("stations", "samples"):
        write_table(folder / CSV_FILES[name], [_safe(tables[name])], fit.catchment, 10)


def write_assessment(found: Assessment, fit: Fit, folder: Path, kind: str, method: str) -> None:
    """As CSV files with summary.json, as assessment.xlsx, or as assessment.gpkg."""
    about = {"rule": str(found.rule), "standing": found.rule.standing, "period": str(found.period)}
    about |= {"change_since": str(found.earlier), "method": method}
    if cautions := " ".join(filter(None, (found.period_note, found.baseline_note))):
        about["cautions"] = cautions
    tables = _tables(found, fit)
    if kind == "csv":
        if "directive" not in tables:
            remove_stale(folder / CSV_FILES["directive"])
        for name, table in tables.items():
            write_table(folder / CSV_FILES[name], [_safe(table)], fit.catchment, 10)
        write_summary(folder / "summary.json", fit, about)
        return
    if fit.catchment.simulated:
        tables = {name: table.assign(origin=SIMULATED) for name, table in tables.items()}
    about |= metadata(fit)
    with draft_of(folder / f"assessment.{kind}") as path:
        if kind == "xlsx":
            _write_workbook(path, {"about": pd.DataFrame(about.items(), columns=["item", "value"]), **tables})
        else:
            network, points = fit.catchment.network, shapely.points(fit.catchment.stations.surveyed)
            for layer, shapes in (("stations", points), ("reaches", network.lines), ("directive", points)):
                if layer in tables:
                    frame = gpd.GeoDataFrame(tables[layer], geometry=shapes, crs=network.crs).to_crs(4326)
                    frame.to_file(path, layer=layer, layer_metadata=about)


def _write_workbook(path: Path, sheets: dict[str, pd.DataFrame]) -> None:
    from openpyxl import Workbook  # here, since it costs a server 20 MB
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, table in sheets.items():
        if len(table) > MOST_EXCEL_ROWS:
            raise InputError(f"The {name} table has {len(table):,} rows, too many for Excel. Export CSV instead.")
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row, values in enumerate([table.columns, *table.itertuples(index=False)], start=1):
            for column, value in enumerate(values, start=1):
                if isinstance(value, str):
                    sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("�", value)).data_type = "s"  # never a formula
                elif not pd.isna(value):
                    sheet.cell(row, column, value)
        for cell in sheet[1]:
            sheet.column_dimensions[cell.column_letter].width = max(len(cell.value) + 3, 14)
    workbook.save(path)


def write_trends(trend: CatchmentTrend, slopes: ReachSlopes | None, fit: Fit, folder: Path, finding: str) -> None:
    """trend.csv, station_trends.csv, summary.json and, with slopes, reach_slopes.csv."""
    catchment = fit.catchment
    curves = ("level", "level_lower", "level_upper", "slope", "slope_lower", "slope_upper")
    by_month = {"month": trend.months.astype(str), **{name: getattr(trend, name) for name in curves}}
    by_month["significant"] = DIRECTIONS[trend.direction]
    write_table(folder / "trend.csv", [pd.DataFrame(by_month)], catchment)
    write_table(folder / "station_trends.csv", [_safe(station_trends(catchment))], catchment)
    if slopes is None:
        remove_stale(folder / "reach_slopes.csv")
    else:
        write_table(folder / "reach_slopes.csv", [_safe(_slope_table(slopes, catchment.network.ids))], catchment)
    about = {"finding": finding, "stations": trend.stations.tolist(), "bandwidth_years": trend.bandwidth_years}
    write_summary(
        folder / "summary.json", fit, about | {"trend_converged": trend.converged, "trend_notes": trend.notes}
    )


def _slope_table(slopes: ReachSlopes, reach_ids: Texts) -> pd.DataFrame:
    reach, year = np.indices(slopes.slope.shape)
    columns = {
        "reach_id": reach_ids[reach],
        "first_year": slopes.years[year] - slopes.span + 1,
        "last_year": slopes.years[year],
        "slope": slopes.slope,
        "lower": slopes.lower,
        "upper": slopes.upper,
        "significant": DIRECTIONS[slopes.direction],
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})
