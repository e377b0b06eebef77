"""Where a curve jumps, and what its jumps add to a correlation."""

from collections.abc import Callable
from math import tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.curve import Curve, gauss

_JUMP = 1e-3  # of the curve's range; a smooth curve's pieces meet far more closely


def jumps(curve: Curve) -> tuple[Floats, Floats]:
    """The phases of the jumps, and for each a row with every channel's rise."""
    starts = curve.starts()
    rises = starts - np.roll(curve.ends(), 1, axis=0)
    sizes = np.abs(rises).max(axis=1)
    found = sizes > 1e-7 * np.abs(starts).max()
    if found.any():
        found &= sizes > _JUMP * np.ptp(curve.at_gauss(), axis=0).max()
    return curve.breaks[:-1][found], rises[found]


def joined(curve: Curve, places: Floats, rises: Floats) -> Curve:
    """Less a sawtooth of zero mean for each of its jumps, which leaves it continuous."""
    middles, halves = (curve.breaks[1:] + curve.breaks[:-1]) / 2, np.diff(curve.breaks) / 2
    pieces = curve.pieces.copy()
    pieces[:, 0] -= (0.5 - (middles[:, None] - places) % tau / tau) @ rises
    pieces[:, 1] += np.outer(halves / tau, rises.sum(axis=0))
    return Curve(curve.breaks, pieces)


def sawteeth_against(places: Floats, rises: Floats, p: Curve) -> Callable[[Floats], Floats]:
    """phi -> [s(phi + psi) . p(psi)], where s is what `joined` takes away. By parts, only p's integral is needed."""
    area = _integral(p)

    def correlation(phi: Floats) -> Floats:
        return np.asarray(-sum(area(place - phi) @ rise for place, rise in zip(places, rises, strict=True)) / tau)

    return correlation


def _integral(curve: Curve) -> Curve:
    """Of the curve less its mean; periodic, and itself of zero mean."""
    halves = np.diff(curve.breaks)[:, None, None] / 2
    slopes = curve.centred().pieces * halves
    within = np.polynomial.polynomial.polyint(slopes, lbnd=-1, axis=1)
    totals = within.sum(axis=1)
    points = np.vander(gauss(np.array([-1.0, 1.0]))[0], 9, increasing=True)
    area = Curve.through(curve.breaks, points @ within + (np.cumsum(totals, axis=0) - totals)[:, None])
    return area.centred()
