"""A class on one server on localhost: `python -m benchmarks.classroom`.

Each student changes a setting or the page every few seconds. In the second lesson, one more user
fits a million rows again and again. Last, all ask for the same search for K and wait for its
verdict. A response ends when the page is complete; a search goes on behind its progress bar.
"""

import argparse
import asyncio
import random
import time
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.measuring import print_table, verdict
from emlib.data.samples import SAMPLES
from tests.support.chromium import serving
from tests.support.sessions import PATIENCE, Session, session

PAUSE = (2.0, 6.0)  # seconds between one user's actions
PAGES = ("Explore", "Data", "Choose K", "Clusters", "Compare", "Learn")
TARGET = 2.0  # seconds, for 95% of the responses
OWNERS = 3  # students who begin by pasting rows of their own
REPEATED = 60  # runs that are made again on the idle server
SEARCHED = "data=iris&most_k=8"  # no lesson has made this search
RELEASE = 80  # seconds; a session is kept for a minute in case its browser comes back


@dataclass
class Lesson:
    port: int
    seconds: float
    began: float = field(default_factory=time.monotonic)
    waits: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)
    runs: dict[str, str] = field(default_factory=dict)  # from a link to its payload's digest
    memory: list[float] = field(default_factory=list)
    large_fits: list[float] = field(default_factory=list)

    @property
    def over(self) -> bool:
        return time.monotonic() > self.began + self.seconds


async def act(user: Session, page: str, rng: random.Random) -> tuple[str, float]:
    """The page that the user is then on, and the seconds that it took."""
    controls = ("Data", "Algorithm", "Clusters, K", "Clusters, K", "New random start")
    offered = [label for label in controls if label in user.widgets]
    if not offered or rng.random() < (0.25 if page == "Explore" else 0.5):
        page = "Explore" if page != "Explore" and rng.random() < 0.5 else rng.choice(PAGES)
        return page, await user.go_to(page)
    label = rng.choice(offered)
    values = {
        "Data": [sample.title for sample in SAMPLES.values()],
        "Algorithm": list(getattr(user.widgets[label], "options", ())),
        "Clusters, K": [2, 3, 4, 5, 6],
    }
    return page, await user.set(label, rng.choice(values.get(label, [True])))


async def student(lesson: Lesson, number: int) -> None:
    rng, page = random.Random(number), "Explore"
    await asyncio.sleep(rng.uniform(0, PAUSE[1]))
    async with session(lesson.port) as user:
        lesson.waits[page].append(await user.open())
        if number < OWNERS:
            await user.go_to("Data")
            rows = (f"{rng.gauss(row % 2 * 8, 1):.3f}" for row in range(60))
            await user.paste("\n".join([f"secret{number}", *rows]))
            assert f"secret{number}".encode() in user.content
            await user.go_to(page)
        await user.linger(rng.uniform(*PAUSE))
        while not lesson.over:
            page, wait = await act(user, page, rng)
            lesson.waits[page].append(wait)
            await user.linger(rng.uniform(*PAUSE))
            lesson.errors += user.errors
            others = (f"secret{other}" for other in range(OWNERS) if other != number)
            lesson.errors += [f"saw {name}" for name in others if name.encode() in user.content]
            if page == "Explore" and "upload" not in user.query:
                lesson.runs[user.query] = user.run


async def analyst(lesson: Lesson) -> None:
    async with session(lesson.port) as user:
        lesson.large_fits.append(await user.open(query="data=blobs&n=1000000&dim=10&k=5"))
        while not lesson.over:
            lesson.large_fits.append(await user.set("New random start"))
            lesson.errors += user.errors


async def verdict_wait(port: int, delay: float) -> float:
    await asyncio.sleep(delay)
    async with session(port) as user:
        began = time.monotonic()
        await user.open("choose_k", SEARCHED)
        while "Watch the fit" not in user.widgets and time.monotonic() < began + PATIENCE:
            await user.linger(1)
        assert "Watch the fit" in user.widgets and not user.errors
        return time.monotonic() - began


def megabytes(server: psutil.Process) -> float:
    return sum(p.memory_info().rss for p in (server, *server.children(recursive=True))) / 1e6


async def watch(lesson: Lesson, server: psutil.Process) -> None:
    while not lesson.over:
        lesson.memory.append(megabytes(server))
        await asyncio.sleep(1)


async def differing(lesson: Lesson) -> int:
    """How many of the class's runs come out otherwise when the server is idle."""
    count = 0
    for query, digest in list(lesson.runs.items())[:REPEATED]:
        async with session(lesson.port) as user:
            await user.open(query=query)
            count += digest is None or user.run != digest
    return count


async def hold(port: int, server: psutil.Process, students: int, seconds: float) -> None:
    async with session(port) as user:
        await user.open()
    print(f"{students} students for {seconds:g} s. With one visitor: {megabytes(server):.0f} MB.\n")
    for with_analyst in (False, True):
        lesson = Lesson(port, seconds)
        users = [student(lesson, number) for number in range(students)]
        await asyncio.gather(
            *users, watch(lesson, server), *[analyst(lesson)] if with_analyst else []
        )
        print("With a million-row fit running:\n" if with_analyst else "The class alone:\n")
        report(lesson)
        wrong = await differing(lesson)
        print(f"Errors: {len(lesson.errors)}. {' '.join(set(lesson.errors))}")
        print(f"Runs that differ from lone ones: {wrong} of {min(len(lesson.runs), REPEATED)}.")
        await asyncio.sleep(RELEASE)
        print(f"{RELEASE} s after all have left: {megabytes(server):.0f} MB.\n", flush=True)
        if wrong or lesson.errors:
            raise SystemExit(1)
    delays = np.linspace(0, PAUSE[1], students)
    waits = await asyncio.gather(*(verdict_wait(port, delay) for delay in delays))
    print(f"All search iris at once: the last verdict comes after {max(waits):.0f} s.")


def report(lesson: Lesson) -> None:
    everything = [wait for waits in lesson.waits.values() for wait in waits]
    rows = [
        [name, len(waits), *(f"{value:.2f}" for value in np.percentile(waits, [50, 95, 100]))]
        for name, waits in [*((p, lesson.waits[p]) for p in PAGES), ("**All**", everything)]
        if waits
    ]
    print_table(["Page", "Actions", "Median, s", "95th percentile, s", "Slowest, s"], rows)
    print(f"95th percentile: {verdict(np.percentile(everything, 95) <= TARGET)}.")
    quarters = ", ".join(f"{max(part):.0f}" for part in np.array_split(lesson.memory, 4))
    print(f"Most memory in each quarter of the lesson: {quarters} MB.")
    if fits := lesson.large_fits:
        print(f"Million-row fits: {len(fits)}, with a median of {np.median(fits):.1f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30, choices=range(1, 101), metavar="1…100")
    parser.add_argument(
        "--seconds", type=int, default=120, choices=range(10, 601), metavar="10…600"
    )
    options = parser.parse_args()
    with serving() as running:
        process = psutil.Process(running.process.pid)
        asyncio.run(hold(running.port, process, options.students, options.seconds))
        if "Traceback" in running.log():
            raise SystemExit(running.log())
