"""The one judge of locking, for plain runs, maps and pairs: a run is locked if displaced starts return to it."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, log, tau
from typing import Literal

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.trend import SETTLED, Trend, hopping, trend, winds
from netphase_core.integrate.curve import wrap

E_FOLDS = 2  # a run in which a displacement would shrink by fewer cannot tell
_WIDEST = 3 * SETTLED  # rad of displacement
_RETURNED = 0.1  # of the displacement
_MET = 1e-3  # of it; starts this close have no order left to judge by


@dataclass(frozen=True, eq=False)
class Look:
    phase: float
    state: Floats  # in units of the cycle's size; a row for each way to compare two states, of which the nearer counts


DisplacedRun = Callable[[int], Look]  # goes on for so many looks, and takes the last
Fork = Callable[[float], DisplacedRun]  # a copy of the run from its end, with the phase ahead by so much


@dataclass(frozen=True)
class Verdict:
    kind: Literal["locked", "trapped", "slipping", "undecided"]
    repeat: int = 1  # looks
    phase: float = np.nan  # where a locked run is heading, or the middle of a trapped one's band
    width: float = np.nan  # of the interval that holds that phase, or of the band
    stalled: bool = False  # the phase seemed to have settled, but displaced starts did not return

    def from_true(self, true: float, judged: float) -> tuple[float, float]:
        """The locked phase and its uncertainty, from the `true` phase at the end and the rough one that was judged."""
        left = self.phase - judged
        return float(wrap(true + left)), self.width / 2 + 0.3 * abs(left) + 1e-4


def judge(path: Floats, fork: Fork, allowed: int, transient: int, turn: float = tau) -> Verdict:
    """From the phase at each look, not wrapped, in a run that may take `allowed` looks.

    The amplitudes take `transient` looks to settle, and the places where the phase could lock repeat every `turn`.
    """
    seen = trend(path, transient, turn)
    if seen.kind == "winding":
        return Verdict("slipping")
    if seen.kind == "steady":
        # The basin may be narrow, and `left` may be wrong, so one displacement does not suit every run.
        for lead in dict.fromkeys(float(np.clip(5 * seen.left, least, _WIDEST)) for least in (1e-3, _WIDEST, 1e-4)):
            if found := _returns(fork, lead, float(path[-1]), seen, allowed, transient):
                return found
    if (band := hopping(path)) and _return_to_band(fork, band, len(path), allowed):
        return Verdict("trapped", 1, *band)
    if seen.kind == "steady" and winds(path[-4 * seen.repeat - 1 :], 0, turn):  # by a simple fraction of a turn a look
        return Verdict("slipping")
    return Verdict("undecided", stalled=seen.kind != "moving")


def _returns(fork: Fork, lead: float, end: float, seen: Trend, allowed: int, transient: int) -> Verdict | None:
    """Starts on either side that both move inwards have an attracting orbit between them.

    In a slow passage they come closer too, but both move the same way.
    """
    both, block, done, inwards = (fork(lead), fork(-lead)), seen.repeat, 0, 0
    low, high, distances = -lead, lead, []
    while done < allowed * log(1 / _RETURNED) / E_FOLDS + 2 * block:
        ahead, behind = (displaced(block) for displaced in both)
        done, before = done + block, (low, high)
        low, high = np.sort(wrap(np.array([ahead.phase, behind.phase]) - end))
        if not np.abs([low, high]).max() < 3 * lead + SETTLED:
            return None
        shrunk = (high - low) / max(before[1] - before[0], 1e-300)
        met = max(high, before[1]) - min(low, before[0]) < _MET * lead + 1e-5
        inwards = inwards + 1 if before[0] < low and high < before[1] and shrunk < 0.9 else 0
        distances.append(float(np.nanmin(np.abs(ahead.state - behind.state).max(axis=1))))
        closer = _closing(distances, shrunk, phases_met=before[1] - before[0] < 0.3 * _RETURNED * lead)
        waited = inwards > 1 and done >= min(transient, allowed)
        if closer and (met or (waited and high - low < 2 * _RETURNED * lead)):
            middle = (low + high) / 2
            return Verdict("locked" if abs(middle) < SETTLED else "undecided", seen.repeat, end + middle, high - low)
        if shrunk > 0.6 or high - low < _RETURNED * lead:
            block = min(2 * block, seen.repeat * ceil(allowed / (4 * seen.repeat)))
    return None


def _closing(distances: list[float], shrunk: float, *, phases_met: bool) -> bool:
    """A symmetric state can hold its phase and yet give way to a lopsided one. The phases' return hides that."""
    *earlier, last = distances
    if not earlier or last < 1e-7:
        return bool(earlier)
    keeps_pace = last < 1.1 * shrunk * earlier[-1] and last < 2 * _RETURNED * earlier[0]
    return last < min(earlier[-2:]) and (phases_met or keeps_pace)


def _return_to_band(fork: Fork, band: tuple[float, float], length: int, allowed: int) -> bool:
    """Where nothing holds the phase, a displaced start hops in a band that is displaced as far."""
    (middle, width), count = band, int(np.clip(length // 4, 8, 64))
    lead = _WIDEST + width / 2

    def returns(displaced: DisplacedRun) -> bool:
        for wait in (length // 4, length // 2, min(length, allowed)):
            displaced(wait)
            offsets = wrap(np.array([displaced(1).phase for _ in range(count)]) - middle)
            if np.abs(offsets).max() < width / 2 + lead / 4:
                return True
        return False

    return returns(fork(lead)) and returns(fork(-lead))


def desymmetrised(state: Floats, further: Floats, units: Floats) -> Floats:
    """Each variable a different part of the way to a state a little further on, so that no symmetry is kept."""
    if not np.abs((further - state) / units).max() < 0.05:  # a spike or a reset lies between them
        return state
    return np.asarray(state + (further - state) * (0.618 * np.arange(len(state)) ** 2 % 1))
