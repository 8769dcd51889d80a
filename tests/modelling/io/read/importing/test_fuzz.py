"""Damaged files are read or refused, and never crash a reader."""

import re

import numpy as np
import pytest

from modelling.core.errors import InputError
from modelling.io.read.files import File
from tests.imports import imported, river_file
from tests.modelling.io.read.importing import test_networks, test_samples, test_stations
from tests.modelling.io.read.test_tables import SAVED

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
CASES = {
    "tables": [[File("t.csv", table.encode())] for table in TABLES],
    "containers": [[File("t.xlsx", SAVED[form])] for form in ("workbook", "zip", "gzip")],
    "rivers": [[river_file(test_networks.BRAID[:5], **columns)] for columns in test_networks.LAYOUTS.values()],
    "stations": [
        [
            File("s.csv", test_stations.stations(test_stations.DEGREES, "lon,lat").encode()),
            test_stations.RIVER,
            test_stations.SAMPLES,
        ]
    ],
}


def damaged(rng, content):
    if rng.random() < 0.3:
        place = rng.integers(len(content))
        return content[:place] + rng.bytes(1) + content[place + 1 :] * rng.integers(2)
    words = re.split(rb"([,\n\[\]{}:])", content)
    for place in rng.integers(len(words), size=rng.integers(1, 3)) // 2 * 2:
        words[place] = rng.choice([*ODD_WORDS, words[rng.integers(len(words))]])
    return b"".join(words)


@pytest.mark.parametrize("kind", CASES)
def test_damaged_files(kind, rounds=40):
    rng, refusals = np.random.default_rng(rounds), 0
    for _ in range(rounds):
        first, *others = CASES[kind][rng.integers(len(CASES[kind]))]
        try:
            found = imported(File(first.name, damaged(rng, first.content)), *others, unit="N")
        except InputError:
            refusals += 1
            continue
        assert not found.results or (found.results.frame["value"] >= 0).all()
        assert not found.river or (found.river.network.flow > 0).all()
    assert 0 < refusals <= rounds
