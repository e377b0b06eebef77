"""The free run from the initial state, in stretches that grow."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.integrate import problems
from netphase_core.integrate.curve import wrap
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.model.events import Flags
from netphase_core.reduction.scales import TINY, Scales, guess_scales, measure_scales, proportional

TOLERANCE = 1e-8
_FINE = 1e-12
_PARTS = 12  # by chance, so many would hardly ever come in order


@dataclass(frozen=True, eq=False)
class Stretch:
    status: int
    times: Floats  # from 0
    states: Floats
    scales: Scales
    angles: Flags
    halt: str = ""  # why events brought it to a halt, if they did
    tolerance: float = TOLERANCE

    def extent(self, last: float = 0.5) -> Floats:
        """Each variable's range over the last part of the steps."""
        return np.asarray(np.ptp(self.states[int((1 - last) * (len(self.states) - 1)) :], axis=0))

    @property
    def is_firing(self) -> bool:
        """Whether resets fire to the end. However little they move a variable, that is no rest."""
        return bool((np.diff(self.times[len(self.times) * 3 // 4 :]) == 0).sum() > 1)

    def creeping(self) -> int | None:
        """The variable that drifts most, if any one's highs or lows move one way all through the stretch."""
        drifts = self.drifts()
        return int(drifts.argmax()) if drifts.max() > 1e-5 else None

    def receding(self) -> int | None:
        """A variable that still grows over the last ten decades of time, however small its rate has become."""
        earlier = np.abs(self.states[max(0, int(np.searchsorted(self.times, 1e-10 * self.times[-1])) - 1)])
        growing = (np.abs(self.states[-1]) - earlier > 1e-3 * self.scales.size) & ~self.angles
        return int(growing.argmax()) if growing.any() else None

    def drifts(self) -> Floats:
        """How far each variable's highs or lows move, against its size, if they move one way. Otherwise 0."""
        if len(self.states) < 50 * _PARTS:
            return np.zeros(self.states.shape[1])
        parts = self.states[: len(self.states) // _PARTS * _PARTS].reshape(_PARTS, -1, self.states.shape[1])
        moves = np.diff([parts.min(axis=1), parts.max(axis=1)], axis=1) * ~self.angles / self.scales.size
        return np.asarray((np.abs(moves.sum(axis=1)) * (np.abs(np.sign(moves).sum(axis=1)) == _PARTS - 1)).max(axis=0))


@dataclass(frozen=True, eq=False)
class Summary:
    end: float  # the time since the start
    extent: Floats
    largest: Floats


class Transient:
    def __init__(self, model: Model, state: Floats, monitor: Monitor) -> None:
        self.model, self.monitor = model, monitor
        self.state = np.array(state, dtype=float)
        self.peak = np.abs(self.state)
        self.scales = guess_scales(model, self.state)
        self.history: list[Summary] = []
        self.steps = 0
        self.last: Stretch | None = None
        self._stepper = free_stepper(model, TOLERANCE, monitor)
        self._length, self.longest = 192, min(65536, max(768, 4_000_000 // model.size))  # of a stretch, in steps
        self._skipped = 0.0
        self.gone = self.revived = np.zeros(model.size, dtype=bool)  # too small to follow; and large again since
        self._one_sided = proportional(model, self.state)
        self._random = np.random.default_rng(0)

    @property
    def time(self) -> float:
        return self.history[-1].end if self.history else self._skipped

    def advance(self, *, finely: bool = False) -> Stretch:
        stepper = free_stepper(self.model, _FINE, self.monitor) if finely else self._stepper
        start = np.where(self.model.angles, wrap(self.state), self.state)
        floor = np.where(self._one_sided & (start != 0), TINY, self.scales.floor)
        flow = stepper.run(start, 0.0, problems.FOREVER, floor, "states", self._length)
        states = np.concatenate([start[None], flow.record[:, 0]])
        self.state = flow.state
        gone = np.logical_or.accumulate(self.gone | (self._one_sided & (np.abs(states) < 1e10 * TINY) & (start != 0)))
        self.revived, self.gone = (gone & (np.abs(states) > 1e-5 * self.peak)).any(axis=0), gone[-1]
        self._one_sided &= states.min(axis=0) * np.sign(states.max(axis=0)) >= 0
        self.steps += len(flow.record)
        self._length = min(2 * self._length, self.longest)
        if flow.times[-1] > 0:
            self.peak = np.maximum(self.peak, np.abs(states).max(axis=0))
            late = min(len(states) // 2, int(np.searchsorted(flow.times, flow.times[-1]))) - 1
            self.scales = measure_scales(self.model, flow.times[late:], states[late:], self.peak)
        stretch = self.last = Stretch(
            flow.status, flow.times, states, self.scales, self.model.angles, flow.halt, stepper.tolerance
        )
        self.history.append(Summary(self.time + flow.times[-1], stretch.extent(), np.abs(states).max(axis=0)))
        return stretch

    def regrowing(self) -> Flags:
        """The variables that are gone, and would now grow if anything were left of them."""
        model, own = self.model, self.model.rows == self.model.columns
        slopes = np.bincount(model.rows[own], problems.jacobian_entries(model, self.state)[own], model.size)
        return np.asarray(self.gone & (slopes > 0))

    def skip_to(self, state: Floats, duration: float, steps: int) -> None:
        """Go on from a later state, with a stretch of so many steps."""
        self.state, self._skipped, self._length = state, self.time + duration, min(max(steps, 192), self.longest)
        self.history.clear()

    def nudge(self, fraction: float) -> None:
        """Leave an unstable state. Zeros move to the side where they began, since many models hold there only."""
        push = fraction * self.scales.size * self._random.uniform(-1, 1, self.model.size)
        if self.model.events:  # a switch may test the exact value of a variable that only resets change
            push[self.model.assigned & (problems.rates(self.model, self.state + push) == 0)] = 0.0
        outwards = np.abs(push) * np.where(self.model.initial < 0, -1, 1)
        push = np.where(np.abs(self.state) < np.abs(push), outwards, push)
        shrunk = self._shrinking(push)
        self.state = self.state + shrunk * push
        self.scales = guess_scales(self.model, np.maximum(np.abs(self.state), shrunk * fraction * self.scales.size))
        self._stepper = free_stepper(self.model, TOLERANCE, self.monitor)
        self.gone = np.zeros(self.model.size, dtype=bool)
        self.history.clear()

    def _shrinking(self, push: Floats) -> Floats:
        """A variable that has never left 0 has shown no size. Its push shrinks until the rates are linear in it."""
        model, unknown = self.model, self.peak == 0
        for factor in 100.0 ** -np.arange(16 * unknown.any()):
            # Look some steps on, since the push may be far greater for one variable than for the next.
            stepper, floor = free_stepper(model, 1e-3, self.monitor), factor * self.scales.floor
            later = stepper.run(self.state + factor * push * unknown, 0.0, problems.FOREVER, floor, steps=8).state
            if _is_linear(model, self.state, (later - self.state) * unknown):
                return np.where(unknown, factor, 1.0)
        return np.ones(model.size)


def _is_linear(model: Model, state: Floats, away: Floats) -> bool:
    """Whether the rates change in proportion along that way, but for those that have no slope to begin with."""
    none, half, whole, tiny_half, tiny = problems.rates(model, state + np.outer([0, 0.5, 1, 5e-21, 1e-20], away))
    sloping = np.abs(tiny - 2 * tiny_half + none) < 1e-3 * np.abs(tiny - none)
    straight = np.abs(whole - 2 * half + none) <= 0.01 * np.abs(whole - none)
    return bool(np.isfinite(whole).all() and straight[sloping].all())
