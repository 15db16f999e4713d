"""The 14 covariance structures Σₖ = λₖ Dₖ Aₖ Dₖᵀ, composed from their three parts.

Volume λ, shape A (diagonal, determinant 1) and orientation D are each Equal across components,
Variable, or the Identity (Celeux and Govaert 1995). The orientation chooses the axes; volume and
shape then share out the scatter along them. Where no closed form exists, a step starts from the
old covariances and improves one part at a time, so the objective still cannot fall.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.matrices import variances_of
from emlib.models.rows import Array
from emlib.models.run_offsets import RunOffsets

CODES = (
    *("EII", "VII", "EEI", "VEI", "EVI", "VVI", "EEE"),
    *("VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"),
)
ALIASES = {"full": "VVV", "tied": "EEE", "diag": "VVI", "spherical": "VII", "E": "EII", "V": "VII"}
FLOOR = 1e-8  # the least variance, in units of a column's grain squared
_CONDITION = 1e-12  # the least ratio of variances that double precision still resolves
_ROUNDS = 3


@cache
def structure(name: str) -> "Structure":
    code = ALIASES.get(name, name)
    if code not in CODES:
        raise InputError(
            f"There is no covariance {name!r}. Use full, tied, diag, spherical, fixed, "
            f"or one of {', '.join(CODES)}."
        )
    return Structure(*code)


class Scatter(NamedTuple):
    matrices: Array  # Σᵢ rᵢₖ (xᵢ − μₖ)(xᵢ − μₖ)ᵀ: (k, d, d), or their (k, d) diagonals
    counts: Array
    runs: RunOffsets


@dataclass(frozen=True)
class Structure:
    volume: str
    shape: str
    orientation: str

    @cached_property
    def code(self) -> str:
        return self.volume + self.shape + self.orientation

    @cached_property
    def diagonal(self) -> bool:
        return self.orientation == "I"

    @cached_property
    def depends_on_scale(self) -> bool:
        """Spheres, and a shape or axes shared without the other, mix the columns' units."""
        return self.shape == "I" or self.shape + self.orientation in ("EV", "VE")

    def n_parameters(self, k: int, d: int) -> int:
        copies = {"I": 0, "E": 1, "V": k}
        return (
            copies[self.volume]
            + copies[self.shape] * (d - 1)
            + copies[self.orientation] * d * (d - 1) // 2
        )

    def estimate(self, scatter: Scatter, old: Array, grain: Array) -> tuple[Array, Array]:
        """Covariances, and a (k,) mask of those that rest on the floor.

        `old` and the result are (k, d, d), or just their (k, d) diagonals for a diagonal structure.
        """
        matrices, counts, runs = scatter
        if self.code in ("VVV", "EEE"):
            # The textbook's step. Only a covariance below the floor needs its axes.
            plain = own = matrices / counts[:, None, None]
            if self.code == "EEE":
                plain = (runs.sum(matrices) / runs.sum(counts)[:, None, None])[runs.run]
            if _clears(plain, np.maximum(FLOOR * grain**2, _CONDITION * variances_of(own).max(0))):
                return plain, np.zeros(len(counts), bool)
        unit = self._unit(scatter, grain)
        units = unit**2 if self.diagonal else unit[:, :, None] * unit[:, None, :]
        covariances, floored = self._estimate(Scatter(matrices / units, counts, runs), old / units)
        return covariances * units, floored

    def improve(self, scatter: Scatter, old: Array, grain: Array) -> tuple[Array, Array]:
        """`estimate`, but for runs in which the floor makes that worse than `old`.

        Clipping is not the exact constrained maximum where volume and shape are shared differently,
        and the floor rises with the widest variance so as to stay within double precision.
        """
        new, floored = self.estimate(scatter, old, grain)
        if floored.any():
            matrices, counts, runs = scatter
            clipped, loss = runs.max(floored)[runs.run], np.zeros(len(counts))
            some = matrices[clipped], counts[clipped]
            loss[clipped] = _costs(new[clipped], *some) - _costs(old[clipped], *some)
            worse = runs.pooled(loss) > 0
            new[worse] = old[worse]
        return new, floored

    def _unit(self, scatter: Scatter, grain: Array) -> Array:
        """(k, d) or (1, d) units in which the floor is the one number FLOOR."""
        matrices, counts, runs = scatter
        widest = runs.max(variances_of(matrices) / counts[:, None])
        unit = np.sqrt(np.maximum(grain**2, widest * (_CONDITION / FLOOR)))
        if self.depends_on_scale:
            finest = np.where(unit > 0, unit, np.inf).min(axis=1)
            resolved = np.sqrt(widest.max(axis=1) * _CONDITION / FLOOR) / 10
            unit[:] = np.maximum(finest, resolved)[:, None]
        return np.asarray(unit if len(runs) == 1 else unit[runs.run])

    def _estimate(self, scatter: Scatter, old: Array) -> tuple[Array, Array]:
        volumes = np.ones(len(old))
        if self.volume == "V" and self.shape == "E":
            volumes = np.exp(log_determinants(old) / old.shape[1])
        axes, along = self._axes(scatter, old, volumes)
        variances, floored = self._variances(along, scatter, volumes)
        if axes is None:
            return variances, floored
        new = (axes * variances[:, None, :]) @ axes.swapaxes(-1, -2)
        return (new + new.swapaxes(1, 2)) / 2, floored

    def _axes(self, scatter: Scatter, old: Array, volumes: Array) -> tuple[Array | None, Array]:
        """(k, d, d) axes, or None for the columns themselves, and the (k, d) scatter along them."""
        matrices, _, runs = scatter
        if self.orientation == "I":
            return None, matrices
        if self.orientation == "V":
            along, axes = np.linalg.eigh(matrices)
            return axes, along
        if self.shape == "E":
            axes = np.linalg.eigh(runs.sum(matrices / volumes[:, None, None]))[1]
        else:
            axes = _common_axes(old, runs)
            variances, _ = self._variances(_along(matrices, axes[runs.run]), scatter, volumes)
            axes = _rotate(scatter, axes, 1 / variances)
        return axes[runs.run], _along(matrices, axes[runs.run])

    def _variances(self, along: Array, scatter: Scatter, volumes: Array) -> tuple[Array, Array]:
        """The (k, d) variances along given axes, clipped at the floor, and who was clipped."""
        d, runs = along.shape[1], scatter.runs
        own = np.maximum(along / scatter.counts[:, None], FLOOR / 2)
        proportions = runs.proportions(scatter.counts)[:, None]
        match self.volume + self.shape:
            case "EI":
                variances = runs.pooled(proportions * own.mean(axis=1, keepdims=True)).repeat(
                    d, axis=1
                )
            case "VI":
                variances = own.mean(axis=1, keepdims=True).repeat(d, axis=1)
            case "EE":
                variances = runs.pooled(proportions * own)
            case "VV":
                variances = own
            case "EV":
                own_volumes = np.exp(np.log(own).mean(axis=1, keepdims=True))
                variances = own * (runs.pooled(proportions * own_volumes) / own_volumes)
            case _:
                volumes = volumes[:, None]
                for _ in range(_ROUNDS):
                    shape = runs.pooled(proportions / volumes * own)
                    volumes = (own / shape).sum(axis=1, keepdims=True) / d
                variances = volumes * shape
        least = np.maximum(FLOOR, variances.max(axis=1, keepdims=True) * (_CONDITION / 100))
        floored = (variances < least).any(axis=1)
        if self.shape == "V":
            floored |= own.min(axis=1) < FLOOR
        return np.maximum(variances, least), floored


