"""Variables that take thousands of loops to change: which they are, and how to skip along their drift."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.errors import NetphaseError, suppress_refusal
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction import refusals
from netphase_core.reduction.cycle import NEUTRAL, Cycle, make_cycle, precisions
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.recurrence import Guess
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Stretch, Transient

_LITTLE = 0.05
_MOST_SKIPS = 80
_LOOPS = 2.0 ** np.arange(4, 50)  # the lengths of skip that are tried


@dataclass(frozen=True, eq=False)
class Drift:
    """One loop that closes but for its slow variables."""

    loop: Cycle
    slow: Ints  # the one that drifts most comes first
    state: Floats
    gap: Floats

    @property
    def speed(self) -> float:
        return float(self.gap[self.slow[0]] / self.loop.period)

    @property
    def value(self) -> float:
        return float(self.state[self.slow[0]])

    @property
    def is_measurable(self) -> bool:
        """Whether it is still well clear of the rounding of the variable's value."""
        return abs(self.speed * self.loop.period) > 1e-9 * abs(self.value)


def slow_variables(model: Model, loop: Cycle, monitor: Monitor, fading: float = _LITTLE) -> Ints:
    """Those that hardly move, and keep a push all round the loop but for the share `fading`. No units enter."""
    states = np.concatenate([loop.orbit.starts(), loop.orbit.ends()])
    swings, size = np.ptp(states, axis=0), loop.scales.size
    slow = (swings > 0) & (swings < _LITTLE * np.abs(states).max(axis=0)) & ~model.angles
    if not slow.any():
        return np.flatnonzero(slow)
    kinds = np.unique(model.kinds[slow], return_inverse=True)[1]
    pushes = np.zeros((model.size, kinds.max() + 1))
    pushes[slow, kinds] = size[slow]
    flow, nodes, lost = LinearFlow(model, loop, monitor, tolerance=1e-7), np.linspace(0, loop.period, 8), []
    for start, end in pairwise(nodes):
        pushes = flow.carry(pushes, start, end).real
        lost.append(np.abs(pushes[slow, kinds] / size[slow] - 1))
    return np.asarray(np.flatnonzero(slow)[(np.max(lost, axis=0) < _LITTLE) & (lost[-1] < fading)])


def find_drift(run: Transient, stretch: Stretch, guess: Guess, *, known: bool) -> Drift | None:
    """Unless the drift is `known` from the stretch before, it must last all through this one."""
    model, scales, precision = run.model, stretch.scales, precisions(run.model)[0]
    stepper = free_stepper(model, precision.orbit, run.monitor)
    flow = stepper.run(guess.state, 0.0, guess.period, scales.floor, "pieces")
    if not flow.reached:
        return None
    loop, gap = make_cycle(flow, scales, precision), difference(model, flow.state, guess.state)
    slow = np.zeros(0, dtype=np.int64)
    with suppress_refusal("unresolved"):
        slow = slow_variables(model, loop, run.monitor)
    if not len(slow):
        return None
    slow = slow[np.argsort(-np.abs(gap / scales.size)[slow])]
    # A burster's slow variable turns round within the stretch, and is a part of its cycle.
    steady = (stretch.drifts() > 0) | (stretch.extent(1.0) < 1e-3 * scales.size)
    return Drift(loop, slow, guess.state, gap) if known or steady[slow[0]] else None


def follow(run: Transient, drift: Drift, drifts: list[Drift]) -> bool:
    """Move the run on, and add the drift to those followed so far. False if it is of no use; raises if nothing is."""
    if (later := _skip(run.model, drift, run.monitor)) is None:
        return False
    state, duration, arrived = later
    if arrived:
        if len(slowest := slow_variables(run.model, drift.loop, run.monitor, 2 * NEUTRAL)):
            raise endless(run, drifts) or refusals.too_slow(run, slowest, drift.loop.period)
        return False
    drifts.append(drift)
    if len(drifts) == _MOST_SKIPS:
        raise endless(run, drifts) or refusals.too_slow(run, drift.slow, drift.loop.period, drifting=True)
    run.skip_to(state, duration, 20 * len(drift.loop.times))
    return True


def _skip(model: Model, drift: Drift, monitor: Monitor) -> tuple[Floats, float, bool] | None:
    """The state some loops later, how long they take, and whether the slow variables have then come to rest.

    It is a step of the implicit Euler method on the return map, as long as leaves the loop much as it is.
    None if the loop repels.
    """
    loop, slow, size = drift.loop, drift.slow, model.size
    units = loop.scales.local(drift.state)
    monodromy = LinearFlow(model, loop, monitor).carry(np.diag(units), 0.0, loop.period).real / units[:, None]
    along = problems.rates(model, drift.state + drift.gap) * loop.period / units
    matrix = np.block([[np.eye(size) - monodromy, -along[:, None]], [along / (along @ along), 0.0]])
    across = np.eye(size) - np.outer(along, along / (along @ along))
    growth = np.abs(np.linalg.eigvals(across @ monodromy)).max() - 1
    if not growth < _LITTLE:
        return None
    limits = np.full(size + 1, _LITTLE)  # the last is of the period
    limits[slow] = np.abs(drift.state / units)[slow].clip(min=_LITTLE)
    change, taken, arrived = np.zeros(size + 1), 0.0, False
    for loops in _LOOPS:
        trial = np.linalg.solve(matrix + np.diag(np.append(np.ones(size), 0)) / loops, np.append(drift.gap / units, 0))
        if (np.abs(trial) > limits).any() or loops * growth > 0.5:
            break
        arrived = np.abs(trial - change)[slow].max() <= 1e-3 * np.abs(trial[slow]).max()
        change, taken = trial, loops
        if arrived:
            break
    state = drift.state.copy()
    state[slow] += (units * change[:-1])[slow]  # the others follow in the free run, which fires their resets
    return (state, taken * loop.period, bool(arrived and np.abs(change).max() < 1e-3)) if taken else None


def endless(run: Transient, drifts: list[Drift]) -> NetphaseError | None:
    """The refusal, if a variable has grown a hundredfold at a speed that does not fall, or is a power of its value.

    Such a variable comes to look still, as its drift in one loop is lost beside its value.
    """
    if len(drifts) < 4 or len({int(drift.slow[0]) for drift in drifts[-3:]}) > 1:
        return None
    values, speeds = np.array([(drift.value, drift.speed) for drift in drifts[-3:]]).T
    powers = np.diff(np.log(np.abs(speeds))) / np.diff(np.log(np.abs(values)))
    grown = abs(values[-1]) > 100 * abs(drifts[0].state[drifts[-1].slow[0]]) and (values * speeds > 0).all()
    steady = powers[1] > -1e-5 or abs(powers[1] / powers[0] - 1) < 1e-3
    return refusals.drifting(run, int(drifts[-1].slow[0])) if grown and steady else None
