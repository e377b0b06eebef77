"""How a run ended, in words."""

from dataclasses import dataclass
from math import tau
from typing import Literal

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.curve import wrap

Outcome = Literal["locked at the target", "locked elsewhere", "still converging", "slipping", "rhythm lost"]

AT_TARGET = 0.1  # rad; strong inputs lock a little off target, and the final error says by how much
SETTLED = 0.01  # rad that the phase may have left to go
LOCKED_WITHIN = 0.02  # rad of the final phase, for the time to lock
_CREEP = 1e-4  # rad between the last two eighths of a run


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    locked_after: int | None = None  # periods
    notes: tuple[str, ...] = ()


def judge(phases: Floats, target: float, *, can_lock: bool = True) -> Verdict:
    """From the relative phase after each period, and whether the reduced model has any fixed point."""
    if np.isnan(phases[-1]):
        return Verdict("rhythm lost")
    known = np.flatnonzero(~np.isnan(phases))
    path = np.interp(np.arange(len(phases)), known, np.unwrap(phases[known]))
    width = max(1, len(path) // 8)
    if len(path) < 4:
        return Verdict("still converging" if can_lock else "slipping")
    early, middle, late = path[-3 * width :].reshape(3, width)
    before, last = middle.mean() - early.mean(), late.mean() - middle.mean()
    ratio = abs(last) / max(abs(before), 1e-300)
    remaining = abs(last) * ratio / (1 - ratio) if ratio < 1 else np.inf
    recent = path[-2 * width - 1 :]
    # A strong input can hold the phase in a band, round which it then hops for ever.
    hops = np.abs(np.diff(recent)).sum() > 4 * np.ptp(recent) and np.ptp(late) > max(0.8 * np.ptp(early), SETTLED)
    still = np.ptp(recent) < 1e-5 or (
        remaining < SETTLED and (np.ptp(late) < 2 * SETTLED or width > 1) and abs(last) < 0.1
    )
    notes: tuple[str, ...]
    if hops and np.ptp(path[-4 * width :]) < np.pi:
        note = f"The phase does not come to one value: it stays within a band {np.ptp(recent):.2g} rad wide."
        centre, band, notes = float(recent.mean()), float(np.ptp(recent)), (note,)
    elif still and (can_lock or np.ptp(recent) < 1e-3):
        centre, band, notes = path[-1], LOCKED_WITHIN, ()
    else:
        return Verdict("slipping" if np.ptp(path) > tau or not can_lock else "still converging")
    after = int(np.flatnonzero(np.abs(path - centre) > band).max(initial=-1)) + 1
    off = np.abs(wrap((recent if notes else centre) - target)).max()
    if off < AT_TARGET:
        return Verdict("locked at the target", after, notes)
    if not notes and abs(last) > _CREEP:
        notes = (
            f"The phase still creeps by {abs(last) / width:.1g} rad a period. A very slow passage looks like a lock, "
            "so run it for longer before you rely on this one.",
        )
    return Verdict("locked elsewhere", after, notes)
