"""One model's scores at every K, as a paper lists them.

CAIC is that of Bozdogan (1987), and the adjusted BIC that of Sclove (1987).
"""

from math import log, nan
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.reporting.choosing import Choice
from emlib.analysis.reporting.diagnostics import relative_entropy
from emlib.fitting import progress
from emlib.fitting.problem import append_noise
from emlib.fitting.result import Fit
from emlib.fitting.selection.scores import Candidate
from emlib.models.contract import Model
from emlib.models.errors import InputError


def require_likelihood(model: Model[Any]) -> None:
    if model.by_distance:
        raise InputError(
            f"{model.title} minimizes a sum of squares, and has no likelihood to report or test. "
            "Choose the Gaussian mixture, whose covariances include round clusters of one size."
        )
    if model.bayesian:
        raise InputError(
            f"{model.title} lets needless components fade, so its K is only a ceiling. "
            "Choose the Gaussian mixture to compare one K with another."
        )


def table_by_k(choice: Choice, model: Model[Any]) -> pd.DataFrame:
    """A row for each K, in the file's units. It first finishes the model's fits in `choice`."""
    require_likelihood(model)
    search = choice.search
    with progress.stage(0, 0.8, "Running each K to convergence"):
        search.finish(model)
    own, rows = [each for each in search.candidates if each.model == model], []
    for at, candidate in enumerate(own):
        with progress.stage(0.8 + 0.2 * at / len(own), 0.8 + 0.2 * (at + 1) / len(own), "Scoring"):
            rows.append(_row(choice, candidate))
    return pd.DataFrame(rows)


def _row(choice: Choice, candidate: Candidate) -> dict[str, Any]:
    n = choice.search.dataset.rows.total
    log_likelihood = choice.score(candidate, "log_likelihood")
    entropy, smallest, converged = nan, nan, False
    if candidate.fitted:
        fit = choice.search.fit_of(candidate, keep=False)
        (entropy, smallest), converged = _classification(fit), fit.converged
    return {
        "k": candidate.k,
        "model": choice.title(candidate),
        "rows": n,
        "parameters": candidate.n_parameters,
        "log_likelihood": log_likelihood,
        "bic": choice.score(candidate, "bic"),
        "caic": -2 * log_likelihood + candidate.n_parameters * (log(n) + 1),
        "adjusted_bic": -2 * log_likelihood + candidate.n_parameters * log((n + 2) / 24),
        "aic": choice.score(candidate, "aic"),
        "icl": choice.score(candidate, "icl"),
        "entropy": entropy,
        "smallest_rows": smallest,
        "smallest_share": smallest / n,
        "starts": choice.search.full_restarts if candidate.k > 1 else 1,
        "converged": converged,
        "degenerate": candidate.degenerate,
        "note": candidate.note,
    }


def _classification(fit: Fit) -> tuple[float, float]:
    """The entropy, in which noise is one more class, and the smallest cluster's rows by weight."""
    weights = fit.problem.rows.weigh(np.ones(len(fit.labels)))
    sizes = np.bincount(fit.labels + 1, weights, fit.k + 1)[1:]
    probabilities = fit.responsibilities
    if fit.model.has_noise:
        probabilities = append_noise(probabilities.T).T
    return relative_entropy(probabilities, weights), float(sizes.min())
