"""Why a network has no stable rhythm, in words, with the trajectory that shows it."""

from collections.abc import Sequence

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.errors import Kind, NetphaseError, Trajectory
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import ESCAPED
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction.angles import is_periodic
from netphase_core.reduction.parts import components, is_network
from netphase_core.reduction.transient import Stretch, Transient
from netphase_core.study.fields import quoted
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.schema import Study

_SHOWN_VARIABLES = 40
_WITHIN_STEP = np.vander([-1, -0.5, 0, 0.5], 8, increasing=True)
_IF_A_PHASE = "If it is a phase that winds, list it under its group's `angles`."


def _to_wake(model: Model) -> str:
    both = "or another initial state: a rest state and a rhythm can exist side by side"
    if is_network(model):
        return f"Try a stronger drive or coupling, {both}, and identical elements that start alike stay alike."
    return f"Try a stronger drive, {both}."


def to_lock(model: Model) -> str:
    if is_network(model):
        return "Try stronger coupling, elements that are more alike, or another initial state."
    return "Try other values of the parameters, or another initial state."


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:4]) + (", ..." if len(names) > 4 else "")


def at_rest(run: Transient, state: Floats, *, slowly: bool = False) -> NetphaseError:
    state = np.where(np.abs(state) < 1e-9 * np.maximum(run.peak, run.scales.size), 0.0, state)
    values = _listed([f"{name} = {value:.4g}" for name, value in zip(run.model.variables[:5], state, strict=False)])
    opening = "The oscillation is dying away slowly: the network spirals in" if slowly else "The network comes"
    message = f"{opening} to rest (at {values}), so it has no rhythm. {_to_wake(run.model)}"
    return refusal(run, "equilibrium", message + _still_counting(run.model, state))


def _still_counting(model: Model, state: Floats) -> str:
    """In polar coordinates the rhythm may be the very variable that was left out as a counter."""
    if model.frame is None or model.whole is None:
        return ""
    start, end = np.abs(problems.rates(model.whole, np.array([model.whole.initial, model.frame.whole(state)])))
    counting = np.setdiff1d(np.flatnonzero(end > 1e-6 * start), np.union1d(model.frame.columns, model.frame.constants))
    counting = counting[~np.isin(counting, model.whole.columns)]
    if not len(counting):
        return ""
    return f" Only {model.whole.variables[counting[0]]} goes on changing. {_IF_A_PHASE}"


def motionless(model: Model) -> NetphaseError:
    message = f"No variable ({_listed(model.variables)}) changes at all, so there is no rhythm. {_to_wake(model)}"
    return NetphaseError("equilibrium", message)


def with_advice(error: NetphaseError, study: Study) -> NetphaseError:
    """A model often rests only because its stimulus is off, or its file holds the parameters of another figure."""
    if error.kind in ("input", "limit"):
        return error
    advice = list(frozen_notes(study))
    notes = [*advice, *error.details.get("notes", [])]
    if error.kind == "equilibrium":
        names = ", ".join(map(quoted, list(study.sets)[:8])) + (", ..." if len(study.sets) > 8 else "")
        sets = f", or choose one of the model's named sets with --set NAME ({names})" if study.sets else ""
        if sets or any(group.parameters for group in study.groups) or any(link.parameters for link in study.couplings):
            advice.append(f"Change a parameter with --set NAME=VALUE{sets}.")
        advice.append("'netphase trace' shows the plain time course.")
    details = {**error.details, "notes": notes} if notes else error.details
    return NetphaseError(error.kind, " ".join([error.message, *advice]), trajectory=error.trajectory, details=details)


def neutral(run: Transient, multiplier: complex, slow: Ints, period: float) -> NetphaseError:
    """`slow` are the variables that are slow enough to be the cause."""
    model = run.model
    where = "at 1" if abs(multiplier - 1) < 1e-3 else "on the unit circle"
    cause, cure = "a bifurcation point", "damping"
    if is_network(model):
        cause = "parts that are not coupled" if components(model).any() else "very weak coupling"
        cure = "damping or coupling"
    message = (
        f"The orbit closes but does not attract: a second Floquet multiplier is {where}, so nearby orbits neither "
        f"approach nor leave, and the phase is not defined. This is a centre, a conserved quantity that is no plain "
        f"sum, or {cause}. Add {cure}, change a parameter, or write a conserved variable in terms of the others."
    )
    error = too_slow(run, slow, period) if len(slow) and where == "at 1" else refusal(run, "neutral", message)
    error.details["multiplier"] = [multiplier.real, multiplier.imag]
    return error


def too_slow(run: Transient, slow: Ints, period: float, *, drifting: bool = False) -> NetphaseError:
    names = [run.model.variables[k] for k in slow]
    first = f"{names[0]}, now at {run.state[slow[0]]:.6g},"
    why = (
        f"to follow: {first} is still drifting"
        if drifting
        else f"for the cycle to attract: a push on {first} hardly fades, so the phase is not defined"
    )
    return refusal(
        run,
        "neutral",
        f"The network nearly repeats, with a period of {period:.6g}, but {_listed(names)} "
        f"{'changes' if len(slow) == 1 else 'change'} too slowly {why}. Make a slow variable a parameter, or shorten "
        "its time constant.",
    )


