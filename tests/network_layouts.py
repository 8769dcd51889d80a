"""A known river and its stations, written in random layouts. They must be read right, or asked about.

`python -m tests.network_layouts FIRST_SEED SECONDS` tries seed after seed, and counts the outcomes.
"""

import io
import sys
import time
from collections import Counter
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.core.errors import InputError, Question
from modelling.core.network.river import reproject
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources

RIGHT, ASKED = "right", "asked"
ROLES = ("id", "down", "from", "to", "area", "reach", "x", "y", "both")
HEADINGS = [
    ("reach_id", "next_down", "from_node", "to_node", "area_km2", "reach_id", "lon", "lat", "coordinates"),
    (
        "LINKNO",
        "DSLINKNO",
        "start_node_id",
        "end_node_id",
        "DSContArea",
        "reach",
        "Site Easting",
        "Site Northing",
        "wkt",
    ),
    ("Kennung", "Unterlieger", "VonKnoten", "NachKnoten", "EZG_km2", "Abschnitt", "Rechtswert", "Hochwert", "Lage"),
    ("code", "troncon_aval", "noeud_debut", "noeud_fin", "surface_bv", "tronçon", "abscisse", "ordonnée", "position"),
    ("cotrecho", "nutrjus", "noorigem", "nodestino", "nuareamont", "trecho", "leste", "norte", "ponto"),
    ("vak", "naar_vak", "beginknoop", "eindknoop", "opp_ha", "waterloop", "lengtegraad", "breedtegraad", "plaats"),
    ("uoma", "alapuoli", "alku", "loppu", "valuma", "uoma", "itä", "pohjoinen", "sijainti"),
    ("河段", "下游", "起点", "终点", "面积", "所在河段", "经度", "纬度", "位置"),
]
GRIDS = [
    (27700, 400_000, 300_000),
    (2154, 350_000, 6_780_000),
    (25832, 500_000, 5_600_000),
    (31983, 300_000, 7_480_000),
]


@dataclass(frozen=True)
class Layout:
    """The files, and the truth by the position of each line in the network's file."""

    sources: Sources
    below: np.ndarray
    middles: np.ndarray
    epsg: int
    station_reach: dict
    area: np.ndarray | None
    about: str


def grown_tree(rng, size):
    """Each line's line below, and its top and foot. Streams fan out northwards, each in a strip of its own."""
    below, children = [-1], [[]]
    while len(below) < size:
        parent = int(rng.choice([line for line, above in enumerate(children) if not above]))
        for _ in range(rng.choice([1, 2, 2, 2, 2, 3])):
            children[parent].append(len(below))
            below.append(parent)
            children.append([])
    width, left, tops = np.ones(len(below)), np.zeros(len(below)), np.zeros((len(below), 2))
    for line in reversed(range(len(below))):
        width[line] = sum(width[children[line]]) or 1
    for line, above in enumerate(children):
        left[above] = left[line] + np.cumsum(width[above]) - width[above]
        rise = rng.uniform(2000, 3000) + 250 * width[line]
        tops[line] = 900 * (left[line] + width[line] / 2), (tops[below[line], 1] if line else 0) + rise
    return np.array(below), tops, np.where(np.array(below)[:, None] < 0, [tops[0, 0], 0], tops[below])


def summed(below, own, add=np.add):
    total = np.zeros(len(below))
    for line in reversed(range(len(below))):
        total[line] += own[line]
        if below[line] >= 0:
            total[below[line]] = add(total[below[line]], total[line])
    return total


def random_ids(rng, count):
    numbers = rng.permutation(count)
    kinds = [numbers, numbers + 1, 7 * numbers + 8_890_001, np.char.mod("R%03d", numbers), (numbers + 1).astype(str)]
    return kinds[rng.integers(len(kinds))]


def decoys(rng, below, lengths, ids):
    count, above = len(below), np.full(len(below), -1)
    above[below[1:]] = np.arange(1, count)
    columns = {
        "OBJECTID": rng.permutation(count) + 1,
        "serial": rng.permutation(count),
        "klasse": rng.integers(1, 4, count),
        "rank": summed(below, above < 0, np.maximum) + (above >= 0),
        "magnitude": summed(below, above < 0),
        "len_m": lengths.round(),
        "from_source": summed(below, lengths, np.maximum).round(1),
        "slope": rng.random(count),
        "basin": np.repeat(ids[0], count),
        "feeder": np.where(above < 0, "-1" if ids.dtype.kind == "U" else -1, ids[above]),
        "label": rng.choice(["Mill Brook", "Long Beck", "Le Ru"], count),
    }
    return {name: values for name, values in columns.items() if rng.random() < 0.35}


def degrees_text(value, sides):
    minutes, seconds = divmod(round(abs(value) * 3600, 2), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}'{seconds:05.2f}\"{sides[int(value < 0)]}"


def station_columns(rng, name, points, epsg):
    lon, lat = reproject(points, f"EPSG:{epsg}", "EPSG:4326").round(6).T
    sexagesimal = [degrees_text(value, "EW") for value in lon], [degrees_text(value, "NS") for value in lat]
    kinds = {
        "degrees": {name["x"]: lon, name["y"]: lat},
        "grid": {name["x"]: points[:, 0].round(), name["y"]: points[:, 1].round()},
        "minutes": dict(zip((name["x"], name["y"]), sexagesimal, strict=True)),
        "one cell": {name["both"]: [f"{y}, {x}" for x, y in zip(lon, lat, strict=True)]},
        "wkt": {name["both"]: [f"POINT ({x:.1f} {y:.1f})" for x, y in points]},
    }
    kind = rng.choice(list(kinds))
    return kind, kinds[kind]


