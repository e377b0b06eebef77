"""Where and how a stable rhythm ends, from the last cycles on its branch. Each kind needs its own evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.extrapolation import Zero, find_zero
from netphase_core.analyses.continuation.solution import Solution
from netphase_core.errors import suppress_refusal
from netphase_core.integrate import problems
from netphase_core.reduction.cycle import as_curve
from netphase_core.reduction.rest import nearest_rest
from netphase_core.reduction.scales import difference

Kind = Literal["fold", "branch point", "period doubling", "torus", "hopf", "infinite period", "unresolved"]

_WEAK = 1e-4  # the margin below which an end is named. From further off, a fold can look like a Hopf point


@dataclass(frozen=True)
class Ending:
    kind: Kind
    value: float  # of the parameter
    uncertainty: float
    period: float  # of the last cycle that was found
    multiplier: complex  # its largest
    message: str = ""


def ending_at(last: Solution, kind: Kind, value: float, error: float) -> Ending:
    return Ending(kind, float(value), float(max(error, 1e-10 * abs(value))), last.period, last.multiplier)


def extrapolated_ending(branch: Branch, history: Sequence[Solution], scale: float, *, stalled: bool) -> Ending | None:
    """An end that the last cycles close in on. Unless no step can go further, only one that is beyond doubt.

    `scale` is a change of the parameter that counts as large.
    """
    unnamed, direction = None, np.sign(history[-1].value - history[0].value)
    # Where the steps stall, the very last cycles may be ruled by rounding.
    for cut in (0, 1, 2, 3, 5, 8, 12) if stalled else (0,):
        part = history[: max(len(history) - cut, 1)]
        ending = _stability_lost(branch, part, scale, stalled) or _period_unbounded(branch, part, scale, stalled)
        if ending and direction * (history[-1].value - ending.value) < ending.uncertainty:
            if ending.kind != "unresolved":
                return ending
            unnamed = unnamed or ending
    return unnamed


def _stability_lost(branch: Branch, history: Sequence[Solution], scale: float, stalled: bool) -> Ending | None:
    last, values = history[-1], [solution.value for solution in history]
    if last.margin > (0.3 if stalled else _WEAK):
        return None
    # A margin that is not well above its noise is no use.
    clear = [solution for solution in history if not 1e-2 * solution.margin < solution.noise < np.inf] or [last]
    zero = find_zero([solution.value for solution in clear], np.log([solution.margin for solution in clear]).tolist())
    # Steps may also stall for a cause of their own, long before the multiplier would have reached the circle.
    if zero is None or not (zero.distance < 1e-4 * scale or (stalled and last.margin < _WEAK)):
        return None
    noise = min(clear[-1].noise / clear[-1].margin, 1.0)
    error = zero.error + 3 * zero.distance * noise / zero.power
    if zero.power < 0.8:  # Newton's method leaves an error along the branch, which the weak attraction magnifies
        error += 3 * max(s.closure / s.margin / np.abs(s.slope[:-1] / s.scales.size).max() for s in clear[-3:])
    if not stalled and zero.error > max(1e-7 * scale, error - zero.error):
        return None  # nearer cycles will do better
    # A complex pair that closes in on +1 is no torus, nor is one that noise makes of a fold's and the trivial one.
    angle, earlier = (abs(solution.logs[0].imag) for solution in (last, _behind(history, zero, 4)))
    if angle > min(last.noise, 0.1) and 0.8 * angle < earlier < angle / 0.8:
        steady = stalled or zero.drift < 0.1
        return ending_at(last, "period doubling" if angle == np.pi else "torus", zero.value, error) if steady else None
    # The whole cycle is as large as the variable that has shrunk least.
    moving = last.spread > 1e-4 * last.diameter * last.ruler
    sizes = np.log([(solution.spread[moving] / last.spread[moving]).min() for solution in history]).tolist()
    if (size := find_zero(values, sizes)) and size.power > 0.1 and abs(size.value - zero.value) < 0.5 * zero.distance:
        # Unless the size falls as a square root, a fold may hide between here and the rest state's own change.
        usual = size.has_power(0.5) and zero.has_power(1)
        if usual and (exact := _hopf(branch, last, zero)):
            return ending_at(last, "hopf", *exact)
        if stalled or usual:
            return ending_at(last, "hopf", zero.value, error if usual else error + zero.distance)
        return None
    # The margin falls as a square root at a fold, and in a straight line, or faster, where the cycle goes on.
    if zero.has_power(0.5) or (stalled and abs(zero.power - 0.5) < 0.1 and zero.drift < 0.3):
        return ending_at(last, "fold", zero.value, error)
    if zero.has_power(max(round(zero.power), 1)):
        return ending_at(last, "branch point", zero.value, error)
    return ending_at(last, "unresolved", zero.value, error + zero.distance) if stalled else None


def _behind(history: Sequence[Solution], zero: Zero, times: float) -> Solution:
    """The last cycle that is so many times further from the zero than the latest is."""
    return next((each for each in history[::-1] if abs(each.value - zero.value) > times * zero.distance), history[0])


def _hopf(branch: Branch, last: Solution, zero: Zero) -> tuple[float, float] | None:
    """Near the zero, where the rest state inside the cycle has imaginary eigenvalues; and to within what."""
    centre = branch.orbit(last).mean()

    def growth(value: float) -> float:
        model = branch.model(value)
        if (rest := nearest_rest(model, centre, last.ruler)) is None:
            return np.nan
        rates = np.linalg.eigvals(problems.jacobian(model, rest.state) * last.ruler / last.ruler[:, None])
        return float(rates[np.abs(rates - 2j * np.pi / last.period).argmin()].real)

    older, newer = (last.value, growth(last.value)), (zero.value, growth(zero.value))
    precision = 1e-6 * zero.distance + 1e-13 * abs(zero.value)
    for _ in range(8):
        change = newer[1] * (newer[0] - older[0]) / (older[1] - newer[1]) if older[1] != newer[1] else 0.0
        if not abs(newer[0] + change - zero.value) < 0.1 * zero.distance:
            return None
        if abs(change) < precision:
            return newer[0] + change, precision
        older, newer = newer, (newer[0] + change, growth(newer[0] + change))
    return None


def _period_unbounded(branch: Branch, history: Sequence[Solution], scale: float, stalled: bool) -> Ending | None:
    """The period grows as a power of the distance where rest states are born on the cycle, and as its logarithm
    where the cycle runs into one that is there."""
    last, values = history[-1], [solution.value for solution in history]
    periods = np.array([solution.period for solution in history])
    if last.period <= periods[0]:
        return None
    zero = find_zero(values, (-np.log(periods)).tolist())
    if zero and zero.power > 0.2 and zero.drift < 0.03:
        error = zero.error + 1e-5 * zero.distance
        close = stalled or (zero.distance < 1e-2 * scale and error < 1e-6 * scale)
        past = zero.value + np.copysign(error, zero.value - last.value)
        return ending_at(last, "infinite period", zero.value, error) if close and _halts(branch, last, past) else None
    zero = saddle_loop(history)
    if zero is None or zero.distance > (1e-4 if stalled else 1e-7) * scale:
        return None
    # If the saddle repels more than it attracts, the cycle will lose its stability before it gets there.
    firm = last.margin >= 0.97 * _behind(history, zero, 30).margin
    kind: Kind = "infinite period" if firm else "unresolved"
    return ending_at(last, kind, zero.value, zero.error + zero.distance) if firm or stalled else None


def saddle_loop(history: Sequence[Solution]) -> Zero | None:
    """Where the cycle would run into a rest state, if its period and its least speed both say that it will."""
    last, periods = history[-1], np.array([solution.period for solution in history])
    zero = find_zero([solution.value for solution in history], (-8 * periods / np.ptp(periods)).tolist())
    if zero is None or zero.drift > 0.1:
        return None
    # As a canard grows, its period also follows a logarithm, but nowhere on it does the motion come to a halt.
    earlier = _behind(history, zero, 30)
    halting = last.slowest / earlier.slowest < (zero.distance / abs(earlier.value - zero.value)) ** 0.1
    return zero if halting else None


def _halts(branch: Branch, last: Solution, value: float) -> bool:
    """Whether at that value the network fails to get round the cycle in a thousand times its last period."""
    flow = None
    with suppress_refusal("input"):
        flow = branch.run(value, last.state, 1e3 * last.period, last.scales.floor)
    if flow is None or not flow.reached:
        return False
    there, here = (
        np.linalg.norm(difference(branch.model(last.value), states[1:], states[:-1]) / last.ruler, axis=1).sum()
        for states in (as_curve(flow.times, flow.record).starts(), branch.orbit(last).starts())
    )
    return bool(there < 1.5 * here)
