"""A large river's frames, in blocks of steps from which the browser is sent only the reaches in view."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.results.packing import quantised
from dashboard.results.payloads import about_frames, chance_codes, totals_payload
from dashboard.results.totals import Totals
from modelling import Fit
from modelling.analysis.playback import Playback, play
from modelling.core.arrays import Ints, chunks
from modelling.core.support import far_in_periods
from modelling.core.units import Limits

STEPS_IN_BLOCK = 24
REACHES_AT_ONCE = 3000


@dataclass(frozen=True, eq=False)
class FrameBlocks:
    """`summary` is a `frames_payload` without each reach's values."""

    summary: dict[str, Any]
    blocks: list[dict[str, Any]]

    @classmethod
    def of(cls, fit: Fit, mode: str, progress: Callable[[float], None], limits: Limits | None = None) -> "FrameBlocks":
        playback, km = Playback(fit.periods, mode), fit.catchment.network.length_km
        shape = len(km), len(playback)
        mean, margin, chance = np.empty(shape, np.float32), np.empty(shape, np.float32), np.empty(shape, np.uint8)
        far = far_in_periods(fit.catchment, fit.periods)
        totals = np.zeros((len(Totals._fields), len(playback)))
        for part in chunks(len(km), REACHES_AT_ONCE):
            progress(part.start / len(km))
            played, is_far = play(fit, mode, part, limits), playback.mostly(far[part])
            mean[part], margin[part], chance[part] = played.mean, played.margin, chance_codes(played, is_far)
            totals += totals_payload(fit.catchment, played.mean, is_far, played.chance, part, limits)
        summary = about_frames(fit, playback, mean, totals.astype(np.float32), limits) | {
            "stepsInBlock": STEPS_IN_BLOCK
        }
        blocks = [
            {
                "mean": quantised(mean[:, steps].astype(float)),
                "margin": quantised(margin[:, steps].astype(float)),
                "chance": chance[:, steps].copy(),
            }
            for steps in chunks(len(playback), STEPS_IN_BLOCK)
        ]
        return cls(summary, blocks)


def on_reaches(block: dict[str, Any], reaches: Ints) -> dict[str, Any]:
    cut = {name: block[name] | {"steps": block[name]["steps"][reaches]} for name in ("mean", "margin")}
    return cut | {"chance": block["chance"][reaches], "count": block["chance"].shape[1]}
