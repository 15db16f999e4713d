"""A mixture with known parameters: it scores new rows, fills their blanks and draws its own."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from emlib.fitting.assignment import likeliest, posterior, winner_takes_all
from emlib.fitting.dataset import whole_number
from emlib.fitting.encoding import Encoding
from emlib.fitting.filling import with_blanks_filled
from emlib.fitting.problem import blocks_of, every_term
from emlib.fitting.threads import single_threaded_blas
from emlib.models import noise
from emlib.models.contract import Model
from emlib.models.rows import Array, Rows


class Mixture:
    def __init__(self, model: Model[Any], params: Any, encoding: Encoding) -> None:
        self.model, self.params, self.encoding = model, params, encoding

    @property
    def k(self) -> int:
        return len(self.params.weights)

    @property
    def noise_weight(self) -> float:
        """What the clusters' weights leave to the noise component; 0 without one."""
        return noise.weight_left(self.params.weights) if self.model.has_noise else 0.0

    def predict(self, data: Any) -> Array:
        """Each row's most probable cluster, from 0, or −1 for noise: (n,)."""
        return self.labels_of(self._rows(data))

    def predict_proba(self, data: Any) -> Array:
        """Each cluster's probability for each row: (n, k). K-means gives 0 or 1.

        What a row's probabilities leave of 1 is the noise component's.
        """
        rows = self._rows(data)
        return self.per_row(self.model, rows, lambda joint: self._shared_out(joint)[: self.k].T)

    def score_samples(self, data: Any) -> Array:
        """Each row's natural log density: (n,)."""
        return self.log_densities(self._rows(data))

    def sample(self, n: int = 1, seed: int = 0) -> tuple[Any, Array]:
        """`n` new rows, in the form of the fitted data, and the cluster that made each."""
        rng = np.random.default_rng(whole_number(seed, "seed", 0))
        odds = self.params.weights
        if self.model.has_noise:
            odds = np.append(odds, self.noise_weight)
        components = self._as_labels(rng.choice(len(odds), whole_number(n, "n", 1), p=odds))
        return self.encoding.decode(self.model.sample(self.params, components, rng)), components

    def impute(self, data: Any) -> Any:
        """A copy of `data`, with each blank filled by its expected value given the rest of its row.

        A category takes its likeliest level. A count, or a 0 or 1, takes its mean, which is seldom
        whole. Every other cell stays as it is. Of a table from `read_table`, it gives a DataFrame.

        Examples
        --------
        >>> fit = emlib.fit([[0, 1], [1, 2], [2, 5], [3, 6]], 1)
        >>> fit.impute([[4, float("nan")]]).round(1).tolist()
        [[4.0, 8.0]]
        """
        return with_blanks_filled(_cells(data), self.encoding, self.completed(self._rows(data)))

    def completed(self, rows: Rows) -> Array:
        """(d, n) the coded rows, with their missing cells imputed."""
        values = rows.values.copy()
        if rows.missing is None:
            return values
        incomplete = np.flatnonzero(rows.missing.any(axis=0))
        some = rows.take(incomplete)
        with single_threaded_blas():
            terms = every_term(self.model, self.params, some)
            expected = [
                self.model.impute(self.params, block, self._shared_out(terms(block)))
                for block in blocks_of(some, self.k, self.model)
            ]
        values[:, incomplete] = np.where(np.isnan(some.values), np.hstack(expected), some.values)
        return values

    def _shared_out(self, log_joint: Array) -> Array:
        rule = winner_takes_all if self.model.by_distance else posterior
        return rule(log_joint)[0]

    def _rows(self, data: Any) -> Rows:
        return Rows(self.encoding.encode(_cells(data)))

    def _as_labels(self, terms: Array) -> Array:
        terms[terms == self.k] = -1
        return terms

    def labels_of(self, rows: Rows) -> Array:
        return self._as_labels(self.per_row(self.model, rows, likeliest))

    def log_densities(self, rows: Rows) -> Array:
        return self.per_row(self.model.density_model(), rows, lambda joint: posterior(joint)[1])

    def per_row(self, model: Model[Any], rows: Rows, read: Callable[[Array], Array]) -> Array:
        with single_threaded_blas():
            terms = every_term(model, self.params, rows)
            return np.concatenate([read(terms(b)) for b in blocks_of(rows, self.k, model)])


def _cells(data: Any) -> Any:
    """A table's frame, and any other data as it is."""
    return data if isinstance(data, pd.DataFrame | pd.Series) else getattr(data, "frame", data)
