"""What was done to a table before the search, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from emlib.wording import listed

# For each name in the `undo` setting: a short title, what the step does, and what holds without it.
# `undo` also accepts "ratings", a step that is no longer taken.
_WORDS = {
    "weights": (
        "Rescale the weights",
        "The weights are not whole numbers, so they were rescaled to average 1.",
        "The weights were taken as counts of rows, although they are not whole numbers.",
    ),
    "few-values": (
        "Leave out few-valued columns",
        "Left out {}, with few different values, since the other columns agree better alone.",
        "Kept {}, although the few values of a column can look like groups.",
    ),
    "codes": (
        "Take codes as categories",
        "Took {} as categories, since the numbers look like codes.",
        "Took {} as numbers, although they look like codes.",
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
class PreparationStep:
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


@dataclass(frozen=True)
class Steps:
    """Those that have come up so far. Each names its columns in the `order` of the table."""

    undo: Sequence[str]
    order: Sequence[str]
    listed: tuple[PreparationStep, ...] = ()

    def in_order(self, columns: Sequence[str]) -> list[str]:
        chosen = set(columns)
        return [name for name in self.order if name in chosen]

    def with_step(self, name: str, columns: Sequence[str]) -> "Steps":
        step = PreparationStep(name, tuple(self.in_order(columns)), name not in self.undo)
        return Steps(self.undo, self.order, (*self.listed, step))
