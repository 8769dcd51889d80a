"""Whether the mixture that predicts best is the true one, under three sampling designs: O'Donnell's thesis, study 4."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats, Ints, single_threaded
from modelling.methods.kriging.analysis import MIXTURES, Ends
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, TailUp, among
from modelling.numerics.geostatistics.gls import Gls
from modelling.numerics.geostatistics.sites import Pairs, catchment_sites
from modelling.simulation.catchment import simulate_catchment
from modelling.study.comparison import check_run

REACHES, STATIONS = 298, 85
TRUE_MIXTURES = MIXTURES[::2]
# The thesis's table 2.1, after stream-distance detrending. Ranges are in km.
TWEED = Ends((TailUp(sill=0.085, range=5.5), Nugget(0.019)), (Euclidean(sill=0.021, range=8.9), Nugget(0.093)), None)


@dataclass(frozen=True, eq=False)
class Design:
    """In each run, `left_out` of the `candidates` are predicted from the rest of the `reaches`."""

    reaches: Ints
    candidates: Ints  # positions in `reaches`
    left_out: int
    runs: int


class Recovery(NamedTuple):
    """`best` has a row for each design and true mixture, and `curves` one for each mixture tried as well."""

    best: pd.DataFrame
    curves: pd.DataFrame


def designs(monitored: Ints, reaches: int) -> dict[str, Design]:
    """The thesis's table 3.5, which has about 4,300 predictions in each."""
    every = np.arange(reaches)
    others = np.setdiff1d(every, monitored)
    return {
        "stations": Design(monitored, np.arange(len(monitored)), 8, 540),
        "every reach": Design(every, every, 30, 144),
        "unmonitored": Design(every, others, len(others), 20),
    }


def fold_errors(precision: Floats, folds: Ints, values: Floats) -> np.ndarray:
    """Kriging's errors at the sites of each run's fold, P_ff⁻¹ (Py)_f. `values` is runs × sites × any number."""
    return np.linalg.solve(precision[folds[:, :, None], folds[:, None, :]], precision[folds] @ values)


@single_threaded
def recover_mixtures(replicates: int, seed: int, progress: Callable[[float], None] = lambda done: None) -> Recovery:
    """Repeat the thesis's whole experiment `replicates` times. As there, all but the mixture is known."""
    check_run(replicates, seed)
    river = simulate_catchment(reaches=REACHES, stations=STATIONS, samples=STATIONS, seed=seed).catchment
    midpoints, plans = catchment_sites(river)[1], designs(river.stations.reach, REACHES)
    best, curves = [], []
    for number, (name, design) in enumerate(plans.items()):
        pairs, ones = Pairs.within(midpoints.select(design.reaches)), np.ones(len(design.reaches))
        roots = np.array([np.linalg.cholesky(among(TWEED.mixed(mixture), pairs)) for mixture in TRUE_MIXTURES])
        precisions = [
            Gls(among(TWEED.mixed(mixture), pairs), ones[:, None], ones).precision(True) for mixture in MIXTURES
        ]
        squares = np.empty((replicates, len(MIXTURES), len(TRUE_MIXTURES)))
        for replicate in range(replicates):
            rng = np.random.default_rng([seed, number, replicate])
            values = np.ascontiguousarray((roots @ rng.normal(size=(len(ones), design.runs))).T)
            folds = rng.permuted(np.tile(design.candidates, (design.runs, 1)), axis=1)[:, : design.left_out]
            squares[replicate] = [np.mean(fold_errors(one, folds, values) ** 2, axis=(0, 1)) for one in precisions]
            progress((number * replicates + replicate + 1) / (len(plans) * replicates))
        best.append(_best(squares).assign(design=name))
        curves.append(_curves(squares).assign(design=name))
    return Recovery(*(pd.concat(parts).set_index("design").reset_index() for parts in (best, curves)))


def _best(squares: Floats) -> pd.DataFrame:
    chosen = MIXTURES[squares.argmin(axis=1)]
    columns = {
        "true_mixture": TRUE_MIXTURES,
        "best_mixture": chosen.mean(axis=0),
        "best_mixture_sd": chosen.std(axis=0, ddof=1),
        "within_a_step": np.mean(np.abs(chosen - TRUE_MIXTURES) < 1.5 * MIXTURES[1], axis=0),
        "least_rmse": np.sqrt(squares.mean(axis=0).min(axis=0)),
    }
    return pd.DataFrame(columns)


def _curves(squares: Floats) -> pd.DataFrame:
    true, tried = np.meshgrid(TRUE_MIXTURES, MIXTURES, indexing="ij")
    rmse = np.sqrt(squares.mean(axis=0)).T
    return pd.DataFrame({"true_mixture": true.ravel(), "mixture": tried.ravel(), "rmse": rmse.ravel()})
