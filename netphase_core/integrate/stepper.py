"""The front door to the integrators: short legs that can be cancelled, by whichever method is cheaper."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from netphase_core.arrays import Complexes, Floats, Ints
from netphase_core.errors import NetphaseError
from netphase_core.integrate.chatter import Chatter, explain
from netphase_core.integrate.kernels import explicit, implicit
from netphase_core.integrate.kernels.blocks import Blocks
from netphase_core.integrate.kernels.equations import FEEDBACK, FORCED, Problem, Tracking
from netphase_core.integrate.kernels.steps import CROSSED, PAUSED, PILED_UP, REACHED, STALLED, Leg
from netphase_core.integrate.problems import NO_TRACKING, free
from netphase_core.integrate.switchboard import CascadeError, Event, Switchboard
from netphase_core.model.build import Model
from netphase_core.progress import Progress, silent

Keep = Literal["nothing", "states", "pieces"]
_DEPTH = {"nothing": 0, "states": 1, "pieces": 8}
_LEG_WORK = 5e7  # about 50 ms between chances to cancel
_LARGEST_BLOCK = 240  # past this an implicit step factors each element's block alone
_TRIAL_STEPS = 16
MOST_STEPS = 2_000_000
_MOST_NUMBERS = 100_000_000  # in one record
_EVENT_WORK = 1.5e5


class Monitor:
    """Counts work, in rough nanoseconds, and keeps the caller's progress callback alive."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress or silent
        self.work = self._reported = 0.0
        self._last = (0.0, "")

    def report(self, fraction: float, message: str) -> None:
        self._last, self._reported = (max(fraction, self._last[0]), message), self.work
        self.progress(*self._last)

    def spend(self, work: float) -> None:
        self.work += work
        if self.work - self._reported > _LEG_WORK:
            self.report(*self._last)


@dataclass(frozen=True, eq=False)
class Flow:
    status: int
    state: Floats
    times: Floats  # the start, and the end of each step
    record: Floats  # for each step, what was asked to be kept. Among states, a reset is a step that takes no time
    events: tuple[Event, ...] = ()  # if anything was kept
    halt: str = ""  # why events brought the run to a halt, if they did

    @property
    def reached(self) -> bool:
        return self.status == REACHED

    def checked(self) -> "Flow":
        if self.reached and np.isfinite(self.state).all():
            return self
        if self.halt:
            raise NetphaseError("unresolved", self.halt)
        cause = "its steps became too short" if self.status == STALLED else "it took too many steps or overflowed"
        raise NetphaseError(
            "unresolved",
            f"An integration along the cycle failed: {cause}. Look for a pole or an infinite slope "
            "(such as a root of zero) in the equations, or make their time scales less extreme.",
        )


