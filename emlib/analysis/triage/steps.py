"""What was done to a table before the search, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from emlib.wording import listed

# For each name in the `undo` setting: a short title, what the step does, and what holds without it.
_WORDS = {
    "weights": (
        "Rescale the weights",
        "The weights are not whole numbers, so they were rescaled to average 1.",
        "The weights were taken as counts of rows, although they are not whole numbers.",
    ),
    "few-values": (
        "Leave out few-valued columns",
        "Left out {}, with so few different values that each would look like a group.",
        "Kept {} as categories, although few-valued columns can look like groups.",
    ),
    "codes": (
        "Take codes as categories",
        "Took {} as categories, since the numbers look like codes.",
        "Took {} as numbers, although they look like codes.",
    ),
    "ratings": (
        "Combine rating scales",
        "Took {} as rating scales, and combined them into a few overall scores.",
        "Took {} as categories, although they look like rating scales.",
    ),
    "outliers": (
        "Set wild values aside",
        "Searched without the few rows whose values of {} lie far beyond all others.",
        "Searched with the few rows whose values of {} lie far beyond all others.",
    ),
    "log": (
        "Take logarithms",
        "Took the logarithm of {}, where a few large values would outweigh the rest.",
        "Took no logarithm of {}, although the values are skewed.",
    ),
    "noise": (
        "Leave out noise",
        "Left out {} as noise: no groups of their own, and no link to another column.",
        "Kept {}, although they look like noise.",
    ),
    "reduce": (
        "Reduce the columns",
        "Reduced {} to their principal components, the few directions in which rows differ most.",
        "Fitted {} as they are, with no reduction.",
    ),
}


@dataclass(frozen=True)
class Step:
    """`name` in the `undo` setting turns it off. It is then still listed, with `done` False."""

    name: str
    columns: tuple[str, ...]
    done: bool

    @property
    def title(self) -> str:
        return _WORDS[self.name][0]

    @property
    def text(self) -> str:
        """It holds the names of users' columns."""
        return _WORDS[self.name][1 if self.done else 2].format(listed(self.columns))


class Steps:
    """Those that apply to a table, as they come up."""

    def __init__(self, undo: Sequence[str]) -> None:
        self._undo = undo
        self.listed: list[Step] = []

    def take(self, name: str, columns: Sequence[str] = ()) -> bool:
        """List a step, and say whether to do it."""
        self.listed.append(Step(name, tuple(columns), name not in self._undo))
        return self.listed[-1].done
