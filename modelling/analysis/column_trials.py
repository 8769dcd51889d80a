"""Trying the network's numeric columns as covariates, to see which improve the map at unseen stations."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from modelling.analysis.validation import CONFIDENCE, is_consistent, root_mean_square
from modelling.core.catchment import Catchment
from modelling.core.column_names import plain_name
from modelling.core.errors import InputError
from modelling.core.prediction import Prediction
from modelling.core.wild_values import wild_values
from modelling.methods.capabilities import TermEffects
from modelling.methods.registry import find_method
from modelling.methods.settings import Linear
from modelling.methods.specification import ModelSpec

MOST_COLUMNS = 6  # each takes eleven fits
SMALLEST_GAIN = 0.01  # as a part of the RMSE
HELPS, MAY_HELP, NO_GAIN = "helps", "may help", "no gain"
# Words in the names of ids, links and lengths, and the joined-up names that NHDPlus, REC and SSN give them.
LABEL_WORDS = {"id", "fid", "rid", "code", "node", "down", "downstream", "len", "leng", "length", "hydroseq"}
LABEL_ENDINGS = (
    *("comid", "objectid", "hydroid", "plusid", "netid", "toid", "pathi", "node", "hydroseq", "reachcode", "fcode"),
    *("nzsegment", "nzreach", "lengthkm"),
)


@dataclass(frozen=True)
class ColumnTrial:
    """The RMSE at unseen stations with and without a straight-line effect of the column, less any wild values.

    A column `HELPS` if it lowers the RMSE by 1% or more, and the gain is consistent over the stations at a level that
    allows for the number of columns tried (Bonferroni's). With the first alone, it `MAY_HELP`.
    """

    column: str
    rmse_with: float
    rmse_without: float
    verdict: str


@dataclass(frozen=True)
class ColumnTrials:
    """`tried` has the lowest error first. `refused` gives each reason, and `not_tried` are those past the limit."""

    tried: tuple[ColumnTrial, ...]
    refused: dict[str, str]
    not_tried: tuple[str, ...]


def taking_covariates(model: ModelSpec) -> ModelSpec:
    """The automatic fit of this method if it takes covariates, or else that of the method which stands in for it."""
    return model.by(model.method) if find_method(model.method).takes_covariates else model.offering(TermEffects)


def candidate_columns(catchment: Catchment, model: ModelSpec) -> list[str]:
    """The numeric columns that differ between stations, apart from ids, lengths, the flow and the model's own terms."""
    network, found = catchment.network, []
    in_model = {plain_name(getattr(term, "column", "")) for term in model.settings.extra_terms}
    ids = pd.to_numeric(pd.Series(network.ids), errors="coerce").to_numpy(dtype=float)
    known_already = (ids, ids[network.downstream], network.flow)
    for column, cells in network.attributes.items():
        name = plain_name(str(column))
        if name in in_model or LABEL_WORDS.intersection(name.split("_")) or name.endswith(LABEL_ENDINGS):
            continue
        values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        at_stations = values[catchment.sample_reach]
        if cells.dtype.kind in "mM" or len(np.unique(at_stations[np.isfinite(at_stations)])) < 2:
            continue
        # Most reaches are enough, since outlets have no id below them and gaps in the flow are filled in.
        if not any(np.isclose(values, other, rtol=1e-6, atol=0).mean() > 0.8 for other in known_already):
            found.append(str(column))
    return found


def try_columns(
    catchment: Catchment,
    model: ModelSpec,
    without: Callable[[], Prediction] | None = None,
    progress: Callable[[float, str], None] = lambda done, stage: None,
) -> ColumnTrials:
    """Add each of the first `MOST_COLUMNS` candidates, alone, to a model that takes covariates.

    A caller that keeps the model's own `predict_unseen()` passes `without` to supply it.
    """
    candidates = candidate_columns(catchment, model)
    columns, samples = candidates[:MOST_COLUMNS], catchment.samples
    if not columns:
        return ColumnTrials((), {}, ())
    before = (without() if without else model.fit(catchment).predict_unseen()).mean - samples.substituted
    tame, confidence = ~wild_values(samples), 1 - (1 - CONFIDENCE) / len(columns)

    def trial(number: int, column: str) -> ColumnTrial:
        def report(done: float) -> None:
            progress((number + done) / len(columns), f"Trying {column}")

        report(0.0)
        settings = replace(model.settings, extra_terms=(*model.settings.extra_terms, Linear(column)))
        extended = replace(model, settings=settings)
        extended.check_covariates_are_used()
        after = extended.fit(catchment).predict_unseen(progress=report).mean - samples.substituted
        scored = tame & np.isfinite(before + after)
        rmse_with, rmse_without = root_mean_square(after[scored]), root_mean_square(before[scored])
        if rmse_with > (1 - SMALLEST_GAIN) * rmse_without:
            return ColumnTrial(column, rmse_with, rmse_without, NO_GAIN)
        is_clear = is_consistent((before**2 - after**2)[scored], samples.station[scored], confidence)
        return ColumnTrial(column, rmse_with, rmse_without, HELPS if is_clear else MAY_HELP)

    tried, refused = [], {}
    for number, column in enumerate(columns):
        try:
            tried.append(trial(number, column))
        except InputError as error:
            refused[column] = str(error)
    return ColumnTrials(tuple(sorted(tried, key=lambda one: one.rmse_with)), refused, tuple(candidates[MOST_COLUMNS:]))
