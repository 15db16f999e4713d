"""The tables in the summaries of a fit and of a selection."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from emlib.fitting.mixture import Mixture
from emlib.fitting.summary import column_names
from emlib.models.contract import Model
from emlib.models.regression import RegressionParams
from emlib.models.rows import Array

MOST_LINES = 40


def model_title(model: Model[Any]) -> str:
    structure = f" ({model.structure_name})" if model.structure_name else ""
    return model.title + structure + (" with noise" if model.has_noise else "")


def cluster_rows(mixture: Mixture, labels: Array, k: int) -> list[list[str]]:
    """A column a cluster. Its label is there because headings count from 1, and Python from 0."""
    traits = _traits(mixture)
    rows = [
        ["", *(f"Cluster {cluster + 1}" for cluster in range(k))],
        ["label", *map(str, range(k))],
        ["rows", *(f"{size:,}" for size in np.bincount(labels[labels >= 0], minlength=k))],
        ["weight", *(f"{weight:.3f}" for weight in mixture.params.weights[:k])],
        *([name, *_written(values[:k])] for name, values in traits[:MOST_LINES]),
    ]
    if len(traits) > MOST_LINES:
        rows.append([f"and {len(traits) - MOST_LINES:,} more in .params", *[""] * k])
    if mixture.model.has_noise:
        noise = ["Noise", "-1", f"{(labels < 0).sum():,}", f"{mixture.noise_weight:.3f}"]
        rows = [[*row, cell] for row, cell in zip_longest(rows, noise, fillvalue="")]
    return rows


def candidate_title(row: Mapping[Any, Any]) -> str:
    """For a row of a selection's table."""
    structure = f" ({row['covariance']})" if isinstance(row["covariance"], str) else ""
    return f"{row['model']}{structure}{' with noise' if row.get('noise') else ''}"


def leader_rows(table: pd.DataFrame, criterion: str, heading: str) -> list[list[str]]:
    """The best sound candidate at each k, and how far it is behind the winner."""
    sound = table[~table["degenerate"]].dropna(subset=criterion)
    higher = criterion == "silhouette"
    # Rounded, since at k = 1 many structures are one model.
    ranked = sound.round(6).sort_values(criterion, ascending=not higher, kind="stable")
    leaders, digits = ranked.drop_duplicates("k").set_index("k"), 3 if higher else 2
    rows = [["K", "best model", heading, "behind by"]]
    for k in sorted(set(table["k"])):
        if k not in leaders.index:
            rows.append([str(k), "no sound fit" if k > 1 else "no score", "", ""])
            continue
        score = leaders[criterion][k]
        gap = abs(score - ranked[criterion].iloc[0])
        rows.append(
            [
                str(k),
                candidate_title(leaders.loc[k].to_dict()),
                f"{score:,.{digits}f}",
                f"{gap:,.{digits}f}",
            ]
        )
    return rows


def _traits(mixture: Mixture) -> list[tuple[str, Array]]:
    """Each numeric column's means, and each level's probabilities: (k,)."""
    params, encoding = mixture.params, mixture.encoding
    if isinstance(params, RegressionParams):
        return line_traits(params, column_names(encoding))
    means = iter(params.means.T)
    bars = iter(mixture.model.bars(params).T)
    traits = []
    for name, levels in zip(column_names(encoding), encoding.levels, strict=True):
        if levels is None:
            traits.append((f"mean of {name}", next(means)))
            continue
        # A family of counts sees two words as 0 and 1.
        for level in levels[-1:] if encoding.most_count else levels:
            spelled = level if isinstance(level, str) else f"{level:.15g}"
            traits.append((f"P({name} = {spelled})", next(means if encoding.most_count else bars)))
    tabled = traits[len(traits) - sum(encoding.level_counts) :]
    return traits[: len(traits) - len(tabled)] + [tabled[at] for at in encoding.level_order]


def line_traits(params: RegressionParams, names: Sequence[str]) -> list[tuple[str, Array]]:
    """The same for a regression on columns of these names, the response last."""
    *predictors, response = names
    titles = [f"intercept of {response}", *(f"slope on {name}" for name in predictors)]
    spread = "standard deviation about the line", np.sqrt(params.variances)
    return [*zip(titles, params.coefficients.T, strict=True), spread]


def _written(values: Array) -> list[str]:
    """With decimals enough for four digits of the largest, and two of their differences."""
    largest, spread = float(abs(values).max()), float(np.ptp(values))
    if not 1e-5 < largest < 1e15:
        return [f"{value:.4g}" for value in values]
    decimals = max(3 - int(np.log10(largest)), 0)
    if spread > largest * 1e-9:
        decimals = max(decimals, 1 - int(np.floor(np.log10(spread))))
    return [f"{value:,.{decimals}f}" for value in values]
