"""The linear flow along a cycle, across its events."""

import numpy as np

from netphase_core.arrays import Floats, Numbers
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import REACHED
from netphase_core.integrate.stepper import Flow, Keep, Monitor, Stepper
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle


class LinearFlow:
    """Carries vectors along a cycle: tangents forwards, or adjoint vectors backwards.

    At the time of an event, a vector has its value from after the event.
    """

    def __init__(
        self,
        model: Model,
        cycle: Cycle,
        monitor: Monitor,
        *,
        adjoint: bool = False,
        shift: complex = 0,
        tolerance: float = 0,
    ) -> None:
        self.model, self.cycle, self.monitor, self.adjoint, self.shift = model, cycle, monitor, adjoint, shift
        self.tolerance = tolerance or cycle.precision.linear
        self._steppers: dict[int, Stepper] = {}

    def carry(self, vectors: Numbers, start: float, end: float) -> Numbers:
        """(M, k) vectors over the times from `start` to `end`; adjoint ones are given at `end`."""
        return self.unpack(self.run(vectors, start, end).state, vectors)

    def run(self, vectors: Numbers, start: float, end: float, keep: Keep = "nothing") -> Flow:
        if not self.cycle.events:
            return self.smooth(vectors, start, end, keep)
        moments = self.cycle.moments
        bounds = np.union1d([start, end], moments[(start < moments) & (moments < end)]).tolist()
        stretches = list(zip(bounds, bounds[1:] or bounds, strict=False))
        flows = []
        for early, late in stretches[::-1] if self.adjoint else stretches:
            if self.adjoint and late > early:
                vectors = self.jump(vectors, late)
            flows.append(self.smooth(vectors, early, late, keep))
            vectors = self.unpack(flows[-1].state, vectors)
            if not self.adjoint and late > early:
                vectors = self.jump(vectors, late)
        times = np.concatenate([flows[0].times[:1], *(flow.times[1:] for flow in flows)])
        return Flow(REACHED, problems.padded(vectors), times, np.concatenate([flow.record for flow in flows]))

    def jump(self, vectors: Numbers, time: float) -> Numbers:
        """Across the events at that time, if there are any."""
        found = self.cycle.saltations(self.model).get(time, [])
        for saltation in found[::-1] if self.adjoint else found:
            vectors = saltation.carry(vectors, adjoint=self.adjoint)
        self.monitor.spend(1e5 * len(found))
        return vectors

    def smooth(self, vectors: Numbers, start: float, end: float, keep: Keep = "nothing") -> Flow:
        """Over a stretch with no event inside it, and short of any at its end."""
        cycle, real = self.cycle, problems.padded(vectors)
        width = real.shape[1]
        if width not in self._steppers:
            problem = problems.linear(
                self.model, cycle.times, cycle.orbit.pieces, adjoint=self.adjoint, width=width, shift=self.shift
            )
            self._steppers[width] = Stepper(self.model, problem, self.tolerance, self.monitor)
        stepper, units = self._steppers[width], cycle.scales.size
        if stepper.switchboard and cycle.events:
            cycle.hold_switches(stepper.switchboard, start)
        if cycle.has_local_scales:
            along = cycle.local_scales(np.linspace(start, end, 9))
            units = along.max(axis=0) if self.adjoint else along.min(axis=0)
        units = (1 / units if self.adjoint else units)[:, None]
        lengths = np.abs(vectors / units).max(axis=0).repeat(2 if np.iscomplexobj(vectors) else 1)
        floor = np.ones_like(real)
        floor[:, : len(lengths)] = units * np.maximum(lengths, 1e-250)
        if self.adjoint:
            start, end = -end, -start
        return stepper.run(real, start, end, floor, keep).checked()

    @staticmethod
    def unpack(real: Floats, like: Numbers) -> Numbers:
        """Undo the padding of the last axis."""
        count = like.shape[1] * (2 if np.iscomplexobj(like) else 1)
        return np.ascontiguousarray(real[..., :count]).view(like.dtype)
