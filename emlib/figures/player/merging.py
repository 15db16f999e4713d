"""The last steps of a triage's run, in which components are joined into groups."""

from dataclasses import dataclass
from typing import Any

from emlib.analysis.groups.membership import Group, Pair
from emlib.analysis.triage.result import Triage
from emlib.figures.style import listed
from emlib.wording import counted


@dataclass(frozen=True)
class Merging:
    joins: tuple[Pair, ...]
    groups: tuple[Group, ...]
    strays: Group
    noun: str
    headline: str
    notes: tuple[str, ...]

    @classmethod
    def of(cls, found: Triage) -> "Merging":
        solution = found.solution
        notes = (*(step.text for step in found.steps), *found.prepared.notes)
        words = found.result.noun, found.headline, notes
        return cls(solution.joins, solution.groups, solution.strays, *words)

    def steps(self, iteration: int) -> list[list[Any]]:
        return [*([iteration, "join"] for _ in self.joins), [iteration, "groups"]]

    def frames(self, last: dict[str, Any], k: int) -> list[dict[str, Any]]:
        """The run's `last` frame again, with the components' numbers and colors changing."""
        still = last | {"ending": "", "alerts": [], "marks": []}
        identity, frames = list(range(k)), []
        for number, (one, other) in enumerate(self.joins, 1):
            kept, gone = sorted((identity[one[0]], identity[other[0]]))
            identity = [kept if each == gone else each for each in identity]
            text = (
                f"Join {number}: components {kept + 1} and {gone + 1} are in one group, so "
                "they become one, and a row's probability for it is the sum of the two."
            )
            frames.append(still | {"text": text, "identity": identity})
        group_of = {at: group for group, own in enumerate(self.groups) for at in own}
        identity = [group_of.get(at, -1) for at in range(k)]
        last_words = {"text": self._outcome(k), "ending": self.headline}
        return [*frames, still | last_words | {"identity": identity}]

    def _outcome(self, k: int) -> str:
        count = len(self.groups)
        if count == 1:
            told = "one component is enough" if k == 1 else "the components trace a single lump"
        elif count == k:
            told = f"no components are joined, so each is a {self.noun}"
        else:
            told = f"the {k} components make {counted(count, self.noun)}, each in one color"
        if self.strays:
            numbers = listed([str(at + 1) for at in self.strays])
            told += f"; the rows of {numbers} are strays, in gray"
        return f"Answer: {told}."
