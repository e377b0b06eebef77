"""Where, within a step, a switch first flips."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate.kernels.equations import FEEDBACK, Problem, Tracking, call_model, track
from netphase_core.integrate.kernels.steps import Leg
from netphase_core.model.native import inlined, subroutine

NONE = 2.0  # a step runs from u = -1 to 1
_MOST_HALVINGS = 64  # in one step, since a level that is all rounding error never looks smooth


@subroutine
def _flipped(problem: Problem, tracking: Tracking, leg: Leg, table: Floats, end: Floats, u: float, out: Floats) -> bool:
    """Puts the state at u into `leg.probe`, and the switches' true values and levels there into `out`."""
    field, y = problem.field, leg.probe
    for k in range(problem.length):
        value = table[7, k]
        for power in range(6, -1, -1):
            value = value * u + table[power, k]
        y[k] = end[k] if u == 1 else value
    if problem.kind == FEEDBACK:
        track(problem, tracking, y)
    call_model(field, field.switches, problem.scratch[2] if problem.kind == FEEDBACK else y, out)
    held, found = field.real[len(field.real) - field.held :], False
    for k in range(field.held):
        found |= out[leg.places[k]] != held[k] and held[k] == held[k]
    return found


@inlined
def _doubtful(leg: Leg, low: Floats, middle: Floats, high: Floats) -> bool:
    """Whether a level turns round so near to 0 that it might cross twice between the samples."""
    for place in leg.places:
        a, m, b = low[place + 1], middle[place + 1], high[place + 1]
        bend = abs(a - 2 * m + b)
        if abs(b - a) < 3 * bend and min(abs(a), abs(m), abs(b)) < bend:
            return True
    return False


@inlined
def _secant(leg: Leg, low: Floats, high: Floats) -> float:
    """The fraction of a bracket at which its first level would pass 0, if they were straight."""
    fraction = NONE
    for place in leg.places:
        guess = low[place + 1] / (low[place + 1] - high[place + 1])
        if low[place] != high[place] and 0 <= guess < fraction:
            fraction = guess
    return fraction if fraction <= 1 else 0.5


@inlined
def _close_in(problem: Problem, tracking: Tracking, leg: Leg, table: Floats, end: Floats, a: float, b: float) -> float:
    """The far end of the least bracket, so that the state there is truly past the switch."""
    low, trial, high, slow = leg.levels[0], leg.levels[1], leg.levels[2], False
    while b - a > 5e-16:
        width = b - a
        fraction = 0.5 if slow else _secant(leg, low, high)
        # Leaning towards the middle puts the trial beyond the root, so that both ends close in.
        lean = min(max(0.05 * width, 0.002), abs(0.5 - fraction))
        u = a + width * (fraction + lean if fraction < 0.5 else fraction - lean)
        u = u if a < u < b else (a + b) / 2
        if _flipped(problem, tracking, leg, table, end, u, trial):
            b, high, trial = u, trial, high
        else:
            a, low, trial = u, trial, low
        slow = not slow and b - a > width / 2
    _flipped(problem, tracking, leg, table, end, b, trial)
    return b


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inlined
def _shorten(table: Floats, fraction: float) -> None:
    """The same polynomials over that first part of their step."""
    for k in range(table.shape[1]):
        for first in range(7):
            for power in range(6, first - 1, -1):
                table[power, k] += (fraction - 1) * table[power + 1, k]
        scale = 1.0
        for power in range(8):
            table[power, k] *= scale
            scale *= fraction


@subroutine
def cut_step(
    problem: Problem, tracking: Tracking, leg: Leg, table: Floats, end: Floats, t: float, later: float
) -> float:
    """When a switch first flips, with the step's polynomials and its end state cut to there; or else NaN."""
    low, middle, high, h = leg.levels[0], leg.levels[1], leg.levels[2], later - t
    # The stride carries over from step to step: where the state is simple, a step may span many turns of a level.
    a, stride, halvings, found = -1.0, 2 * leg.clock[2] / h if leg.clock[2] > 0 else 2.0, 0, NONE
    _flipped(problem, tracking, leg, table, end, a, low)
    while a < 1 and found == NONE:
        b = a + stride if a + 1.2 * stride < 1 else 1.0
        m = (a + b) / 2
        early = _flipped(problem, tracking, leg, table, end, m, middle)
        late = _flipped(problem, tracking, leg, table, end, b, high)
        if b - a > 1e-9 and halvings < _MOST_HALVINGS and _doubtful(leg, low, middle, high):
            stride, halvings = (b - a) / 2, halvings + 1
        elif early or late:
            _copy(middle, high if early else low)
            found = _close_in(problem, tracking, leg, table, end, a if early else m, m if early else b)
        else:
            _copy(high, low)
            a, stride = b, max(stride, 2 * (b - a))
    leg.clock[2] = stride * h / 2
    if found == NONE:
        return np.nan
    _copy(leg.probe, end)
    time = later if found == 1 else min(t + h * (found + 1) / 2, later)
    _shorten(table, (time - t) / h)
    return time
