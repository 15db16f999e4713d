"""All that turns a table into the rows that are fitted, as named steps."""

from dataclasses import dataclass, replace

from emlib.analysis.prepare import Prepared, Transform, prepare, reduced
from emlib.analysis.reduction import Reduction
from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.triage.sample import Sample
from emlib.analysis.triage.steps import PreparationStep
from emlib.data.table import Table
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class Recipe:
    considered: tuple[str, ...]  # the columns before any step
    preparation: Preparation  # with those that are left
    categories: tuple[str, ...]  # numeric columns that are taken as levels
    transforms: dict[str, Transform]
    reduction: Reduction | None
    weights: Array | None  # for every row of the table, where no column holds them
    weight_unit: float
    steps: tuple[PreparationStep, ...]
    notes: tuple[str, ...]

    def without_limits(self) -> "Recipe":
        """One population has no strays."""
        unlimited = {name: replace(each, limits=None) for name, each in self.transforms.items()}
        return replace(self, transforms=unlimited)

    def applied_to(self, table: Table) -> Prepared:
        prepared = prepare(table, self.preparation, self.weights, self.categories, self.transforms)
        if prepared.weights is not None:
            prepared = replace(prepared, weights=prepared.weights / self.weight_unit)
        return reduced(prepared, self.reduction) if self.reduction else prepared


@dataclass(frozen=True, eq=False)
class PreparedSample:
    recipe: Recipe
    sample: Sample  # as it is fitted
    cells: Array  # (n, d) its numbers before any reduction
