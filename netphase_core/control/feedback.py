"""The full network under an input and a feedback that pulls it towards the cycle."""

from math import tau

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.defaults import forcing_values, mean_square
from netphase_core.control.forced import TOLERANCE, Checkpoint, ForcedNetwork
from netphase_core.control.methods import method_of
from netphase_core.control.waveform import Waveform
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import SHORTEST, Curve, wrap
from netphase_core.integrate.kernels.steps import CROSSED, PAUSED
from netphase_core.integrate.stepper import Monitor, Stepper
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.scales import difference
from netphase_core.study.schema import Forcing

_AHEAD = 4  # stretches of the cycle that one event may lead to, when cells fire out of turn


def feedback_gains(reduction: Reduction, waveform: Waveform, forcing: Forcing) -> Floats | None:
    """One for each of the reduction's columns; None if the waveform's method has no feedback."""
    if not method_of(waveform.method).feedback:
        return None
    reached = np.isin(np.arange(len(reduction.variables)), waveform.columns) | (forcing.feedback_on == "all")
    return np.where(reached, float(forcing_values(reduction, forcing, waveform.columns).gain), 0.0)


def driven_network(
    reduction: Reduction,
    push: Curve,
    columns: Ints,
    gains: Floats | None,
    frequency: float,
    start: float,
    monitor: Monitor,
) -> ForcedNetwork:
    """With its loop closed, if there are gains."""
    if gains is None:
        return ForcedNetwork(reduction, push, columns, frequency, start, monitor)
    network = FeedbackNetwork(reduction, push, columns, frequency, start, monitor)
    network.close_loop(gains, start, mean_square(push))
    return network


