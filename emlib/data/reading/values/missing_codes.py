"""Point out numbers such as 99 or -9 that probably stand for no answer."""

import re

import numpy as np

FAR_CODES = "far from all other values"
_CODE = re.compile(r"-?(?:9*[789]|9+[056]|8{2,}|7{2,}|6{2,})|-?9{2,}\.9+|-9\.9+|-[1-6]|-32768")
_MOST_CODES = 4  # at each end


def looks_like_code(value: float) -> bool:
    # 90, 95 and 96 are too often real.
    return abs(value) not in (90, 95, 96) and _CODE.fullmatch(spelled(value)) is not None


def spelled(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def suspected_codes(levels: np.ndarray, numbers: np.ndarray) -> tuple[str, ...]:
    """`levels` are the distinct `numbers`, in order."""
    low, high = _run_of_codes(levels), _run_of_codes(levels[::-1])
    below = above = 0
    # One end's codes would hide the other's, so each end is judged without them.
    for count in range(1, low + 1):
        for rest in (levels[count : len(levels) - high], levels[count:]):
            below = count if _stands_apart(levels[:count], rest, numbers) else below
    for count in range(1, high + 1):
        if _stands_apart(levels[: -count - 1 : -1], levels[below:-count], numbers):
            above = count
    return tuple(map(spelled, [*levels[:below], *levels[len(levels) - above :]]))


def _run_of_codes(levels: np.ndarray) -> int:
    ends = levels[:_MOST_CODES].tolist()
    return next((at for at, value in enumerate(ends) if not looks_like_code(value)), len(ends))


def _stands_apart(codes: np.ndarray, rest: np.ndarray, numbers: np.ndarray) -> bool:
    """The last of `codes` is the nearest to the `rest`."""
    if len(rest) < 2 or max(-rest[0], rest[-1]) > 1e100:
        return False
    code = float(codes[-1])
    gap, spread = max(rest[0] - code, code - rest[-1]), rest[-1] - rest[0]
    if 0 < code < rest[0] or (code > rest[-1] and code < 0):
        return False
    if code < 0 <= rest[0] and (code <= -7 or rest[0] >= 1):
        return bool(gap > 2 * np.median(np.diff(rest)) or code <= -99 or spread > 10 * gap)
    if gap < 3:
        return False
    if gap > spread and abs(code) > 9:
        return True
    # Nearer by, a code gives itself away by occurring again beyond an empty stretch.
    repeated = np.isin(numbers, codes).sum() > 1
    return bool(repeated and gap > spread / 4 and gap > 2 * np.diff(rest).max())
