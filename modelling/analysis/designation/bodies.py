"""A verdict for each water body. It comes from the body's stations alone; the model's stands beside it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import FAILS, OVER_LAB_LIMIT, PASSES, UNDER_LAB_LIMIT
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.analysis.designation.polygons import NO_RIVER, Overlay, Polygons, Shapes, joined, overlay, stations_in
from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.catchment import Catchment
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, counted, listed

NOT_ASSESSED = "not assessed"
BODY_VERDICTS = (FAILS, OVER_LAB_LIMIT, UNDER_LAB_LIMIT, PASSES, NOT_ASSESSED)
LEAST_SHARE = 0.05  # of a body's river: a line that only strays into it does not set the model's verdict


@dataclass(frozen=True, eq=False)
class Bodies:
    """A row for each body, with its polygon or, if it comes from a column of the network, its lines."""

    table: pd.DataFrame
    shapes: Shapes
    source: str
    warnings: tuple[str, ...]


def judge_bodies(bodies: Polygons | str, catchment: Catchment, found: Assessment, designated: Bools) -> Bodies:
    """A body fails if any of its stations fails. With no station that can be judged it is not assessed."""
    if isinstance(bodies, str):
        names, over, (body, station) = _from_column(bodies, catchment)
        source = f"Water bodies come from the network's column '{bodies}'."
    else:
        names, source = bodies.names, f"Water bodies come from {bodies.label}."
        over = overlay(bodies, catchment.network, "A station or a reach in both counts in each.")
        body, station = stations_in(over.shapes, catchment)
    outcomes, ids, count = found.stations.outcome.to_numpy(), catchment.stations.ids, len(names)
    counts = {one: np.bincount(body[outcomes[station] == one], minlength=count) for one in BODY_VERDICTS[:-1]}
    is_failing, length_km, chance = outcomes[station] == FAILS, over.length_km(), found.reaches.p_fail.to_numpy()
    model_km = [over.length_km(some) for some in (chance >= LIKELY, chance > 1 - LIKELY + 1e-9, np.isnan(chance))]
    table = {
        "body_id": names,
        "verdict": np.select([some > 0 for some in counts.values()], list(counts), NOT_ASSESSED),
        "because_of": joined(body[is_failing], ids[station[is_failing]], count),
        "stations": np.bincount(body, minlength=count),
        "stations_failing": counts[FAILS],
        "stations_passing": counts[PASSES],
        "station_ids": joined(body, ids[station], count),
        "length_km": length_km,
        "designated_km": over.length_km(designated),
        "model_verdict": _model_verdicts(length_km, model_km),
        "model_failing_km": model_km[0],
    }
    warnings, outside = list(over.warnings), outcomes == FAILS
    outside[station] = False
    if outside.any():
        warnings.append(
            f"No water body holds {counted(int(outside.sum()), 'failing station')} ({listed(ids[outside], 3)}). "
            "The zones do not depend on the bodies."
        )
    return Bodies(pd.DataFrame(table), over.shapes, source, tuple(warnings))


def _model_verdicts(length_km: Floats, model_km: list[Floats]) -> Texts:
    worst = [km >= LEAST_SHARE * length_km for km in model_km]
    return np.select([length_km == 0, *worst], [NO_RIVER, LIKELY_FAILS, DOUBTFUL, NO_ESTIMATE], LIKELY_PASSES)


def _from_column(name: str, catchment: Catchment) -> tuple[Texts, Overlay, tuple[Ints, Ints]]:
    network = catchment.network
    if not (column := find_column(network.attributes.columns, [name])):
        raise InputError(
            f"The network has no column '{name}' for water bodies. Its columns are: "
            f"{listed(network.attributes.columns, 12)}."
        )
    texts = network.attributes[column].convert_dtypes().astype("string").str.strip()  # so 7.0 is 7
    body, names = pd.factorize(texts.mask(texts == ""), sort=True)
    if not len(names):
        raise InputError(f"The network's column '{column}' is empty. Choose one that names each reach's water body.")
    reach = np.flatnonzero(body >= 0)[np.argsort(body[body >= 0], kind="stable")]
    parts, line = shapely.get_parts(network.lines[reach], return_index=True)
    shapes = shapely.multilinestrings(parts, indices=body[reach][line])
    unnamed = counted(len(body) - len(reach), "reach", "reaches")
    warnings = (f"The column '{column}' is empty on {unnamed}, so no water body holds that river.",)
    over = Overlay(shapes, body[reach], reach, network.length_km[reach], warnings if (body < 0).any() else ())
    station = np.flatnonzero(body[catchment.stations.reach] >= 0)
    return np.array(names, dtype=str), over, (body[catchment.stations.reach[station]], station)
