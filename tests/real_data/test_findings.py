"""What the map says of the Vilaine's samples: Naïades / Hub'Eau (OFB and the French water agencies), 2015-2024."""

import pandas as pd
import pytest

from dashboard.results.payloads import frames_payload
from modelling import ModelSettings, fit_additive
from tests.findings import assert_starts_with_the_samples, sample_table
from tests.reference_inputs import vilaine


@pytest.mark.thorough
def test_the_vilaines_findings_start_with_its_samples_however_smooth_the_map():
    catchment = vilaine()
    frames, table = frames_payload(fit_additive(catchment, ModelSettings(scale="0.5"))), sample_table(catchment)
    labels, timeline = frames["steps"]["labels"], frames["display"]["timeline"]
    findings = dict(zip(labels, frames["display"]["findings"]["NO3"], strict=True))
    for label, said in findings.items():
        assert_starts_with_the_samples(said, table[table.month == pd.Period(label, "M")])
    assert findings["December 2017"].startswith("In December 2017, 7 of ")
    assert "the highest 111 at " in findings["December 2017"]
    assert findings["January 2018"].startswith("In January 2018, 11 of ")
    assert labels[timeline["firstStep"]] == "January 2018"
    assert len(timeline["marks"]["steps"]) == 33
