"""A class on one server on localhost: `python -m benchmarks.classroom`.

Each student changes a setting or the page every few seconds. In the second lesson, one more user
fits a million rows again and again. Last, all ask for the same search for K and wait for its
verdict. A response ends when the page is complete and its run can be played; a search goes on
behind its progress bar. `--quick` takes about two minutes.
"""

import argparse
import asyncio
import random
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.measuring import print_table, verdict
from emlib.data.samples import SAMPLES
from tests.support.chromium import serving
from tests.support.sessions import Session, session

PAUSE = (2.0, 6.0)  # seconds between one user's actions
PAGES = ("Explore", "Data", "Choose K", "Clusters", "Compare", "Learn")
PLAYING = ("Explore", "Compare", "Learn")
TARGET = 2.0  # seconds, for 95% of the responses
OWNERS = 3  # students who begin by pasting rows of their own
REPEATED = 60  # runs that are made again on an idle server
SEARCHED = "data=iris&most_k=8"  # no lesson has made this search
HOME = "data=faithful"  # its payload has a welcome, except for one who came by a link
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
            await user.see_result()
            assert f"secret{number}".encode() in user.content
            await user.go_to(page)
        await user.linger(rng.uniform(*PAUSE))
        while not lesson.over:
            page, wait = await act(user, page, rng)
            lesson.waits[page].append(wait + (await user.see_result() if page in PLAYING else 0))
            await user.linger(rng.uniform(*PAUSE))
            lesson.errors += user.errors
            others = (f"secret{other}" for other in range(OWNERS) if other != number)
            lesson.errors += [f"saw {name}" for name in others if name.encode() in user.content]
            if page == "Explore" and "upload" not in user.query and user.query != HOME:
                lesson.runs[user.query] = user.run


async def analyst(lesson: Lesson) -> None:
    async with session(lesson.port) as user:
        wait = await user.open(query="data=blobs&n=1000000&dim=10&k=5")
        while not lesson.over:
            lesson.large_fits.append(wait + await user.see_result())
            lesson.errors += user.errors
            wait = await user.set("New random start")


async def verdict_wait(port: int, delay: float) -> float:
    await asyncio.sleep(delay)
    async with session(port) as user:
        began = time.monotonic()
        await user.open("choose_k", SEARCHED)
        await user.see_result()
        assert "Watch the fit" in user.widgets and not user.errors
        return time.monotonic() - began


def megabytes(server: psutil.Process) -> float:
    """With its workers."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e6


async def watch(lesson: Lesson, server: psutil.Process) -> None:
    while not lesson.over:
        lesson.memory.append(megabytes(server))
        await asyncio.sleep(1)


async def differing(lesson: Lesson, repeated: int) -> int:
    """How many of the class's runs come out otherwise on a new, idle server."""
    count = 0
    with serving() as fresh:
        for query, digest in list(lesson.runs.items())[:repeated]:
            async with session(fresh.port) as user:
                await user.open(query=query)
                await user.see_result()
                count += digest is None or user.run != digest
    return count


async def hold(
    port: int, server: psutil.Process, students: int, seconds: float, quick: bool
) -> None:
    repeated = REPEATED // 6 if quick else REPEATED
    async with session(port) as user:
        await user.open()
    print(f"{students} students for {seconds:g} s. With one visitor: {megabytes(server):.0f} MB.\n")
    for with_analyst in (False, True):
        lesson, used = Lesson(port, seconds), sum(server.cpu_times()[:2])
        users = [student(lesson, number) for number in range(students)]
        await asyncio.gather(
            *users, watch(lesson, server), *[analyst(lesson)] if with_analyst else []
        )
        print("With a million-row fit running:\n" if with_analyst else "The class alone:\n")
        report(lesson, sum(server.cpu_times()[:2]) - used)
        wrong = await differing(lesson, repeated)
        print(f"Errors: {len(lesson.errors)}. {' '.join(set(lesson.errors))}")
        print(f"Runs that differ from lone ones: {wrong} of {min(len(lesson.runs), repeated)}.")
        if not quick:
            await asyncio.sleep(RELEASE)
            print(f"{RELEASE} s after all have left: {megabytes(server):.0f} MB.\n", flush=True)
        if wrong or lesson.errors:
            raise SystemExit(1)
    delays = np.linspace(0, PAUSE[1], students)
    waits = await asyncio.gather(*(verdict_wait(port, delay) for delay in delays))
    print(f"All search iris at once: the last verdict comes after {max(waits):.0f} s.")


def report(lesson: Lesson, processor_seconds: float) -> None:
    everything = [wait for waits in lesson.waits.values() for wait in waits]
    rows = [
        [name, len(waits), *(f"{value:.2f}" for value in np.percentile(waits, [50, 95, 100]))]
        for name, waits in [*((p, lesson.waits[p]) for p in PAGES), ("**All**", everything)]
        if waits
    ]
    print_table(["Page", "Actions", "Median, s", "95th percentile, s", "Slowest, s"], rows)
    print(f"95th percentile: {verdict(np.percentile(everything, 95) <= TARGET)}.")
    each = 1000 * processor_seconds / len(everything)
    print(f"The server's processor time, without its workers: {each:.0f} ms per action.")
    quarters = ", ".join(f"{max(part):.0f}" for part in np.array_split(lesson.memory, 4))
    print(f"Most memory in each quarter of the lesson: {quarters} MB.")
    if fits := lesson.large_fits:
        print(f"Million-row fits: {len(fits)}, with a median of {np.median(fits):.1f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=60, choices=range(1, 101), metavar="1…100")
    parser.add_argument("--seconds", type=int, choices=range(10, 601), metavar="10…600")
    parser.add_argument("--quick", action="store_true", help="short lessons and fewer checks")
    options = parser.parse_args()
    length = options.seconds or (35 if options.quick else 120)
    with serving() as running:
        process = psutil.Process(running.process.pid)
        asyncio.run(hold(running.port, process, options.students, length, options.quick))
        if "Traceback" in running.log():
            raise SystemExit(running.log())
