"""What a lesson hands to the frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from emlib.analysis.run import Analysis
from emlib.figures.player.joining import Joining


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
    joining: Joining | None = None  # the last steps of a triage's run
    at_end: bool = False  # the player opens on the last step, where only the outcome matters


@dataclass(frozen=True)
class Part:
    title: str
    intro: str
    exhibit: Callable[[], Exhibit]  # draws the controls, and runs what they say


@dataclass(frozen=True)
class Lesson:
    slug: str  # in links, so it must never change
    title: str
    parts: Sequence[Part]
