"""Checks a finding against the raw samples, with none of the dashboard's own counting."""

import re

import pandas as pd
import pytest


def sample_table(catchment):
    samples = catchment.samples
    columns = {"station": samples.station, "name": catchment.stations.names[samples.station], "value": samples.values}
    table = pd.DataFrame(columns | {"month": pd.to_datetime(samples.dates).to_period("M")})
    return table.assign(value=table.value.where(samples.signs != "<"))


def assert_starts_with_the_samples(finding, samples, limit="50 mg/l NO₃", unit_size=1.0):
    measured, estimate = finding.split("\n")
    assert estimate.startswith(("Estimate: ", "There is no estimate"))
    if samples.empty:
        assert measured.endswith("no station was sampled.")
        return
    over, sampled = samples.station[samples.value > 50].nunique(), samples.station.nunique()
    assert re.search(rf", {over} of {sampled} stations? (was|were|had a sample) over {limit}", measured)
    value, name = re.search(r"the highest (?:was )?([\d.]+) at (.+?)[….]$", measured).groups()
    assert float(value) == pytest.approx(samples.value.max() / unit_size, abs=0.051)
    assert samples.name[samples.value == samples.value.max()].str.startswith(name).any()
