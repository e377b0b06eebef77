"""Floquet exponents in their conventional form and order."""

import numpy as np

from netphase_core.arrays import Complexes, Ints

_SAME = 1e-6


def conventional(logs: Complexes) -> tuple[Complexes, Ints]:
    """Logarithms of multipliers, by falling real part with the positive imaginary part first; and that order."""
    angles = np.where(np.abs(logs.imag) < _SAME, 0.0, logs.imag)
    angles = np.where(np.pi - np.abs(angles) < _SAME, np.pi, angles)
    order = np.argsort(-logs.real, kind="stable")
    falls = -np.diff(np.maximum(logs.real[order], -1e300), prepend=np.inf)  # a multiplier may be 0
    ranks = np.cumsum(falls > 1e-9 * (1 + np.abs(logs.real[order])))
    order = order[np.lexsort((-angles[order], ranks))]
    return (logs.real + 1j * angles)[order], order


def logarithms(exponents: Complexes, period: float) -> Complexes:
    """Of the multipliers. A complex product would turn the exponent -inf into NaN."""
    return np.asarray(exponents.real * period + 1j * (exponents.imag * period))


def equal_to(logs: Complexes, index: int) -> Ints:
    """The indices of a repeated exponent, given as the logarithms of the multipliers."""
    if np.isinf(logs[index]):
        return np.flatnonzero(np.isinf(logs))
    return np.flatnonzero(np.abs(logs - logs[index]) <= _SAME * max(0.1, 0.1 * abs(logs[index])))
