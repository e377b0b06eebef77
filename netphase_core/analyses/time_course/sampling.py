"""A run from sample to sample, and how long it should be."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError, Trajectory
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import ESCAPED, PAUSED, STALLED
from netphase_core.integrate.stepper import Flow, Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction.scales import guess_scales
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_core.study.system import TIME

_MOST_STEPS = 20_000_000
APART = 1e-3  # of a variable's range


def with_clocks(study: Study) -> tuple[Study, float]:
    """The study with `t` as a state of each element that reads it, and the time at its start."""
    groups, starts = [], []
    for group, equations in zip(study.groups, resolve(study).groups, strict=True):
        if TIME in equations.parameters:
            parameters = dict(group.parameters)
            initial = {**group.initial, TIME: parameters.pop(TIME, 0.0)}
            starts.append(float(np.min(initial[TIME])))
            group = replace(group, equations=f"{group.equations}\n{TIME}' = 1", parameters=parameters, initial=initial)
        groups.append(group)
    return replace(study, groups=tuple(groups)), min(starts, default=0.0)


@dataclass(frozen=True, eq=False)
class SampledRun:
    model: Model
    clocks: np.typing.NDArray[np.bool_]
    elapsed: Floats
    start: float

    def sample(self, tolerance: float, floor: Floats, monitor: Monitor) -> Floats:
        """From sample to sample, so that no step is long enough to miss what a plot could show."""
        model, timed = self.model, self.clocks.any()
        stepper, steps = free_stepper(model, tolerance, monitor), _MOST_STEPS
        states = np.tile(model.initial, (len(self.elapsed), 1))
        for k in range(1, len(self.elapsed)):
            if k % 64 == 1:
                monitor.report(k / len(self.elapsed), "Running the model")
            # Rounding must not decide whether an event at a sample's very time is seen: the clocks are set to it.
            end = self.elapsed[k] - (1e-13 * abs(self.start + self.elapsed[k]) if timed and model.events else 0.0)
            flow = stepper.run(states[k - 1], self.elapsed[k - 1], end, floor, steps=steps)
            steps -= len(flow.record)
            if not flow.reached:
                raise self._failure(flow, states[:k])
            states[k] = np.where(self.clocks, model.initial + self.elapsed[k], flow.state)
            if timed and stepper.switchboard and len(stepper.switchboard.crossed(states[k])):
                states[k] = stepper.switchboard.fire(states[k].copy())[0]
        return states

    def _failure(self, flow: Flow, states: Floats) -> NetphaseError:
        model, time = self.model, self.start + flow.times[-1]
        columns = np.flatnonzero(~self.clocks)[:40]
        path = Trajectory(
            self.start + self.elapsed[: len(states)], states[:, columns], tuple(model.variables[k] for k in columns)
        )
        if flow.halt:
            return NetphaseError("unresolved", f"At t = {time:.6g}: {flow.halt}", trajectory=path)
        if flow.status == PAUSED:
            message = f"The run has taken {_MOST_STEPS:,} steps by t = {time:.6g}. Ask for a shorter time."
            return NetphaseError("limit", message, trajectory=path)
        speeds = np.abs(np.nan_to_num(problems.rates(model, flow.state), nan=np.inf)) / (np.abs(states[-1]) + 1e-300)
        k = int((np.abs(flow.state) if flow.status == ESCAPED else speeds).argmax())
        cause = "its rate blows up or is undefined" if flow.status == STALLED else "it blows up"
        return NetphaseError(
            "divergence",
            f"The solution ends at t = {time:.6g}, with {model.variables[k]} = {flow.state[k]:.4g}: {cause}. Ask for a "
            "shorter time, or look for a division by zero, or a logarithm or root of a negative number.",
            trajectory=path,
        )


def default_span(model: Model, clocks: np.typing.NDArray[np.bool_], monitor: Monitor) -> float:
    """Until what comes to rest has done so; or else as far as some hundreds of steps, or ten spikes, go."""
    stepper = free_stepper(model, 1e-6, monitor)
    flow = stepper.run(model.initial, 0.0, problems.FOREVER, guess_scales(model, model.initial).size, "states", 800)
    times, states = flow.times, np.vstack([model.initial, flow.record[:, 0]])[:, ~clocks]
    moving = np.abs(states - states[-1]) > APART * np.ptp(states, axis=0)
    lasts = times[np.minimum(len(times) - moving[::-1].argmax(axis=0), len(times) - 1)][moving.any(axis=0)]
    # Once all else is at rest the steps grow without bound, and a counter grows with them.
    lasts = lasts[lasts < 1e-6 * times[-1]] if (lasts < 1e-6 * times[-1]).any() and flow.status != PAUSED else lasts
    span = min(1.2 * lasts.max(initial=0.0), 0.9 * times[-1])
    if len(flow.events) > (most := 20 * int(model.elements[-1])):
        span = min(span, flow.events[most].time)
    return float(f"{span:.2g}") if 0 < span < 1e15 else 10.0
