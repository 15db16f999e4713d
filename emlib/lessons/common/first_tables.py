"""Every table of a first iteration, in the order in which one would work them out."""

import numpy as np

from emlib.figures.formulas import from_log
from emlib.lessons.common.first_iteration import FirstIteration
from emlib.lessons.common.widgets import fixed, point, shelf, table


def kmeans_tables(first: FirstIteration) -> None:
    joined = first.responsibilities.argmax(axis=1)
    with shelf():
        _by_point(
            first,
            "E step · Distances",
            r"$d = \sqrt{(x - m_x)^2 + (y - m_y)^2}$ to each center $m$. The smallest wins.",
            [[*map(fixed, row), c + 1] for row, c in zip(first.distances, joined, strict=True)],
            "Joins",
        )
        rows = [
            [c + 1, f"{s.count:.0f}", _vector(s.weighted_sum), _vector(s.mean)]
            for c, s in enumerate(first.clusters)
        ]
        table(
            "M step · New centers",
            ["Cluster", "Points", "Their sum", "New center"],
            rows,
            r"$m = \text{sum} / \text{points}$. A center with no points stays where it is.",
            range(len(rows)),
        )


def em_tables(first: FirstIteration) -> None:
    d = first.points.shape[1]
    bell = r"2\pi\sigma^2" if d == 2 else r"\sqrt{2\pi\sigma^2}"
    with shelf():
        _by_point(
            first,
            "E step 1 · Squared distances",
            r"$d^2 = \lVert x - \mu_k \rVert^2$, from each point to each starting center.",
            [list(map(fixed, row)) for row in first.distances**2],
        )
        _by_point(
            first,
            "E step 2 · Densities",
            rf"$f_k(x) = \exp(-d^2 / 2\sigma^2) \,/\, {bell}$, with the variance $\sigma^2$.",
            [list(map(from_log, row.log_densities)) for row in first.rows],
        )
        _by_point(
            first,
            "E step 3 · Weight × density",
            f"Each weight is $1/{len(first.start)}$. The logs of the sums add up to the "
            f"log-likelihood, {fixed(first.before)}.",
            [[*map(from_log, row.log_products), from_log(row.log_sum)] for row in first.rows],
            "Sum",
        )
        _by_point(
            first,
            "E step 4 · Responsibilities",
            "$r$ is each product divided by the sum of its row.",
            [[*map(fixed, row), fixed(row.sum())] for row in first.responsibilities],
            "Sum",
        )
        rows = [
            [c + 1, fixed(s.count), fixed(s.weight), _vector(s.weighted_sum), _vector(s.mean)]
            for c, s in enumerate(first.clusters)
        ]
        table(
            "M step 1 · Weights and means",
            ["Cluster", "N", "Weight", "Σ r x", "Mean"],
            rows,
            rf"$N = \sum r$. The weight is $N / {len(first.points)}$, and the mean $\sum r x / N$.",
            range(len(rows)),
        )
        for cluster in range(len(rows)):
            _spread_table(first, cluster)


def _spread_table(first: FirstIteration, cluster: int) -> None:
    step, terms = first.clusters[cluster], first.outer_products(cluster)
    assert step.outer_products is not None and step.covariance is not None
    d = first.points.shape[1]
    upper, name = np.triu_indices(d), "Covariance" if d == 2 else "Variance"
    rows = [
        [point(x), _vector(x - step.mean), *map(fixed, term[upper])]
        for x, term in zip(first.points, terms, strict=True)
    ]
    rows.append(["Sum", "", *map(fixed, step.outer_products[upper])])
    rows.append([name, "", *map(fixed, step.covariance[upper])])
    if d == 1:
        rows.append(["σ", "", fixed(np.sqrt(step.covariance[0, 0]))])
    note = r"$\Delta$ is measured from the *new* mean. Divide the sum by $N$."
    if not np.allclose(step.outer_products, step.count * step.covariance, rtol=1e-4, atol=0):
        note += " Here that leaves no spread in some direction, so the variance floor steps in."
    table(
        f"M step {cluster + 2} · {name} of cluster {cluster + 1}",
        ["Point", "Δ", *(["r Δx²", "r Δx Δy", "r Δy²"] if d == 2 else ["r Δ²"])],
        rows,
        note,
        [None] * (len(terms) + 1) + [cluster] * (len(rows) - len(terms) - 1),
    )


def _by_point(first: FirstIteration, title: str, note: str, cells: list, *last: str) -> None:
    header = ["Point", *(f"Cluster {c + 1}" for c in range(len(first.start))), *last]
    rows = [[point(x), *row] for x, row in zip(first.points, cells, strict=True)]
    table(title, header, rows, note)


def _vector(values: np.ndarray | None) -> str:
    assert values is not None
    return point(values, 3)
