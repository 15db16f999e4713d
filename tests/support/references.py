"""Tables with known answers: those that mclust was run on, and generated ellipsoids."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from emlib.models.rows import Array
from tests.support.mixtures import MCLUST, sample

CLASS_COLUMNS = {
    "faithful": None,
    "iris": "Species",
    "diabetes": "class",
    "penguins": "species",
    "wine": "cultivar",
    "galaxies": None,
}
KS = range(2, 6)


def mclust_set(name: str) -> tuple[pd.DataFrame, pd.Series | None]:
    """The columns and rows that mclust was given, and the known classes."""
    frame = sample(name)
    numbers = frame.select_dtypes("number").drop(columns="year", errors="ignore").dropna()
    column = CLASS_COLUMNS[name]
    return numbers, None if column is None else frame.loc[numbers.index, column]


def mclust_cases() -> Iterator[tuple[str, Array, int, float]]:
    grid = pd.read_csv(MCLUST / "mclust_grid.csv")
    for case in grid[grid.covariance.isin(["VVV", "V"]) & grid.k.isin(KS)].itertuples():
        yield case.data, mclust_set(case.data)[0].to_numpy(), case.k, case.log_likelihood


def ellipsoids(seed: int, n: int, d: int, k: int) -> tuple[Array, Array]:
    """Rows from groups of unequal size, shape and direction, and each row's group."""
    rng = np.random.default_rng(seed)
    labels = rng.choice(k, n, p=rng.dirichlet(np.full(k, 4.0)))
    axes = np.linalg.qr(rng.normal(size=(k, d, d)))[0] * rng.lognormal(0, 0.7, (k, 1, d))
    centers = rng.normal(0, 4 / np.sqrt(d), (k, d))
    rows = centers[labels] + np.einsum("nij,nj->ni", axes[labels], rng.normal(size=(n, d)))
    return rows * rng.lognormal(0, 1, d), labels
