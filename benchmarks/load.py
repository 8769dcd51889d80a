"""Twenty users who each move a df slider every few seconds, against `reachwise serve` on loopback.

Each user sends what the Map page sends, and keeps up to three sliders away from their automatic values. The values are
random, so nearly every move is a refit that no cache holds.
"""

import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.results import Result
from dashboard.ui.sliders import Slider, sliders_for
from modelling import example_catchment, fit_additive
from tests.dashboard.runtime.processes import Refused, User, reachwise

USERS, SECONDS = 20, 120
PAUSE_SECONDS = 2, 5
MOST_SLIDERS_SET = 3


def _moves(address: str, request: dict[str, Any], sliders: list[Slider], seed: int, end: float) -> list[float | None]:
    """The seconds that each move took, or None for an error."""
    rng, user, df = random.Random(seed), User(), dict[str, float]()
    times: list[float | None] = []
    user.fetch(address)
    due = time.monotonic() + rng.uniform(0, PAUSE_SECONDS[1])
    while due < end:
        time.sleep(max(due - time.monotonic(), 0))
        slider = rng.choice(sliders)
        df.pop(slider.term, None)
        df[slider.term] = slider.step * round(rng.uniform(slider.lowest, slider.highest) / slider.step)
        df = dict(list(df.items())[-MOST_SLIDERS_SET:])
        try:
            user.fetch(f"{address}/_map/frames", request | {"df": df})
            times.append(time.monotonic() - due)  # from when it was due, so that a slow server gets no respite
        except (Refused, OSError):
            times.append(None)
        due += rng.uniform(*PAUSE_SECONDS)
    return times


def run(seconds: int = SECONDS) -> Iterator[Result]:
    fit = fit_additive(example_catchment())
    sliders = sliders_for(fit.df, fit.df_ranges())
    request = {"dataset": fit.catchment.fingerprint, "method": "additive", "scale": "auto", "criterion": "reml"}
    with tempfile.TemporaryDirectory() as folder:
        alone = {f"REACHWISE_{name}": "" for name in ("REDIS_URL", "PASSWORD", "PREFIX")}
        environment = alone | {"REACHWISE_CACHE_DIR": folder}
        with reachwise("serve", "--port=0", log=Path(folder, "log"), environment=environment) as server:
            address, process = server.address, server.running
            while process.cpu_percent(1) > 5:  # it is warming up
                pass
            end, memory, cpu_before = time.monotonic() + seconds, [], sum(process.cpu_times()[:2])
            with ThreadPoolExecutor(USERS) as pool:
                users = [
                    pool.submit(_moves, address, request | {"without": []}, sliders, seed, end) for seed in range(USERS)
                ]
                while time.monotonic() < end:
                    memory.append(process.memory_info().rss / 1e6)
                    time.sleep(0.25)
            cpu = sum(process.cpu_times()[:2]) - cpu_before
    moves = [taken for user in users for taken in user.result()]
    times = [taken for taken in moves if taken is not None] or [np.inf]
    _, second, _, last = (float(np.median(quarter)) for quarter in np.array_split(memory, 4))
    yield Result(
        f"Errors in {len(moves)} slider moves by {USERS} users in {seconds} s", moves.count(None), "", at_most=0
    )
    yield Result("  Time to an answer, median", 1000 * float(np.median(times)), "ms")
    yield Result("  95th percentile", 1000 * float(np.quantile(times, 0.95)), "ms", at_most=1000)
    yield Result("  Slowest", 1000 * max(times), "ms")
    yield Result("  Server's CPU time for each", 1000 * cpu / len(moves), "ms")
    yield Result("  Server's memory, highest", max(memory), "MB")
    yield Result(
        "  Its growth from the second quarter of the run to the last", 100 * (last / second - 1), "%", at_most=10
    )
