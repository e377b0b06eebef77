"""An ending in words. They say what was seen, and name a cause only on evidence."""

import numpy as np

from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.endings import Ending, Kind, saddle_loop
from netphase_core.analyses.continuation.solution import Solution
from netphase_core.digits import held
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import ESCAPED, STALLED
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.scales import proportional
from netphase_core.reduction.settle import NotConservedError, settle
from netphase_core.reduction.transient import Transient

_HOW: dict[Kind, str] = {
    "fold": "a multiplier reaches +1: the cycle meets an unstable one and both vanish (a fold)",
    "branch point": "a multiplier reaches +1 and the cycle meets others (a branch point), as when a symmetry breaks, "
    "a species invades or a doubled period halves",
    "period doubling": "a multiplier passes through −1: the period doubles",
    "torus": "a complex pair of multipliers leaves the unit circle: a second frequency appears (a torus)",
    "hopf": "the cycle shrinks to a point (a Hopf bifurcation)",
    "infinite period": "the period grows without bound",
}
_AFTER = {"equilibrium": "comes to rest", "aperiodic": "does not soon repeat"}
FAINT = 1e-4  # a margin so small is what stops the steps
_REPELLED = 8.0  # e-folds by which errors grow along a stretch, for it to count as a canard
_MAGNIFIED = 1e-7  # the noise in a multiplier which shows that they do


def describe(branch: Branch, ending: Ending, history: list[Solution], beyond: float) -> str:
    """With what the network does when the parameter is `beyond` further on."""
    how = _HOW.get(ending.kind) or _obstacle(branch, ending, history, np.sign(beyond))
    text = f"At {branch.parameter.label} = {held(ending.value, ending.uncertainty)} {how}."
    beyond = float(np.copysign(max(abs(beyond), 10 * ending.uncertainty), beyond))
    past = held(ending.value + beyond, abs(beyond) / 100, most=15)
    after = _outcome(branch, history[-1], float(past))
    return f"{text} At {past} the network {after}." if after else text


def _obstacle(branch: Branch, ending: Ending, history: list[Solution], direction: float) -> str:
    last, model, lost = history[-1], branch.model(history[-1].value), "the cycle could not be followed further"
    if last.margin < FAINT:
        return f"{lost}: it attracts so weakly that whether it ends, and how, could not be told"
    if (grown := last.spread / np.maximum(history[0].spread, 1e-3 * history[0].ruler)).max() > 30:
        return f"{lost}: the swing of {model.variables[int(grown.argmax())]} keeps growing"
    if saddle_loop(history):
        return (
            "the period soars as the cycle closes in on a saddle, and the rhythm ends at the loop through it or just "
            "before: the cycle could not be followed far enough to tell which"
        )
    magnified = max(solution.noise for solution in history[-5:]) > _MAGNIFIED
    if model.size <= DENSE_UP_TO and magnified and _repulsion(branch, last) > _REPELLED:
        return (
            "the cycle changes too abruptly to be followed: it runs along a stretch that repels strongly, as in a "
            "canard explosion or when a burst gains a spike"
        )
    if model.events:
        values = last.value, ending.value + 3 * direction * ending.uncertainty
        here, there = (len(branch.run(value, last.state, last.period, last.scales.floor).events) for value in values)
        if here != there:
            return f"{lost}: an event comes or goes, such as a spike or the crossing of a switch"
    return f"{lost}, and the cause was not found. The rhythm may go on: start another sweep past this value"


def _repulsion(branch: Branch, last: Solution) -> float:
    """The e-folds by which errors grow over those parts of the cycle where they do."""
    model, orbit = branch.model(last.value), branch.orbit(last)
    breaks = np.append(orbit.breaks[: -1 : 1 + len(orbit.breaks) // 500], orbit.breaks[-1])
    matrices = [problems.jacobian(model, state) * last.ruler / last.ruler[:, None] for state in orbit(breaks[:-1])]
    growth = np.linalg.eigvals(np.nan_to_num(matrices, posinf=0.0, neginf=0.0)).real.max(axis=1)
    return float(np.maximum(growth, 0) @ np.diff(breaks) * last.period / (2 * np.pi))


def _outcome(branch: Branch, last: Solution, value: float) -> str | None:
    try:
        model = branch.model(value)
    except NetphaseError:
        return None  # the study allows no such value
    # A symmetric cycle would stay on itself, stable or not. But a population must not be pushed below 0.
    push = 1e-3 * last.diameter * last.scales.local(last.state) * np.cos(np.arange(model.size) ** 2)
    absent = proportional(model, last.state) & (np.abs(last.state) < np.abs(push))
    side = np.where(model.initial < 0, -1, 1)
    run = Transient(model, np.where(absent, side * np.abs(push), last.state + push), branch.monitor)
    try:
        return f"settles on a rhythm of period {settle(run, patience=0.3).cycle.period:.5g}"
    except NotConservedError:
        return None
    except NetphaseError as error:
        if error.kind == "limit":
            raise
        # A variable that is still growing when the time is up may yet level off.
        halted = run.last is not None and run.last.status in (ESCAPED, STALLED)
        if error.kind == "divergence" and halted and (np.abs(run.state) > 1e3 * last.ruler).any():
            return "blows up"
        return _AFTER.get(error.kind)
