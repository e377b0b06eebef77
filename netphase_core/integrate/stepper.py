"""The front door to the integrators: short legs that can be cancelled, by whichever method is cheaper."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from netphase_core.arrays import Complexes, Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate.kernels import explicit, implicit
from netphase_core.integrate.kernels.blocks import Blocks
from netphase_core.integrate.kernels.equations import FEEDBACK, FORCED, Problem, Tracking
from netphase_core.integrate.kernels.steps import PAUSED, REACHED, STALLED, Leg
from netphase_core.integrate.problems import NO_TRACKING
from netphase_core.model.build import Model
from netphase_core.progress import Progress, silent

Keep = Literal["nothing", "states", "pieces"]
_DEPTH = {"nothing": 0, "states": 1, "pieces": 8}
_LEG_WORK = 5e7  # about 50 ms between chances to cancel
_LARGEST_BLOCK = 240  # past this an implicit step factors each element's block alone
_TRIAL_STEPS = 16
MOST_STEPS = 2_000_000
_MOST_NUMBERS = 100_000_000  # in one record


class Meter:
    """Counts work, in rough nanoseconds, and keeps the caller's progress callback alive."""

    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress or silent
        self.work = self._reported = 0.0
        self._last = (0.0, "")

    def say(self, fraction: float, message: str) -> None:
        self._last, self._reported = (max(fraction, self._last[0]), message), self.work
        self.progress(*self._last)

    def spend(self, work: float) -> None:
        self.work += work
        if self.work - self._reported > _LEG_WORK:
            self.say(*self._last)


@dataclass(frozen=True, eq=False)
class Flow:
    status: int
    state: Floats
    times: Floats  # the start, and the end of each step
    record: Floats  # for each step, what was asked to be kept

    @property
    def reached(self) -> bool:
        return self.status == REACHED

    def checked(self) -> "Flow":
        if self.reached and np.isfinite(self.state).all():
            return self
        cause = "its steps became too short" if self.status == STALLED else "it took too many steps or overflowed"
        raise NetphaseError(
            "unresolved",
            f"An integration along the cycle failed: {cause}. Look for a jump, a pole or an infinite slope "
            "(such as a root of zero) in the equations, or make their time scales less extreme.",
        )


class Stepper:
    """Integrates one problem, remembering the step length and method that suited it last."""

    def __init__(
        self, model: Model, problem: Problem, tolerance: float, meter: Meter, tracking: Tracking = NO_TRACKING
    ) -> None:
        self.model, self.problem, self.tolerance, self.meter, self.tracking = model, problem, tolerance, meter, tracking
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

    def run(
        self, state: Floats, start: float, end: float, floor: Floats, keep: Keep = "nothing", steps: int = MOST_STEPS
    ) -> Flow:
        """From `start` to `end`, or for `steps` steps. Errors are relative to the larger of |y| and `floor`."""
        y, clock = np.array(state, dtype=float).ravel(), np.array([start, self.step])
        absolute = self.tolerance * np.ravel(floor)
        times, records, status = [clock[:1].copy()], [], PAUSED
        depth = _DEPTH[keep]
        steps = min(steps, _MOST_NUMBERS // max(1, depth * len(y)))
        while status == PAUSED and steps > 0:
            step_cost = 30 * self.evaluation_cost + self._factoring if self.stiff else 12 * self.evaluation_cost
            count = min(steps, self._steps_left, 1 + int(_LEG_WORK / step_cost), 4096)
            accuracy = absolute, self._relative, self.tolerance, self._angles
            leg = Leg(y, clock, float(end), *accuracy, np.empty(count), np.empty((count, depth, len(y))))
            status, taken = self._advance(leg)
            times.append(leg.times[:taken])
            records.append(leg.record[:taken])
            steps -= taken
        self.step = clock[1] if status in (REACHED, PAUSED) else 0.0
        return Flow(status, y.reshape(np.shape(state)), np.concatenate(times), np.concatenate(records))

    def _advance(self, leg: Leg) -> tuple[int, int]:
        start = leg.clock[0]
        if self.stiff:
            if not implicit.advance_implicit.signatures:  # type: ignore[attr-defined]
                self.meter.say(0.0, "Preparing the integrator for stiff equations")
            status, taken, stiff, calls = implicit.advance_implicit(self.problem, self.tracking, leg, *self._memory())
            work = calls * (self.evaluation_cost + 6 * self.problem.length + self._factoring / 200)
            work += taken * self._factoring
        else:
            status, taken, stiff, calls = explicit.advance_explicit(self.problem, self.tracking, leg, self._explicit)
            work = calls * self.evaluation_cost
        self.meter.spend(work + 2e4)
        self._span += leg.clock[0] - start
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