def shuffled(rng, columns):
    return {name: columns[name] for name in rng.permutation(list(columns)).tolist()}


def random_layout(seed):
    rng = np.random.default_rng(seed)
    below, tops, feet = grown_tree(rng, rng.choice([3, 6, 15, 40, 80]))
    count, (epsg, *origin) = len(below), GRIDS[rng.integers(len(GRIDS))]
    meaningless = [f"f{number}" for number in rng.permutation(20)[: len(ROLES)]]
    name = dict(zip(ROLES, meaningless if rng.random() < 0.3 else HEADINGS[rng.integers(len(HEADINGS))], strict=True))
    ids, lengths = random_ids(rng, count), np.linalg.norm(tops - feet, axis=1)
    link, drawn = rng.choice(["ids", "nodes", "lines"]), rng.choice(["down", "up", "mixed"])
    columns = decoys(rng, below, lengths, ids) | {name["id"]: ids}
    if link == "ids":
        marks = ["", None] if ids.dtype.kind == "U" else [-1, None, -9999] + [0] * (0 not in ids)
        columns[name["down"]] = pd.Series([marks[rng.integers(len(marks))], *ids[below[1:]].tolist()])
    elif link == "nodes":
        nodes = random_ids(rng, count + 1)
        columns |= {name["from"]: nodes[:count], name["to"]: nodes[below]}
    area = summed(below, lengths * rng.uniform(0.5, 2, count) / 1000).round(3) if rng.random() < 0.5 else None
    if area is not None:
        columns[name["area"]] = area
    short = rng.choice([0, 0.03]) if link != "lines" else 0  # stated links must bridge gaps
    vertices = np.stack([tops, (tops + feet) / 2, feet + short * (tops - feet)], axis=1) + origin
    is_turned = rng.random(count) < {"down": 0, "up": 1, "mixed": 0.3}[drawn]
    lines = shapely.linestrings(np.where(is_turned[:, None, None], vertices[:, ::-1], vertices))
    order = rng.permutation(count)
    frame = gpd.GeoDataFrame(shuffled(rng, columns), geometry=lines, crs=epsg).iloc[order].reset_index(drop=True)
    saved, driver = io.BytesIO(), str(rng.choice(["GPKG", "GeoJSON"]))
    frame.to_file(saved, driver=driver, layer="river")

    on = rng.permutation(count)[: rng.integers(1, 13)]
    stations = {"station_id": [f"S{number}" for number in range(len(on))]}
    extras = {"altitude": rng.uniform(0, 60, len(on)).round(1), "visits": rng.integers(1, 9, len(on))}
    stations |= {heading: values for heading, values in extras.items() if rng.random() < 0.4}
    placed_by = rng.choice(["reach", "coordinates", "both"])
    if placed_by != "coordinates":
        stations[rng.choice(["reach_id", name["reach"]])] = ids[on]
    if placed_by != "reach":
        kind, places = station_columns(rng, name, vertices[on, 1] + rng.normal(0, 10, (len(on), 2)), epsg)
        stations, placed_by = stations | places, f"{placed_by} ({kind})"
    samples = pd.DataFrame({"station_id": stations["station_id"], "date": "2020-01-15", "nitrate_mg_l_no3": 10})
    sources = Sources(
        (File(f"river.{driver.lower()}", saved.getvalue()),),
        (File("samples.csv", samples.to_csv(index=False).encode()),),
        (File("stations.csv", pd.DataFrame(shuffled(rng, stations)).to_csv(index=False).encode()),),
    )
    place = np.append(np.argsort(order), -1)
    about = f"{count} lines drawn {drawn}, linked by {link}, stations by {placed_by}, headings like {name['id']}"
    reaches = dict(zip(stations["station_id"], place[on].tolist(), strict=True))
    return Layout(
        sources, place[below[order]], vertices[order, 1], epsg, reaches, area if area is None else area[order], about
    )


def outcome(seed):
    """RIGHT, ASKED with the setting that was asked for, or else what went wrong."""
    layout = random_layout(seed)
    try:
        found = Import(layout.sources, Corrections()).run()
    except Question as question:
        return f"{ASKED}: {question.setting}"
    except InputError as error:
        return f"refused: {error} [{layout.about}]"
    network, stations = found.catchment.network, found.catchment.stations
    middles = shapely.points(reproject(layout.middles, f"EPSG:{layout.epsg}", network.crs))
    if len(network) != len(middles) or shapely.distance(middles, network.lines).max() > 1:
        return f"wrong lines [{layout.about}]"
    if network.downstream.tolist() != layout.below.tolist():
        return f"wrong tree{', with a warning' * bool(found.ledger.warnings)} [{layout.about}]"
    if dict(zip(stations.ids, stations.reach.tolist(), strict=True)) != layout.station_reach:
        return f"wrong reaches [{layout.about}]"
    is_counted = any("Shreve order" in note for note in found.ledger.notes)
    if not is_counted and (layout.area is None or not np.allclose(network.flow, layout.area)):
        return f"wrong flows [{layout.about}]"
    return RIGHT


def is_sound(result):
    return result == RIGHT or result.startswith(ASKED)


if __name__ == "__main__":
    first, seconds = map(int, sys.argv[1:])
    counts, end = Counter(), time.monotonic() + seconds
    while time.monotonic() < end:
        seed = first + counts.total()
        result = outcome(seed)
        counts[result if is_sound(result) else "wrong or refused"] += 1
        if not is_sound(result):
            print(f"seed {seed}: {result}", flush=True)
    print(f"{counts.total()} layouts from seed {first}: {dict(counts.most_common())}")