def _clears(covariances: Array, floor: Array) -> bool:
    try:
        np.linalg.cholesky(covariances - np.diag(floor))
    except np.linalg.LinAlgError:
        return False
    return True


def log_determinants(spread: Array) -> Array:
    """Of (k, d) variances or (k, d, d) matrices."""
    return np.log(spread).sum(axis=1) if spread.ndim == 2 else np.linalg.slogdet(spread)[1]


def _along(scatter: Array, axes: Array) -> Array:
    return np.asarray(np.einsum("kij,kij->kj", scatter @ axes, axes))


def _costs(covariances: Array, scatter: Array, counts: Array) -> Array:
    """Each component's part of −2Q, less its constant."""
    variances = variances_of(covariances)
    costs = counts * log_determinants(variances)
    if scatter.ndim == 2:
        return np.asarray(costs + (scatter / variances).sum(axis=1))
    units = np.sqrt(variances[:, :, None]) * np.sqrt(variances[:, None, :])
    correlations = covariances / units
    traces = variances_of(np.linalg.solve(correlations, scatter / units)).sum(axis=1)
    return np.asarray(costs + counts * log_determinants(correlations) + traces)


def _common_axes(covariances: Array, runs: RunOffsets) -> Array:
    """The axes of a weighted sum of the matrices.

    The weights are uneven, so that no two axes tie.
    """
    blend = np.sqrt(runs.place + 2) / covariances.trace(axis1=1, axis2=2)
    return np.linalg.eigh(runs.sum(covariances * blend[:, None, None]))[1]


def _rotate(scatter: Scatter, axes: Array, precisions: Array) -> Array:
    """Turn each pair of a run's axes to the angle that minimizes Σₖ tr(Wₖ D Aₖ⁻¹ Dᵀ).

    Browne and McNicholas (2014) solve this problem by majorization. Plane rotations have an exact
    best angle, and are not slowed by columns of very different sizes.
    """
    matrices, _, runs = scatter
    for i, j in _pairings(axes.shape[1]):
        own = axes[runs.run]
        turned = own.swapaxes(1, 2) @ matrices @ own
        contrast = precisions[:, i] - precisions[:, j]
        cosine_part = runs.sum(contrast * (turned[:, j, j] - turned[:, i, i])) / 2
        sine_part = runs.sum(contrast * turned[:, i, j])
        angle = np.arctan2(-sine_part, cosine_part + 0.0)[:, None] / 2
        cos, sin = np.cos(angle), np.sin(angle)
        first, second = axes[:, :, i], axes[:, :, j]
        axes[:, :, i], axes[:, :, j] = cos * first + sin * second, cos * second - sin * first
    return axes


@cache
def _pairings(d: int) -> list[tuple[Array, Array]]:
    """A round-robin: every pair of axes once, in rounds of pairs that share no axis."""
    seats = list(range(d + d % 2))
    rounds = []
    for _ in range(len(seats) - 1):
        pairs = [(seats[i], seats[-1 - i]) for i in range(len(seats) // 2)]
        if real := [pair for pair in pairs if d not in pair]:
            first, second = np.array(real).T
            rounds.append((first, second))
        seats.insert(1, seats.pop())
    return rounds
