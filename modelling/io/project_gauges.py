"""A project's gauges as two tables: a row for each gauge, and their days' flows one gauge after another."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from modelling.core.gauges import Gauge

COLUMNS = ["id", "name", "first_day", "days", "reach", "x", "y", "simulated"]
FURTHEST_DAY = 100_000  # from 1970


def gauge_tables(gauges: Sequence[Gauge]) -> dict[str, pd.DataFrame]:
    rows = [
        (one.id, one.name, one.first_day.astype(np.int64), len(one.flow), one.reach, *one.point, one.simulated)
        for one in gauges
    ]
    flow = np.concatenate([gauge.flow for gauge in gauges])
    return {"gauges": pd.DataFrame(rows, columns=COLUMNS), "flow": pd.DataFrame({"m3_s": flow})}


def stored_gauges(gauges: pd.DataFrame, flows: pd.DataFrame, reaches: int) -> tuple[Gauge, ...]:
    flow, days = np.array(flows["m3_s"], dtype=float), gauges["days"].to_numpy(dtype=np.intp)
    parts = np.split(flow, np.cumsum(days)[:-1])
    is_sound = (
        days.sum() == len(flow)
        and (days > 0).all()
        and gauges["reach"].between(0, reaches - 1).all()
        and (gauges["first_day"].abs() + days < FURTHEST_DAY).all()
        and not ((flow < 0) | np.isinf(flow)).any()
        and all(np.isfinite(part).any() for part in parts)
    )
    if not is_sound:
        raise ValueError("The tables do not make gauges.")
    return tuple(
        Gauge(
            str(id_), str(name), np.datetime64(int(first), "D"), part, int(reach), (float(x), float(y)), bool(made_up)
        )
        for (id_, name, first, _, reach, x, y, made_up), part in zip(gauges[COLUMNS].to_numpy(), parts, strict=True)
    )
