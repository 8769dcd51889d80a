"""The default method on the five real rivers, and the error of fitting a large river in regions."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks.results import Result, seconds
from modelling import Linear, ModelSettings, cross_validate, fit_method
from modelling.methods.fields import regions
from modelling.simulation.catchment import simulate_catchment
from tests.builders import with_values
from tests.real_data import rivers
from tests.reference_inputs import SHARED, vilaine

MOST_RMSE = dict(zip(rivers.RIVERS, (8.25, 6.65, 5.90, 13.6, 4.45), strict=True))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def in_regions() -> Iterator[Result]:
    river, log = simulate_catchment(reaches=2000, stations=200, samples=20_000).catchment, ModelSettings(scale="log")
    parts = fit_method(river, "fields", log).predict()
    with patch.object(regions, "MOST_IN_ONE_REGION", len(river.stations)):
        whole = fit_method(river, "fields", log).predict()
    yield Result("200 simulated stations in regions against one fit: RMS", _rms(parts.mean - whole.mean), "mg/l")
    yield Result("  In standard errors of the one fit", _rms((parts.centre - whole.centre) / whole.error), "")
    yield Result("  Median ratio of the standard errors", float(np.median(parts.error / whole.error)), "")


def on_the_vilaine() -> Iterator[Result]:
    fit = rivers.default_fit("vilaine")
    yield Result("The Vilaine's default fit", seconds(lambda: fit_method(fit.catchment, "fields"), 1), "s", at_most=10)
    measured, shown, false = rivers.exceedances_on_the_map(fit)
    yield Result(f"Of {measured} reach-months measured over 50, over 50 on the map", shown, "", at_least=65)
    yield Result("  Over 50 on the map and measured under", false, "", at_most=15)
    for name, other in (("cut in ten", rivers.cut_in_ten(fit.catchment)), ("the fine network", vilaine("_fine"))):
        apart = rivers.disagreement(fit, fit_method(other, "fields", ModelSettings(scale=fit.scale.name)))
        yield Result(f"Against {name}: RMS of monthly means", _rms(apart), "mg/l", at_most=1)
        yield Result("  Of the means of the whole record", _rms(apart.mean(axis=1)), "mg/l")


def with_a_slip() -> Iterator[Result]:
    fit = rivers.default_fit("armancon")
    river, samples, moved = fit.catchment, fit.catchment.samples, []
    for row in np.flatnonzero(samples.values == 25)[:11:5]:
        spoilt = with_values(river, np.where(np.arange(len(samples)) == row, 2500, samples.values))
        moved.append(np.abs(fit_method(spoilt, "fields").predict().mean - fit.predict().mean).max())
    yield Result("The Armançon with a 25 changed to 2500: most that the map moves, in 3 trials", max(moved), "mg/l")


def at_unseen_stations() -> Iterator[Result]:
    counts = np.zeros((2, 2))
    for name, most in MOST_RMSE.items():
        scores, seasons, high = rivers.unseen_record(rivers.default_fit(name))
        counts += [(scores.expected_over_50, scores.observed_over_50), high]
        yield Result(f"{name}: RMSE at unseen stations", scores.rmse, "mg/l", at_most=most)
        yield Result("  In 90% intervals", 100 * scores.coverage_90, "%", at_least=87, at_most=93)
        yield Result("  In the worst season", 100 * min(seasons), "%", at_least=84)
        yield Result("  In the best season", 100 * max(seasons), "%", at_most=95)
    for name, (expected, seen) in zip(("50", "each river's 95th percentile"), counts, strict=True):
        yield Result(f"Expected over {name}, of {seen:.0f} seen", 100 * expected / seen, "%", at_least=85, at_most=115)
    land_use = ModelSettings(extra_terms=(Linear("agri_share"), Linear("urban_share")))
    scores = cross_validate(fit_method(rivers.river("thames_ontario"), "fields", land_use))
    yield Result("thames_ontario with its land use: RMSE", scores.rmse, "mg/l", at_most=13)


def run() -> Iterator[Result | str]:
    yield from in_regions()
    if not (SHARED / "data").is_dir():
        yield f"Skipped the real rivers: they are not in {SHARED}."
        return
    yield from on_the_vilaine()
    yield from with_a_slip()
    yield from at_unseen_stations()
