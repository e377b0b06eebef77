"""Events at which the phase has no gradient: a cycle that grazes a switch, or crosses two whose order matters."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.saltation import saltations
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.parts import is_network

_AT_ONCE = 1e-8  # of the period
_TOUCHING = 1e-7  # of a level's range
_MOST_LEVELS = 20_000_000
_PART_EVENTS = "Move one of the thresholds a little, or join the events into one."
_PART_CELLS = (
    "If identical cells fire together and kick each other, make them differ a little, or link them through a synapse "
    "whose current rises smoothly."
)


def refuse_grazing(model: Model, cycle: Cycle) -> None:
    """A level that turns round at 0 is crossed after a push one way, and missed after a push the other way."""
    if model.events is None or 8 * len(cycle.orbit.pieces) * model.events.lengths[0] > _MOST_LEVELS:
        return
    switchboard = Switchboard(model)
    values = switchboard.levels(cycle.orbit.at_gauss())
    sizes, near = np.ptp(values, axis=0), np.abs(values)
    turns = (values - np.roll(values, 1, axis=0)) * (np.roll(values, -1, axis=0) - values) < 0
    for switch in np.flatnonzero((turns & (near < 1e-2 * sizes)).any(axis=0)).tolist():
        level = Curve.through(cycle.orbit.breaks, values[:, switch])
        phases = level.derivative().crossings()[0]
        for phase in phases[np.abs(level(phases)[:, 0]) < _TOUCHING * sizes[switch]].tolist():
            # Not a jump, where the level stays on one side, nor a level that dies away to 0.
            close, far = (level(phase + np.array([-step, step]))[:, 0] for step in (1e-7, 0.03))
            smooth = np.abs(close).max() < 2 * _TOUCHING * sizes[switch] and _is_level(level, phase, sizes[switch])
            turns_back = np.abs(far).min() > 30 * _TOUCHING * sizes[switch]
            if smooth and turns_back and _matters(switchboard, cycle, phase, switch):
                name = switchboard.name(cycle.orbit(phase + 0.03), switch)
                raise NetphaseError(
                    "unresolved",
                    f"A cycle of period {cycle.period:.6g} was found, but it is grazing a switch on {name}: it only "
                    "touches the threshold, so the least push decides whether the event happens, and there is no PSF. "
                    "Move the threshold, or change a parameter a little.",
                )


def _is_level(level: Curve, phase: float, size: float) -> bool:
    """A level that bounces off 0 at an angle has crossed it."""
    return bool(np.abs(level.derivative()(phase + np.array([-1e-7, 1e-7]))).max() < 1e-2 * size)


def _matters(switchboard: Switchboard, cycle: Cycle, phase: float, switch: int) -> bool:
    """Whether being just past the switch would make a rate jump, or fire a reset."""
    state = cycle.orbit(phase)
    switchboard.held[:] = np.nan
    _, columns, values = switchboard.slopes(state, switchboard.events.switches[[switch]] + 1)
    normal = np.bincount(columns, values, len(state)) * cycle.scales.size
    step = 1e-5 * cycle.scales.size * normal / np.abs(normal).max()
    for side in (-1, 1):
        switchboard.settle(state - side * step)
        before = switchboard.rates(state)
        fired = switchboard.fire(state + side * step)[1]
        if fired or (np.abs(switchboard.rates(state) - before) > 1e-4 * cycle.omega * cycle.scales.size).any():
            return True
    return False


def ambiguous_order(model: Model, cycle: Cycle, monitor: Monitor) -> NetphaseError | None:
    """The refusal, if events that come at one instant act otherwise when a small push parts them the other way."""
    moments = [(time, each.switch) for time, found in cycle.saltations(model).items() for each in found]
    times = np.array([time for time, _ in moments])
    clusters = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > _AT_ONCE * cycle.period) + 1)
    random = np.random.default_rng(0)
    for cluster in (cluster for cluster in clusters if len(cluster) > 1):
        first, last = times[cluster[[0, -1]]]
        margin = min(1e-3 * cycle.period, np.abs(np.delete(times, cluster) - first).min(initial=np.inf) / 2, first)
        start = cycle.orbit(cycle.phase(np.array(first - margin)))
        parting = max(100 * (last - first), 1e3 * cycle.precision.orbit * cycle.period)
        push = parting * np.abs(problems.rates(model, start)) * random.uniform(-1, 1, model.size)
        probe = cycle.scales.size * random.standard_normal(model.size)
        duration = last - first + 2 * margin
        one, other = (_across(model, cycle, start + way * push, probe, duration, monitor) for way in (-1, 1))
        if not np.abs(one - other).max() < 1e-2 * max(np.abs(one).max(), 1.0):
            switchboard = Switchboard(model)
            names = list(dict.fromkeys(switchboard.name(start, moments[k][1]) for k in cluster[:50]))
            advice = _PART_CELLS if is_network(model) else _PART_EVENTS
            return NetphaseError(
                "unresolved",
                f"A cycle of period {cycle.period:.6g} was found, but it has simultaneous events (on "
                f"{' and '.join(names[:2])}) whose order matters. The phase then has a corner there, and no PSF. "
                + advice,
            )
    return None


def _across(model: Model, cycle: Cycle, state: Floats, probe: Floats, duration: float, monitor: Monitor) -> Floats:
    """Where a short run ends, and what its events make of a perturbation; both in the variables' sizes."""
    stepper, size = free_stepper(model, cycle.precision.orbit, monitor), cycle.scales.size
    flow = stepper.run(state, 0.0, duration, cycle.scales.floor, "states").checked()
    switchboard, vectors = Switchboard(model), probe[:, None]
    for event in flow.events:
        for saltation in saltations(switchboard, event, event.before, cycle.unfelt):
            vectors = saltation.carry(vectors, adjoint=False)
    return np.concatenate([(flow.state - state) / size, vectors[:, 0] / size])
