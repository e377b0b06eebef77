"""What the phases of a run suggest. That is never a verdict: under a weak input a phase stands still anywhere."""

from dataclasses import dataclass
from math import tau
from typing import Literal

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.curve import wrap

LONGEST_REPEAT = 8  # looks
SETTLED = 0.01  # rad that a locked phase may have left to go
_NOISE = 1e-6  # rad


@dataclass(frozen=True)
class Trend:
    kind: Literal["steady", "hopping", "winding", "moving"]
    repeat: int = 1  # a steady phase comes back after so many looks,
    left: float = np.inf  # and has about so far to go


def unwrapped(phases: Floats) -> Floats:
    """Without its leaps of 2 pi, and straight across the looks at which there was no phase."""
    known = np.flatnonzero(~np.isnan(phases))
    return np.asarray(np.interp(np.arange(len(phases)), known, np.unwrap(phases[known])))


def trend(path: Floats, transient: int, turn: float = tau) -> Trend:
    """From a phase that is not wrapped, at evenly spaced looks. The places where it could lock repeat every `turn`."""
    for repeat in range(1, LONGEST_REPEAT + 1):
        if (left := _left(wrap(path[::-repeat][::-1] - path[-1]), repeat)) < 2 * SETTLED:
            return Trend("steady", repeat, left)
    if hopping(path):
        return Trend("hopping")
    return Trend("winding" if winds(path, transient, turn) else "moving")


def winds(path: Floats, transient: int, turn: float = tau) -> bool:
    """Whether it has passed every place where it could lock, since the amplitudes stopped moving it."""
    return bool(abs(path[-1] - path[min(transient, len(path) // 2)]) > 1.1 * turn)


def _left(path: Floats, repeat: int) -> float:
    """How far it has to go, if it slows as it did over its last three eighths."""
    width = max(1, len(path) // 8)
    if len(path) < 4:
        return np.inf
    early, middle, late = path[-3 * width :].reshape(3, width)
    before, last = middle.mean() - early.mean(), late.mean() - middle.mean()
    if (moved := np.ptp(path[-2 * width - 1 :])) < _NOISE:
        return float(moved)
    if abs(last) >= abs(before) or abs(last) > 0.1 / repeat:
        return np.inf if moved > 10 * _NOISE else float(moved)
    limit = late.mean() + last**2 / (before - last)
    wobble = (np.abs(np.diff(path[-width - 1 :])).sum() - abs(path[-1] - path[-width - 1])) > _NOISE
    return float(max(abs(limit - path[-1]), np.ptp(path[-width - 1 :]) * wobble))


def hopping(path: Floats) -> tuple[float, float] | None:
    """The band in which the phase has gone to and fro for the last half of the run, without closing in."""
    if len(path) < 16:
        return None
    early, late = path[-2 * (len(path) // 4) :].reshape(2, -1)
    low, high = min(early.min(), late.min()), max(early.max(), late.max())
    travel = np.abs(np.diff(np.append(early, late))).sum()
    stays = np.ptp(late) > 0.8 * np.ptp(early) and abs(late.mean() - early.mean()) < 0.25 * (high - low)
    if stays and SETTLED < high - low < np.pi and travel > 4 * (high - low):
        return float(low + high) / 2, float(high - low)
    return None
