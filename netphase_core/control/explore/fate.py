"""One point of a map: the full network under an input, run until it is clear what becomes of it."""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, tau
from typing import Literal

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.control.defaults import settings
from netphase_core.control.explore.points import bare
from netphase_core.control.feedback import FeedbackNetwork
from netphase_core.control.forced import ForcedNetwork
from netphase_core.control.waveform import Waveform
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.integrate.stepper import Meter
from netphase_core.progress import Progress
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.scales import difference

Verdict = Literal["pending", "locked", "other ratio", "trapped", "slipping", "rhythm lost", "undecided"]

_LONGEST_REPEAT = 8  # forcing periods
_BATCH = 8
_PROJECTED = 0.05  # of the cycle's diameter: this near, a projection is good enough for counting turns
_LEFT = 3e-3  # rad that a locked state may still have to go
_TRAPPED_FOR = 160  # periods


@dataclass(frozen=True, eq=False)
class Drive:
    """What all points of a map share."""

    reduction: Reduction
    push: Curve  # of power 1
    columns: Ints
    gains: Floats | None  # of the feedback, on every variable


@dataclass(frozen=True)
class Trial:
    power: float
    frequency: float
    start: float
    ratio: tuple[int, int]  # cycles of the rhythm : periods of the input
    drift: float  # how fast the input can move the phase, which is the measure of standing still
    periods: int  # at most
    marks: tuple[int, ...] = ()  # the periods after which the true phase is wanted


@dataclass(frozen=True, eq=False)
class Fate:
    verdict: Verdict
    phase: float  # theta - (n / m) Omega t, if locked
    rotation: float  # cycles of the rhythm for each period of the input
    periods: int
    path: Floats  # the phase at each mark that was reached


def drive_of(reduction: Reduction, waveform: Waveform) -> Drive:
    names = tuple(reduction.variables[column] for column in waveform.columns if column < len(reduction.variables))
    omega = waveform.frequency + waveform.forcing.detuning
    if names != waveform.variables or abs(omega - reduction.omega) > 1e-6 * reduction.omega:
        raise NetphaseError("input", "The waveform was designed for another rhythm. Design it with this reduction.")
    gains, curve = None, waveform._curve
    if waveform.method == "feedback":
        reached = np.isin(np.arange(len(reduction.variables)), waveform.columns)
        gain = settings(reduction, waveform.forcing, waveform.columns).gain
        gains = np.where(reached | (waveform.forcing.feedback_on == "all"), float(gain), 0.0)
    return Drive(bare(reduction), Curve(curve.breaks, curve.pieces / np.sqrt(waveform.power)), waveform.columns, gains)


def fate(drive: Drive, trial: Trial, progress: Progress) -> Fate:
    with np.errstate(all="ignore"):  # a strong input may overflow the network, and that is a verdict
        return _Run(drive, trial, Meter(progress)).decide()


