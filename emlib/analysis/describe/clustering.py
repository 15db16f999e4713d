"""Rows sorted into clusters, each of which is one component of a fit or several."""

from dataclasses import dataclass
from functools import cached_property

from emlib.analysis.describe import members
from emlib.analysis.describe.contrasts import Contrast
from emlib.analysis.describe.marks import contrasts_of
from emlib.analysis.describe.profile import Profile, profile_by, unfitted_profile
from emlib.analysis.describe.rules import Rules, rules_of
from emlib.analysis.prepare import Prepared
from emlib.analysis.run import Analysis
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class Clustering:
    """What every description starts from, so that all speak of the same clusters."""

    analysis: Analysis
    components: tuple[tuple[int, ...], ...]  # those of each cluster
    labels: Array  # one for each prepared row; −1 for a stray
    noun: str = "cluster"  # or "group", or "segment" where nothing parts them

    @property
    def k(self) -> int:
        return len(self.components)

    @property
    def prepared(self) -> Prepared:
        return self.analysis.prepared

    @cached_property
    def strays(self) -> int:
        return int((self.labels < 0).sum())

    @cached_property
    def profile(self) -> Profile:
        return profile_by(self.prepared, self.labels, self.k)

    @cached_property
    def unfitted(self) -> Profile:
        """The table's other columns, which are often the explanation."""
        return unfitted_profile(self.prepared, self.labels, self.profile)

    @cached_property
    def contrasts(self) -> list[Contrast | None]:
        """What tells each cluster from its nearest neighbor."""
        return contrasts_of(self.prepared, self.labels, self.profile)

    @cached_property
    def rules(self) -> Rules:
        return rules_of(self.prepared, self.labels, self.profile, self.contrasts, self.noun)

    @cached_property
    def name_column(self) -> str | None:
        """The column that gives the rows their names, if they have any."""
        return members.name_column(self.prepared.table)

    @cached_property
    def typical(self) -> list[list[str]]:
        """The names of each cluster's most typical rows."""
        if self.name_column is None:
            return [[] for _ in range(self.k)]
        arguments = self.prepared, self.labels, self.profile, self.name_column
        return [members.typical_names(*arguments, cluster) for cluster in range(self.k)]

    @cached_property
    def stray_names(self) -> list[str]:
        if self.name_column is None:
            return []
        return members.stray_names(self.prepared, self.labels, self.name_column)

    def titles(self, names: tuple[str, ...] = ()) -> list[str]:
        """Each keeps its number, which the notes and the exports go by."""
        if self.k == 1 and not any(names):
            return ["All rows"]
        return [
            f"{number} · {name}" if name else f"{self.noun.capitalize()} {number}"
            for number, name in enumerate(names or [""] * self.k, 1)
        ]
