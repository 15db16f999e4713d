"""Where one cluster's density at one row comes from, in the units on screen."""

from dataclasses import dataclass

import numpy as np
import scipy

from emlib.analysis.run import Analysis
from emlib.models.rows import Array, Rows


@dataclass(frozen=True, eq=False)
class Bell:
    """The density of a row's numbers is the bell's peak times its falloff. Blanks are left out."""

    names: list[str]
    x: Array
    mean: Array
    covariance: Array
    dof: float | None  # ν, for a Student-t

    @property
    def squared_distance(self) -> float:
        """Mahalanobis', found on standardized columns so that no unit can spoil it."""
        spread = np.sqrt(self.covariance.diagonal())
        z = (self.x - self.mean) / spread
        return float(z @ np.linalg.solve(self.covariance / np.outer(spread, spread), z))

    @property
    def log_peak(self) -> float:
        d, log_determinant = len(self.x), np.linalg.slogdet(self.covariance)[1]
        if self.dof is None:
            return float(-(d * np.log(2 * np.pi) + log_determinant) / 2)
        gammas = scipy.special.gammaln([(self.dof + d) / 2, self.dof / 2])
        return float(gammas[0] - gammas[1] - (d * np.log(self.dof * np.pi) + log_determinant) / 2)

    @property
    def log_falloff(self) -> float:
        if self.dof is None:
            return -self.squared_distance / 2
        return float(-(self.dof + len(self.x)) / 2 * np.log1p(self.squared_distance / self.dof))


@dataclass(frozen=True, eq=False)
class Density:
    """f(x) is the product of the bell, the cells' probabilities and the Jacobian."""

    bell: Bell | None
    log_probabilities: dict[str, float]  # of each count or category that is not blank
    log_jacobian: float  # from logged columns back to the file's units
    blanks: int

    @property
    def log_density(self) -> float:
        bell = self.bell.log_peak + self.bell.log_falloff if self.bell else 0.0
        return bell + sum(self.log_probabilities.values()) + self.log_jacobian


def density(analysis: Analysis, iteration: int, row: int, cluster: int) -> Density:
    """As the E step of `iteration` finds it, for a family that has densities."""
    fit, prepared = analysis.fit, analysis.prepared
    params, cells = fit.steps[2 * iteration - 1].params, fit.problem.rows.values[:, row]
    names = np.array([str(name) for name in fit.encoding.names])
    d = params.means.shape[1] if fit.model.support.continuous else 0
    seen = np.flatnonzero(~np.isnan(cells))
    numeric, discrete = seen[seen < d], seen[seen >= d]

    bell, log_jacobian = None, 0.0
    if len(numeric):
        shift, unit = prepared.shift[numeric], prepared.scale[numeric]
        dof = fit.model.degrees_of_freedom(params)
        bell = Bell(
            names[numeric].tolist(),
            cells[numeric] * unit + shift,
            params.means[cluster, numeric] * unit + shift,
            params.covariances[cluster][np.ix_(numeric, numeric)] * np.outer(unit, unit),
            None if dof is None else float(dof[cluster]),
        )
        original = prepared.original_row(row)
        for name in bell.names:
            transform = prepared.transforms[name]
            if transform.log_offset is not None:
                stretch = transform.log_jacobian(np.array([original[name]]))[0]
                log_jacobian += float(stretch + np.log(transform.scale))

    probabilities = {}
    if len(discrete):
        # A blank cell has no say, so a row with one cell left has that cell's probability.
        alone = Rows(np.where(np.arange(len(cells))[:, None] == discrete, cells[:, None], np.nan))
        log_joint = fit.model.log_joint(params, alone)(alone).log_joint[cluster]
        logs = log_joint - fit.model.log_weights(params)[cluster]
        probabilities = dict(zip(names[discrete].tolist(), logs.tolist(), strict=True))
    return Density(bell, probabilities, log_jacobian, len(cells) - len(seen))
