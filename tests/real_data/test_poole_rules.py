"""Rules for oxygen and phosphate on Poole Harbour's rivers, against a calculation from the agency's own rows."""

import numpy as np
import pandas as pd
import pytest

from modelling import Criterion, Rule, read_catchment
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.assessment.windows import rule_and_window
from tests.reference_inputs import SHARED

FOLDER = SHARED / "data" / "agency" / "ea_new"
pytestmark = [pytest.mark.thorough, pytest.mark.skipif(not FOLDER.is_dir(), reason="needs the shared data")]
CASES = {
    "Oxygen, Dissolved as O2": (
        Rule(
            determinand="Dissolved oxygen",
            criteria=[Criterion(statistic="percentile", percentile=10, comparison="<", threshold=8.5, unit="mg/l")],
        ),
        lambda values: np.percentile(values, 10, method="weibull"),
        lambda statistic: statistic < 8.5,
    ),
    "Orthophosphate, reactive as P": (
        Rule(determinand="Orthophosphate", criteria=[Criterion(threshold=150, unit="µg/l PO4")]),
        np.mean,
        lambda statistic: statistic * 1000 * 94.971 / 30.974 > 150,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_stations_are_judged_as_their_rows_say(name):
    (rule, statistic, fails), files = CASES[name], sorted(FOLDER.glob("*.csv"))
    catchment = read_catchment(next(FOLDER.glob("*.geojson")), files, determinand=name)
    rule, window = rule_and_window(catchment, rule, "Oct 2021-Sep 2024")
    found = station_tables(catchment, rule, [(window, window.previous)])[0].set_index("station_id")
    found = found[found.outcome.isin(["fails", "passes"])]

    rows = pd.concat(pd.read_csv(file, dtype=str) for file in files).drop_duplicates("id")
    rows = rows[(rows["determinand.prefLabel"] == name) & rows.phenomenonTime.between("2021-10-01", "2024-10-01")]
    values = rows.result.str.lstrip("<").astype(float) / np.where(rows.result.str.startswith("<"), 2, 1)
    expected = values.groupby(rows["samplingPoint.notation"].to_numpy()).agg(statistic)[found.index]
    np.testing.assert_allclose(found.statistic, expected)
    assert ((found.outcome == "fails") == fails(expected)).all() and found.outcome.nunique() == 2
