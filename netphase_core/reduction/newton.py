"""Newton's method for a closed orbit and its period."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import suppress_refusal
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import DENSE_UP_TO, Cycle, Precision, make_cycle
from netphase_core.reduction.krylov import RecyclingSolver
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.recurrence import Guess, repeats
from netphase_core.reduction.scales import Scales, difference, measure_scales

Step = Callable[[Floats], tuple[Floats, float]]  # the gap -> changes of the start and of the period


class _GiveUpError(Exception):
    """This guess leads nowhere; the free run goes on."""


def polish(
    model: Model, guess: Guess, scales: Scales, precision: Precision, monitor: Monitor, reach: float = 0.05
) -> Cycle | None:
    """The cycle within `reach` diameters of the guess, if there is one. Any further off, it might be
    another rhythm than the one that the network is heading for."""
    cycle: Cycle | None
    try:
        cycle = _iterate(model, guess, scales, precision, monitor, reach)
    except (_GiveUpError, np.linalg.LinAlgError):
        cycle = _relax(model, guess, scales, precision, monitor) if guess.miss < 1e-6 else None
    if cycle is None:
        return None
    if (count := repeats(model, cycle)) > 1:
        once = replace(guess, state=cycle.orbit(0.0), period=cycle.period / count)
        return polish(model, once, scales, precision, monitor)
    states = np.concatenate([cycle.orbit.starts(), cycle.orbit.ends()[-1:]])
    times = cycle.times
    if cycle.events:  # a variable may reach its extreme only as it is reset
        times, states = times.repeat(2)[1:-1], np.hstack([states[:-1], cycle.orbit.ends()]).reshape(-1, model.size)
    if (np.ptp(states, axis=0) / scales.size).max() < 0.2 * min(guess.diameter, 0.01):
        return None  # it has shrunk to a rest state
    return replace(cycle, scales=measure_scales(model, times, states, scales.size))


def _iterate(model: Model, guess: Guess, scales: Scales, precision: Precision, monitor: Monitor, reach: float) -> Cycle:
    state, period, units = guess.state, guess.period, scales.local(guess.state)
    dense = model.size <= DENSE_UP_TO
    rough = 1e-8 if dense or model.events else 1e-6

    def orbit(tolerance: float) -> tuple[Cycle, Floats]:
        flow = free_stepper(model, tolerance, monitor).run(state, 0.0, period, scales.floor, "pieces")
        if not flow.reached:
            raise _GiveUpError
        return make_cycle(flow, scales, precision), flow.state

    cycle, end = orbit(rough)
    step = _linearise(model, cycle, end, units, monitor, guess.miss)
    before, refreshes = np.inf, 0
    for iteration in range(30):
        gap = difference(model, end, state) / units
        closure = np.abs(gap).max()
        if iteration and closure < 10 * precision.orbit:
            return cycle
        change, longer = step(gap)
        length = max(np.abs(change).max(), closure)
        if iteration > 1 and length > 0.5 * before and closure < 1e3 * precision.orbit:
            return cycle  # at the level of the integrator's noise
        if iteration and length > (0.1 if dense else 0.3) * before and closure > 100 * rough:
            if length > before or refreshes == 3:
                raise _GiveUpError
            refreshes += 1
            step = _linearise(model, *orbit(rough), units, monitor, guess.miss)
            change, longer = step(gap)
        elif iteration > 3 and length > 0.9 * before:
            if closure < 1e-7:
                return cycle  # the checks will say how good it is
            raise _GiveUpError
        # Rounding must not move a variable that stands still: a switch may test its exact value.
        change = np.where((gap == 0) & (problems.rates(model, state) == 0), 0.0, change)
        state, period, before = state + units * change, period + longer, length
        moved = np.abs((state - guess.state) / scales.size).max()
        if not (moved < reach * guess.diameter and abs(period / guess.period - 1) < 4 * reach):
            raise _GiveUpError
        cycle, end = orbit(precision.orbit)
    raise _GiveUpError


def _relax(model: Model, guess: Guess, scales: Scales, precision: Precision, monitor: Monitor) -> Cycle | None:
    """By the return map alone. On a canard the period is too steep a function of the start for Newton's method."""
    state, period, units, before = guess.state, guess.period, scales.local(guess.state), np.inf
    for _ in range(12):
        for _ in range(6):  # from one start the steps make the same errors, so the time can settle
            stepper = free_stepper(model, precision.orbit, monitor)
            flow = stepper.run(state, 0.0, period, scales.floor, "pieces")
            gap, along = difference(model, flow.state, state) / units, problems.rates(model, flow.state) / units
            late = float(along @ gap / (along @ along))
            if not (flow.reached and abs(late) < 0.05 * period):
                return None
            if np.abs(late * along).max() < max(precision.orbit, 0.1 * np.abs(gap).max()):
                break
            period -= late
        if (closure := np.abs(gap).max()) < 10 * precision.orbit or 0.5 * before < closure < 1e3 * precision.orbit:
            return make_cycle(flow, scales, precision)
        if not closure < min(0.5 * before, 1e-3):
            return None
        state, before = state + units * gap, closure
    return None


def _linearise(model: Model, cycle: Cycle, end: Floats, units: Floats, monitor: Monitor, miss: float) -> Step:
    """One unknown z holds both changes: its part along the flow is the period's, and the rest the start's."""
    along = problems.rates(model, end) / units
    normal = along / (along @ along)
    dense = model.size <= DENSE_UP_TO
    tangent = LinearFlow(model, cycle, monitor, tolerance=1e-8 if dense else 1e-5)

    def bordered(z: Floats) -> Floats:
        sliding = np.outer(along, normal @ z)
        across = z - sliding
        with suppress_refusal("unresolved"):
            return np.asarray(z - tangent.carry(across * units[:, None], 0.0, cycle.period) / units[:, None])
        raise _GiveUpError

    def split(z: Floats) -> tuple[Floats, float]:
        return z - along * (normal @ z), -float(normal @ z)

    if not dense:
        solver = RecyclingSolver(lambda z: bordered(z[:, None])[:, 0], model.size)
        return lambda gap: split(solver.solve(gap, 3e-3, most=60)[0])
    matrix = bordered(np.eye(model.size))
    values = np.linalg.eigvals(matrix)  # 1 - the multipliers, but for the trivial one
    if np.abs(1 - values).max() > 2 and miss > 1e-5:
        raise _GiveUpError  # a passing visit to an unstable orbit
    left, singular, right = np.linalg.svd(matrix)
    rank = model.size - int((np.abs(values) < cycle.precision.neutral).sum())
    inverse = (right[:rank].T / singular[:rank]) @ left[:, :rank].T
    return lambda gap: split(inverse @ gap)