class Stepper:
    """Integrates one problem, remembering the step length and method that suited it last."""

    def __init__(
        self, model: Model, problem: Problem, tolerance: float, monitor: Monitor, tracking: Tracking = NO_TRACKING
    ) -> None:
        self.model, self.problem, self.tracking = model, problem, tracking
        self.tolerance, self.monitor = tolerance, monitor
        self.stiff = False
        self.step = 0.0
        self._width = -(-problem.length // 8) * 8
        self._explicit = np.zeros((explicit.WORK_ROWS, self._width))
        self._implicit: tuple[Floats, Blocks, Complexes] | None = None
        self._patience = 64  # explicit steps before the other method is next considered
        self._steps_left, self._trial = self._patience, False
        self._rival = 0.0  # the time that the explicit method covered for each unit of work
        self._span = self._work = self._stiff_steps = self._steps = 0.0
        self._factoring = 0.0
        self._angles = np.flatnonzero(model.angles & (problem.kind <= FORCED))
        self._relative = np.full(problem.length, tolerance)
        self._relative[self._angles] = 1e-15  # an angle's error matters as much after many turns as before
        products = len(model.columns) * (1 + problem.width / 8) if problem.kind > FEEDBACK else 0
        curves = 8 * model.size if problem.kind == FEEDBACK else problem.pieces.shape[2] * (problem.kind >= FORCED)
        self.evaluation_cost = 20 + model.cost * (2 if products else 1) + products + 2 * curves + 1.5 * problem.length
        self.switchboard = Switchboard(model, problem.field) if problem.field.held else None
        # A linear problem follows an orbit whose events are known.
        self._watching = self.switchboard is not None and problem.kind <= FEEDBACK
        self._room = _room_to_watch(model if self._watching else None, problem.length)
        self._chatter, self._elapsed, self._stride, self.halt = Chatter(), 0.0, 0.0, ""

    def run(
        self, state: Floats, start: float, end: float, floor: Floats, keep: Keep = "nothing", steps: int = MOST_STEPS
    ) -> Flow:
        """From `start` to `end`, or for `steps` steps. Errors are relative to the larger of |y| and `floor`.

        Under feedback y is not the network's state, so a run ends at each switch, and the caller calls `cross`.
        """
        y, clock = np.array(state, dtype=float).ravel(), np.array([start, self.step, self._stride])
        accuracy = self.tolerance * np.ravel(floor), self._relative, self.tolerance, self._angles
        times, records, events, status = [clock[:1].copy()], [], [], PAUSED
        depth, self.halt = _DEPTH[keep], ""
        steps = min(steps, _MOST_NUMBERS // max(1, depth * len(y)))
        switchboard = self.switchboard if self.problem.kind <= FORCED else None
        if switchboard:
            switchboard.settle(y)
        while status == PAUSED and steps > 0:
            step_cost = 30 * self.evaluation_cost + self._factoring if self.stiff else 12 * self.evaluation_cost
            count = min(steps, self._steps_left, 1 + int(_LEG_WORK / step_cost), 256 if self._watching else 4096)
            leg = Leg(y, clock, float(end), *accuracy, np.empty(count), np.empty((count, depth, len(y))), *self._room)
            status, taken = self._advance(leg)
            times.append(leg.times[:taken])
            records.append(leg.record[:taken].copy() if switchboard else leg.record[:taken])
            steps -= taken
            if switchboard and status == STALLED and (past := switchboard.leap(y, clock[0])) is not None:
                y[:], status, steps = past, CROSSED, steps - 1
            if switchboard and status == CROSSED:
                self.step = clock[1]
                event, status = self.cross(clock[0], y.copy())
                y[:], clock[1] = event.after, self.step
                events += [event] if depth else []
                if depth == 1 and event.after is not event.before:
                    times.append(clock[:1].copy())
                    records.append(event.after[None, None])
                status = REACHED if status == PAUSED and clock[0] >= end else status
        self.step, self._stride = clock[1:] if status in (REACHED, PAUSED, CROSSED) else (0.0, 0.0)
        times_kept, record = np.concatenate(times), np.concatenate(records)
        return Flow(status, y.reshape(np.shape(state)), times_kept, record, tuple(events), self.halt)

    def tracked_state(self) -> Floats:
        """Under feedback, the network's state at the switch where a run has just ended."""
        return np.array(self.problem.scratch[2, : self.model.size])

    def cross(self, time: float, state: Floats) -> tuple[Event, int]:
        """The event at a state that is just past a switch, and PAUSED if the run can go on from it."""
        assert self.switchboard is not None
        self.monitor.spend(_EVENT_WORK + 30 * self.evaluation_cost)
        try:
            event = self.switchboard.cross(float(time), state, self._push(time))
        except CascadeError as error:
            self.halt = error.message
            return Event(float(time), state, state, self._angles[:0], state[:0], state[:0]), PILED_UP
        status = self._chatter.status(event, self._elapsed, self.step)
        if status != PAUSED:
            self.halt, self._chatter = explain(status, self.switchboard.name(state, event.crossed[0])), Chatter()
        elif event.after is not state and self.step < 1e-7 * abs(time):  # the steps up a spike do not suit its foot
            self.step = self._stride = 0.0
        return event, status

    def _push(self, time: float) -> Floats:
        problem = self.problem
        if problem.kind != FORCED:
            return np.zeros(0)
        k = max(int(np.searchsorted(problem.breaks, time)) - 1, 0)
        u = 2 * (time - problem.breaks[k]) / (problem.breaks[k + 1] - problem.breaks[k]) - 1
        return np.bincount(problem.driven, u ** np.arange(8) @ problem.pieces[k], problem.length).astype(float)

    def _advance(self, leg: Leg) -> tuple[int, int]:
        start = leg.clock[0]
        if self.stiff:
            if not implicit.advance_implicit.signatures:  # type: ignore[attr-defined]
                self.monitor.report(0.0, "Preparing the integrator for stiff equations")
            status, taken, stiff, calls = implicit.advance_implicit(self.problem, self.tracking, leg, *self._memory())
            work = calls * (self.evaluation_cost + 6 * self.problem.length + self._factoring / 200)
            work += taken * self._factoring
        else:
            status, taken, stiff, calls = explicit.advance_explicit(self.problem, self.tracking, leg, self._explicit)
            work = calls * self.evaluation_cost
        self.monitor.spend(work + 2e4)
        self._span += leg.clock[0] - start
        self._elapsed += leg.clock[0] - start
        self._work += work
        self._steps += taken
        self._stiff_steps += stiff
        self._steps_left -= taken
        if self._steps_left <= 0:
            self._choose_method()
        return status, taken

    def _choose_method(self) -> None:
        """Try the implicit method when stability limits the explicit one, and keep it while it goes further."""
        speed = self._span / self._work
        if not self.stiff:
            self.stiff = self._trial = self._stiff_steps > self._steps / 2
            if self.stiff:
                self._memory()
                # A trial that cannot be afforded yet waits until the explicit steps have cost as much.
                self.stiff = self._trial = self._work > _TRIAL_STEPS * self._factoring / 4
            self._patience = self._patience if self.stiff else min(2 * self._patience, 512 + int(self._factoring / 1e4))
            self._rival, self._steps_left = speed, _TRIAL_STEPS if self.stiff else self._patience
        elif self._trial and speed > self._rival:
            self._trial, self._steps_left, self._patience = False, 2048, 64
        else:
            self._patience *= 4 if self._trial else 1
            self.stiff, self._steps_left = False, self._patience
        self._span = self._work = self._stiff_steps = self._steps = 0.0

    def _memory(self) -> tuple[Floats, Blocks, Complexes]:
        if self._implicit is None:
            starts = self._block_starts()
            sizes = np.diff(starts)
            offsets = np.append(0, np.cumsum(sizes**2))
            factors, pivots = np.zeros((4, offsets[-1]), complex), np.zeros((4, starts[-1]), np.int64)
            blocks = Blocks(starts, offsets, np.zeros(offsets[-1]), factors, pivots)
            self._factoring = float(np.sum(1.5 * sizes**3.0 + (15 + 20 * self.problem.width) * sizes**2.0))
            self._implicit = np.zeros((implicit.WORK_ROWS, self._width)), blocks, np.zeros(self.problem.length, complex)
        return self._implicit

    def _block_starts(self) -> np.typing.NDArray[np.int64]:
        size = self.problem.length // self.problem.width
        if self.problem.kind == FEEDBACK:
            diagonal = size > _LARGEST_BLOCK or self.tracking.gains.min() * self.step > 1
            return np.arange(size + 1) if diagonal else np.array([0, size])
        if size <= _LARGEST_BLOCK:
            return np.array([0, size])
        starts = np.append(np.flatnonzero(np.diff(self.model.elements, prepend=0)), size)
        if np.diff(starts).max() <= _LARGEST_BLOCK:
            return starts
        return np.union1d(starts, np.arange(0, size, _LARGEST_BLOCK))


def free_stepper(model: Model, tolerance: float, monitor: Monitor) -> Stepper:
    return Stepper(model, free(model), tolerance, monitor)


def _room_to_watch(model: Model | None, length: int) -> tuple[Ints, Floats, Floats, Floats]:
    """The last fields of a leg."""
    if model is None or model.events is None:
        return np.zeros(0, dtype=np.int64), np.zeros((3, 0)), np.zeros((8, 0)), np.zeros(0)
    return model.events.switches, np.zeros((3, model.events.lengths[0])), np.zeros((8, length)), np.zeros(length)
