"""The 14 covariance structures Σₖ = λₖ Dₖ Aₖ Dₖᵀ, composed from their three parts.

Volume λ, shape A (diagonal, determinant 1) and orientation D are each Equal across components,
Variable, or the Identity (Celeux and Govaert 1995). The orientation chooses the axes; volume and
shape then share out the scatter along them. Where no closed form exists, a step starts from the
old covariances and improves one part at a time, so the objective still cannot fall.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.matrices import variances_of
from emlib.models.rows import Array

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

    def estimate(
        self, scatter: Array, counts: Array, old: Array, grain: Array
    ) -> tuple[Array, Array]:
        """Covariances, and a (k,) mask of those that rest on the floor.

        `scatter` is Σᵢ rᵢₖ (xᵢ − μₖ)(xᵢ − μₖ)ᵀ. It, `old` and the result are (k, d, d), or just
        their (k, d) diagonals for a diagonal structure.
        """
        unit = self._unit(scatter, counts, grain)
        units = unit**2 if self.diagonal else unit[:, None] * unit
        if self.code in ("VVV", "EEE"):
            # The textbook's step. Only a covariance below the floor needs its axes.
            if self.code == "VVV":
                plain = scatter / counts[:, None, None]
            else:
                plain = np.repeat(scatter.sum(axis=0, keepdims=True) / counts.sum(), len(counts), 0)
            if np.linalg.eigvalsh(plain / units).min() >= FLOOR:
                return plain, np.zeros(len(counts), bool)
        covariances, floored = self._estimate(scatter / units, counts, old / units)
        return covariances * units, floored

    def improve(
        self, scatter: Array, counts: Array, old: Array, grain: Array
    ) -> tuple[Array, Array]:
        """`estimate`, unless the floor makes that worse than `old`.

        Clipping is not the exact constrained maximum where volume and shape are shared differently,
        and the floor rises with the widest variance so as to stay within double precision.
        """
        new, floored = self.estimate(scatter, counts, old, grain)
        if floored.any() and _cost(old, scatter, counts) < _cost(new, scatter, counts):
            return old, floored
        return new, floored

    def _unit(self, scatter: Array, counts: Array, grain: Array) -> Array:
        """Per-column units in which the floor is the one number FLOOR."""
        widest = (variances_of(scatter) / counts[:, None]).max(axis=0)
        unit = np.sqrt(np.maximum(grain**2, widest * (_CONDITION / FLOOR)))
        if not self.depends_on_scale:
            return unit
        common = max(unit[unit > 0].min(), np.sqrt(widest.max() * _CONDITION / FLOOR) / 10)
        return np.full(len(unit), common)

    def _estimate(self, scatter: Array, counts: Array, old: Array) -> tuple[Array, Array]:
        volumes = np.ones(len(counts))
        if self.volume == "V" and self.shape == "E":
            volumes = np.exp(log_determinants(old) / old.shape[1])
        axes, along = self._axes(scatter, counts, old, volumes)
        variances, floored = self._variances(along, counts, volumes)
        if axes is None:
            new = variances
        else:
            new = (axes * variances[:, None, :]) @ axes.swapaxes(-1, -2)
            new = (new + new.swapaxes(1, 2)) / 2
        return new, floored

    def _axes(
        self, scatter: Array, counts: Array, old: Array, volumes: Array
    ) -> tuple[Array | None, Array]:
        """The axes (None for the columns themselves) and the (k, d) scatter along them."""
        if self.orientation == "I":
            return None, scatter
        if self.orientation == "V":
            along, axes = np.linalg.eigh(scatter)
            return axes, along
        if self.shape == "E":
            axes = np.linalg.eigh((scatter / volumes[:, None, None]).sum(axis=0))[1]
        else:
            axes = _common_axes(old)
            variances, _ = self._variances(_along(scatter, axes), counts, volumes)
            axes = _rotate(scatter, axes, 1 / variances)
        return axes, _along(scatter, axes)

    def _variances(self, along: Array, counts: Array, volumes: Array) -> tuple[Array, Array]:
        """The (k, d) variances along given axes, clipped at the floor, and who was clipped."""
        d = along.shape[1]
        own = np.maximum(along / counts[:, None], FLOOR / 2)
        shares = counts / counts.sum()
        match self.volume + self.shape:
            case "EI":
                variances = np.full_like(own, shares @ own.mean(axis=1))
            case "VI":
                variances = np.repeat(own.mean(axis=1, keepdims=True), d, axis=1)
            case "EE":
                variances = np.broadcast_to(shares @ own, own.shape)
            case "VV":
                variances = own
            case "EV":
                own_volumes = np.exp(np.log(own).mean(axis=1))
                variances = own * (shares @ own_volumes / own_volumes)[:, None]
            case _:
                for _ in range(_ROUNDS):
                    shape = (shares / volumes) @ own
                    volumes = own @ (1 / (d * shape))
                variances = volumes[:, None] * shape
        least = np.maximum(FLOOR, variances.max(axis=1, keepdims=True) * (_CONDITION / 100))
        floored = (variances < least).any(axis=1)
        if self.shape == "V":
            floored |= own.min(axis=1) < FLOOR
        return np.maximum(variances, least), floored


def log_determinants(spread: Array) -> Array:
    """Of (k, d) variances or (k, d, d) matrices."""
    return np.log(spread).sum(axis=1) if spread.ndim == 2 else np.linalg.slogdet(spread)[1]


def _along(scatter: Array, axes: Array) -> Array:
    return ((scatter @ axes) * axes).sum(axis=1)


def _cost(covariances: Array, scatter: Array, counts: Array) -> float:
    """−2Q, less its constant."""
    variances = variances_of(covariances)
    cost = counts @ log_determinants(variances)
    if scatter.ndim == 2:
        return float(cost + (scatter / variances).sum())
    units = np.sqrt(variances[:, :, None]) * np.sqrt(variances[:, None, :])
    correlations = covariances / units
    traces = variances_of(np.linalg.solve(correlations, scatter / units))
    return float(cost + counts @ log_determinants(correlations) + traces.sum())


def _common_axes(covariances: Array) -> Array:
    """Matrices with the same axes share them with any blend; uneven weights break ties."""
    blend = np.sqrt(np.arange(2, len(covariances) + 2)) / covariances.trace(axis1=1, axis2=2)
    return np.linalg.eigh((covariances * blend[:, None, None]).sum(axis=0))[1]


def _rotate(scatter: Array, axes: Array, precisions: Array) -> Array:
    """Turn each pair of axes to the angle that minimizes Σₖ tr(Wₖ D Aₖ⁻¹ Dᵀ).

    Browne and McNicholas (2014) solve this problem by majorization. Plane rotations have an exact
    best angle, and are not slowed by columns of very different sizes.
    """
    for i, j in _pairings(len(axes)):
        turned = axes.T @ scatter @ axes
        contrast = precisions[:, i] - precisions[:, j]
        cosine_part = (contrast * (turned[:, j, j] - turned[:, i, i])).sum(axis=0) / 2
        sine_part = (contrast * turned[:, i, j]).sum(axis=0)
        angle = np.arctan2(-sine_part, cosine_part + 0.0) / 2
        cos, sin = np.cos(angle), np.sin(angle)
        first, second = axes[:, i], axes[:, j]
        axes[:, i], axes[:, j] = cos * first + sin * second, cos * second - sin * first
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
