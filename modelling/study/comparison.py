"""The smoother, kriging and a linear model on the same simulated surveys, after Rushworth's thesis, chapter 5."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy.special import ndtri

from modelling.core.arrays import single_threaded
from modelling.core.errors import InputError
from modelling.study.contestants import CONTESTANTS, Answer
from modelling.study.scenarios import RESPONSE, SCENARIOS, Scenario, SimulatedSurvey, StudyRiver

LEVEL, AIM = 0.9, 0.85  # of the intervals, and the least that those of slopes should cover
FEWEST_REPLICATES = 2
ROOTS = {"prediction_squares": "prediction_rmse", "slope_squares": "slope_rmse"}
MEANS = ("prediction_bias", "prediction_coverage", "slope_bias", "slope_coverage", "plain_slope_coverage")


def check_run(replicates: int, seed: int) -> None:
    if replicates < FEWEST_REPLICATES or seed < 0:
        raise InputError(
            f"A study cannot have {replicates} replicates and seed {seed}. It needs at least {FEWEST_REPLICATES} "
            "replicates, to know its own error, and a seed of 0 or more."
        )


@single_threaded
def compare_methods(
    replicates: int,
    seed: int,
    scenarios: Sequence[Scenario] = SCENARIOS,
    progress: Callable[[float], None] = lambda done: None,
) -> pd.DataFrame:
    """A row of scores for each scenario, replicate and method.

    Each survey has a seed of its own, so a shorter run, or one of fewer scenarios, is part of a longer one.
    """
    check_run(replicates, seed)
    sizes = sorted({scenario.reaches for scenario in scenarios})
    rivers = {reaches: StudyRiver.simulate(np.random.default_rng([seed, reaches]), reaches) for reaches in sizes}
    rows = []
    for replicate in range(1, replicates + 1):
        for scenario in scenarios:
            number = SCENARIOS.index(scenario) + 1
            survey = rivers[scenario.reaches].survey(np.random.default_rng([seed, number, replicate]), scenario)
            about = {"scenario": number, **asdict(scenario), "replicate": replicate}
            rows += [about | {"method": name} | _scores(method(survey), survey) for name, method in CONTESTANTS.items()]
            progress(len(rows) / (replicates * len(scenarios) * len(CONTESTANTS)))
    return pd.DataFrame(rows)


def _scores(answer: Answer, survey: SimulatedSurvey) -> dict[str, float]:
    reach = ndtri((1 + LEVEL) / 2)
    missed = answer.predictions - survey.unseen.table[RESPONSE].to_numpy()
    slopes_missed = answer.slopes - survey.scenario.slopes
    return {
        "prediction_squares": np.mean(missed**2),
        "prediction_bias": np.mean(missed),
        "prediction_coverage": np.mean(np.abs(missed) <= reach * answer.prediction_errors),
        "slope_squares": np.mean(slopes_missed**2),
        "slope_bias": np.mean(slopes_missed),
        "slope_coverage": np.mean(np.abs(slopes_missed) <= reach * answer.slope_errors),
        "plain_slope_coverage": np.mean(np.abs(slopes_missed) <= reach * answer.plain_slope_errors),
        "converged": answer.converged,
    }


def summarised(scores: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Each measure by method, with its Monte Carlo standard error. A survey, not a site, is the independent unit."""
    groups = scores.groupby([*by, "method"], sort=False)
    summary = pd.DataFrame({"surveys": groups.size(), "not_converged": groups.size() - groups.converged.sum()})
    for squares, name in ROOTS.items():
        summary[name] = np.sqrt(groups[squares].mean())
        summary[f"{name}_se"] = groups[squares].sem() / (2 * summary[name])
    for name in MEANS:
        summary[name], summary[f"{name}_se"] = groups[name].mean(), groups[name].sem()
    return summary.reset_index()
