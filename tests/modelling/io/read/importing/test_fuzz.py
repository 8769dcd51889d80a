"""Damaged files are read or refused, and never crash a reader or spoil what the damage did not touch."""

import gzip
import re
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
import shapely

from modelling.core.errors import InputError
from modelling.core.network import tree
from modelling.io.read.files import File
from tests.imports import as_n, imported, results, river_file
from tests.modelling.io.read.importing import test_networks, test_samples, test_stations
from tests.modelling.io.read.test_tables import workbook, zipped

ODD_WORDS = [
    b"",
    b'"',
    b",",
    b"\n",
    b"-1",
    b"1e999",
    b"null",
    b"NaN",
    b"<",
    b"[]",
    b"0",
    b"99999999999999999999",
    b"\xff",
]
TABLES = [test_samples.EA_NEW, test_samples.WQX3, *test_samples.OWN_TABLES.values()]


def damaged(rng, content):
    if rng.random() < 0.3:
        place = rng.integers(len(content))
        return content[:place] + rng.bytes(1) + content[place + 1 :] * rng.integers(2)
    words = re.split(rb"([,\n\[\]{}:])", content)
    for place in rng.integers(len(words), size=rng.integers(1, 3)) // 2 * 2:
        words[place] = rng.choice([*ODD_WORDS, words[rng.integers(len(words))]])
    return b"".join(words)


def outcomes(cases, rounds=60):
    """Each whole file, a damaged copy and what was read from that. Some copies must be read, and some refused."""
    rng, read = np.random.default_rng(0), []
    for _ in range(rounds):
        whole, *others = cases[rng.integers(len(cases))]
        copy = File(whole.name, damaged(rng, whole.content))
        with suppress(InputError):
            read.append((whole, copy, imported(copy, *others, unit="N")))
    assert 5 <= len(read) <= rounds - 5
    return read


@cache
def true_results(file):
    return results(imported(file, unit="N"))


@pytest.mark.thorough
def test_damage_to_some_rows_of_a_table_leaves_the_others_as_they_were():
    files, compared = [File("t.csv", table.encode()) for table in TABLES], 0
    assert all(len(true_results(file)) >= 2 for file in files)
    for whole, copy, found in outcomes([[file] for file in files]):
        if found.results is None:
            assert found.ledger.sentences
            continue
        assert found.results.frame["value"].between(0, np.inf, inclusive="left").all()
        before, after = (file.content.splitlines() for file in (whole, copy))
        if before[0] == after[0] and len(before) == len(after):
            spoilt = sum(old != new for old, new in zip(before, after, strict=True))
            in_a_row = 2 if before[0].startswith((b"date,007", b"site,2020")) else 1
            assert len(set(true_results(whole)) - set(results(found))) <= in_a_row * spoilt, copy.content
            compared += 1
    assert compared >= 10


def test_a_damaged_container_gives_the_true_results_or_none():
    table = test_samples.OWN_TABLES["by determinand"]
    containers = {
        "t.xlsx": workbook([line.split(",") for line in table.splitlines()]),
        "t.zip": zipped(**{"t.csv": table}),
        "t.csv.gz": gzip.compress(table.encode(), mtime=0),
    }
    files = [File(*container) for container in containers.items()]
    truth = [(0, as_n(2)), (-1, as_n(0.5)), (0, as_n(3))]
    assert all([row[2:] for row in true_results(file)] == truth for file in files)
    for whole, _, found in outcomes([[file] for file in files], 250):
        if found.results is None:
            assert found.ledger.sentences
        else:
            assert results(found) == true_results(whole)


def test_a_damaged_river_is_still_a_tree_with_flows():
    files = [[river_file(test_networks.BRAID[:5], **columns)] for columns in test_networks.LAYOUTS.values()]
    networks = [found.river.network for _, _, found in outcomes(files, 160) if found.river]
    assert sum(len(network) == 5 for network in networks) >= 5
    for network in networks:
        assert not tree.find_cycle(network.downstream)
        assert len(set(network.ids)) == len(network)
        assert np.isfinite(network.length_km).all() and np.isfinite(network.flow).all() and (network.flow > 0).all()


@pytest.mark.thorough
def test_damaged_stations_change_no_result_and_lie_near_their_reaches():
    stations = File("s.csv", test_stations.stations(test_stations.DEGREES, "lon,lat").encode())
    read = outcomes([[stations, test_stations.RIVER, test_stations.SAMPLES]], 140)
    catchments = [found.catchment for _, _, found in read if found.catchment]
    assert len(catchments) >= 5
    for catchment in catchments:
        assert catchment.samples.values.round(3).tolist() == [row[3] for row in true_results(test_stations.SAMPLES)]
        lines = catchment.network.lines[catchment.stations.reach]
        assert (shapely.distance(shapely.points(catchment.stations.points), lines) <= 2000).all()
