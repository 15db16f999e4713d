"""Classes on one server on localhost: `python -m benchmarks.classroom`, in about five minutes.

First, what one click costs the server. Then three classes, each on a new server: students who
change settings and pages; the same beside one visitor who fits a million rows again and again; and
students who follow the lessons. A response ends when the page is complete and its run has arrived.
A search goes on behind its progress bar.
"""

import argparse
import asyncio
import random
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.measuring import print_table, verdict
from emlib.data.samples import SAMPLES
from emlib.lessons.contents import PARTS
from tests.support.chromium import serving
from tests.support.sessions import Session, session

PAUSE = (2.0, 6.0)  # seconds between one student's actions
PLAYING = ("Explore", "Compare", "Learn")
PAGES = (*PLAYING, "clusters", "data", "choose_k")  # Analyze at Profiles, File and the scores by K
TARGET = 2.0  # seconds, for 95% of the responses
OWNERS = 3  # students who begin by pasting rows of their own
REPEATED = 10  # runs that are made again on an idle server
HOME = "data=faithful"  # its payload has a welcome, except for one who came by a link
# For each kind of click: its page, and the controls that are set in turn.
CLICKS = {
    "K": ("", [("Clusters, K", k) for k in (3, 4, 5, 6, 2)] * 4),
    "New random start": ("", [("New random start", True)] * 20),
    "A lesson's question": ("learn", [("Just show me", True), ("Hide the answer", True)] * 10),
    "A lesson's next part": ("learn", [("Next part", True)] * 10),
}


@dataclass
class Hour:
    """A class's time on one server."""

    port: int
    seconds: float
    began: float = field(default_factory=time.monotonic)
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    runs: dict[str, str] = field(default_factory=dict)  # from a link to its payload's digest
    megabytes: float = 0.0

    @property
    def over(self) -> bool:
        return time.monotonic() > self.began + self.seconds


Student = Callable[[Hour, int], Awaitable[None]]


async def explorer(hour: Hour, number: int) -> None:
    rng, page = random.Random(number), "Explore"
    await asyncio.sleep(rng.uniform(0, PAUSE[1]))
    async with session(hour.port) as user:
        hour.waits.append(await user.open())
        if number < OWNERS:
            await user.go_to("Analyze")
            rows = (f"{rng.gauss(row % 2 * 8, 1):.3f}" for row in range(60))
            await user.paste("\n".join([f"secret{number}", *rows]))
            await user.see_result()
            assert f"secret{number}".encode() in user.content
            await user.go_to(page)
        await user.linger(rng.uniform(*PAUSE))
        while not hour.over:
            page, wait = await explore(user, page, rng)
            hour.waits.append(wait + (await user.see_result() if page in PLAYING else 0))
            await user.linger(rng.uniform(*PAUSE))
            others = (f"secret{other}" for other in range(OWNERS) if other != number)
            hour.errors += [f"saw {name}" for name in others if name.encode() in user.content]
            hour.errors += user.errors
            if page == "Explore" and "upload" not in user.query and user.query != HOME:
                hour.runs[user.query] = user.run


async def explore(user: Session, page: str, rng: random.Random) -> tuple[str, float]:
    """One action. Returns the page that the user is then on, and the seconds that it took."""
    controls = ("Data", "Algorithm", "Clusters, K", "Clusters, K", "New random start")
    widgets = user.widgets
    offered = [label for label in controls if label in widgets]
    if not offered or rng.random() < (0.25 if page == "Explore" else 0.5):
        page = "Explore" if page != "Explore" and rng.random() < 0.5 else rng.choice(PAGES)
        return page, await user.go_to(page)
    label = rng.choice(offered)
    values = {
        "Data": [sample.title for sample in SAMPLES.values()],
        "Algorithm": list(getattr(widgets[label], "options", ())),
        "Clusters, K": [2, 3, 4, 5, 6],
    }
    return page, await user.set(label, rng.choice(values.get(label, [True])))


async def learner(hour: Hour, number: int) -> None:
    """Each begins at another part, so that a short run covers the whole course."""
    rng = random.Random(number)

    async def timed(action: Awaitable[float]) -> None:
        hour.waits.append(await action + await user.see_result())
        hour.errors += user.errors
        await user.linger(rng.uniform(*PAUSE))

    await asyncio.sleep(rng.uniform(0, PAUSE[1]))
    async with session(hour.port) as user:
        await timed(user.open("learn", f"lesson={PARTS[number % len(PARTS)].link}"))
        while not hour.over:
            choices = [each for each in user.elements("button") if "choice_" in each.id]
            await timed(user.set(rng.choice(choices).label))
            if sliders := [each for each in user.elements("slider") if each.options]:
                slider = rng.choice(sliders)
                await timed(user.set(slider.label, [rng.choice(slider.options)]))
            await timed(user.set("Previous" if user.widgets["Next part"].disabled else "Next part"))


