"""The full network under an input, one forcing period at a time."""

from dataclasses import dataclass
from math import ceil, tau
from typing import Any

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve, gauss, wrap
from netphase_core.integrate.stepper import Flow, Keep, Monitor, Stepper
from netphase_core.reduction.result import Reduction

TOLERANCE = 1e-9

Checkpoint = tuple[Any, ...]  # all that a network needs to go on from where it was


def transient(reduction: Reduction, period: float) -> int:
    """The periods that the amplitudes take to settle."""
    return ceil(3 / (reduction.inner.decay * period)) + 2


def _coarsened(push: Curve) -> Curve:
    """Every break costs a step in every period, and a waveform inherits more of them than it needs."""
    if push.pieces.size > 1_000_000:
        return push
    fewer = Curve.fit(push, np.append(push.breaks[:-1:16], push.breaks[-1]), 1e-6)
    values = push.at_gauss()
    psi, weights = gauss(push.breaks)
    faithful = weights @ np.abs(fewer(psi) - values).sum(axis=1) <= 1e-7 * (weights @ np.abs(values).sum(axis=1))
    return fewer if faithful and len(fewer.breaks) < len(push.breaks) else push


@dataclass(frozen=True, eq=False)
class Drive:
    push: Curve
    columns: Ints
    frequency: float
    gains: Floats | None = None  # of a feedback, for each of the reduction's columns


class ForcedNetwork:
    """dx/dt = f(x) + p(frequency t). `state` is x at the start of the next period; NaN once the run has failed."""

    def __init__(self, reduction: Reduction, drive: Drive, start: float, monitor: Monitor) -> None:
        self.reduction, self.inner, self.period = reduction, reduction.inner, tau / drive.frequency
        self.state, self.halt = self.inner.orbit(start), ""  # why events ended the run, if they did
        columns, factors = self.inner.pushes(drive.columns)
        self.problem = problems.forced(self.inner.model, _coarsened(drive.push.scaled(factors)), columns, self.period)
        self.stepper = Stepper(self.inner.model, self.problem, TOLERANCE, monitor)
        loops = max(1.0, self.period / reduction.period)
        self.most_steps = int(2000 * loops * (len(self.problem.breaks) + len(self.inner.cycle.orbit.breaks)))

    def advance(self, start: float = 0.0) -> None:
        """From that time in the input's period to its end."""
        self._run(start, "nothing")

    def course(self) -> tuple[Floats, Floats]:
        """Advance, and give the times and states on the way, both ends included."""
        first, flow = self.state, self._run(0.0, "states")
        return flow.times, np.concatenate([first[None], flow.record[:, 0]])

    def saved(self) -> Checkpoint:
        return self.state, self.halt

    def resume(self, checkpoint: Checkpoint) -> None:
        self.state, self.halt = checkpoint

    def _run(self, start: float, keep: Keep) -> Flow:
        angles, floor = self.inner.model.angles, self.inner.cycle.scales.typical
        flow = self.stepper.run(self.state, start, self.period, floor, keep, self.most_steps)
        self.state = np.where(angles, wrap(flow.state), flow.state) if flow.reached else flow.state * np.nan
        self.halt = self.halt or flow.halt
        return flow
