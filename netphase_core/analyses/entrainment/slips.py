"""How fast a phase slips, with an uncertainty."""

from fractions import Fraction
from math import tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.trend import LONGEST_REPEAT

SLIPS_WITHIN = 3e-3  # of the rate: a run goes on until it is known so well


def slip_rate(path: Floats) -> tuple[float, float]:
    """Turns for each look, from a phase that is not wrapped and whose transient is over.

    A phase slips in lurches, so its mean pace over any stretch but whole turns is off by a good part of a turn. Whole
    turns are timed here from many looks, and their spread shows what is left of transients and of chance.
    """
    sign, looks = (1.0 if path[-1] >= path[0] else -1.0), len(path) - 1
    turns = np.maximum.accumulate(sign * (path - path[0])) / tau
    if turns[-1] < 1.05:
        return sign * turns[-1] / looks, 1.05 / looks
    whole = max(1, int(turns[-1] / 2))
    firsts = np.flatnonzero(turns + whole <= turns[-1])
    lasts = np.searchsorted(turns, turns[firsts] + whole)
    steps = np.diff(turns, prepend=turns[0] - turns[1])
    early = (turns[lasts] - turns[firsts] - whole) / steps[lasts]  # the part of the last step that was too much
    times = lasts - firsts - early
    uneven = np.minimum(1, np.abs(steps[lasts] - steps[lasts - 1]) / steps[lasts])
    time = float(times.mean())
    rate = whole / time
    error = rate * float(2 * np.abs(times - time).max() + (uneven * early * (1 - early)).mean()) / time
    # Near a simple fraction the looks fall at a few phases only, which drift too slowly to have been seen all round.
    nearest = Fraction(rate).limit_denominator(LONGEST_REPEAT)
    if abs(rate - nearest) * nearest.denominator * looks < 1:
        error = max(error, 1 / (nearest.denominator * looks))
    return sign * rate, max(error, 1e-7)
