"""One step along a branch of cycles, taken only if it leads to the same rhythm."""

import functools
from dataclasses import replace

import numpy as np

from netphase_core.analyses.continuation.solution import Solution, measure_solution
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError, suppress_refusal
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.stepper import Flow, Monitor, free_stepper
from netphase_core.model.build import Model, build_model
from netphase_core.reduction.cycle import Cycle, as_curve, precisions
from netphase_core.reduction.newton import polish
from netphase_core.reduction.recurrence import Guess
from netphase_core.reduction.scales import Scales, difference
from netphase_core.reduction.settle import StableCycle, floquet_analysis
from netphase_core.reduction.simplify import Narrowing, narrowed_like
from netphase_core.study.parameter import Parameter
from netphase_core.study.schema import Study

_MOST_CHANGE = 0.25  # in one step: of the state, in rulers, and of the logarithms of the period and the size
_UNSEEN = 1e-3  # a correction this small is no other rhythm
_MEMORY = 0.9  # of a ruler, from one step to the next
_NEUTRAL = 1e-9  # an end is told from the cycles nearest to it, which attract far too weakly to be reduced


class Branch:
    def __init__(self, study: Study, parameter: Parameter, monitor: Monitor, like: Narrowing | None) -> None:
        self.study, self.parameter, self.monitor, self.like = study, parameter, monitor, like
        self.model = functools.lru_cache(maxsize=4)(self._model)

    def _model(self, value: float) -> Model:
        """In the same variables all along the branch."""
        study = self.parameter.at(self.study, value)
        if self.like is None:
            return build_model(study)
        if (model := narrowed_like(study, self.like)) is None:
            raise NetphaseError(
                "input",
                f"At {self.parameter.label} = {value:.6g} a total is no longer conserved, or a variable that was "
                "left out takes part, so this is another model. Start the sweep from a value on that side.",
                details={"key": "parameter"},
            )
        return model

    def first(self, value: float, cycle: Cycle, reach: float) -> Solution:
        """A variable may happen to be 0 here, so its ruler is taken from where it goes within `reach` as well."""
        model, start = self.model(value), cycle.calm_state()
        ruler = cycle.scales.size
        for other in (value - reach, value + reach):
            with suppress_refusal("input"):  # the step there will say why
                flow = self.run(other, start, 2 * cycle.period, np.maximum(cycle.scales.floor, 1e-6 * ruler), 1e-6)
                if flow.reached:
                    ruler = np.where(model.angles, ruler, np.fmax(ruler, 0.1 * np.ptp(flow.record[:, 0], axis=0)))
        return measure_solution(model, value, self._analysed(model, cycle), ruler)

    def step(self, last: Solution, value: float) -> Solution | None:
        """The same cycle at another value, stable or not. None if it is not found, or might be another."""
        with suppress_refusal("unresolved", "neutral"):
            return self._step(last, value)
        return None

    def again(self, solution: Solution, *, finely: bool) -> StableCycle | None:
        """A solution's whole cycle; `finely`, with the integrators' tightest tolerances."""
        with suppress_refusal("unresolved", "neutral"):
            model, guess = self.model(solution.value), solution.guess(solution.state, solution.period)
            cycle = self._polish(model, guess, solution.scales, finely=finely)
            return self._analysed(model, cycle) if cycle else None
        return None

    def _analysed(self, model: Model, cycle: Cycle) -> StableCycle:
        return StableCycle(cycle, floquet_analysis(model, cycle, self.monitor), ())

    def _polish(self, model: Model, guess: Guess, scales: Scales, *, finely: bool = False) -> Cycle | None:
        precision = replace(precisions(model)[finely], neutral=_NEUTRAL)
        return polish(model, guess, scales, precision, self.monitor, _MOST_CHANGE)

    def _step(self, last: Solution, value: float) -> Solution | None:
        model, units = self.model(value), np.append(last.ruler, 1.0)
        expected = last.slope * (value - last.value) if last.slope.size else 0 * units
        if np.abs(expected / units).max() > _MOST_CHANGE:
            return None
        # Populations must stay positive, however small they are.
        ratio = expected[:-1] / np.where(last.scales.relative, last.state, 1.0)
        start = np.where(last.scales.relative, last.state * np.exp(ratio), last.state + expected[:-1])
        guess = self._returned(value, start, last.period * np.exp(expected[-1]), last)
        cycle = guess and self._polish(model, guess, last.scales)
        if not cycle:
            return None
        moved = np.append(_offset(model, cycle.orbit, last.state, units[:-1]), np.log(cycle.period / last.period))
        # Along a branch the prediction's error falls faster than the step; across a gap to another rhythm it does not.
        error = np.append(_offset(model, cycle.orbit, start, units[:-1]), moved[-1] - expected[-1])
        fine = np.append(last.ruler * last.diameter, 1.0)
        allowed = max(0.4 * min(np.abs(expected / fine).max(), _MOST_CHANGE), _UNSEEN)
        if np.abs(error / fine).max() > allowed or np.abs(moved / units).max() > _MOST_CHANGE:
            return None
        found = measure_solution(model, value, self._analysed(model, cycle), _MEMORY * last.ruler)
        shrunk = (found.spread / last.ruler).max() / (last.spread / last.ruler).max()
        jumped = abs(abs(found.multiplier) - abs(last.multiplier))
        if abs(np.log(shrunk + 1e-300)) > 2 * _MOST_CHANGE or jumped > _MOST_CHANGE:
            return None
        behind = _offset(model, self.orbit(last), found.state, units[:-1])
        return replace(found, slope=np.append(-behind, moved[-1]) / (value - last.value))

    def run(self, value: float, start: Floats, time: float, floor: Floats, tolerance: float = 1e-10) -> Flow:
        stepper = free_stepper(self.model(value), tolerance, self.monitor)
        return stepper.run(start, 0.0, time, floor, "pieces", 200_000)

    def orbit(self, solution: Solution) -> Curve:
        flow = self.run(solution.value, solution.state, solution.period, solution.scales.floor).checked()
        return as_curve(flow.times, flow.record)

    def _returned(self, value: float, start: Floats, period: float, last: Solution) -> Guess | None:
        """Once round first: where the period is sensitive, that gives it far better than a prediction does."""
        flow = self.run(value, start, 1.35 * period, last.scales.floor)
        if not flow.reached:
            return None
        theta = _nearest(self.model(value), as_curve(flow.times, flow.record), start, last.ruler, after=np.pi)
        return last.guess(start, theta / (2 * np.pi) * flow.times[-1])


