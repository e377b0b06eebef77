"""Where theta = 0 is."""

from math import tau

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle
from netphase_core.study.fields import fault
from netphase_core.study.schema import Origin


def origin_column(model: Model, origin: Origin) -> int:
    """In a whole model."""
    if origin.variable:
        return model.variables.index(f"{origin.variable}_{origin.element}")
    return int((model.elements == origin.element).argmax())


def find_origin(model: Model, cycle: Cycle, origin: Origin) -> tuple[float, str, tuple[str, ...]]:
    """The phase on the cycle as it stands, the variable that marks it, and a note if the default had to give way."""
    whole = model.whole or model
    wanted = whole.variables[origin_column(whole, origin)]
    ranges = np.ptp(np.vstack([cycle.orbit.starts(), cycle.orbit.ends()]), axis=0) / cycle.scales.size
    if wanted in model.variables and ranges[column := model.variables.index(wanted)] > 1e-6 * ranges.max():
        return _on_event(cycle, _phase(model, cycle, origin, column)), wanted, ()
    column = int((ranges > 0.1 * ranges.max()).argmax())
    why = "does not move on the cycle" if wanted in model.variables else "is not one of the cycle's own variables"
    if origin != Origin():
        raise fault(
            "cycle.origin", f"{wanted} {why}. Choose a variable that swings, such as {model.variables[column]}."
        )
    note = f"{wanted} {why}, so theta = 0 is at the peak of {model.variables[column]}."
    return _on_event(cycle, _phase(model, cycle, origin, column)), model.variables[column], (note,)


def _on_event(cycle: Cycle, phase: float) -> float:
    """Exactly on an event that is within rounding of the phase, so that the curves take the values after it."""
    events = cycle.orbit.breaks[np.searchsorted(cycle.times, cycle.moments)]
    return float(next(iter(events[np.abs(wrap(events - phase)) < 1e-11][::-1]), phase))


def _peak(cycle: Cycle, curve: Curve) -> tuple[float, float]:
    """Of equal spikes that end in resets, it is the one after the longest pause."""
    peak, highest = curve.peak()
    breaks = np.unique(np.searchsorted(cycle.times, cycle.moments))
    ends = np.maximum(curve.ends()[breaks - 1, 0], curve.starts()[breaks % len(curve.pieces), 0])
    phases = curve.breaks[breaks[ends >= ends.max(initial=highest) - 1e-9 * np.ptp(curve.at_gauss())]]
    if not len(phases):
        return peak, highest
    return float(phases[np.diff(phases, prepend=phases[-1] - tau).argmax()]), float(ends.max())


def _phase(model: Model, cycle: Cycle, origin: Origin, column: int) -> float:
    curve = cycle.orbit.channels([column])
    first, last = float(curve.starts()[0, 0]), float(curve.ends()[-1, 0])
    if model.angles[column] and abs(last - first) > np.pi:
        return _winding(curve, np.pi if origin.at == "peak" else origin.level, first, last)
    peak, highest = _peak(cycle, curve)
    if origin.at == "peak":
        return peak
    level = origin.level + (tau * np.floor((highest - origin.level) / tau) if model.angles[column] else 0)
    phases, rising = curve.crossings(level)
    if not len(phases):
        raise NetphaseError(
            "input",
            f"cycle.origin: {model.variables[column]} never crosses the level {origin.level:g}; on the cycle it "
            f'stays between {curve.at_gauss().min():.4g} and {highest:.4g}. Choose a level in between, or at = "peak".',
            details={"key": "cycle.origin.level"},
        )
    since = (phases - peak + 1e-11) % tau - 1e-11  # a reset falls through every level at its very peak
    return float(peak + (since[rising].max() if origin.at == "rising" else since[~rising].min()))


def _winding(curve: Curve, level: float, first: float, last: float) -> float:
    """An angle that winds passes every level, in its own direction; its peak is where it passes pi."""
    turns = (first - level) / tau
    level += tau * (np.floor(turns) + 1 if last > first else np.ceil(turns) - 1)
    phases, rising = curve.crossings(level)
    return float(phases[rising == (last > first)].min(initial=curve.breaks[-1]))
