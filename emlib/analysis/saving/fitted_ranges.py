"""Where a model expects each numeric column's values, judged from its parameters alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emlib.analysis.reduction import Reduction
from emlib.analysis.saving.saved_columns import SavedColumn
from emlib.models.gaussian import NoisyParams
from emlib.models.params import Params
from emlib.models.rows import Array
from emlib.wording import counted, listed

_SPREADS = 3


@dataclass(frozen=True)
class FittedRange:
    """In the model's own units."""

    column: SavedColumn
    low: float
    high: float

    @property
    def takes_yes(self) -> bool:
        """Whether this may be a column of 0 and 1."""
        low, high = self.column.transform.in_file_units(np.array([self.low, self.high]))
        return bool(low >= -5 and 0 < (low + high) / 2 < 1 and high <= 6)

    def share_far(self, numbers: Array) -> float:
        """Of `numbers` in the file's units, the share more than the range's width outside it."""
        present = numbers[~np.isnan(numbers)]
        values, width = self.column.transform.fitted(present), self.high - self.low
        near = (values >= self.low - width) & (values <= self.high + width)
        return float(1 - near.mean()) if len(present) else 0

    def distance(self, numbers: Array) -> float:
        """How far the typical one of `numbers` is from the middle, in half widths."""
        values = self.column.transform.fitted(numbers[~np.isnan(numbers)])
        offsets = np.nan_to_num(np.abs(2 * values - self.low - self.high), nan=np.inf)
        return float(np.median(offsets) / (self.high - self.low)) if len(values) else np.inf

    def warning(self, numbers: Array) -> list[str]:
        """If most values lie outside, or some lie very far."""
        present = numbers[~np.isnan(numbers)]
        far = round(self.share_far(present) * len(present))
        shifted = len(present) > 2 and self.distance(present) > 1.5
        if not far and not shifted:
            return []
        ends = self.column.transform.in_file_units(np.array([self.low, self.high]))
        what = "most values lie" if shifted or 2 * far > len(present) > 2 else None
        what = what or f"{counted(far, 'value')} {'lies' if far == 1 else 'lie'}"
        return [
            f"In {listed([self.column.name])}, {what} far outside the fitted range, which is about "
            f"{_brief(ends[0])} to {_brief(ends[1])}; here they run from {_brief(present.min())} "
            f"to {_brief(present.max())}. Check the unit, the decimal mark and codes for no answer."
        ]


def fitted_ranges(
    params: Params, columns: Sequence[SavedColumn], reduction: Reduction | None
) -> dict[str, FittedRange]:
    """Three standard deviations round each component, and any noise's box. Levels have none."""
    means = getattr(params, "means", None)
    if means is None or not means.size:
        return {}
    # A count's spread follows from its mean.
    spreads = np.sqrt(getattr(params, "variances", np.abs(means) + 1))
    if reduction is not None:
        axes, kept = reduction.axes, len(reduction.axes)
        means = means[:, :kept] @ axes
        # Columns are standardized before they are reduced, and the axes miss some of their spread.
        spreads = np.maximum(np.sqrt(spreads[:, :kept] ** 2 @ axes**2), 1)
    # K-means has no real spreads, so the centers' own span counts too.
    spreads = np.maximum(spreads, np.ptp(means, axis=0) / 12)
    lows, highs = (means - _SPREADS * spreads).min(axis=0), (means + _SPREADS * spreads).max(axis=0)
    if isinstance(params, NoisyParams) and reduction is None:
        lows, highs = np.minimum(lows, params.box[0, 0]), np.maximum(highs, params.box[0, 1])
    return {
        column.name: FittedRange(column, low, high)
        for column, low, high in zip(columns, lows.tolist(), highs.tolist(), strict=False)
        if not column.levels and high > low
    }


def _brief(number: float) -> str:
    return f"{number:,.0f}" if 100 <= abs(number) < 1e12 else f"{number:.3g}"
