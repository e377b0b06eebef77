"""From the initial state to the stable cycle that it leads to, or to the reason why there is none."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate.kernels.steps import ESCAPED, PAUSED, REACHED, STALLED
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model
from netphase_core.reduction import refusals
from netphase_core.reduction.angles import check_angles, undeclared_angles
from netphase_core.reduction.cycle import DENSE_UP_TO, NEUTRAL, Cycle, precisions
from netphase_core.reduction.dense import DenseFloquet
from netphase_core.reduction.events import ambiguous_order, refuse_grazing
from netphase_core.reduction.matrix_free import MatrixFreeFloquet
from netphase_core.reduction.newton import polish
from netphase_core.reduction.recurrence import Guess, near_returns
from netphase_core.reduction.rest import resting
from netphase_core.reduction.slow import Drift, endless, find_drift, follow, slow_variables
from netphase_core.reduction.totals import broken
from netphase_core.reduction.transient import Stretch, Transient
from netphase_core.reduction.unsettled import heading, unsettled

Floquet = DenseFloquet | MatrixFreeFloquet

_WORK = 1.5e9  # before giving up: a few seconds for a small model,
_STEPS = 40_000  # and some hundreds of loops for a large one
_MOST_WORK = 1.5e10  # while a slow variable creeps
_MOST_NUDGES = 4


@dataclass(frozen=True, eq=False)
class StableCycle:
    cycle: Cycle
    floquet: Floquet
    notes: tuple[str, ...]


class NotConservedError(Exception):
    """A total that a narrowed model takes for granted changes at these whole states."""

    def __init__(self, states: Floats) -> None:
        self.states = states


def floquet_analysis(model: Model, cycle: Cycle, monitor: Monitor) -> Floquet:
    return (DenseFloquet if model.size <= DENSE_UP_TO else MatrixFreeFloquet)(model, cycle, monitor)


def settle(run: Transient, patience: float = 1.0) -> StableCycle:
    check_angles(run.model, run.state)
    try:
        return _Search(run, patience).find()
    except NetphaseError as error:
        if error.kind == "unresolved" and error.trajectory is None:
            error.trajectory = refusals.sketch(run, error.kind)
        raise


class _Search:
    def __init__(self, run: Transient, patience: float) -> None:
        self.run, self.patience, self.started = run, patience, run.monitor.work
        self.nudges: list[str] = []
        self.lingered, self.skipping, self.wasted = False, False, 0.0
        self.ambiguous: NetphaseError | None = None
        self.drifts: list[Drift] = []  # one for each skip
        self.guess: Guess | None = None  # the last stretch's shortest near return

    def find(self) -> StableCycle:
        run, long_stretches = self.run, 0
        while True:
            spent = min((run.monitor.work - self.started) / _WORK, run.steps / _STEPS) / self.patience
            run.monitor.report(0.3 * min(spent, 1) ** 0.3, "Finding the rhythm")
            # A canard magnifies errors so much that only a fine run repeats. One stretch is enough to try that.
            peak, finely = run.peak, long_stretches == 1 and run.model.size <= DENSE_UP_TO
            before, stretch = run.monitor.work, run.advance(finely=finely)
            is_long = len(stretch.times) > run.longest or run.monitor.work - before > _WORK / 2
            long_stretches += is_long or finely
            self._check(stretch, peak)
            if stretch.status == STALLED:
                continue  # the first guess at the variables' sizes may have asked too much
            if self._is_resting(stretch):
                continue
            if found := self._close(stretch, last_chance=spent >= 1):
                return found
            due = (is_long or spent >= 1) and bool(run.history)
            self.skipping = (due or self.skipping) and self._skip(stretch, last_chance=spent >= 1)
            if spent >= 1 and len(run.history) > 3 * bool(self.drifts):
                if verdict := self.ambiguous or heading(run, stretch):
                    raise verdict
                # A slow variable that is still on its way earns more time, which chaos would only waste.
                if stretch.creeping() is None or self._is_overdue():
                    raise unsettled(run, stretch)

    def _check(self, stretch: Stretch, peak: Floats) -> None:
        """Raises if the run cannot go on. `peak` is from before the stretch."""
        run, model = self.run, self.run.model
        if model.frame is not None and broken(model, stretch.states):
            raise NotConservedError(model.frame.whole(stretch.states[:: 1 + len(stretch.states) // 2000]))
        if stretch.halt:
            raise refusals.refusal(run, "unresolved", f"At t = {run.time:.4g}: {stretch.halt}")
        if columns := undeclared_angles(model, stretch.times, stretch.states, run.peak > 1.2 * peak):
            raise refusals.winding(run, columns)
        stalled = stretch.status == STALLED and not (run.peak > 10 * peak).any()  # and not by blowing up
        stuck = run.regrowing() if stretch.status == REACHED else run.gone & stalled
        if (lost := run.revived | stuck).any():
            name = model.variables[int(lost.argmax())]
            raise refusals.heteroclinic(run, f"{name} falls below 1e-240, too small to follow, and yet matters")
        if stretch.status == ESCAPED or (stretch.status == STALLED and (len(run.history) > 1 or not run.steps)):
            raise refusals.blown_up(run, stretch)

    def _skip(self, stretch: Stretch, *, last_chance: bool) -> bool:
        """Whether the run has been moved on along the drift of a slow variable."""
        run = self.run
        if self.guess is None or not (drift := find_drift(run, stretch, self.guess, known=self.skipping)):
            return False
        if run.model.size <= DENSE_UP_TO:
            return follow(run, drift, self.drifts)
        if last_chance and (self._is_overdue() or stretch.creeping() is None):
            raise heading(run, stretch) or refusals.too_slow(run, drift.slow, drift.loop.period, drifting=True)
        return False

    def _is_overdue(self) -> bool:
        return self.patience < 1 or self.run.monitor.work - self.started > _MOST_WORK

    def _is_resting(self, stretch: Stretch) -> bool:
        rest, lingered = resting(self.run.model, stretch, self.run.peak), self.lingered
        self.lingered = rest is not None
        if rest is None:
            return False
        if stretch.status == REACHED and (k := stretch.receding()) is not None:
            raise refusals.drifting(self.run, k)
        if bool(self.nudges) if rest.growth is None else rest.growth <= 1e-11:
            raise refusals.at_rest(self.run, rest.state)
        if lingered or stretch.status != PAUSED:  # or else it may only be passing a saddle
            if len(self.nudges) == _MOST_NUDGES:
                if all((past.extent < 1e-3 * past.largest).all() for past in self.run.history):
                    raise refusals.too_small(self.run)
                raise refusals.heteroclinic(self.run, "The network keeps coming back to an unstable rest state")
            self._nudge("an unstable rest state", 1e-4)
            self.lingered = False
        return True

    def _close(self, stretch: Stretch, *, last_chance: bool) -> StableCycle | None:
        model, monitor = self.run.model, self.run.monitor
        self.guess = None
        for _, guess in zip(range(4), near_returns(model, stretch, monitor), strict=False):
            self.guess = self.guess or (guess if guess.miss < 3e-3 else None)
            # In chaos a near return is soon found, and trying each would cost far more than the run itself.
            if guess.miss > 1e-4 and self.wasted > max(_WORK, (monitor.work - self.started) / 2):
                continue
            before = monitor.work
            cycle = polish(model, guess, stretch.scales, precisions(model)[0], monitor, 0.3 if last_chance else 0.05)
            self.wasted += monitor.work - before
            if cycle is None:
                continue
            refuse_grazing(model, cycle)
            if ambiguous := ambiguous_order(model, cycle, monitor):
                if self.ambiguous:
                    raise ambiguous
                self.ambiguous = ambiguous  # cells that start alike stay alike, though they may not stay so if pushed
                self._nudge("a cycle on which two events come at exactly the same time", 1e-3)
                break
            floquet = floquet_analysis(model, cycle, monitor)
            excess = abs(floquet.multiplier) - 1
            if excess < -NEUTRAL:
                return StableCycle(cycle, floquet, self._notes(guess, cycle, last_chance))
            if excess <= NEUTRAL:
                if self.skipping and self.drifts[-1].is_measurable:
                    break  # see where it leads
                slow = slow_variables(model, cycle, monitor, 10 * NEUTRAL)
                neutral = refusals.neutral(self.run, floquet.multiplier, slow, cycle.period)
                raise endless(self.run, self.drifts) or neutral
            if guess.miss < 1e-6 and len(self.nudges) < _MOST_NUDGES:
                self._nudge(f"an unstable cycle of period {cycle.period:.6g}", 1e-3)
                break
        return None

    def _nudge(self, what: str, fraction: float) -> None:
        self.run.nudge(fraction * 3 ** len(self.nudges))
        self.nudges.append(what)

    def _notes(self, guess: Guess, cycle: Cycle, last_chance: bool) -> tuple[str, ...]:
        notes = [
            f"The initial state is on, or leads exactly to, {what}. It was nudged off; another nudge might lead "
            "to another rhythm."
            for what in self.nudges[:1]
        ]
        away = np.abs((cycle.orbit(0.0) - guess.state) / cycle.scales.size).max() > 0.05 * guess.diameter
        if self.drifts or (last_chance and away):
            notes.append("The network approaches this cycle so slowly that it was not followed all the way there.")
        return tuple(notes)
