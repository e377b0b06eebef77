"""The full network under an input and a feedback that pulls it towards the cycle."""

from math import tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.defaults import forcing_values
from netphase_core.control.forced import TOLERANCE, Checkpoint, Drive, ForcedNetwork
from netphase_core.control.methods import method_of
from netphase_core.control.waveform import Waveform, check_rhythm, forcing_frequency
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


def drive_of(reduction: Reduction, waveform: Waveform, forcing: Forcing) -> Drive:
    """The waveform at the forcing's detuning, with the forcing's feedback if its method has one."""
    check_rhythm(reduction, waveform)
    gains = None
    if method_of(waveform.method).feedback:
        reached = np.isin(np.arange(len(reduction.variables)), waveform.columns) | (forcing.feedback_on == "all")
        gains = np.where(reached, float(forcing_values(reduction, forcing, waveform.columns).gain), 0.0)
    return Drive(waveform.curve, waveform.columns, forcing_frequency(reduction, forcing.detuning), gains)


def driven_network(reduction: Reduction, drive: Drive, start: float, monitor: Monitor) -> ForcedNetwork:
    return (ForcedNetwork if drive.gains is None else FeedbackNetwork)(reduction, drive, start, monitor)


class FeedbackNetwork(ForcedNetwork):
    """The same, with -gains (x - X(theta)) added. `power` is that of the whole input over the last period.

    Where the cycle jumps, X is the stretch between two jumps. It goes straight on past its end until the network
    itself has its event, so the feedback never compares a cell that has fired with one that has not.
    """

    def __init__(self, reduction: Reduction, drive: Drive, start: float, monitor: Monitor) -> None:
        super().__init__(reduction, drive, start, monitor)
        assert drive.gains is not None
        model, cycle, scales = self.inner.model, self.inner.cycle, self.inner.cycle.scales
        self._gains, power = np.zeros(model.size), drive.push.mean_square()
        np.maximum.at(self._gains, self.inner.pushes(np.arange(len(drive.gains)))[0], drive.gains)
        self._edges = cycle.orbit.breaks[cycle.jumps(model)]
        self._stretches: dict[int, tuple[Curve, Curve]] = {}
        problem, tracking = problems.with_feedback(self.problem, cycle.orbit, self.inner.psf, self._gains)
        self.stepper = Stepper(model, problem, TOLERANCE, monitor, tracking)
        self.power, self._current = np.nan, 0
        self._tracked = np.append(np.zeros(model.size), [start, 0.0])  # x - X(theta), theta and the energy
        self._floor = np.append(np.where(scales.relative, scales.floor, scales.size), [1.0, 1e3 * power * self.period])
        if len(self._edges):
            self._tracked[-2] = theta = start - tau * np.floor((start - self._edges[0]) / tau)
            self._follow(int(np.searchsorted(self._edges, theta, side="right")) - 1)
        if self.stepper.switchboard:
            self.stepper.switchboard.settle(self.inner.cycle.orbit(start + SHORTEST))

    def advance(self, start: float = 0.0) -> None:
        time, steps = start, self.most_steps
        while (flow := self.stepper.run(self._tracked, time, self.period, self._floor, steps=steps)).status == CROSSED:
            time, steps, self._tracked = flow.times[-1], max(steps - len(flow.times), 1), flow.state
            event, status = self.stepper.cross(time, self.stepper.tracked_state())
            if status != PAUSED or steps == 1:
                break
            self._rejoin(event.after)
        if not flow.reached and self.inner.cycle.steep is not None:
            raise NetphaseError(
                "unresolved",
                "The feedback cannot be followed up this spike, which is all but vertical where it is reset. "
                "Lower the threshold of the reset: that hardly changes the timing.",
            )
        gap, theta, energy = flow.state[:-2], flow.state[-2], flow.state[-1]
        if len(self._edges):
            reference = _carried_on(self._stretch(self._current)[0], theta)
        else:
            reference = self.inner.orbit(theta := wrap(theta))
        self._tracked, self.halt = np.append(gap, [theta, 0.0]), flow.halt or self.stepper.halt
        self.state = reference + gap if flow.reached else gap * np.nan
        self.power = float(energy / self.period) if flow.reached else self.power

    def course(self) -> tuple[Floats, Floats]:
        """The ends are enough, as the feedback keeps the network to its cycle."""
        first = self.state
        self.advance()
        return np.array([0.0, self.period]), np.array([first, self.state])

    def saved(self) -> Checkpoint:
        held = self.stepper.switchboard.held.copy() if self.stepper.switchboard else None
        return self.state, self.halt, self.power, self._tracked.copy(), self._current, held

    def resume(self, checkpoint: Checkpoint) -> None:
        self.state, self.halt, self.power, tracked, stretch, held = checkpoint
        self._tracked = tracked.copy()
        if len(self._edges):
            self._follow(stretch)
        if self.stepper.switchboard:
            self.stepper.switchboard.held[:] = held

    def _rejoin(self, state: Floats) -> None:
        """After an event, follow the stretch of the cycle that suits the network's switches and its state best."""
        cycle, model, theta = self.inner.cycle, self.inner.model, self._tracked[-2]
        if not len(self._edges):
            self._tracked[:-2] = state - cycle.orbit(theta)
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
            _, stretch, self._tracked[-2], self._tracked[:-2] = min(found, key=lambda each: each[0])
            self._follow(stretch)
        else:  # the feedback has lost the phase
            self._tracked[:] = np.nan

    def _follow(self, stretch: int) -> None:
        self._current = stretch
        self.stepper.tracking = problems.with_feedback(self.problem, *self._stretch(stretch), self._gains, False)[1]

    def _stretch(self, k: int) -> tuple[Curve, Curve]:
        """The orbit and the PSF from that jump to the next."""
        if k not in self._stretches:
            low, high = np.append(self._edges, self._edges[0] + tau)[k : k + 2]
            self._stretches[k] = _part(self.inner.cycle.orbit, low, high), _part(self.inner.psf, low, high)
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
