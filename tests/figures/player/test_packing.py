from pathlib import Path

import numpy as np

from emlib.figures.player.packing import pack

CONTENT = {
    "name": "ΔT",
    "bytes": np.uint8([0, 7, 255]),
    "runs": [{"rows": np.uint32([70000]), "bins": np.float32([0.5]), "x": np.array([0.1, np.nan])}],
}


def test_the_bytes_are_those_that_the_scripts_test_unpacks():
    assert pack(CONTENT) == (Path(__file__).parent / "web" / "packed.bin").read_bytes()
