"""The phase coupling function and its fixed points."""

from dataclasses import dataclass
from math import tau

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.integrate.curve import GAUSS_POINTS, Curve, gauss, merge, wrap

_TAIL = 1e-7
_MOST_SAMPLES = 2**15


@dataclass(frozen=True)
class FixedPoint:
    phase: float  # in (-pi, pi]
    stable: bool
    slope: float  # Gamma' there


def harmonics(curve: Curve, samples: int) -> Complexes:
    """c[k], for k up to samples / 2, of the real curve sum c[k] exp(i k theta); a row for each k."""
    blur = np.sinc(np.arange(samples // 2 + 1) / samples)[:, None]
    return np.asarray(np.fft.rfft(curve.averages(samples), axis=0) / (samples * blur))


def from_harmonics(coefficients: Complexes) -> Curve:
    """The real curve with these harmonics, as `harmonics` gives them."""
    intervals = max(32, 1 << (3 * len(coefficients)).bit_length())
    offsets = np.exp(1j * np.outer(np.arange(len(coefficients)), np.pi * (1 + GAUSS_POINTS) / intervals))
    values = np.fft.irfft(coefficients[:, None, :] * offsets[:, :, None], intervals, axis=0) * intervals
    return Curve.through(np.linspace(0, tau, intervals + 1), values)


def mean_product(z: Curve, p: Curve, phi: float = 0.0) -> float:
    """[z(phi + psi) . p(psi)], by a quadrature that is exact for the two curves' pieces."""
    psi, weights = gauss(merge([p.breaks, z.breaks - phi]))
    return float((weights @ (z(psi + phi) * p(psi))).sum())


def correlate(z: Curve, p: Curve) -> Curve:
    """Gamma(phi) = [z(phi + psi) . p(psi)]."""

    def integrals(phases: Floats) -> Floats:
        return np.array([mean_product(z, p, phi) for phi in phases])

    # Gamma is sharpest where the sharpest parts of the two curves meet.
    meeting = z.breaks[np.diff(z.breaks).argmin()] - p.breaks[np.diff(p.breaks).argmin()]
    channels, samples, there = z.pieces.shape[2], 512, integrals(np.array([meeting]))[0]
    # The harmonics of a jump fade slowly, and on a grid that suits z they would be aliased.
    jumps = np.abs(p.starts() - np.roll(p.ends(), 1, axis=0)).max() > 1e-3 * np.abs(p.pieces).max()
    while samples <= _MOST_SAMPLES:
        product = np.zeros(samples // 2 + 1, dtype=complex)
        fine = max(samples, jumps * min(_MOST_SAMPLES, 4_000_000 // channels))
        for some in np.array_split(np.arange(channels), 1 + channels * fine // 1_000_000):
            pushes = harmonics(p.channels(some), fine)[: len(product)]
            product += (harmonics(z.channels(some), samples) * pushes.conj()).sum(axis=1)
        tails = np.cumsum(np.abs(product[::-1]))[::-1]
        if tails[samples // 4] <= _TAIL * tails[0]:
            gamma = from_harmonics(product[: max(2, int((tails > 1e-3 * _TAIL * tails[0]).sum())), None])
            # A spike of both signs within one cell leaves no trace in the harmonics.
            if abs(gamma(meeting)[0] - there) <= 1e-5 * tails[0]:
                return gamma
        samples *= 4
    # Each integral costs as much as there are breaks, and a stiff cycle's steps are far shorter than its curves need.
    z, p = _refitted(z), p if jumps else _refitted(p)
    return Curve.fit(integrals, meeting + np.linspace(0, tau, 17), 1e-5)


def _refitted(curve: Curve) -> Curve:
    fewer = Curve.fit(curve, np.append(curve.breaks[:-1:128], curve.breaks[-1]), 1e-5)
    values = curve.at_gauss()
    faithful = np.abs(fewer(gauss(curve.breaks)[0]) - values).max() <= 1e-4 * np.abs(values).max()
    return fewer if faithful and len(fewer.breaks) < len(curve.breaks) / 4 else curve


def fixed_points(gamma: Curve, detuning: float) -> tuple[FixedPoint, ...]:
    phases, rising = gamma.crossings(-detuning)
    points = zip(wrap(phases).tolist(), rising.tolist(), gamma.derivative()(phases)[:, 0].tolist(), strict=True)
    return tuple(FixedPoint(phase, not rises, slope) for phase, rises, slope in sorted(points))


def locking_range(gamma: Curve) -> tuple[float, float]:
    """The detunings at which Delta + Gamma has a zero."""
    turns = np.append(gamma.derivative().crossings()[0], 0.0)
    values = gamma(turns)
    return -float(values.max()), -float(values.min())
