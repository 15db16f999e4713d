"""Which models are worth searching for a table."""

from typing import Any

import numpy as np

from emlib.fitting.encoding import as_frame, encoding_for
from emlib.fitting.fit import checked_model
from emlib.models.contract import Model
from emlib.models.declarations import MOST_COUNT
from emlib.models.discrete.bernoulli import Bernoulli
from emlib.models.discrete.categorical import Categorical
from emlib.models.discrete.negative_binomial import NegativeBinomial
from emlib.models.discrete.poisson import Poisson
from emlib.models.gaussian import Gaussian
from emlib.models.gaussian_algebra.structures import CODES
from emlib.models.mixed import Mixed

MODEST_COLUMNS = 15
MODEST_CELLS = 10_000
_CORRELATED_COLUMNS = 50  # above this, even one shared covariance is slow and poorly estimated
# Those that need no common axes or shapes to be found by iteration, which is the slow part.
_QUICK = ("EII", "VII", "EEI", "VVI", "EEE", "VVV")


def suitable_models(data: Any, family: Model[Any] | None = None) -> list[Model[Any]]:
    """The models to search: `family`, or the one that the columns call for, in each structure.

    The family's other settings are kept. Poisson counts are also tried as negative binomial, since
    further components would otherwise stand in for long tails. Any other family with no choice of
    covariance is returned alone.
    """
    frame, _ = as_frame(data)
    family = _family_for(frame) if family is None else checked_model(family)
    if isinstance(family, Poisson):
        return [family, NegativeBinomial(prior=family.prior, fixed_weights=family.fixed_weights)]
    if not (family.estimates_covariance and family.honors("covariance")):
        return [family]
    d = frame.shape[1]
    if family.support.levels:
        d = encoding_for(frame, family).level_counts.count(0)
    return [family.with_options(covariance=code) for code in _structures(len(frame), d)]


def _family_for(frame: Any) -> Model[Any]:
    """Numbers with more than two values are continuous, as they are for Mixed."""
    levels = encoding_for(frame, Mixed()).levels
    categories = [column for column in levels if column is not None]
    if not categories:
        return Poisson() if _are_event_counts(frame) else Gaussian()
    if len(categories) < len(levels):
        return Mixed()
    yes_or_no = all(column == (0.0, 1.0) for column in categories)
    return Bernoulli() if yes_or_no else Categorical()


def _are_event_counts(frame: Any) -> bool:
    """Whole numbers that start at 0 and trail off to the right, in every column.

    Ages, scores and ratings are whole too, but lie away from 0 or have no such tail.
    """
    for _, column in frame.items():
        values = column.dropna().to_numpy(float)
        if values.min() != 0 or values.max() > MOST_COUNT or (values != np.floor(values)).any():
            return False
        if values.max() <= 2 * values.mean() + values.std():
            return False
    return True


def _structures(n: int, d: int) -> tuple[str, ...]:
    if d == 1:
        return ("E", "V")
    if d <= MODEST_COLUMNS and n * d <= MODEST_CELLS:
        return CODES
    if d <= _CORRELATED_COLUMNS:
        return _QUICK
    return tuple(code for code in _QUICK if code.endswith("I"))
