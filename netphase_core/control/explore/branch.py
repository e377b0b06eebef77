"""One step along a branch of cycles, taken only if it leads to the same rhythm."""

from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.stepper import Meter, Stepper
from netphase_core.model.build import Model, build_model
from netphase_core.reduction.cycle import Cycle, as_curve, precisions
from netphase_core.reduction.newton import polish
from netphase_core.reduction.recurrence import Guess
from netphase_core.reduction.scales import Scales, difference
from netphase_core.reduction.settle import analyse
from netphase_core.reduction.simplify import Likeness, narrowed_like
from netphase_core.study.parameter import Parameter
from netphase_core.study.schema import Study

_MOST_CHANGE = 0.25  # in one step: of the state, in diameters, and of the logarithms of the period and the size
_UNSEEN = 1e-3  # a correction this small is no other rhythm


@dataclass(frozen=True, eq=False)
class Station:
    """A cycle on the branch."""

    value: float
    state: Floats  # a calm place on it
    period: float
    scales: Scales
    extent: Floats  # each variable's range
    multiplier: complex  # the largest but for the trivial one
    slope: Floats  # of the state and the period's logarithm, by the parameter; empty at first

    @property
    def margin(self) -> float:
        return 1 - abs(self.multiplier)

    @property
    def diameter(self) -> float:
        return min(float((self.extent / self.scales.size).max()), 2.0)


class Branch:
    def __init__(self, study: Study, parameter: Parameter, meter: Meter, like: Likeness | None) -> None:
        self.study, self.parameter, self.meter, self.like = study, parameter, meter, like

    def model(self, value: float) -> Model:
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

    def station(self, value: float, cycle: Cycle, multiplier: complex) -> Station:
        orbit = cycle.orbit
        state = cycle.calm_state()
        extent = np.ptp(orbit.at_gauss() if orbit.pieces.size < 1_000_000 else orbit.starts(), axis=0)
        state = np.where(np.abs(state) < 1e-14 * cycle.scales.floor, 0.0, state)  # variables that have died out
        return Station(float(value), state, float(cycle.period), cycle.scales, extent, multiplier, np.zeros(0))

    def step(self, last: Station, value: float) -> Station | None:
        """The same cycle at another value, stable or not. None if it is not found, or might be another."""
        try:
            return self._step(last, value)
        except NetphaseError as error:
            if error.kind not in ("unresolved", "neutral"):
                raise
            return None

    def _step(self, last: Station, value: float) -> Station | None:
        model, units = self.model(value), np.append(last.scales.size * last.diameter, 1.0)
        expected = last.slope * (value - last.value) if last.slope.size else 0 * units
        if np.abs(expected / units).max() > _MOST_CHANGE:
            return None
        # Populations must stay positive, however small they are.
        ratio = expected[:-1] / np.where(last.scales.relative, last.state, 1.0)
        start = np.where(last.scales.relative, last.state * np.exp(ratio), last.state + expected[:-1])
        guess = self._returned(model, start, last.period * np.exp(expected[-1]), last)
        cycle = guess and polish(model, guess, last.scales, precisions(model)[0], self.meter, _MOST_CHANGE)
        if not cycle:
            return None
        moved = np.append(_offset(model, cycle.orbit, last.state, units[:-1]), np.log(cycle.period / last.period))
        # Along a branch the prediction's error falls faster than the step; across a gap to another rhythm it does not.
        error = np.append(_offset(model, cycle.orbit, start, units[:-1]), moved[-1] - expected[-1])
        allowed = max(0.4 * np.abs(expected / units).max(), _UNSEEN)
        if np.abs(error / units).max() > allowed or np.abs(moved / units).max() > _MOST_CHANGE:
            return None
        found = self.station(value, cycle, analyse(model, cycle, self.meter).multiplier)
        shrunk = (found.extent / last.scales.size).max() / (last.extent / last.scales.size).max()
        if abs(np.log(shrunk + 1e-300)) > 2 * _MOST_CHANGE or abs(found.margin - last.margin) > _MOST_CHANGE:
            return None
        behind = _offset(model, self.orbit(last), found.state, units[:-1])
        return replace(found, slope=np.append(-behind, moved[-1]) / (value - last.value))

    def orbit(self, station: Station) -> Curve:
        model = self.model(station.value)
        stepper = Stepper(model, problems.free(model), 1e-10, self.meter)
        flow = stepper.run(station.state, 0.0, station.period, station.scales.floor, "pieces").checked()
        return as_curve(flow.times, flow.record)

    def _returned(self, model: Model, start: Floats, period: float, last: Station) -> Guess | None:
        """Once round first: where the period is sensitive, that gives it far better than a prediction does."""
        stepper = Stepper(model, problems.free(model), 1e-10, self.meter)
        flow = stepper.run(start, 0.0, 1.35 * period, last.scales.floor, "pieces", 200_000)
        if not flow.reached:
            return None
        orbit = as_curve(flow.times, flow.record)
        theta = _nearest(model, orbit, start, last.scales.size, after=np.pi)
        return Guess(start, theta / (2 * np.pi) * flow.times[-1], last.diameter, miss=0.0)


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