def _nearest(model: Model, orbit: Curve, state: Floats, units: Floats, after: float | None = None) -> float:
    """The phase of the orbit's nearest point. With `after`, the orbit is an open stretch, used from there on."""

    def distances(theta: Floats) -> Floats:
        return np.asarray(((difference(model, orbit(theta), state) / units) ** 2).sum(axis=-1))

    breaks = orbit.breaks
    grid = (breaks[:-1, None] + np.diff(breaks)[:, None] * [0.0, 0.5]).ravel()
    if after is None:
        grid = np.concatenate([grid[-1:] - 2 * np.pi, grid, breaks[-1:]])
    else:
        grid = np.concatenate([[after], grid[grid > after], breaks[-1:] - 1e-12])
    far = distances(grid)
    # A cycle may pass near a state more than once, and the samples alone cannot tell which pass is the nearest.
    dips = np.flatnonzero((far <= np.append(far[1:], np.inf)) & (far <= np.append(np.inf, far[:-1])))
    dips = dips[np.argsort(far[dips])[:4]]
    low, high, rows = grid[np.maximum(dips - 1, 0)], grid[np.minimum(dips + 1, len(grid) - 1)], np.arange(len(dips))
    for _ in range(12):
        trial = np.linspace(low, high, 17, axis=1)
        far = distances(trial)
        best = far.argmin(axis=1)
        low, high = trial[rows, np.maximum(best - 1, 0)], trial[rows, np.minimum(best + 1, 16)]
    return float(((low + high) / 2)[far.min(axis=1).argmin()])


def _offset(model: Model, orbit: Curve, state: Floats, units: Floats) -> Floats:
    """From a state to the nearest point of a cycle."""
    return difference(model, orbit(_nearest(model, orbit, state, units)), state)
