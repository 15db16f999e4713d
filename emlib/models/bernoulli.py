"""Mixtures of yes-or-no columns: binomials of one trial."""

from dataclasses import dataclass, field

from emlib.models.binomial import Binomial, BinomialParams
from emlib.models.declarations import MIXTURE_OPTIONS

BernoulliParams = BinomialParams


@dataclass(frozen=True, repr=False)
class Bernoulli(Binomial):
    """p(x | k) = Πⱼ pₖⱼ^xⱼ (1 − pₖⱼ)^(1 − xⱼ)."""

    trials: int = field(default=1, init=False)

    name = "bernoulli"
    title = "Bernoulli mixture"
    purpose = "For yes-or-no columns."
    suits = ("yes-or-no",)
    options = MIXTURE_OPTIONS
    watched_start = "random-centers"  # so that pixels emerge from noise
