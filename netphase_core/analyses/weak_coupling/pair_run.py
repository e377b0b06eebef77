"""Both full networks of a pair, run from one phase difference."""

from math import ceil, tau

import numpy as np

from netphase_core.analyses.entrainment.stopping import RunResult, run_until_decided
from netphase_core.analyses.weak_coupling.copies import both_model
from netphase_core.arrays import Floats
from netphase_core.control.estimator import PhaseEstimator
from netphase_core.control.forced import TOLERANCE, transient
from netphase_core.control.judge import DisplacedRun, Look, desymmetrised
from netphase_core.control.trend import unwrapped
from netphase_core.integrate.curve import wrap
from netphase_core.integrate.stepper import Monitor, Stepper, free_stepper
from netphase_core.progress import Progress
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction
from netphase_core.study.schema import Study


def run_pair(
    shared: tuple[Reduction, Study], item: tuple[float, tuple[int, ...], int], progress: Progress
) -> RunResult:
    """From a start, with the path wanted at some marks, and judged by a look every `stride` periods."""
    start, marks, stride = item
    with np.errstate(all="ignore"):
        run = _PairRun(*shared, start, marks, stride, Monitor(progress))
        verdict, marked = run_until_decided(run, ceil(marks[-1] / stride)), np.array(run.marked)
        if verdict is None or not run.estimator.returns(run.states):
            return RunResult("rhythm lost", marked)
        if verdict.kind != "locked":
            return RunResult(verdict.kind, marked)
        phase, uncertainty = verdict.from_true(run.true_difference(), run.path()[-1])
        return RunResult("locked", marked, phase, uncertainty=uncertainty)


def difference_after(reduction: Reduction, study: Study, start: float, periods: int, progress: Progress) -> float:
    with np.errstate(all="ignore"):
        run = _PairRun(reduction, study, start, (), periods, Monitor(progress))
        run.extend(1)
        return run.true_difference()


class _PairRun:
    """The difference ripples within a cycle, so it is looked at only when copy 2 is at one phase."""

    turn = tau

    def __init__(
        self, reduction: Reduction, study: Study, start: float, marks: tuple[int, ...], stride: int, monitor: Monitor
    ) -> None:
        self.reduction, self.marks, self.stride = reduction, marks, stride
        model, one = both_model(reduction, study), reduction.inner.model
        self.pair, self.alone = (free_stepper(each, TOLERANCE, monitor) for each in (model, one))
        self.locator, self.estimator = Locator(reduction, None, 1e-5, monitor), PhaseEstimator(reduction, monitor)
        self.section = self.locator.calm or 0.0  # away from its events
        self.states = reduction.inner.orbit([start, 0.0])  # a row for each copy
        self.looks, self.marked, self.done = [start], [start], 0
        self.transient = transient(reduction, stride * reduction.period)

    def extend(self, looks: int) -> bool:
        ends = self.done + self.stride * np.arange(1, looks + 1)
        marks = [mark for mark in self.marks if self.done < mark < ends[-1]]
        for until in np.union1d(ends, marks).astype(int).tolist():
            self.states, self.done = self._onward(self.states, until - self.done), until
            if until in self.marks:
                self.marked.append(self.true_difference())
            if until % self.stride == 0:
                self.looks.append(self._difference(self.states))
        return bool(np.isfinite(self.looks[-1]))

    def path(self) -> Floats:
        return unwrapped(np.array(self.looks))

    def fork(self, lead: float) -> DisplacedRun:
        """One copy runs on alone for a moment."""
        states, k, time = self.states.copy(), int(lead < 0), abs(lead) / self.reduction.omega
        ahead, further = (self._flow(self.alone, states[k], factor * time) for factor in (1, 1.3))
        states[k] = desymmetrised(ahead, further, self.locator.units)

        def displaced(looks: int) -> Look:
            nonlocal states
            states = self._onward(states, looks * self.stride)
            return Look(self._difference(states), self.estimator.compared(states))

        return displaced

    def true_difference(self) -> float:
        return float(wrap(np.subtract(*self.locator(self.states)[0])))

    def _difference(self, states: Floats) -> float:
        return float(wrap(np.subtract(*self.estimator(states))))

    def _onward(self, states: Floats, periods: int) -> Floats:
        omega = self.reduction.omega
        end = near = self._flow(self.pair, states, (periods - 0.5) * self.reduction.period)
        time = 0.0
        for attempt in range(4):
            short = self.section - self.estimator(end[1:])[0]
            if np.isnan(short) or (attempt and abs(wrap(short)) < 1e-4):
                break
            time += wrap(short) / omega if attempt else short % tau / omega
            end = self._flow(self.pair, near, time := time + self.reduction.period * (time <= 0))
        return end

    def _flow(self, stepper: Stepper, states: Floats, time: float) -> Floats:
        if not np.isfinite(states).all():
            return states
        cycle = self.reduction.inner.cycle
        floor = np.broadcast_to(cycle.scales.floor, states.shape)
        steps = 2000 * ceil(time / self.reduction.period) * len(cycle.orbit.breaks)
        flow = stepper.run(states, 0.0, time, floor, steps=steps)
        if not flow.reached:
            return states * np.nan
        return np.where(self.reduction.inner.model.angles, wrap(flow.state), flow.state)
