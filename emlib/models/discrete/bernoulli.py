"""Mixtures of yes-or-no columns: binomials of one trial."""

from dataclasses import dataclass, field

from emlib.models.declarations import MIXTURE_OPTIONS
from emlib.models.discrete.binomial import Binomial, BinomialParams

BernoulliParams = BinomialParams


@dataclass(frozen=True, repr=False)
class Bernoulli(Binomial):
    """For (n, d) yes-or-no cells: p(x | k) = Πⱼ pₖⱼ^xⱼ (1 − pₖⱼ)^(1 − xⱼ).

    Parameters
    ----------
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([[1, 0], [1, 1], [1, 0], [0, 0]], 1, model=emlib.Bernoulli())
    >>> fit.params.probabilities.round(2).tolist()
    [[0.75, 0.25]]
    """

    trials: int = field(default=1, init=False)

    name = "bernoulli"
    title = "Bernoulli mixture"
    purpose = "For yes-or-no columns."
    suits = ("yes-or-no",)
    options = MIXTURE_OPTIONS
    watched_start = "random-centers"  # so that pixels emerge from noise
