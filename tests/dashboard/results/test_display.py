"""Findings, legends and bars, against lengths that are added up here from the library's predictions."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtri

from dashboard.pages.compare.payloads import comparison_payload, profile_payload, robustness_payload
from dashboard.pages.compare.requests import Question, Side
from dashboard.results.assessment import assessed_frames
from dashboard.results.display import RiverFacts, with_rule_display
from dashboard.results.findings import assessment_finding
from dashboard.results.legends import UNKNOWN_KEY
from dashboard.results.packing import unpack
from dashboard.results.palettes import BINS
from dashboard.results.payloads import frames_payload
from dashboard.results.totals import expected_lengths
from dashboard.runtime.fits import get_fit
from modelling import KrigingSettings, assess, example_catchment, fit_kriging
from modelling.analysis.assessment.measured import FAILS, OVER_LAB_LIMIT, PASSES
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.what_if.comparison import compare_maps
from modelling.analysis.what_if.period_map import period_map
from modelling.analysis.what_if.refit import DataChange, refit
from modelling.analysis.what_if.robustness import df_robustness
from tests.exporting import computed, phosphate_river


@pytest.fixture(scope="module")
def fit():
    return computed(get_fit)


@pytest.fixture(scope="module")
def assessed():
    return unpack(computed(assessed_frames, RULES["eu"], False))["assessed"]


def length_in(finding, words):
    """The km that stand for the braces, or 0 if the finding does not have these words."""
    found = re.search(words.format(r"([\d.]+) km"), finding)
    return pytest.approx(float(found[1]), abs=0.5 if float(found[1]) >= 10 else 0.05) if found else 0


def test_each_months_finding_and_bar_give_the_lengths_over_the_limits(fit):
    km, mean = fit.catchment.network.length_km, fit.predict().mean
    over, near = km @ (mean > 50), km @ ((mean > 40) & (mean <= 50))
    assert (over > 0).any()
    assert ((over == 0) & (near > 0)).any()
    display = frames_payload(fit)["display"]
    for unit, lower, upper in (("NO3", "40", "50"), ("N", "9.04", "11.3")):
        assert display["findings"][unit][13].startswith("Simulated data: in February 2005, ")
        for step, said in enumerate(display["findings"][unit]):
            assert over[step] == length_in(said, f"mapped mean is over {upper} on {{}}")
            assert near[step] == length_in(said, f"over {lower} on {'a further ' if over[step] else ''}{{}}")
    np.testing.assert_allclose(display["timeline"]["bars"][1]["heights"], over / (over + near).max(), rtol=1e-5)


def test_the_expected_length_is_length_times_chance_and_lies_in_its_range(fit):
    km, chance = fit.catchment.network.length_km, fit.predict().exceedance(50)
    samples, findings = fit.catchment.samples, frames_payload(fit)["display"]["findings"]["NO3"]
    for month, own, said in zip(fit.catchment.months, chance.T, findings, strict=True):
        expected, sure, possible = km @ own, km @ (own >= 0.95), km @ (own >= 0.05)
        is_over = (samples.values > 50) & (samples.dates.astype("datetime64[M]") == month)
        measured = min(km[np.unique(fit.catchment.sample_reach[is_over])].sum(), expected)
        least, most = map(float, re.search(r"90% range ([\d.]+) to ([\d.]+) km", said).groups())
        if expected >= 0.1:
            assert expected == length_in(said, f"would be over 50 on {{}} of {km.sum():.0f} km")
        assert least - 0.5 <= expected <= most + 0.5  # lengths are rounded
        assert max(0.5 * sure, measured) - 0.5 <= least <= max(sure, measured) + 0.5
        assert possible - 0.5 <= most


@pytest.mark.parametrize("shared", [0.0, 0.3, 0.7, 1.0])
def test_the_range_holds_nine_in_ten_however_much_of_their_error_the_reaches_share(shared):
    rng = np.random.default_rng(0)
    km, errors = np.ones(2000), np.sqrt(shared) * rng.normal(size=(2000, 1))
    errors = errors + np.sqrt(1 - shared) * rng.normal(size=(2000, len(km)))
    for chance in (np.full(len(km), 0.02), np.linspace(0.001, 0.999, len(km))):
        _, least, most = expected_lengths(km, chance[:, None]).ravel()
        over = (errors < ndtri(chance)) @ km
        assert np.mean((least <= over) & (over <= most)) > 0.88  # 2,000 draws are good to about 0.02


def test_the_limits_keep_their_places_on_the_ramp_in_either_unit(fit):
    shown = frames_payload(fit)["display"]["shows"]["mean"]
    places = pytest.approx((np.array([40, 50]) / shown["ramp"]["top"]) ** shown["ramp"]["bend"])
    for unit, labels in (("NO3", ["40", "50"]), ("N", ["9.04", "11.3"])):
        limits = [tick for tick in shown["legends"][unit]["ticks"] if tick["colour"]]
        assert ([tick["label"] for tick in limits], [tick["place"] for tick in limits]) == (labels, places)


def test_without_limits_the_finding_gives_the_median_by_length():
    fit = computed(get_fit, make=phosphate_river)
    km, mean, display = fit.catchment.network.length_km, fit.predict().mean[:, 5], frames_payload(fit)["display"]
    order = np.argsort(mean)
    median = mean[order][np.searchsorted(np.cumsum(km[order]), km.sum() / 2)]
    assert float(re.search(r"median of (0\.\d+)", display["findings"]["NO3"][5])[1]) == float(f"{median:.3g}")
    assert list(display["shows"]) == ["mean", "margin"]


def test_a_rules_findings_give_the_assessments_lengths(fit, assessed):
    reaches, display = assess(fit, "eu", "2008-2011").reaches, assessed["display"]
    said = display["findings"]["NO3"][1]
    assert 0 < reaches.length_km[reaches.verdict == "likely fails"].sum() == length_in(said, "by reach, {} of")
    assert reaches.length_km[reaches.verdict == "doubtful"].sum() == length_in(said, "and {} is doubtful")
    assert "no estimate for 2000–2003" in display["shows"]["change"]["findings"]["NO3"][0]
    assert reaches.length_km @ reaches.p_fail == length_in(said, "Estimate: {} would fail")
    assert UNKNOWN_KEY in display["shows"]["change"]["legends"]["N"]["keys"]
    assert UNKNOWN_KEY not in display["shows"]["class"]["legends"]["N"]["keys"]


def test_a_change_is_clear_where_its_range_is_all_on_one_side_of_zero(fit, assessed):
    km = fit.catchment.network.length_km
    change = np.repeat(np.linspace(-4, 8, len(km)), 2)
    reaches = assessed["reaches"] | {"change": change, "change_lower_90": change - 2, "change_upper_90": change + 2}
    shown = with_rule_display(assessed | {"reaches": reaches}, RiverFacts.of(fit.catchment))["display"]["shows"][
        "change"
    ]
    said, change = shown["findings"]["NO3"][1], change[::2]
    assert km[change > 2].sum() == length_in(said, "higher than in 2004–2007 on {}")
    assert km[change < -2].sum() == length_in(said, "clearly lower on {}")
    assert shown["bins"][:, 1].tolist() == np.digitize(change, [-5, -1, 1, 5]).tolist()


def test_a_rules_findings_start_with_the_stations(fit, assessed):
    found, display = assess(fit, "eu", "2008-2011"), assessed["display"]
    fails, passes = (found.stations.outcome == outcome for outcome in (FAILS, PASSES))
    said = display["findings"]["NO3"][1]
    assert f"in 2008–2011, by their samples, {fails.sum()} of the {(fails | passes).sum()} stations" in said
    assert said.split("\n")[1] in assessment_finding(found)
    on_another = (found.stations.worst_outcome == FAILS) & ~fails
    assert fails.any() and on_another.any() and "On the maximum, " in said
    assert (assessed["rings"].reshape(-1, 2)[:, 1] == 2 * fails + on_another).all()
    change, said = found.stations.change.dropna(), display["shows"]["change"]["findings"]["NO3"][1]
    assert f"at {(change > 1).sum()} of {len(change)} stations, and that much lower at {(change < -1).sum()}." in said


@pytest.mark.thorough
def test_kriging_by_winter_says_why_a_rule_has_no_estimate():
    by_winter = fit_kriging(example_catchment(), KrigingSettings(period="winter", scale="log"))
    said = assessment_finding(assess(by_winter, "eu"))
    assert "by their samples" in said and "only winters" in said and "Choose a mean over each year" in said
    assert "km" not in said


def test_a_partly_unknown_river_says_so_and_gives_lengths_out_of_the_rest(fit):
    found = assess(fit, "eu")
    is_unknown = np.arange(len(found.reaches)) < 10
    reaches, km = found.reaches.copy(), found.reaches.length_km
    reaches.loc[is_unknown, ["estimate", "p_fail", "verdict"]] = np.nan, np.nan, "no estimate"
    said = assessment_finding(replace(found, reaches=reaches))
    assert km[is_unknown].sum() == length_in(said, "Another {} has no estimate")
    assert km[~is_unknown].sum() == length_in(said, "of the {} with an estimate")


def test_a_station_over_the_labs_limit_is_not_drawn_as_passing(fit, assessed):
    stations = assessed["stations"]
    outcomes = [FAILS, PASSES, OVER_LAB_LIMIT, *stations["outcome"][3:]]
    stations = stations | {"outcome": outcomes, "class": np.ones_like(stations["class"])}
    display = with_rule_display(assessed | {"stations": stations}, RiverFacts.of(fit.catchment))["display"]
    assert display["shows"]["fails"]["stationBins"].ravel()[:3].tolist() == [BINS - 1, 0, BINS]


def test_a_refit_is_on_the_same_colours_and_its_finding_gives_the_clear_changes(fit):
    km = fit.catchment.network.length_km
    change = DataChange(without_stations=("S04",))  # one of the highest
    before, after = period_map(fit), period_map(refit(fit, change))
    comparison = compare_maps(before, after)
    payload = comparison_payload(comparison, Question("year", Side(None), change=change), ("", ""))
    first, second = (side["display"]["shows"]["mean"]["ramp"] for side in payload["maps"])
    assert first == second
    assert RiverFacts.of(after.catchment).colour_scale["top"] < first["top"]
    lower = km @ (before.mean - after.mean > comparison.margin)
    changed = km @ (np.digitize(before.mean, [40, 50]) != np.digitize(after.mean, [40, 50]))
    assert lower.any()
    assert changed.any()
    for step, said in enumerate(payload["difference"]["findings"]["refit"]["NO3"]):
        assert (lower[step], changed[step]) == (length_in(said, "lower on {}"), length_in(said, "changes on {}"))


def test_two_dates_of_one_fit_are_called_by_their_dates(fit):
    yearly = period_map(fit)
    question = Question("year", Side(None, date="2004-01"), Side(None))
    payload = comparison_payload(compare_maps(yearly.held_at("2004"), yearly), question, ("", ""))
    findings = payload["difference"]["findings"]["maps"]["NO3"]
    assert findings[0].endswith(". Estimate: the two maps are the same.")
    assert re.search("against 2004, 2011 is|2011 differs from 2004", findings[-1])


def test_robustness_findings_give_the_lengths_over_at_every_df_and_at_some(fit):
    found, km = df_robustness(fit), fit.catchment.network.length_km
    for limit, own in zip((40, 50), robustness_payload(found, "")["range"]["byLimit"], strict=True):
        always, depends = km @ (found.lowest > limit), km @ ((found.lowest <= limit) & (found.highest > limit))
        assert always.any()
        for step, said in enumerate(own["findings"]["NO3"]):
            assert always[step] == length_in(said, f"{{}} is over {limit} mg/l NO₃ at every df")
            assert depends[step] == length_in(said, "{} that depends on the df")


def test_a_profiles_finding_gives_the_range_and_the_length_over_the_limit_on_its_way(fit):
    yearly, network = period_map(fit), fit.catchment.network
    payload = profile_payload(yearly, network.ids[yearly.mean[:, -1].argmax()])
    mean, km, said = (
        yearly.mean[payload["reaches"], -1],
        network.length_km[payload["reaches"]],
        payload["findings"]["NO3"][-1],
    )
    ends = re.search(r"ranges from ([\d.]+) to ([\d.]+) mg/l", said).groups()
    assert list(map(float, ends)) == pytest.approx([mean.min(), mean.max()], abs=0.06)
    assert km.sum() == length_in(said, "on the {} from the source")
    assert 0 < km[mean > 50].sum() == length_in(said, "It is over 50 on {}")
