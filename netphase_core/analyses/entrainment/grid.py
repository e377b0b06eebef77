"""The powers and detunings at which a tongue is run."""

from collections.abc import Sequence

import numpy as np

from netphase_core.analyses.base.options import finite
from netphase_core.analyses.entrainment.resonance import Resonance
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError

MOST_SIDE = 101


def rising_powers(top: float, size: int) -> Floats:
    """Even steps in the input's size, in which the predicted edges are straight."""
    return top * (np.arange(1, size + 1) / size) ** 2


def even_powers(top: float | None, size: int) -> list[float] | None:
    if top is not None and not top > 0:
        raise NetphaseError("input", f"The highest power must be above 0, not {top:g}.")
    return None if top is None else list(rising_powers(top, size).tolist())


def even_detunings(low: float | None, high: float | None, size: int) -> list[float] | None:
    """An end that is left out is the opposite of the other."""
    ends = [end for end in (low, high) if end is not None]
    if not ends:
        return None
    first, last = ends if len(ends) == 2 else (-ends[0], ends[0])
    if first == last:
        raise NetphaseError("input", f"The detunings need two different ends, not {first:g} twice.")
    return list(np.linspace(first, last, size).tolist())


def checked_detunings(values: Sequence[float], omega: float) -> Floats:
    detunings = np.unique(finite(values, "detunings", MOST_SIDE))
    if not -20 * omega <= detunings[0] <= detunings[-1] <= 0.95 * omega:
        raise NetphaseError(
            "input",
            f"The detunings must be from {-20 * omega:.4g} to {0.95 * omega:.4g}: at omega = {omega:.6g} the input "
            "would have no frequency left. For a much slower or faster input, choose another ratio.",
            details={"key": "detunings"},
        )
    return detunings


def checked_powers(values: Sequence[float]) -> Floats:
    powers = np.unique(finite(values, "powers", MOST_SIDE))
    if powers[0] <= 0:
        raise NetphaseError("input", f"The powers must be above 0, not {powers[0]:g}.", details={"key": "powers"})
    return powers


def framing_detunings(own: Resonance, power: float, size: int) -> Floats:
    """Detunings that take in the tip, and both edges at the highest power."""
    half = max(1.3 * own.half_width, 0.05 * own.reach if own.flat else 0.0)
    ends = np.sqrt(power) * np.array([min(own.centre - half, -0.2 * half), max(own.centre + half, 0.2 * half)])
    low, high = np.clip(ends, -0.6 * own.omega, 0.6 * own.omega)
    detunings = np.linspace(low, high, size)
    return np.where(np.abs(detunings) < 1e-6 * (high - low), 0.0, detunings)