def uncoupled(run: Transient, one: int, other: int) -> NetphaseError:
    names = run.model.variables
    return refusal(
        run,
        "neutral",
        f"{names[one]} and {names[other]} oscillate in parts of the network that are not coupled: neither "
        "drives the other, so they have no common rhythm. Link the parts, or study each alone.",
    )


def heteroclinic(run: Transient, sign: str) -> NetphaseError:
    return refusal(
        run,
        "aperiodic",
        f"{sign}. It probably lingers ever longer near a chain of saddles (a heteroclinic cycle), which has no "
        "period. A small constant input to each variable turns that into a rhythm.",
    )


def too_small(run: Transient) -> NetphaseError:
    return refusal(
        run,
        "unresolved",
        f"The network stays very near an unstable rest state, so any swing of {_listed(run.model.variables)} is too "
        "small beside its value to follow. Measure each variable from its level at rest.",
    )


def winding(run: Transient, columns: list[int]) -> NetphaseError:
    model = run.model
    kinds = list(dict.fromkeys(model.variables[k].rpartition("_")[0] for k in columns))
    advice = f"List {' and '.join(kinds)} under the group's `angles`"
    if not all(_may_be_an_angle(model, k) for k in columns):
        advice += ", in units in which a whole turn is 2 pi"
    names, one = _listed([model.variables[k] for k in columns]), len(columns) == 1
    error = refusal(
        run,
        "divergence",
        f"{names} {'winds' if one else 'wind'} on for ever, as a phase does, so the state never repeats. {advice}.",
    )
    error.details["angles"] = kinds
    return error


def _may_be_an_angle(model: Model, k: int) -> bool:
    return is_periodic(model, model.initial, model.kinds[k])


def drifting(run: Transient, k: int, speed: float | None = None) -> NetphaseError:
    how = f"it is at {run.state[k]:.3g} by t = {run.time:.4g}" if speed is None else f"its rate stays near {speed:.3g}"
    opening = f"{run.model.variables[k]} grows without bound: {how}."
    return _diverged(run, f"{opening} {_IF_A_PHASE}" if _may_be_an_angle(run.model, k) else opening)


def blown_up(run: Transient, stretch: Stretch) -> NetphaseError:
    model, states = run.model, stretch.states
    rate = problems.rates(model, states[-1])
    if not np.isfinite(rate).all() and run.steps == 0:
        name = model.variables[int(np.argmin(np.isfinite(rate)))]
        return NetphaseError(
            "input",
            f"The rate of {name} is undefined at the initial state: look for a division by zero, or a logarithm "
            "or root of a negative number. Initial values that are not given are 0.",
        )
    speeds = np.abs(np.nan_to_num(rate, nan=np.inf)) / (np.abs(states[0]) + run.scales.floor)
    k = int(np.abs(states[-1]).argmax() if stretch.status == ESCAPED else speeds.argmax())
    value, time = states[-1, k], run.time
    if stretch.status == ESCAPED and abs(rate[k] * time / value - 1) < 0.1:
        return drifting(run, k, rate[k])
    if stretch.status == ESCAPED or abs(value) > 10 * np.median(np.abs(states[:, k])):
        return _diverged(run, f"The network blows up: {model.variables[k]} passes {value:.0e} at t = {time:.4g}.")
    return refusal(
        run,
        "divergence",
        f"The solution ends at t = {time:.4g}, with {model.variables[k]} = {value:.4g}: there a rate blows up or is "
        "undefined. Look for a division by zero, or a logarithm or root of a negative number.",
    )


def _diverged(run: Transient, opening: str) -> NetphaseError:
    coupling = " and of the coupling" if is_network(run.model) else ""
    advice = f"Check the signs of the terms{coupling}, or start nearer to the rhythm."
    return refusal(run, "divergence", f"{opening} {advice}")


def refusal(run: Transient, kind: Kind, message: str) -> NetphaseError:
    return NetphaseError(kind, message, trajectory=sketch(run, kind))


def sketch(run: Transient, kind: Kind) -> Trajectory | None:
    """The start of a run that dies or blows up, or else how it goes on."""
    model, from_start = run.model, kind in ("equilibrium", "divergence")
    stepper = free_stepper(model, 1e-6, Monitor(run.monitor.progress))
    floor = 1e-3 * np.where(model.initial == 0, np.minimum(run.scales.size, 1.0), np.abs(model.initial))
    state, steps = model.initial if from_start else run.state, min(600, max(60, 1_000_000 // model.size))
    flow = stepper.run(state, 0.0, problems.FOREVER, floor if from_start else run.scales.floor, "pieces", steps)
    if not len(flow.record):
        return None
    states = (_WITHIN_STEP @ flow.record[:, :, :_SHOWN_VARIABLES]).reshape(4 * len(flow.record), -1)
    times = (flow.times[:-1, None] + np.diff(flow.times)[:, None] * np.arange(4) / 4).ravel()
    # Past these ends the plot would be one flat line.
    if kind == "equilibrium":
        away = (np.abs(states - states[-1]) / (np.ptp(states, axis=0) + 1e-300)).max(axis=1)
        kept = times <= 1.2 * times[np.flatnonzero(away > 1e-3).max(initial=1)]
    else:
        kept = np.maximum.accumulate(np.abs(states).max(axis=1)) < 1e3 * max(np.abs(state).max(), 1.0)
    kept[:4] = True
    return Trajectory(times[kept] + (0.0 if from_start else run.time), states[kept], model.variables[:_SHOWN_VARIABLES])
