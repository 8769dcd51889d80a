"""A figure, read back as it is written, has the verdict and the class of the value behind it."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.results.rounding import chance_texts, change_text, statistic_text
from modelling.analysis.assessment.measured import change_class
from modelling.analysis.assessment.rules import RULES
from modelling.core.units import NITRATE, NO3_PER_N

QUICKLY = settings(max_examples=300, derandomize=True, deadline=None, database=None)
NO3, N = NITRATE.shown_as("NO3"), NITRATE.shown_as("N")
OFFSETS = st.builds(lambda digits, power: digits * 10.0**power, st.integers(-99, 99), st.integers(-6, -2))


@QUICKLY
@given(st.sampled_from(["eu", "papers", "france", "us", "nz"]), st.integers(0, 4), OFFSETS, st.sampled_from([NO3, N]))
def test_a_statistic_keeps_its_verdict_and_class(name, which, offset, unit):
    rule = RULES[name]
    held = rule.breaks[which % len(rule.breaks)] * rule.main.unit_size + offset
    written = statistic_text(held, rule, unit)
    if offset or unit.size == rule.main.unit_size:  # 50 mg/l NO3 itself has no exact figure as N
        read, held = np.array(float(written) * unit.size), np.array(held)
        assert (rule.main.is_met(read), rule.classify(read)) == (rule.main.is_met(held), rule.classify(held))


@QUICKLY
@given(st.sampled_from([-5, -1, 1, 5]), OFFSETS)
def test_a_change_keeps_its_class(edge, offset):
    assert change_class(float(change_text(edge + offset, NO3).replace("−", "-"))) == change_class(edge + offset)


def test_figures_are_no_longer_than_they_need_be():
    written = [statistic_text(value, RULES["eu"], NO3) for value in (0.052, 31.26, 49.96, 50, np.nan)]
    assert written == ["0.052", "31.3", "49.96", "50.0", ""]
    assert statistic_text(50, RULES["eu"], N) == "11.30"
    assert statistic_text(10.001 * NO3_PER_N, RULES["us"], N) == "10.001"
    assert [change_text(value, NO3) for value in (-0.01, 1.04, -7.26)] == ["0.0", "+1.04", "−7.3"]


def test_every_simulated_chance_keeps_its_verdict():
    chances = np.arange(6, 595) / 600
    read = np.array([float(text[:-1]) for text in chance_texts(chances)])
    assert ((read >= 80) == (chances >= 0.8)).all() and ((read > 20) == (chances > 0.2)).all()
