"""How a run under an input ended, in words."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, tau
from typing import Literal

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.gamma import fixed_points
from netphase_core.control.judge import E_FOLDS, Fork, Verdict, judge
from netphase_core.control.prediction import time_to_settle
from netphase_core.control.trend import SETTLED, trend, unwrapped
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.study.limits import MAX_PERIODS

Outcome = Literal["locked at the target", "locked elsewhere", "still converging", "slipping", "rhythm lost"]

AT_TARGET = 0.1  # rad; strong inputs lock a little off target, and the final error says by how much
LOCKED_WITHIN = 0.02  # rad of the final phase, for the time to lock


@dataclass(frozen=True, eq=False)
class Expectation:
    """What is known of a run before it starts."""

    gamma: Curve
    detuning: float
    target: float
    period: float
    transient: int  # periods


@dataclass(frozen=True)
class Conclusion:
    outcome: Outcome
    locked_after: int | None = None  # periods
    notes: tuple[str, ...] = ()


def so_far(phases: Floats, expected: Expectation) -> Conclusion:
    """For a run that is still going, which no displaced start has tested."""
    if np.isnan(phases[-1]):
        return Conclusion("rhythm lost")
    return Conclusion(
        "slipping" if trend(unwrapped(phases), expected.transient).kind == "winding" else "still converging"
    )


def ending(phases: Floats, expected: Expectation, fork: Fork, cycles_in: Callable[[int], int]) -> Conclusion:
    """From the relative phase after each period. `cycles_in` counts the rhythm's cycles in so many more periods."""
    if np.isnan(phases[-1]):
        return Conclusion("rhythm lost")
    path, periods = unwrapped(phases), len(phases) - 1
    points = fixed_points(expected.gamma, expected.detuning)
    stability = max((-point.slope for point in points if point.stable), default=0.0)
    least = ceil(E_FOLDS / (stability * expected.period)) if stability > 0 else 0
    if periods < least and so_far(phases, expected).outcome != "slipping":
        return Conclusion("still converging", notes=(_too_short(path, expected, least),))
    verdict = judge(path, fork, periods, expected.transient)
    if verdict.kind == "undecided":
        if not points and _slips_as_predicted(path, expected):
            return Conclusion("slipping")
        return Conclusion("still converging", notes=(_unsettled(path, expected, least, verdict),))
    if verdict.kind == "slipping":
        return Conclusion("slipping")
    if (cycles := cycles_in(verdict.repeat)) != verdict.repeat:
        return Conclusion("slipping", notes=(f"The rhythm follows the input at the ratio {cycles}:{verdict.repeat}.",))
    return _locked(path, expected.target, verdict)


def _locked(path: Floats, target: float, verdict: Verdict) -> Conclusion:
    recent = path[-verdict.repeat :] if verdict.kind == "locked" else path[len(path) // 2 :]
    width, middle = float(np.ptp(recent)), (recent.min() + recent.max()) / 2
    after = int(np.flatnonzero(np.abs(path - middle) > max(width, LOCKED_WITHIN)).max(initial=-1)) + 1
    hops = f"The phase does not come to one value: it stays within a band {width:.2g} rad wide."
    notes = (hops,) if width > SETTLED else ()
    near = np.abs(wrap(recent - target)).max() < AT_TARGET
    return Conclusion("locked at the target" if near else "locked elsewhere", after, notes)


def _slips_as_predicted(path: Floats, expected: Expectation) -> bool:
    """Short of a whole turn: whether the reduction's error is well below even the slowest pace that it predicts."""
    late = path[len(path) // 2 :]
    if len(late) < 2:
        return False
    slowest = np.abs(expected.detuning + expected.gamma.at_gauss()).min()
    paces = expected.detuning + expected.gamma((late[1:] + late[:-1]) / 2)[:, 0]
    return bool(np.abs(wrap(np.diff(late) - paces * expected.period)).max() < 0.5 * slowest * expected.period)


def _needed(path: Floats, expected: Expectation, least: int) -> int:
    """Periods in all, by the reduction from where the run has got to. 0 if it has nowhere to go."""
    time = time_to_settle(expected.gamma, expected.detuning, float(path[-1]), SETTLED / 3)
    if not np.isfinite(time):
        return 0
    needed = max(1.2 * (len(path) - 1 + time / expected.period), 1.5 * least, 2 * expected.transient)
    step = 10 ** max(0, int(np.log10(needed + 1)) - 1)
    return int(step * ceil(needed / step))


def _takes(needed: int) -> str:
    remedy = "Use more power." if needed > MAX_PERIODS else "Raise periods, or use more power."
    return f"By the reduction it would take about {needed:,} periods to lock. {remedy}"


def _too_short(path: Floats, expected: Expectation, least: int) -> str:
    return f"So weak a pull cannot show a lock in {len(path) - 1:,} periods. {_takes(_needed(path, expected, least))}"


def _unsettled(path: Floats, expected: Expectation, least: int, verdict: Verdict) -> str:
    width = max(1, len(path) // 8)
    pace = abs(path[-1] - path[-1 - width]) / width
    needed = _needed(path, expected, least)
    if needed and len(path) <= expected.transient:
        return f"The rhythm attracts so weakly that its amplitudes have not settled yet. {_takes(needed)}"
    if verdict.stalled:
        return (
            f"The phase has all but stopped, at {pace:.1g} rad a period, but displaced starts do not return to it. "
            "It may be in a slow passage, or at an unstable state. Raise periods, or try another start."
        )
    if not needed:
        return (
            "The reduction predicts that the phase slips, but the run has not yet turned through 2π. At its present "
            f"pace that takes {tau / max(pace, 1e-12):.2g} periods. Raise periods."
        )
    return f"The phase still moves by {pace:.1g} rad a period. {_takes(needed)}"