class _Run:
    def __init__(self, drive: Drive, trial: Trial, meter: Meter) -> None:
        self.reduction, self.trial = drive.reduction, trial
        push = Curve(drive.push.breaks, drive.push.pieces * np.sqrt(trial.power))
        self.network = ForcedNetwork(self.reduction, push, drive.columns, trial.frequency, trial.start, meter)
        if drive.gains is not None:
            self.network = FeedbackNetwork(self.reduction, push, drive.columns, trial.frequency, trial.start, meter)
            self.network.close_loop(drive.gains, trial.start, trial.power)
        self.locator = Locator(self.reduction, None, 1e-3, meter)
        self.rough, self.near = Locator(self.reduction, None, 1e-2, meter), _PROJECTED
        self.misled = False  # by a projection
        self.free_turn = self.reduction.omega * self.network.period
        self.states = deque([self.network.state], maxlen=_BATCH + _LONGEST_REPEAT + 1)
        self.theta = [trial.start]  # after each period, not wrapped
        self.path = [trial.start] if 0 in trial.marks else []
        self.still = min(1e-4, 1e-3 * trial.drift * self.network.period)
        self.transient = ceil(3 / (self.reduction._decay * self.network.period)) + 2

    def decide(self) -> Fate:
        before, lost = np.full(_LONGEST_REPEAT, np.inf), 0
        while (done := len(self.theta) - 1) < self.trial.periods:
            lost = 0 if self._advance(min(_BATCH, self.trial.periods - done)) else lost + 1
            if lost > 1 or not np.isfinite(self.network.state).all():
                return self._fate("rhythm lost")
            if lost:
                continue
            gaps = self._gaps()
            # A state that only passes a bottleneck or an unstable point is slow too, but does not close in as fast.
            closes = gaps * _BATCH < _LEFT * np.log(before / gaps)
            repeats = (before < self.still) & (closes | (gaps < 1e-2 * self.still))
            if repeats.any() and self.still > 1e-9:
                return self._locked(int(repeats.argmax()) + 1)
            closing = bool(((gaps < 0.8 * before) & (gaps < 0.02)).any())
            if not closing and (verdict := self._unlocked()):
                returns = self.near == _PROJECTED or np.isfinite(self.rough(self.network.state[None])[0][0])
                return self._fate(verdict if returns else "rhythm lost")
            before = gaps
        return self._fate("rhythm lost" if lost else "undecided")

    def _advance(self, periods: int) -> bool:
        """Whether the network, left alone, would still return to its rhythm."""
        first = len(self.theta)
        for _ in range(periods):
            self.network.advance()
            self.states.append(self.network.state)
        states = np.array(self.states)[-periods:]
        found = self._phases(states)
        returns = bool(np.isfinite(found[-1]))
        for phase in found:
            expected = self.theta[-1] + self.free_turn
            self.theta.append(expected + np.nan_to_num(wrap(phase - expected)))
        marks = np.array([mark for mark in self.trial.marks if first <= mark < len(self.theta)], dtype=int)
        true = self.locator(states[marks - first])[0] if returns and len(marks) else np.full(len(marks), np.nan)
        self.path += list(true - self._input_phase(marks))
        return returns

    def _input_phase(self, periods: Ints | int) -> Floats:
        return np.asarray(tau * periods * self.trial.ratio[0] / self.trial.ratio[1])

    def _phases(self, states: Floats) -> Floats:
        if not len(states) or not np.isfinite(states).all():
            return np.full(len(states), np.nan)
        theta, gaps = self.locator.project(states)
        distances = np.nan_to_num(np.abs(gaps / self.locator._units).max(axis=1), nan=np.inf)
        # Relaxing a state costs many periods, so project as far out as that has proved good.
        if (far := distances > self.near).any() and not self.misled and distances.max() < 0.5:
            k = int(distances.argmax())
            self.misled = not abs(wrap(self.rough(states[k : k + 1])[0][0] - theta[k])) < 0.3
            if not self.misled:
                self.near = 1.3 * distances[k]
                return theta
        if far.any():
            theta[far] = self.rough(states[far])[0]
        return theta

    def _gaps(self) -> Floats:
        """How far the network is from where it was 1, 2, ... periods ago, for each of those periods."""
        states = np.array(self.states)[::-1][: _LONGEST_REPEAT + 1]
        apart = np.abs(difference(self.reduction._model, states[1:], states[0]) / self.locator._units).max(axis=1)
        if self.locator.calm is not None:  # a cell that fires just as a period ends is seen now before, now after
            offsets = self.locator.project(states)[1] / self.locator._units
            apart = np.fmin(apart, np.abs(offsets[1:] - offsets[0]).max(axis=1))
        turned = np.abs(wrap(np.array(self.theta[::-1][1 : len(states)]) - self.theta[-1]))
        gaps = np.maximum(apart, turned) / np.arange(1, len(states))
        return np.append(gaps, np.full(_LONGEST_REPEAT - len(gaps), np.inf))

    def _relative(self) -> Floats:
        return np.asarray(self.theta - self._input_phase(np.arange(len(self.theta))))

    def _unlocked(self) -> Verdict | None:
        cycles = self.trial.ratio[1]
        phi = self._relative()[self.transient :: cycles]
        if len(phi) * cycles < 3 * _BATCH:
            return None
        # The locked phases repeat every 2 pi / m, so a phase that has passed them all has none.
        if abs(phi[-1] - phi[0]) > 1.1 * tau / cycles:
            return "slipping"
        if len(phi) * cycles < _TRAPPED_FOR:
            return None
        early, late = phi[len(phi) // 3 : 2 * len(phi) // 3], phi[2 * len(phi) // 3 :]
        band = np.ptp(late)
        hops = np.abs(np.diff(late)).sum() > 4 * band and band > max(0.98 * np.ptp(early), 100 * self.still)
        return "trapped" if hops and abs(late.mean() - early.mean()) < 0.2 * band else None

    def _locked(self, repeat: int) -> Fate:
        phase = self.locator(self.network.state[None])[0][0] - self._input_phase(len(self.theta) - 1)
        if np.isnan(phase):
            return self._fate("rhythm lost")
        rotation = Fraction(self._turns(repeat), repeat)
        if rotation != Fraction(*self.trial.ratio):
            return self._fate("other ratio", rotation=float(rotation))
        return self._fate("locked", float(wrap(phase)), float(rotation))

    def _turns(self, repeat: int) -> int:
        """The cycles in one repeat. A strong input can add or remove a whole one between two looks."""
        network, total = self.network, self.theta[-1] - self.theta[-1 - repeat]
        if isinstance(network, FeedbackNetwork) or self.trial.drift * network.period < 0.3:
            return round(total / tau)
        state, total, floor = network.state, 0.0, self.reduction._cycle.scales.floor
        for _ in range(repeat):
            flow = network.stepper.run(state, 0.0, network.period, floor, "states", network.most_steps)
            states, state = np.concatenate([state[None], flow.record[:, 0]]), flow.state
            picks = np.linspace(0, len(states) - 1, 16 * ceil(self.free_turn / tau) + 1).astype(int)
            lead = self._phases(states[picks]) - self.reduction.omega * flow.times[picks]
            total += self.free_turn + wrap(np.diff(lead[np.isfinite(lead)])).sum()
        return round(total / tau)

    def _fate(self, verdict: Verdict, phase: float = np.nan, rotation: float = np.nan) -> Fate:
        periods = len(self.theta) - 1
        if verdict == "slipping":
            rotation = (self.theta[-1] - self.theta[self.transient]) / (tau * (periods - self.transient))
        elif verdict == "trapped":
            rotation = self.trial.ratio[0] / self.trial.ratio[1]
        return Fate(verdict, phase, float(rotation), periods, wrap(np.array(self.path, dtype=float)))
