"""How much memory a table may take on this machine, or in this container."""

import os
import sys
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import psutil

from emlib.models.errors import InputError

SETTING = "EMLIB_MEMORY_MB"
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
# The limit, the use, and the part of the use that is only a cache, in versions 2 and 1.
_GROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
_FRESH_FOR = 5  # seconds


def available_memory() -> int:
    """Bytes that this process can have: what it holds and what is free, or less if so set."""
    measured = _measured(time.monotonic() // _FRESH_FOR)
    if not (setting := os.environ.get(SETTING, "").strip()):
        return measured
    if not setting.isdecimal() or not int(setting):
        raise InputError(f"{SETTING} is {setting!r}. Set it to a whole number of megabytes.")
    return min(measured, int(setting) * 1_000_000)


@lru_cache(maxsize=1)
def _measured(_period: float) -> int:
    # What the process holds counts, or a table half read would lower its own limit.
    own = psutil.Process().memory_info()
    free = [psutil.virtual_memory().available, *free_in_containers(_CONTROL_GROUPS, _OWN_GROUPS)]
    if sys.platform == "linux":
        address_space = psutil.Process().rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            free.append(address_space - own.vms)
    return int(max(min(free), 0) + own.rss)


def free_in_containers(root: Path, own_groups: Path) -> list[int]:
    """The room left under the limit of each control group that this process is in."""
    try:
        memberships = [line.split(":", 2) for line in own_groups.read_text().splitlines()]
    except OSError:
        return []
    free = []
    for _, controller, group in memberships:
        if controller not in _GROUP_FILES:
            continue
        limit, used, cache = _GROUP_FILES[controller]
        inner = Path(group.lstrip("/"))
        for folder in (root / controller / part for part in (inner, *inner.parents)):
            with suppress(OSError, ValueError):  # no such group here, or "max"
                room = int((folder / limit).read_text()) - int((folder / used).read_text())
                facts = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                free.append(room + int(facts.get(cache, 0)))
    return free
