"""Arrays for the browser: the length of a JSON header, the header, and then each array's bytes."""

import json
from typing import Any

import numpy as np

from modelling.core.arrays import Floats

MISSING = 65535
ALIGNMENT = 4  # a typed array must start at a multiple of its element's size


def pack(payload: dict[str, Any]) -> bytes:
    """In the header an array is {"array": type, "start": byte, "length": elements}."""
    body = bytearray()

    def place(array: np.ndarray) -> dict[str, Any]:
        start = len(body)
        body.extend(array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes())
        body.extend(bytes(-len(body) % ALIGNMENT))
        return {"array": array.dtype.name, "start": start, "length": array.size}

    header = json.dumps(payload, default=place, allow_nan=False).encode()
    header += b" " * (-len(header) % ALIGNMENT)
    return b"".join([len(header).to_bytes(4, "little"), header, body])


def unpack(packed: bytes) -> dict[str, Any]:
    """The reverse of `pack`, but every array is flat."""
    body = 4 + int.from_bytes(packed[:4], "little")

    def revive(part: dict[str, Any]) -> Any:
        if "array" not in part:
            return part
        return np.frombuffer(packed, np.dtype(part["array"]).newbyteorder("<"), part["length"], body + part["start"])

    return json.loads(packed[4:body], object_hook=revive)


def quantised(values: Floats) -> dict[str, Any]:
    """16-bit steps, rounded up so that a value is over a limit exactly when its step is."""
    known = np.isfinite(values)
    per_unit = 10.0 ** np.floor(np.log10((MISSING - 1) / float(np.max(values, initial=1e-6, where=known))))
    steps = values * per_unit
    steps -= 1e-9
    np.ceil(steps, out=steps)
    steps[~known] = MISSING
    return {"steps": steps.astype(np.uint16), "perUnit": per_unit}


def dequantised(values: dict[str, Any], rows: Any = ..., dtype: type = np.float64) -> Floats:
    """The values, or some rows of them, as the browser reads them."""
    steps = values["steps"][rows]
    read = steps / dtype(values["perUnit"])
    read[steps == MISSING] = np.nan
    return read
