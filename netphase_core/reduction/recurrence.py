"""Where a trajectory nearly closes on itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Stretch

_NEAR = 0.03  # of the orbit's diameter
_MOST_LOOPS = 400


@dataclass(frozen=True, eq=False)
class Guess:
    state: Floats
    period: float
    diameter: float  # in units of the variables' sizes
    miss: float  # as a fraction of the diameter


def near_returns(model: Model, stretch: Stretch, monitor: Monitor) -> Iterator[Guess]:
    """Shortest first. A longer one is offered only if it closes much better, as after a period doubling."""
    times, states, size = stretch.times, stretch.states, stretch.scales.size
    if len(times) < 16 or ((stretch.extent() / size).max() < 1e-4 and not stretch.is_firing):  # mere noise at rest
        return
    # The longest late step is a calm place, where Newton's method is not thrown by a small error in time.
    late = len(times) * 3 // 4
    here = late + int(np.diff(times[late:]).argmax())
    if model.events and (middle := _halfway(model, stretch, here, monitor)) is not None:  # a step may start at an event
        times = np.insert(times, here + 1, (times[here] + times[here + 1]) / 2)
        states, here = np.insert(states, here + 1, middle, axis=0), here + 1
    gaps = difference(model, states[: here + 1], states[here]) / size
    normal = difference(model, states[here + 1], states[here]) / size
    velocity = problems.rates(model, states[here]) / size
    if velocity @ normal > 0.5 * np.linalg.norm(velocity) * np.linalg.norm(normal):
        normal = velocity
    heights = gaps @ normal
    flowing = np.diff(times[:here]) > 0  # a reset may jump across the section
    crossings = np.flatnonzero((heights[:-2] < 0) & (heights[1:-1] >= 0) & flowing)[::-1][:_MOST_LOOPS]
    stepper = free_stepper(model, stretch.tolerance, monitor)
    low, high, done = states[here], states[here], here
    best = 3 * _NEAR
    for k in crossings:
        low, high = np.minimum(low, states[k:done].min(axis=0)), np.maximum(high, states[k:done].max(axis=0))
        done, diameter = k, min(float(((high - low) / size).max()), 2.0)
        fraction = heights[k] / (heights[k] - heights[k + 1])
        chord = gaps[k + 1] - gaps[k]
        if np.abs(gaps[k] + fraction * chord).max() > best * diameter + 0.25 * np.abs(chord).max():
            continue
        flow = stepper.run(states[k], 0.0, times[k + 1] - times[k], stretch.scales.floor, "pieces", 2000)
        if not flow.reached:
            continue
        pieces = flow.record.copy()
        pieces[:, 0] = difference(model, pieces[:, 0], states[here])
        time, gap = _on_section(flow.times, pieces / size, normal)
        miss = float(np.abs(gap).max()) / diameter
        if miss < best / 3:
            best = miss
            yield Guess(states[here], times[here] - times[k] - time, diameter, miss)
            if miss < 1e-6:
                return


def _halfway(model: Model, stretch: Stretch, step: int, monitor: Monitor) -> Floats | None:
    stepper, length = free_stepper(model, stretch.tolerance, monitor), np.diff(stretch.times)[step]
    flow = stepper.run(stretch.states[step], 0.0, length / 2, stretch.scales.floor, steps=2000)
    return flow.state if flow.reached else None


def _on_section(times: Floats, pieces: Floats, normal: Floats) -> tuple[float, Floats]:
    """When and where polynomial pieces pass upwards through the plane normal . x = 0."""
    heights = pieces @ normal
    k = int(np.append(heights.sum(axis=1)[:-1] >= 0, True).argmax())
    low, high, coefficients = -1.0, 1.0, heights[k, ::-1].tolist()
    for _ in range(36):
        middle, value = (low + high) / 2, 0.0
        for coefficient in coefficients:
            value = value * middle + coefficient
        low, high = (middle, high) if value < 0 else (low, middle)
    return times[k] + (times[k + 1] - times[k]) * (low + 1) / 2, low ** np.arange(8) @ pieces[k]


def repeats(model: Model, cycle: Cycle) -> int:
    """How many times a closed orbit goes round its least period."""
    most = min(max(len(cycle.orbit.pieces) // 4, len(cycle.events) + 1), _MOST_LOOPS, 200_000 // model.size)
    counts = np.arange(2, max(3, most))
    start = cycle.orbit(0.0)
    gaps = np.abs(difference(model, cycle.orbit(2 * np.pi / counts), start) / cycle.scales.size).max(axis=1)
    diameter = (np.ptp(cycle.orbit.starts(), axis=0) / cycle.scales.size).max()
    return int(counts[gaps < max(1e-6 * diameter, 1e3 * cycle.precision.orbit)].max(initial=1))
