"""Where and how a stable rhythm ends, from the last cycles on its branch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netphase_core.control.explore.branch import Branch, Station
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.reduction.rest import nearest_rest
from netphase_core.reduction.scales import difference
from netphase_core.reduction.settle import NotConservedError, settle
from netphase_core.reduction.transient import Transient

Kind = Literal["fold", "branch point", "period doubling", "torus", "hopf", "infinite period", "unresolved"]

_HOW: dict[Kind, str] = {
    "fold": "a multiplier reaches +1: the cycle meets an unstable one and both vanish (a fold)",
    "branch point": "a multiplier passes through +1: the cycle meets others, as when a symmetry breaks or a doubled "
    "period halves",
    "period doubling": "a multiplier passes through −1: the period doubles",
    "torus": "a complex pair of multipliers leaves the unit circle: a second frequency appears (a torus)",
    "hopf": "the cycle shrinks to a point (a Hopf bifurcation)",
    "infinite period": "the period grows without bound",
    "unresolved": "the cycle changes too abruptly to be followed, as in a canard explosion or when a burst gains a "
    "spike, or an event comes or goes",
}
_AFTER = {"equilibrium": "comes to rest", "divergence": "blows up", "aperiodic": "does not soon repeat"}


@dataclass(frozen=True)
class Ending:
    kind: Kind
    value: float  # of the parameter
    uncertainty: float
    period: float  # of the last cycle that was found
    multiplier: complex  # its largest
    message: str = ""


def crossing(branch: Branch, stable: Station, unstable: Station, tolerance: float) -> Ending:
    """A multiplier leaves the unit circle between two cycles. The secant method, kept within the bracket."""
    older, newer = stable, unstable
    for _ in range(20):
        fall = older.margin - newer.margin
        guess = newer.value + newer.margin * (newer.value - older.value) / fall if fall else np.inf
        inside = (guess - stable.value) * (guess - unstable.value) <= 0 or abs(unstable.margin) < 1e-7
        value = guess if inside and np.isfinite(guess) else (stable.value + unstable.value) / 2
        change = abs(value - newer.value)
        if change < tolerance or not (found := branch.step(stable, value) if value != stable.value else None):
            break
        older, newer = newer, found
        if found.margin <= 0:
            unstable = found
        elif abs(value - stable.value) > 1e3 * tolerance:
            stable = found
    kind = _by_angle(newer.multiplier)
    return Ending(kind, float(value), max(change, tolerance), newer.period, newer.multiplier)


def _by_angle(multiplier: complex) -> Kind:
    if abs(multiplier.imag) > 1e-4:
        return "torus"
    return "period doubling" if multiplier.real < 0 else "branch point"


def foreseen(branch: Branch, trail: Sequence[Station], near: float, *, stalled: bool) -> Ending | None:
    """An end that the last cycles close in on, but that no step can cross. Unless `stalled`, only one within `near`."""
    if len(trail) < 3:
        return None
    last, size = trail[-1], trail[-1].scales.size
    values = [station.value for station in trail]

    def zero_of(amounts: list[float]) -> tuple[float, float, float, float]:
        """Where they vanish, by what power, how far off that is, and by how much the estimate is still moving."""
        point, power = _vanishing(values, amounts)
        distance = abs(point - last.value)
        earlier = [k for k, value in enumerate(values) if abs(point - value) > 2 * distance]
        other = _vanishing(values[: earlier[-1] + 1], amounts[: earlier[-1] + 1])[0] if earlier else np.nan
        return point, power, distance, max(float(np.fmin(3 * abs(point - other), distance)), 1e-2 * near)

    def ending(kind: Kind, value: float, error: float) -> Ending:
        return Ending(kind, value, error, last.period, last.multiplier)

    # The whole cycle is as large as the variable that has shrunk least.
    moving = last.extent > 1e-4 * last.diameter * size
    point, power, distance, error = zero_of([float((s.extent[moving] / last.extent[moving]).min()) for s in trail])
    if abs(last.multiplier - 1) < 0.1 and 0.2 < power < 0.8 and (stalled or distance < 1e3 * near):
        if exact := _hopf(branch, last, point):
            return ending("hopf", *exact)
        if stalled or distance < 30 * near:
            return ending("hopf", point, error)
    point, power, distance, error = zero_of([1 / station.period for station in trail])
    close = stalled or distance < 3 * near or (distance < 1e3 * near and error < near and power > 0.2)
    if power > 0 and close and (power > 0.2 or _passes_rest(branch, last)):
        return ending("infinite period", point, error)
    if stalled and last.period > trail[0].period and _passes_rest(branch, last):
        return ending("infinite period", last.value, abs(last.value - values[-3]))
    point, power, distance, error = zero_of([station.margin for station in trail])
    if power > 0.3 and last.margin < (0.1 if stalled else 2e-3) and (stalled or error < 10 * near):
        # The margin falls as a square root at a fold, and in a straight line elsewhere.
        fold = power < 0.75 and abs(last.multiplier - 1) < 0.1
        return ending("fold" if fold else _by_angle(last.multiplier), point, error)
    return None


def _vanishing(values: Sequence[float], amounts: Sequence[float]) -> tuple[float, float]:
    """The p0 and k of amount = c |p - p0|^k through three late cycles; NaN if it is not heading for zero."""
    from scipy.optimize import brentq  # slow to import

    # Cycles too near to each other would differ by little more than rounding.
    for apart in (1.3, 1.03):
        picks = [len(values) - 1]
        for k in range(len(values) - 2, -1, -1):
            if len(picks) < 3 and amounts[k] > apart * amounts[picks[-1]] > 0:
                picks.append(k)
        if len(picks) == 3:
            break
    if len(picks) < 3 or amounts[-1] > 1.01 * min(amounts[picks[-1] :]):
        return np.nan, np.nan
    behind = np.abs(np.take(values, picks) - values[-1])
    rises = np.diff(np.log(np.take(amounts, picks)))

    def mismatch(log_distance: float) -> float:
        spans = np.diff(np.log(behind + np.exp(log_distance)))
        return float(spans[0] / spans[1] - rises[0] / rises[1])

    low, high = np.log(behind[1]) - 12, np.log(behind[2]) + 4
    if not mismatch(low) > 0 > mismatch(high):
        return np.nan, np.nan
    distance = np.exp(brentq(mismatch, low, high))
    point = values[-1] + np.copysign(distance, values[-1] - values[picks[1]])
    return float(point), float(rises[0] / np.log1p(behind[1] / distance))


def _hopf(branch: Branch, last: Station, point: float) -> tuple[float, float] | None:
    """Near `point`, where the rest state inside the cycle has imaginary eigenvalues; and to within what."""
    centre, size = branch.orbit(last).mean(), last.scales.size

    def growth(value: float) -> float:
        model = branch.model(value)
        if (rest := nearest_rest(model, centre, size)) is None:
            return np.nan
        rates = np.linalg.eigvals(problems.jacobian(model, rest.state))
        return float(rates[np.abs(rates - 2j * np.pi / last.period).argmin()].real)

    distance = abs(point - last.value)
    older, newer = (last.value, growth(last.value)), (point, growth(point))
    for _ in range(8):
        change = newer[1] * (newer[0] - older[0]) / (older[1] - newer[1]) if older[1] != newer[1] else 0.0
        if not abs(newer[0] + change - point) < 0.5 * distance:
            return None
        if abs(change) < (precision := 1e-7 * distance + 1e-13 * abs(point)):
            return float(newer[0] + change), max(precision, 1e-10 * abs(point))
        older, newer = newer, (newer[0] + change, growth(newer[0] + change))
    return None


def _passes_rest(branch: Branch, last: Station) -> bool:
    """Whether the cycle all but touches an equilibrium, as it does before it becomes a loop through a saddle."""
    model, states, size = branch.model(last.value), branch.orbit(last).starts(), last.scales.size
    speeds = np.linalg.norm(problems.rates(model, states) / size, axis=1)
    slowest = states[speeds.argmin()]
    if (rest := nearest_rest(model, slowest, size)) is None:
        return bool(speeds.min() * last.period < 1e-2 * last.diameter)
    rates = np.linalg.eigvals(problems.jacobian(model, rest.state))
    saddle = rates.real.min() < 0 < rates.real.max()
    return bool(saddle and np.abs(difference(model, rest.state, slowest) / size).max() < 0.02 * last.diameter)


def describe(branch: Branch, ending: Ending, last: Station, past: float) -> str:
    """The ending in words, with what the network does at a value a little past it."""
    label, digits = branch.parameter.label, np.log10(abs(ending.value) / ending.uncertainty + 1)
    text = f"At {label} = {ending.value:.{int(np.clip(digits, 3, 8))}g} {_HOW[ending.kind]}."
    # A symmetric cycle would stay on itself, stable or not.
    state = last.state + 1e-3 * last.diameter * last.scales.local(last.state) * np.cos(np.arange(len(last.state)) ** 2)
    try:
        period = settle(Transient(branch.model(past), state, branch.meter), patience=0.3).cycle.period
    except NotConservedError:
        return text
    except NetphaseError as error:
        if error.kind == "limit":
            raise
        return f"{text} At {past:.4g} the network {_AFTER[error.kind]}." if error.kind in _AFTER else text
    return f"{text} At {past:.4g} the network settles on a rhythm of period {period:.5g}."
