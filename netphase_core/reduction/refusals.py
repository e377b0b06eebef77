"""Why a network has no stable rhythm, in words, with the trajectory that shows it."""

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import Kind, NetphaseError, Trajectory
from netphase_core.integrate import problems
from netphase_core.integrate.kernels.steps import ESCAPED
from netphase_core.integrate.stepper import Meter, Stepper
from netphase_core.model.build import Model
from netphase_core.reduction.parts import components, dependencies
from netphase_core.reduction.rest import nearest_rest
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Stretch, Transient
from netphase_core.study.fields import shown
from netphase_core.study.frozen import frozen_notes
from netphase_core.study.schema import Study

_WAKE = (
    "Try a stronger drive or coupling, or another initial state: a rest state and a rhythm can exist side by side, "
    "and identical elements that start alike stay alike."
)
_SHOWN_VARIABLES = 40
_WITHIN_STEP = np.vander([-1, -0.5, 0, 0.5], 8, increasing=True)


def at_rest(run: Transient, state: Floats, *, slowly: bool = False) -> NetphaseError:
    state = np.where(np.abs(state) < 1e-9 * np.maximum(run.peak, run.scales.size), 0.0, state)
    values = ", ".join(f"{name} = {value:.4g}" for name, value in zip(run.model.variables[:4], state, strict=False))
    opening = "The oscillation is dying away slowly: the network spirals in" if slowly else "The network comes"
    more = ", ..." if len(state) > 4 else ""
    return refusal(run, "equilibrium", f"{opening} to rest (at {values}{more}), so it has no rhythm. {_WAKE}")


def motionless(model: Model) -> NetphaseError:
    names = ", ".join(model.variables[:4]) + (", ..." if model.size > 4 else "")
    return NetphaseError("equilibrium", f"No variable ({names}) changes at all, so there is no rhythm. {_WAKE}")


def with_advice(error: NetphaseError, study: Study) -> NetphaseError:
    """A model often rests only because its stimulus is off, or its file holds the parameters of another figure."""
    if error.kind in ("input", "limit"):
        return error
    advice = list(frozen_notes(study))
    notes = [*advice, *error.details.get("notes", [])]
    if error.kind == "equilibrium":
        names = ", ".join(map(shown, list(study.sets)[:8])) + (", ..." if len(study.sets) > 8 else "")
        sets = f", or choose one of the model's named sets with --set NAME ({names})" if study.sets else ""
        advice.append(f"Change a parameter with --set NAME=VALUE{sets}. 'netphase trace' shows the plain time course.")
    details = {**error.details, "notes": notes} if notes else error.details
    return NetphaseError(error.kind, " ".join([error.message, *advice]), trajectory=error.trajectory, details=details)


def neutral(run: Transient, multiplier: complex) -> NetphaseError:
    where = "at 1" if abs(multiplier - 1) < 1e-3 else "on the unit circle"
    error = refusal(
        run,
        "neutral",
        f"The orbit closes but does not attract: a second Floquet multiplier is {where}, so nearby orbits neither "
        "approach nor leave, and the phase is not defined. This is a centre, a conserved quantity that is no "
        "plain sum, or parts that are not coupled."
        " Add damping or coupling, or write a conserved variable in terms of the others.",
    )
    error.details["multiplier"] = [multiplier.real, multiplier.imag]
    return error


def heteroclinic(run: Transient, sign: str) -> NetphaseError:
    return refusal(
        run,
        "aperiodic",
        f"{sign}. It probably lingers ever longer near a chain of saddles (a heteroclinic cycle), which has no "
        "period. A small constant input to each variable turns that into a rhythm.",
    )


def drifting(run: Transient, k: int) -> NetphaseError:
    name, value = run.model.variables[k], run.state[k]
    return _diverged(run, f"{name} grows without bound: it is at {value:.3g} by t = {run.time:.4g}.")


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
    if stretch.status == ESCAPED or abs(value) > 1e3 * (np.abs(model.initial).max() or 1.0):
        return _diverged(run, f"The network blows up: {model.variables[k]} passes {value:.0e} at t = {time:.4g}.")
    return refusal(
        run,
        "divergence",
        f"The solution ends at t = {time:.4g}, with {model.variables[k]} = {value:.4g}: there a rate blows up or is "
        "undefined. Look for a division by zero, or a logarithm or root of a negative number.",
    )


