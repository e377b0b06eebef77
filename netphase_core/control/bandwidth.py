"""Curves cut to their first harmonics. An input with no others feels no more of the PSF than that."""

from collections.abc import Callable
from math import tau

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.control.gamma import from_harmonics
from netphase_core.control.jumps import jumps
from netphase_core.integrate.curve import Curve, gauss, merge

_DEFAULTS = (8, 16, 32, 64, 128)
_ENOUGH = 0.9  # of the PSF's variance
_AT_ONCE = 2_000_000  # numbers


def projected(function: Callable[[Floats], Floats], breaks: Floats, highest: int, width: int) -> Complexes:
    """Harmonics 0 to `highest` of a function with `width` columns that is smooth between the breaks.

    Quadrature, unlike a transform of samples, loses nothing at a jump.
    """
    theta, weights = gauss(merge([breaks, np.linspace(0, tau, 4 * highest + 1)]))
    found = np.zeros((highest + 1, width), dtype=complex)
    for some in np.array_split(np.arange(len(theta)), min(len(theta), 1 + len(theta) * (width + highest) // _AT_ONCE)):
        angles, values = np.outer(np.arange(highest + 1), theta[some]), function(theta[some]) * weights[some, None]
        found += np.cos(angles) @ values - 1j * (np.sin(angles) @ values)
    return found


def spectrum(curve: Curve, highest: int) -> Complexes:
    """c[k] of the real curve sum c[k] exp(i k theta), a row for each k from 0."""
    return projected(curve, curve.breaks, highest, curve.pieces.shape[2])


def cut(curve: Curve, highest: int | None) -> Curve:
    return curve if highest is None else from_harmonics(spectrum(curve, highest))


def bandwidth(z: Curve, given: int | None) -> int | None:
    """The limit that was given. Without one, a PSF that jumps gets the least default that holds most of it."""
    if given is not None or not len(jumps(z)[0]):
        return given
    variance = (gauss(z.breaks)[1] @ (z.at_gauss() - z.mean()) ** 2).sum()
    enough = (k for k in _DEFAULTS[:-1] if 2 * (np.abs(spectrum(z, k)[1:]) ** 2).sum() >= _ENOUGH * variance)
    return next(enough, _DEFAULTS[-1])
