"""The player's data as one run of bytes: a length, a JSON header, then the arrays that it names.

Streamlit passes only top-level bytes to a component untouched.
"""

import hashlib
import json
import struct
from typing import Any

import numpy as np

_TYPES = {np.uint8: "u8", np.uint32: "u32", np.float32: "f32", np.float64: "f64"}


def pack(content: dict[str, Any]) -> bytes:
    blobs = bytearray()

    def reference(value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value.item()
        place = {"$array": _TYPES[value.dtype.type], "at": len(blobs), "length": value.size}
        blobs.extend(value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes())
        blobs.extend(bytes(-len(blobs) % 8))
        return place

    body = json.dumps(content, default=reference, allow_nan=False, separators=(",", ":"))
    digest = hashlib.sha1(body.encode() + blobs, usedforsecurity=False).hexdigest()
    header = f'{{"digest":"{digest}",{body[1:]}'.encode()
    header += b" " * (-(len(header) + 4) % 8)
    return struct.pack("<I", len(header)) + header + blobs