def _diverged(run: Transient, opening: str) -> NetphaseError:
    advice = (
        "Check the signs of the terms and of the coupling, or start nearer to the rhythm. "
        "If the variable is a phase that winds, list it under its group's `angles`."
    )
    return refusal(run, "divergence", f"{opening} {advice}")


def unsettled(run: Transient, stretch: Stretch) -> NetphaseError:
    """The verdict when the time is up."""
    model, size = run.model, stretch.scales.size
    late = [summary for summary in run.history if summary.end >= run.time / 4]
    late = late if len(late) >= 3 else run.history[-3:]
    largest = np.array([summary.largest for summary in late])
    growing = (np.diff(largest, axis=0) > 0).all(axis=0) & (largest[-1] > 1.5 * largest[0]) & ~model.angles
    # One that decays by itself is only on its way to a level, unless it has already grown a hundredfold.
    own = model.rows == model.columns
    slopes = problems.jacobian_entries(model, stretch.states[:: 1 + len(stretch.states) // 50]).mean(axis=0)
    decays = np.bincount(model.rows[own], slopes[own], model.size) * run.time < -0.05
    growing &= ~decays | (largest[-1] > 100 * np.maximum(run.history[0].largest, 1e-3 * run.history[-3:][0].largest))
    if growing.any() and len(late) >= 3:
        return drifting(run, int(growing.argmax()))
    if _dies_away(run, stretch) and (rest := nearest_rest(model, stretch.states.mean(axis=0), size)):
        inside = (np.abs(difference(model, rest.state, run.state)) <= stretch.extent() + 1e-3 * size).all()
        if inside and rest.growth is not None and rest.growth < 1e-9:
            return at_rest(run, rest.state, slowly=True)
    if len(leaders := _independent_rhythms(model, stretch)) > 1:
        return refusal(
            run,
            "neutral",
            f"{leaders[0]} and {leaders[1]} oscillate in parts of the network that are not coupled: neither "
            "drives the other, so they have no common rhythm. Link the parts, or study each alone.",
        )
    if (slow := stretch.creeping()) is not None:
        return refusal(
            run,
            "aperiodic",
            f"The network has not settled by t = {run.time:.4g}: {model.variables[slow]} is still creeping one way, "
            f"and is at {run.state[slow]:.4g}. Start it nearer to where it is heading, or make it a parameter.",
        )
    return refusal(
        run,
        "aperiodic",
        f"The network keeps moving but does not repeat by t = {run.time:.4g}: it is chaotic, or has several "
        "frequencies (a torus), or settles extremely slowly. Try stronger coupling, elements that are more alike, "
        "or another initial state.",
    )


def _dies_away(run: Transient, stretch: Stretch) -> bool:
    extents = np.array([(summary.extent / stretch.scales.size).max() for summary in run.history[-4:]])
    return bool(len(extents) == 4 and (np.diff(extents) < 0).all())


def _independent_rhythms(model: Model, stretch: Stretch) -> list[str]:
    """A variable from each oscillating part that no other oscillating part drives."""
    labels, (rows, columns) = components(model), dependencies(model)
    moving = stretch.extent() > 1e-3 * stretch.scales.size
    links = moving[columns] & (labels[rows] != labels[columns])
    leading = np.flatnonzero(moving & ~np.isin(labels, labels[rows[links]]))
    return [model.variables[k] for k in np.sort(leading[np.unique(labels[leading], return_index=True)[1]])]


def refusal(run: Transient, kind: Kind, message: str) -> NetphaseError:
    return NetphaseError(kind, message, trajectory=sketch(run, kind))


def sketch(run: Transient, kind: Kind) -> Trajectory | None:
    """The start of a run that dies or blows up, or else how it goes on."""
    model, from_start = run.model, kind in ("equilibrium", "divergence")
    stepper = Stepper(model, problems.free(model), 1e-6, Meter(run.meter.progress))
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
