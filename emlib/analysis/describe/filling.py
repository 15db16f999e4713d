"""Values for the blank cells of the fitted columns, in the file's units."""

import numpy as np
import pandas as pd

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.prepare import Transform
from emlib.analysis.reduction import MAX_CONTINUOUS_COLUMNS
from emlib.fitting.fit import fit
from emlib.models.discrete.categorical import Categorical
from emlib.models.gaussian import Gaussian
from emlib.models.mixed import Mixed
from emlib.models.rows import Array

_ITERATIONS = 30
_DIGITS = 4  # significant, of the column's spread


def can_fill(clustering: Clustering) -> bool:
    """After a reshape, the export has the original rows and not those that were fitted."""
    table, names = clustering.prepared.table, list(clustering.prepared.unreduced.roles)
    has_blanks = any(table.column(name).missing for name in names)
    return has_blanks and table.origin is None and len(names) <= MAX_CONTINUOUS_COLUMNS


def filled_cells(clustering: Clustering) -> pd.DataFrame:
    """The table's rows, blank but for the cells to fill. A row in no cluster gets none.

    The clusters may rest on principal components, which cannot give cells back. So a mixture of
    the columns themselves is fitted to the same clusters, and gives each blank its expected value,
    or its likeliest level. Under a logarithm, that value is a median.
    """
    prepared, inside = clustering.prepared.unreduced, clustering.labels >= 0
    cells = prepared.table.frame[list(prepared.roles)].iloc[prepared.positions[inside]]
    cells = cells.loc[:, cells.notna().any()]
    transforms = {
        name: Transform(each.log_offset).standardizing(cells[name].to_numpy(), None)
        for name, each in prepared.transforms.items()
        if name in cells
    }
    data = cells.copy()
    for name, values in cells.items():
        transform = transforms.get(name)
        data[name] = transform.fitted(values.to_numpy()) if transform else values.astype("category")
    family = Gaussian if len(transforms) == data.shape[1] else Mixed if transforms else Categorical
    present, labels = np.unique(clustering.labels[inside], return_inverse=True)
    weights = None if prepared.weights is None else prepared.weights[inside]
    # The prior keeps the covariance of a small cluster from collapsing.
    model = family(prior=1.0)
    mixture = fit(
        data, len(present), model=model, labels=labels, weights=weights, max_iter=_ITERATIONS
    )
    whole = mixture.impute(data)
    for name, transform in transforms.items():
        whole[name] = _like(transform.in_file_units(whole[name].to_numpy()), cells[name].dropna())
    blank = cells.isna()
    return whole.astype(object).where(blank).loc[:, blank.any()].reindex(prepared.table.frame.index)


def _like(values: Array, known: pd.Series) -> Array:
    """Within the column's range, and whole if its numbers are."""
    decimals = 0
    if (known % 1).any():
        decimals = _DIGITS - 1 - int(np.floor(np.log10(known.std(ddof=0) or 1)))
    return np.asarray(values.round(max(decimals, 0)).clip(known.min(), known.max()))
