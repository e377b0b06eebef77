"""Periodic functions as polynomial pieces of degree 7, short where the function is sharp."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import tau
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from netphase_core.arrays import Floats, Numbers, plain
from netphase_core.errors import NetphaseError
from netphase_core.integrate.kernels.polynomials import bisect, values_at

GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_AT_GAUSS = np.vander(GAUSS_POINTS, increasing=True)
_FROM_GAUSS = np.linalg.inv(_AT_GAUSS)
_LEGENDRE_TAIL = np.linalg.inv(np.polynomial.legendre.legvander(GAUSS_POINTS, 7))[6:]
_POWERS = np.arange(8)
_SIGNS = (-1.0) ** _POWERS
_ONES = np.ones(8)  # a product with it is faster than a sum over that axis
_SLOPES = np.diag(_POWERS[1:].astype(float), 1)
_PLACES = np.linspace(-1, 1, 9)
_ACROSS = np.vander(_PLACES, 8, increasing=True)
SHORTEST = 1e-12  # the length of a shorter piece, and so its slope, is mostly rounding error
_MOST_NUMBERS = 20_000_000


def wrap(angle: Any) -> Any:
    """Into (-pi, pi]."""
    return np.pi - (np.pi - angle) % tau


def uniform(samples: int) -> Floats:
    return tau * np.arange(samples, dtype=float) / samples


def gauss(breaks: Floats) -> tuple[Floats, Floats]:
    """Points, 8 between each two breaks, and the weights that make a sum over them the mean over 2 pi."""
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (1 + GAUSS_POINTS)).ravel(), (half * GAUSS_WEIGHTS / tau).ravel()


def merge(meshes: Sequence[Floats]) -> Floats:
    """Breaks over one turn that include those of every mesh."""
    start = meshes[0][0]
    inner = np.unique(np.concatenate([(mesh - start) % tau for mesh in meshes]))
    inner = inner[(np.diff(inner, append=tau) > 1e-13) & (inner > 1e-13)]
    return np.asarray(start + np.concatenate([[0.0], inner, [tau]]))


def split(breaks: Floats, which: Numbers) -> Floats:
    """Halve the chosen intervals."""
    return np.sort(np.concatenate([breaks, ((breaks[:-1] + breaks[1:]) / 2)[which]]))


def roughness(values: Numbers) -> Floats:
    """For values at `gauss` points, each interval's highest Legendre coefficients: a bound on its error."""
    tail = np.abs(_LEGENDRE_TAIL @ values.reshape(len(values) // 8, 8, -1))
    return np.asarray(tail.max(axis=(1, 2)))


@dataclass(frozen=True, eq=False)
class Curve:
    breaks: Floats  # rising over one turn of 2 pi, from anywhere
    pieces: Numbers  # (intervals, 8, channels): coefficients of u^0 to u^7, for u from -1 to 1

    def __call__(self, theta: ArrayLike) -> Numbers:
        """Values at any phases, with the channels as a new last axis."""
        phases = np.asarray(theta, dtype=float)
        out = np.empty((phases.size, self._packed[1].shape[2]))
        values_at(*self._packed, phases.flatten(), out)
        return out.view(self.pieces.dtype).reshape(*phases.shape, self.pieces.shape[2])

    @functools.cached_property
    def _packed(self) -> tuple[Floats, Floats]:
        return plain(self.breaks), plain(np.ascontiguousarray(self.pieces).view(np.float64))

    @classmethod
    def through(cls, breaks: Floats, values: Numbers) -> "Curve":
        """The curve with these values at the `gauss` points."""
        return cls(breaks, _FROM_GAUSS @ values.reshape(len(breaks) - 1, 8, -1))

    @classmethod
    def fit(cls, function: Callable[[Floats], Numbers], breaks: Floats, tolerance: float = 1e-8) -> "Curve":
        """Follow a function of phase to a fraction of its largest value, halving intervals as needed."""
        starts, ends = breaks[:-1], breaks[1:]
        kept: list[tuple[Floats, Numbers]] = []
        largest, count = 0.0, 0
        while len(starts):
            points = starts[:, None] + (ends - starts)[:, None] * (1 + GAUSS_POINTS) / 2
            values = np.asarray(function(points.ravel())).reshape(len(starts), 8, -1)
            largest, count = max(largest, np.abs(values).max()), count + values.size
            rough = (roughness(values.reshape(points.size, -1)) > tolerance * largest) & (ends - starts > 1e-10)
            if count > _MOST_NUMBERS and rough.any():
                raise NetphaseError("unresolved", "A curve is too rough to be followed. Try a smoother model or input.")
            kept.append((starts[~rough], values[~rough]))
            middles = (starts + ends)[rough] / 2
            starts, ends = np.append(starts[rough], middles), np.append(middles, ends[rough])
        starts, values = (np.concatenate(part) for part in zip(*kept, strict=True))
        order = np.argsort(starts)
        return cls.through(np.append(starts[order], breaks[-1]), values[order])

    def at_gauss(self) -> Numbers:
        """Values at `gauss(self.breaks)`."""
        return np.asarray(_AT_GAUSS @ self.pieces).reshape(-1, self.pieces.shape[2])

    def starts(self) -> Numbers:
        """The value at the start of each piece."""
        return np.asarray(_SIGNS @ self.pieces)

    def ends(self) -> Numbers:
        return np.asarray(_ONES @ self.pieces)

    def joined(self) -> "Curve":
        """With each piece tilted to meet its neighbours halfway, where a fit has left small steps between them."""
        steps = (np.roll(self.starts(), -1, axis=0) - self.ends()) / 2
        pieces, before = self.pieces.copy(), -np.roll(steps, 1, axis=0)
        pieces[:, 0] += (steps + before) / 2
        pieces[:, 1] += (steps - before) / 2
        return Curve(self.breaks, pieces)

    def derivative(self) -> "Curve":
        return Curve(self.breaks, (_SLOPES @ self.pieces) * (2 / np.diff(self.breaks))[:, None, None])

    def channels(self, columns: ArrayLike) -> "Curve":
        return Curve(self.breaks, np.take(self.pieces, np.asarray(columns), axis=2))

    def scaled(self, factors: Floats | float) -> "Curve":
        """By one factor, or by one for each channel."""
        return self if np.all(factors == 1) else Curve(self.breaks, self.pieces * factors)

    def raised(self, levels: Numbers | float) -> "Curve":
        """By one constant, or by one for each channel."""
        return Curve(self.breaks, self.pieces + np.eye(8, 1) * levels)

    def centred(self) -> "Curve":
        return self.raised(-self.mean())

    def delayed(self, delay: float) -> "Curve":
        """The same shape, `delay` later."""
        breaks = self.breaks + delay
        kept = np.diff(breaks) > SHORTEST
        return Curve(np.append(breaks[:-1][kept], breaks[-1]), self.pieces if kept.all() else self.pieces[kept])

    def mirrored(self) -> "Curve":
        """theta -> the value at -theta."""
        return Curve(-self.breaks[::-1], self.pieces[::-1] * _SIGNS[:, None])

    def from_zero(self) -> "Curve":
        """The same function with its breaks from 0 to 2 pi."""
        if self.breaks[0] == 0:
            return self
        breaks = merge([np.zeros(1), self.breaks])
        return Curve.through(breaks, self(gauss(breaks)[0]))

    def mean(self) -> Numbers:
        return np.asarray(gauss(self.breaks)[1] @ self.at_gauss())

    def mean_square(self) -> float:
        """Summed over the channels."""
        return float((gauss(self.breaks)[1] @ np.abs(self.at_gauss()) ** 2).sum())

    def largest(self) -> float:
        """The largest absolute value on any channel, between the samples too."""
        seen = np.abs(_ACROSS @ self.pieces)
        piece, place, channel = np.nonzero(seen >= 0.95 * seen.max())
        pieces, u = self.pieces[piece, :, channel].T, _PLACES[place]
        slopes = polynomial.polyder(pieces)
        bends = polynomial.polyder(slopes)
        for _ in range(3):  # Newton's method for the turning point beside each high sample
            slope, bend = (polynomial.polyval(u, each, tensor=False) for each in (slopes, bends))
            u = np.clip(u - np.divide(slope, bend, out=np.zeros_like(u), where=bend != 0), -1, 1)
        return float(np.abs(polynomial.polyval(u, pieces, tensor=False)).max(initial=seen.max()))

    def averages(self, samples: int) -> Numbers:
        """The exact mean over a cell around each uniform sample, so that no spike falls between samples."""
        half = np.diff(self.breaks)[:, None] / 2
        lifted = self.pieces * (half / (_POWERS + 1))[:, :, None]  # u times this is an antiderivative
        second_halves = _ONES @ lifted
        totals = np.cumsum(_SIGNS @ lifted + second_halves, axis=0)
        edges = tau * (np.arange(samples + 1) - 0.5) / samples
        turns = np.floor((edges - self.breaks[0]) / tau)
        within = edges - tau * turns
        which = np.clip(np.searchsorted(self.breaks, within, side="right") - 1, 0, len(half) - 1)
        u = (within - self.breaks[which])[:, None] / half[which] - 1
        area = Curve(self.breaks, lifted)(edges) * u + (totals - second_halves)[which] + turns[:, None] * totals[-1]
        return np.asarray(np.diff(area, axis=0) * samples / tau)

    def crossings(self, level: float = 0.0) -> tuple[Floats, Numbers]:
        """Where the first channel passes `level`, and whether it rises there."""
        grid = np.append(np.insert(gauss(self.breaks)[0], 8 * np.arange(len(self.pieces)), self.breaks[:-1]), 0.0)
        grid[-1] = self.breaks[-1]
        above = self(grid[:-1])[:, 0] > level
        found = np.flatnonzero(above != np.roll(above, -1))
        low, high, rising = grid[found], grid[found + 1], ~above[found]
        bisect(*self._packed, float(level), low, high)
        return (low + high) / 2, rising

    def peak(self) -> tuple[float, float]:
        """The phase and value of the first channel's highest point."""
        phases = np.append(self.channels([0]).derivative().crossings()[0], self.breaks[0])
        values = self(phases)[:, 0]
        return float(phases[values.argmax()]), float(values.max())
