"""What the two integrators share: where a step ends, and what is kept of it."""

from typing import NamedTuple

from netphase_core.arrays import Floats, Ints
from netphase_core.model.native import inlined

# A kernel returns CROSSED at a switch. The last two are found between its calls.
REACHED, PAUSED, STALLED, ESCAPED, CROSSED, SLIDING, PILED_UP = range(7)
HUGE = 1e50  # a state past this has blown up


class Leg(NamedTuple):
    """One call of an integrator. It returns (status, steps, steps limited by stiffness, evaluations)."""

    y: Floats
    clock: Floats  # the time, the next step's length, and the stride of the search for crossings (0 if unknown)
    end: float
    absolute: Floats
    relative: Floats
    tolerance: float
    angles: Ints
    times: Floats  # where each step ended; its length is the most steps that may be taken
    record: Floats  # (steps, 8, length) polynomials, (steps, 1, length) states, or (steps, 0, length)
    places: Ints  # of the switches that are watched, in a row of `levels`
    levels: Floats  # room for three outputs of the model's `switches`,
    table: Floats  # for a step's polynomials,
    probe: Floats  # and for one y


@inlined
def piece_at(breaks: Floats, t: float) -> int:
    low, high = 0, len(breaks) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if breaks[middle] <= t:
            low = middle
        else:
            high = middle
    return low


@inlined
def step_end(t: float, h: float, stop: float) -> float:
    """Land on the stop, and leave no sliver before it."""
    if t + 1.05 * h >= stop:
        return stop
    return (t + stop) / 2 if t + 2 * h > stop else t + h


@inlined
def next_step(leg: Leg, wanted: float, slope: Floats, length: int) -> float:
    """The first is a short guess, which the error control soon corrects."""
    if wanted == 0:
        rate = 0.0
        for k in range(length):
            rate = max(rate, abs(slope[k]) / (abs(leg.y[k]) + leg.absolute[k] / leg.tolerance))
        wanted = max(0.01 / rate, 1e-12 * abs(leg.clock[0]), 1e-150) if rate > 0 else leg.end - leg.clock[0]
    for k in leg.angles:  # a steady rotation has no error to limit its steps, which would then hide whole turns
        wanted = min(wanted, 0.5 / abs(slope[k]))
    return wanted


@inlined
def too_short(t: float, h: float) -> bool:
    return not h > max(1e-15 * abs(t), 1e-200)