class FeedbackNetwork(ForcedNetwork):
    """The same, with -gains (x - X(theta)) added. `power` is that of the whole input over the last period.

    Where the cycle jumps, X is the stretch between two jumps. It goes straight on past its end until the network
    itself has its event, so the feedback never compares a cell that has fired with one that has not.
    """

    def close_loop(self, gains: Floats, start: float, power: float) -> None:
        reduction, scales, model = self.reduction, self.reduction.inner.cycle.scales, self.reduction.inner.model
        self._gains = np.zeros(model.size)
        np.maximum.at(self._gains, reduction.inner.pushes(np.arange(len(gains)))[0], gains)
        self._edges = reduction.inner.cycle.orbit.breaks[reduction.inner.cycle.jumps(model)]
        self._stretches: dict[int, tuple[Curve, Curve]] = {}
        problem, tracking = problems.with_feedback(
            self.problem, reduction.inner.cycle.orbit, reduction.inner.psf, self._gains
        )
        self.stepper = Stepper(model, problem, TOLERANCE, self.stepper.monitor, tracking)
        self.power, self._current = np.nan, 0
        self._inner = np.append(np.zeros(model.size), [start, 0.0])
        self._floor = np.append(np.where(scales.relative, scales.floor, scales.size), [1.0, 1e3 * power * self.period])
        if len(self._edges):
            self._inner[-2] = theta = start - tau * np.floor((start - self._edges[0]) / tau)
            self._follow(int(np.searchsorted(self._edges, theta, side="right")) - 1)
        if self.stepper.switchboard:
            self.stepper.switchboard.settle(self.reduction.inner.cycle.orbit(start + SHORTEST))

    def advance(self, start: float = 0.0) -> None:
        time, steps = start, self.most_steps
        while (flow := self.stepper.run(self._inner, time, self.period, self._floor, steps=steps)).status == CROSSED:
            time, steps, self._inner = flow.times[-1], max(steps - len(flow.times), 1), flow.state
            event, status = self.stepper.cross(time, self.stepper.tracked_state())
            if status != PAUSED or steps == 1:
                break
            self._rejoin(event.after)
        if not flow.reached and self.reduction.inner.cycle.steep is not None:
            raise NetphaseError(
                "unresolved",
                "The feedback cannot be followed up this spike, which is all but vertical where it is reset. "
                "Lower the threshold of the reset: that hardly changes the timing.",
            )
        gap, theta, energy = flow.state[:-2], flow.state[-2], flow.state[-1]
        if len(self._edges):
            reference = _carried_on(self._stretch(self._current)[0], theta)
        else:
            reference = self.reduction.inner.orbit(theta := wrap(theta))
        self._inner, self.halt = np.append(gap, [theta, 0.0]), flow.halt or self.stepper.halt
        self.state = reference + gap if flow.reached else gap * np.nan
        self.power = float(energy / self.period) if flow.reached else self.power

    def course(self) -> tuple[Floats, Floats]:
        """The ends are enough, as the feedback keeps the network to its cycle."""
        first = self.state
        self.advance()
        return np.array([0.0, self.period]), np.array([first, self.state])

    def saved(self) -> Checkpoint:
        held = self.stepper.switchboard.held.copy() if self.stepper.switchboard else None
        return self.state, self.halt, self.power, self._inner.copy(), self._current, held

    def resume(self, checkpoint: Checkpoint) -> None:
        self.state, self.halt, self.power, inner, stretch, held = checkpoint
        self._inner = inner.copy()
        if len(self._edges):
            self._follow(stretch)
        if self.stepper.switchboard:
            self.stepper.switchboard.held[:] = held

    def _rejoin(self, state: Floats) -> None:
        """After an event, follow the stretch of the cycle that suits the network's switches and its state best."""
        cycle, model, theta = self.reduction.inner.cycle, self.reduction.inner.model, self._inner[-2]
        if not len(self._edges):
            self._inner[:-2] = state - cycle.orbit(theta)
            return
        assert self.stepper.switchboard is not None
        switchboard, held, found = Switchboard(model), self.stepper.switchboard.held, []
        for k in range(self._current - 1, self._current + _AHEAD + 1):
            turns, stretch = divmod(k, len(self._edges))
            orbit, psf = self._stretch(stretch)
            phase = start = theta - tau * turns
            nearest = np.clip(start, orbit.breaks[0] + SHORTEST, orbit.breaks[-1] - SHORTEST)
            if abs(nearest - start) > 1:
                continue
            cycle.hold_switches(switchboard, (nearest - cycle.orbit.breaks[0]) % tau / cycle.omega)
            for _ in range(4):
                phase += np.clip(_carried_on(psf, phase) @ difference(model, state, _carried_on(orbit, phase)), -1, 1)
            gap = state - _carried_on(orbit, phase)
            distance = np.abs(difference(model, gap, 0 * gap) / cycle.scales.size).max() + abs(phase - start)
            found.append((distance + 0.1 * np.count_nonzero(switchboard.held != held), stretch, phase, gap))
        if found:
            _, stretch, self._inner[-2], self._inner[:-2] = min(found, key=lambda each: each[0])
            self._follow(stretch)
        else:  # the feedback has lost the phase
            self._inner[:] = np.nan

    def _follow(self, stretch: int) -> None:
        self._current = stretch
        self.stepper.tracking = problems.with_feedback(self.problem, *self._stretch(stretch), self._gains, False)[1]

    def _stretch(self, k: int) -> tuple[Curve, Curve]:
        """The orbit and the PSF from that jump to the next."""
        if k not in self._stretches:
            low, high = np.append(self._edges, self._edges[0] + tau)[k : k + 2]
            self._stretches[k] = (
                _part(self.reduction.inner.cycle.orbit, low, high),
                _part(self.reduction.inner.psf, low, high),
            )
        return self._stretches[k]


def _part(curve: Curve, low: float, high: float) -> Curve:
    breaks = np.append(curve.breaks[:-1], curve.breaks + tau)
    first, last = (int(np.abs(breaks - end).argmin()) for end in (low, high))
    return Curve(breaks[first : last + 1], curve.pieces[np.arange(first, last) % len(curve.pieces)])


def _carried_on(part: Curve, phase: float) -> Floats:
    """A part's value, going straight on past its ends as the integrators do."""
    theta = min(max(phase, part.breaks[0]), part.breaks[-1])
    k = min(int(np.searchsorted(part.breaks, theta, side="right")), len(part.pieces)) - 1
    stretch = 2 / (part.breaks[k + 1] - part.breaks[k])
    powers = ((theta - part.breaks[k]) * stretch - 1) ** np.arange(8)
    slopes = np.append(0.0, np.arange(1, 8) * powers[:-1]) * stretch
    return np.asarray((powers + (phase - theta) * slopes) @ part.pieces[k])
