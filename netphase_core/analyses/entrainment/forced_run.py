"""One point of a map: the full network under an input, run until it is clear what becomes of it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, tau

import numpy as np

from netphase_core.analyses.base.points import without_forcing
from netphase_core.analyses.entrainment.slips import slip_rate
from netphase_core.analyses.entrainment.stopping import RunResult, run_until_decided, settled_part
from netphase_core.arrays import Floats, Ints
from netphase_core.control.displaced_starts import cycles_per_period, forks
from netphase_core.control.estimator import PhaseEstimator
from netphase_core.control.feedback import drive_of, driven_network
from netphase_core.control.forced import Drive, transient
from netphase_core.control.judge import DisplacedRun, Verdict
from netphase_core.control.waveform import Waveform
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction

_RECOUNTED = 256  # looks


@dataclass(frozen=True, eq=False)
class SharedInput:
    """What all points of a map share."""

    reduction: Reduction
    drive: Drive  # of power 1


@dataclass(frozen=True)
class Trial:
    power: float
    frequency: float
    start: float
    ratio: tuple[int, int]  # cycles of the rhythm : periods of the input
    periods: int  # at most
    marks: tuple[int, ...] = ()  # the periods after which the true phase is wanted


def shared_input(reduction: Reduction, waveform: Waveform) -> SharedInput:
    drive = drive_of(reduction, waveform, waveform.forcing)
    unit = Curve(drive.push.breaks, drive.push.pieces / np.sqrt(waveform.power))
    return SharedInput(without_forcing(reduction), replace(drive, push=unit))


def run_forced(shared: SharedInput, trial: Trial, progress: Progress) -> RunResult:
    with np.errstate(all="ignore"):  # a strong input may overflow the network, and that is a verdict
        run = _Run(shared, trial, Monitor(progress))
        return run.result(run_until_decided(run, ceil(trial.periods / trial.ratio[1])))


class _Run:
    """At the ratio n:m it is looked at every m periods."""

    def __init__(self, shared: SharedInput, trial: Trial, monitor: Monitor) -> None:
        reduction, self.trial, self.stride = shared.reduction, trial, trial.ratio[1]
        drive = replace(shared.drive, push=shared.drive.push.scaled(np.sqrt(trial.power)), frequency=trial.frequency)
        self.network = driven_network(reduction, drive, trial.start, monitor)
        self.locator, self.estimator = Locator(reduction, None, 1e-4, monitor), PhaseEstimator(reduction, monitor)
        self.free_turn = reduction.omega * self.network.period
        self.theta = [trial.start]  # after each period, not wrapped
        self.marked = [trial.start] if 0 in trial.marks else []
        self.transient, self.turn = transient(reduction, self.stride * self.network.period), tau / self.stride

    def extend(self, looks: int) -> bool:
        first, ends = len(self.theta), []
        for _ in range(looks * self.stride):
            self.network.advance()
            ends.append(self.network.state)
        states = np.array(ends)
        found = self.estimator(states)
        returns = bool(np.isfinite(found[-1]))
        for phase in found:
            expected = self.theta[-1] + self.free_turn
            self.theta.append(expected + np.nan_to_num(wrap(phase - expected)))
        marks = np.array([mark for mark in self.trial.marks if first <= mark < len(self.theta)], dtype=int)
        true = self.locator(states[marks - first])[0] if returns and len(marks) else np.full(len(marks), np.nan)
        self.marked += list(true - self._input_phase(marks))
        return returns

    def path(self) -> Floats:
        return np.asarray(self.theta - self._input_phase(np.arange(len(self.theta))))[:: self.stride]

    def fork(self, lead: float) -> DisplacedRun:
        return forks(self.network, self.estimator, self.estimator, self.stride)(lead)

    def result(self, verdict: Verdict | None) -> RunResult:
        if verdict is None or not self.estimator.returns(self.network.state[None]):
            return RunResult("rhythm lost", self._marked())
        if verdict.kind == "undecided":
            return RunResult("undecided", self._marked())
        if verdict.kind == "slipping":
            rate, error = self._rotation()  # which runs on, and may pass more marks
            return RunResult("slipping", self._marked(), rotation=float(rate), uncertainty=float(error))
        periods = verdict.repeat * self.stride
        rotation = Fraction(round(cycles_per_period(self.network, self.estimator, periods).sum()), periods)
        if rotation != Fraction(*self.trial.ratio):
            return RunResult("other ratio", self._marked(), rotation=float(rotation))
        if verdict.kind == "trapped":
            return RunResult("trapped", self._marked(), rotation=float(rotation))
        if np.isnan(true := self.locator(self.network.state[None])[0][0]):
            return RunResult("rhythm lost", self._marked())
        phase, uncertainty = verdict.from_true(true, self.path()[-1])
        return RunResult("locked", self._marked(), phase, float(rotation), float(uncertainty))

    def _rotation(self) -> tuple[float, float]:
        path = settled_part(self)
        looks = 8 if np.abs(np.diff(self.theta) - self.free_turn).max() < 1 else 64
        cycles, before = cycles_per_period(self.network, self.estimator, looks * self.stride), len(self.theta) - 1
        self.extend(looks)
        if np.abs(cycles - np.diff(self.theta[before:]) / tau).max() > 0.5:
            # Whole cycles are gained or lost between the looks, so they have to be counted one by one.
            cycles = cycles_per_period(self.network, self.estimator, _RECOUNTED * self.stride)
            path = tau * np.cumsum(cycles.reshape(-1, self.stride).sum(axis=1) - self.trial.ratio[0])
        rate, error = slip_rate(path)
        return (self.trial.ratio[0] + rate) / self.stride, error / self.stride

    def _input_phase(self, periods: Ints | int) -> Floats:
        return np.asarray(tau * periods * self.trial.ratio[0] / self.trial.ratio[1])

    def _marked(self) -> Floats:
        return np.asarray(wrap(np.array(self.marked, dtype=float)))
