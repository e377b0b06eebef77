"""The mean over a turn of a function that may be steep, or jump, anywhere."""

from collections.abc import Callable
from dataclasses import dataclass
from math import tau

import numpy as np
from numpy.polynomial import Legendre

from netphase_core.arrays import Floats
from netphase_core.integrate.curve import GAUSS_POINTS, GAUSS_WEIGHTS

# Lobatto's rule has points at the ends and in the middle, where a jump would escape Gauss's.
_LOBATTO = np.concatenate([[-1.0], np.sort(Legendre.basis(6).deriv().roots().real), [1.0]])
_POINTS = np.append(GAUSS_POINTS, _LOBATTO * (1 - 1e-9))
_SUM = np.append(GAUSS_WEIGHTS, 0 * _LOBATTO)
_ERROR = np.append(GAUSS_WEIGHTS, -2 / (42 * Legendre.basis(6)(_LOBATTO) ** 2))
_PARTS = 4
_DEEPEST = 14
_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class Mean:
    value: Floats
    size: float  # the mean of the largest channel's modulus
    error: float  # at most
    sharp: Floats  # the ends of the first intervals that had to be cut


def mean_of(function: Callable[[Floats], Floats], breaks: Floats) -> Mean:
    """`function` gives a row of channels for each phase. Intervals are cut until two rules agree on them."""
    starts, widths, parts, error = breaks[:-1], np.diff(breaks), [], 0.0
    for depth in range(_DEEPEST):
        values = function((starts[:, None] + widths[:, None] * (1 + _POINTS) / 2).ravel())
        values = values.reshape(len(starts), len(_POINTS), -1) * (widths / (2 * tau))[:, None, None]
        if depth == 0:
            size = float((np.abs(_ERROR) @ np.abs(values)).sum(axis=0).max()) / 2
        errors = np.abs(_ERROR @ values).max(axis=1)
        rough = errors > _TOLERANCE * size
        if depth == 0:
            sharp = np.union1d(starts[rough], (starts + widths)[rough])
        if depth == _DEEPEST - 1 or rough.sum() > 2000 + len(breaks):  # then it is noise, and the error says so
            rough[:] = False
        parts.append((_SUM @ values[~rough]).sum(axis=0))
        error += float(errors[~rough].sum())
        if not rough.any():
            break
        starts = (starts[rough, None] + widths[rough, None] * np.arange(_PARTS) / _PARTS).ravel()
        widths = widths[rough].repeat(_PARTS) / _PARTS
    return Mean(np.sum(parts, axis=0), size, error, sharp)
