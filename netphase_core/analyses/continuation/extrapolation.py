"""Where a quantity that falls along a branch will reach 0, from the last cycles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats


@dataclass(frozen=True)
class Zero:
    """Of the law c |p - value|^power."""

    value: float
    power: float
    distance: float  # from the last cycle
    error: float  # of the value, from how far it moves when later cycles are used
    drift: float  # the same of the power, as a fraction of it

    def has_power(self, power: float) -> bool:
        return abs(self.power / power - 1) + self.drift < 0.1


def find_zero(values: Sequence[float], logs: Sequence[float]) -> Zero | None:
    """From the quantity's logarithm at each value. None unless three fits agree that it is heading for 0."""
    # Cycles too near to each other would differ by little more than rounding.
    for apart in (0.25, 0.03):
        picks = [len(values) - 1]
        for k in range(len(values) - 2, -1, -1):
            if len(picks) < 5 and logs[k] > logs[picks[-1]] + apart:
                picks.append(k)
        if len(picks) == 5:
            break
    if len(picks) < 5 or not np.isfinite(logs[picks[-1] :]).all() or logs[-1] > 0.01 + min(logs[picks[-1] :]):
        return None
    fits = np.array([_fit(np.take(values, picks[k : k + 3]), np.take(logs, picks[k : k + 3])) for k in range(3)])
    if not np.isfinite(fits).all():
        return None
    (value, power), (moves, drifts) = fits[0].tolist(), np.abs(fits[1:] - fits[0]).T
    distances = np.abs(np.take(values, picks) - value)
    # A fit's error falls at least as fast as the distances of its points. The next fit also shows the noise.
    further = np.cumprod(distances[3:] / distances[:2]) ** (1 / 3)
    error = float(max(*(3 * moves / (further - 1)), moves[0]))
    return Zero(value, power, float(distances[0]), error, float(drifts.max() / power)) if error < distances[2] else None


def _fit(values: Floats, logs: Floats) -> tuple[float, float]:
    """The zero and the power through three points, the latest first; NaN if there are none."""
    from scipy.optimize import brentq  # slow to import

    behind, rises = np.abs(values - values[0]), np.diff(logs)

    def mismatch(log_distance: float) -> float:
        spans = np.diff(np.log(behind + np.exp(log_distance)))
        return float(spans[0] / spans[1] - rises[0] / rises[1])

    low, high = np.log(behind[1]) - 12, np.log(behind[2]) + 4
    if not mismatch(low) > 0 > mismatch(high):
        return np.nan, np.nan
    distance = np.exp(brentq(mismatch, low, high))
    return values[0] + np.copysign(distance, values[0] - values[1]), rises[0] / np.log1p(behind[1] / distance)
