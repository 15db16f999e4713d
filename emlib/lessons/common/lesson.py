"""What a lesson hands to the frame."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from emlib.analysis.run import Analysis
from emlib.figures.player.merging import Merging


@dataclass(frozen=True)
class Question:
    """`right` indexes `choices`. It and `answer` come from the run, since controls change them."""

    text: str
    choices: Sequence[str]
    right: int
    answer: str


@dataclass(frozen=True)
class Recording:
    """A run that a lesson has packed for the player itself. Explore cannot open it."""

    id: str
    content: bytes


@dataclass(frozen=True)
class Exhibit:
    runs: list[Analysis] | Recording  # one, or two side by side
    question: Question
    working: Callable[[], None] | None = None  # under the player, once the answer is out
    companion: Callable[[], object] | None = None  # above the player, from the start
    # In place of the player's small views. It is told whether the answer is out.
    aside: Callable[[bool], None] | None = None
    merging: Merging | None = None  # the last steps of a triage's run
    at_end: bool = False  # the player opens on the last step, where only the outcome matters
    warnings: bool = False  # the fit's flaws are shown, because they are the lesson
    plots_only: bool = False  # no curves or axis labels, so that two runs have more room
    noun: str = "cluster"
    private: bool = False  # the runs are of numbers that the student typed
    recording: Recording | None = None  # played for `runs`, where the lesson adds to the picture
    on_action: Callable[[dict[str, Any]], None] | None = None  # for what its own scene sends


@dataclass(frozen=True)
class Part:
    title: str  # links are made from it, so it must never change
    intro: str
    exhibit: Callable[[], Exhibit]  # draws the controls, and runs what they say
    # Where its runs are slow: has them made at idle times, from when the part before is read.
    ahead: Callable[[], object] | None = None


@dataclass(frozen=True)
class Lesson:
    slug: str  # in links, so it must never change
    title: str
    parts: Sequence[Part]


@dataclass(frozen=True)
class Place:
    """One part of the course."""

    lesson: Lesson
    part: Part

    @property
    def name(self) -> str:
        return f"{self.lesson.slug}.{'-'.join(re.findall('[a-z0-9]+', self.part.title.lower()))}"

    @property
    def link(self) -> str:
        """The value of `lesson` in an address. A lesson's own name opens its first part."""
        return self.lesson.slug if self.part is self.lesson.parts[0] else self.name
