"""Soft k-means (MacKay 2003, section 20.2): EM on equal, round Gaussians of fixed spread."""

from dataclasses import dataclass, field

from emlib.models.declarations import ASSIGNMENT, PRIOR, Option
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.kmeans import centers_alone
from emlib.models.params import Params, require_positive
from emlib.models.scale import Scale

BETA = Option("beta", "β", 1e-30, 1e30)


@dataclass(frozen=True, repr=False)
class SoftKMeans(Gaussian):
    """Responsibilities are softmax(−β‖x − mₖ‖²), for (n, d) numbers.

    Parameters
    ----------
    beta : float, optional
        The stiffness β. If not given, it follows the data's scale.
    fixed_weights : bool
        Changes nothing, since the weights are always held equal.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, model=emlib.SoftKMeans(beta=1))
    >>> fit.params.means.round(1).tolist()
    [[1.5], [11.5]]
    """

    covariance: str = field(default="fixed", init=False)
    variance: float | None = field(default=None, init=False)
    noise: bool = field(default=False, init=False)
    beta: float | None = None

    name = "soft-kmeans"
    title = "Soft k-means"
    purpose = "K-means with shared rows; β sets how softly."
    suits = ("numbers", "zeros and ones")
    options = (BETA, ASSIGNMENT, PRIOR)
    compared_with = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beta is not None:
            require_positive(self.beta, "beta")
            object.__setattr__(self, "variance", 1 / (2 * self.beta))

    @property
    def holds_weights(self) -> bool:
        return True

    def checked_start(self, given: Params, scale: Scale) -> tuple[GaussianParams, list[str]]:
        return centers_alone(self, given, scale)