async def analyst(hour: Hour) -> None:
    async with session(hour.port) as user:
        await user.open(query="data=blobs&n=1000000&dim=10&k=5")
        while not hour.over:
            await user.see_result()
            hour.errors += user.errors
            await user.set("New random start")


# For each class: what its students do, whether an analyst works beside them, and the target size.
CLASSES: dict[str, tuple[Student, bool, int]] = {
    "Changing settings and pages": (explorer, False, 80),
    "The same, beside fits of a million rows": (explorer, True, 60),
    "Following the lessons": (learner, False, 120),
}


def processor_seconds(server: psutil.Process) -> float:
    """Without its workers."""
    return float(sum(server.cpu_times()[:2]))


async def watch_memory(hour: Hour, server: psutil.Process) -> None:
    while not hour.over:
        total = 0
        for process in (server, *server.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
        hour.megabytes = max(hour.megabytes, total / 1e6)
        await asyncio.sleep(1)


async def click_costs() -> None:
    """For a second visitor, as most of a class are: the first has had the fits made."""
    rows = []
    with serving() as running:
        server = psutil.Process(running.process.pid)
        for name, (page, clicks) in CLICKS.items():
            for _ in range(2):
                async with session(running.port) as user:
                    await user.open(page)
                    user.traffic.clear()
                    used = processor_seconds(server)
                    for label, value in clicks:
                        await user.set(label, value)
                        await user.see_result()
                    used = processor_seconds(server) - used
            totals = 1000 * used, user.traffic["elements"], user.traffic["bytes"] / 1000
            rows.append([name, *(f"{total / len(clicks):.0f}" for total in totals)])
    print_table(["Click", "Server's processor, ms", "Elements", "kB sent"], rows)


async def differing(hour: Hour) -> list[str]:
    """Those of the class's runs that come out otherwise on a new, idle server."""
    wrong = []
    with serving() as fresh:
        for query, digest in list(hour.runs.items())[:REPEATED]:
            async with session(fresh.port) as user:
                await user.open(query=query)
                await user.see_result()
                if digest is None or user.run != digest:
                    wrong.append(f"another run for {query}")
    return wrong


async def hold_class(name: str, students: int, seconds: float) -> tuple[list[object], Hour]:
    student, with_analyst, target = CLASSES[name]
    with serving() as running:
        server = psutil.Process(running.process.pid)
        async with session(running.port) as teacher:
            await teacher.open()
        hour, used = Hour(running.port, seconds), processor_seconds(server)
        users = [student(hour, number) for number in range(students)]
        beside = [analyst(hour)] if with_analyst else []
        await asyncio.gather(*users, *beside, watch_memory(hour, server))
        each = 1000 * (processor_seconds(server) - used) / len(hour.waits)
        if "Traceback" in running.log():
            hour.errors.append(running.log())
    if hour.runs:
        hour.errors += await differing(hour)
    median, slow = np.percentile(hour.waits, [50, 95])
    met = verdict(slow <= TARGET) if len(users) >= target else "too few to say"
    figures = f"{median:.2f}", f"{slow:.2f}", f"{each:.0f}", f"{hour.megabytes:,.0f}"
    return [name, len(users), len(hour.waits), *figures, f"{target}, {met}"], hour


async def main(students: list[int], seconds: float) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(64))  # for fetching runs
    await click_costs()
    sizes = zip(CLASSES, students, strict=True)
    held = [await hold_class(name, size, seconds) for name, size in sizes if size]
    header = ["Class", "Students", "Actions", "Median, s", "95th percentile, s"]
    header += ["Processor an action, ms", "Most MB, with workers", "Target"]
    print_table(header, [row for row, _ in held])
    if errors := {error for _, hour in held for error in hour.errors}:
        raise SystemExit("\n".join(errors))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    targets = [target for *_, target in CLASSES.values()]
    parser.add_argument(
        "--students", type=int, nargs=3, default=targets, help="in each class; 0 leaves it out"
    )
    parser.add_argument("--seconds", type=int, default=60, help="of each class")
    options = parser.parse_args()
    asyncio.run(main(options.students, options.seconds))
