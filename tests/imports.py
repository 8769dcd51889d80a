"""Made-up files, and their import."""

import io
import json

import openpyxl
import shapely

from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources

EAST, NORTH = 400_000, 300_000


def river_file(lines, crs=27700, **columns):
    """GeoJSON from lines in metres about a point in England, with a list for each column."""
    shapes = [line if isinstance(line, shapely.Geometry | None) else shapely.LineString(line) for line in lines]
    moved = [shape and shapely.affinity.translate(shape, EAST, NORTH).__geo_interface__ for shape in shapes]
    features = [
        {"type": "Feature", "geometry": shape, "properties": {name: values[i] for name, values in columns.items()}}
        for i, shape in enumerate(moved)
    ]
    named = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{crs}"}}
    return File(
        "river.geojson", json.dumps({"type": "FeatureCollection", "crs": crs and named, "features": features}).encode()
    )


def sheets(name, **rows_by_sheet):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in rows_by_sheet.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return File(name, saved.getvalue())


def imported(*files, **corrections):
    """Texts are CSV files. Nothing says which file is which."""
    named = [File(f"table{n}.csv", file.encode()) if isinstance(file, str) else file for n, file in enumerate(files, 1)]
    return Import(Sources(unsorted=tuple(named)), Corrections(**corrections)).run()


def results(found):
    """Each sample as its station, date, censoring and value."""
    frame = found.results.frame
    return [(row.station, str(row.time.date()), row.censoring, round(row.value, 3)) for row in frame.itertuples()]


def values(found):
    return [row[3] for row in results(found)]


def censored(found):
    """Each sample's censoring and value."""
    return [row[2:] for row in results(found)]


def as_n(value):
    """A concentration of nitrogen in mg/l NO3, rounded as `results` are."""
    return round(value * 62.004 / 14.007, 3)


def reasons(found, action):
    """The lines or ids that each reason applies to."""
    return {entry.reason: entry.places.tolist() for entry in found.ledger.merged if entry.action == action}


def links(found):
    network = found.river.network
    return {
        str(reach): str(network.ids[below]) if below >= 0 else None
        for reach, below in zip(network.ids, network.downstream, strict=True)
    }
