"""The verdict on a run whose time is up. It says what was seen, and claims no more."""

import numpy as np

from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.model.build import Model
from netphase_core.model.events import Flags
from netphase_core.reduction import refusals
from netphase_core.reduction.lyapunov import divergence
from netphase_core.reduction.parts import components, dependencies
from netphase_core.reduction.rest import nearest_rest
from netphase_core.reduction.scales import difference
from netphase_core.reduction.transient import Stretch, Transient

_SENSITIVE = (
    "so sensitive, as inside a canard explosion, that the integrator's errors decide each loop. "
    "Change a parameter a little, or make the time scales less extreme."
)


def heading(run: Transient, stretch: Stretch) -> NetphaseError | None:
    """The refusal, if the run shows where it is going."""
    model, size = run.model, stretch.scales.size
    if (growing := _growing(run, stretch)).any() and not _is_held_back(run, growing):
        return refusals.drifting(run, int(growing.argmax()))
    if _dies_away(run, stretch) and (rest := nearest_rest(model, stretch.states.mean(axis=0), size)):
        inside = (np.abs(difference(model, rest.state, run.state)) <= stretch.extent() + 1e-3 * size).all()
        if inside and rest.growth is not None and rest.growth < 1e-9:
            return refusals.at_rest(run, rest.state, slowly=True)
    if len(leaders := _independent_rhythms(model, stretch)) > 1:
        return refusals.uncoupled(run, leaders[0], leaders[1])
    return None


def unsettled(run: Transient, stretch: Stretch) -> NetphaseError:
    model = run.model
    if (slow := stretch.creeping()) is not None:
        return refusals.refusal(
            run,
            "aperiodic",
            f"The network has not settled by t = {run.time:.4g}: {model.variables[slow]} is still creeping one way, "
            f"and is at {run.state[slow]:.4g}. Start it nearer to where it is heading{_or_hold(model)}.",
        )
    seen = f"The network does not repeat by t = {run.time:.4g}: {_wandering(model, stretch)} has not settled."
    if _is_planar(model):
        return refusals.refusal(
            run,
            "unresolved",
            f"{seen} A flow in so few variables must settle in the end, so this one is either very slow to, or "
            f"{_SENSITIVE}",
        )
    found = divergence(run)
    if found and found.noisy:
        return refusals.refusal(run, "unresolved", f"{seen} It is {_SENSITIVE}")
    if found and found.chaotic and model.size > 2 - model.assigned.any():
        why = (
            f"It is chaotic, at least so far: nearby runs part at a rate of about {found.exponent:.2g} (the largest "
            "Lyapunov exponent)."
        )
    else:
        why = "" if found is None else "Nearby runs were not seen to part. "
        why += "It may have several frequencies (a torus), a very long period, or a very long transient."
    return refusals.refusal(run, "aperiodic", f"{seen} {why} {refusals.to_lock(model)}")


def _or_hold(model: Model) -> str:
    return "" if _is_planar(model) else ", or make it a parameter"


def _is_planar(model: Model) -> bool:
    """Then Poincare and Bendixson's theorem holds. Two angles span a torus, and a reset lets orbits pass each other."""
    return model.size == 1 or (model.size == 2 and not model.angles.all() and not model.assigned.any())


def _wandering(model: Model, stretch: Stretch) -> str:
    """The variable that is least alike from one loop of the first moving variable to the next."""
    states, size = stretch.states[len(stretch.states) // 2 :], stretch.scales.size
    extent = stretch.extent() / size
    first = int((extent >= 0.1 * extent.max()).argmax())
    marker = np.sin(states[:, first]) if model.angles[first] else states[:, first]
    heights = marker - (marker.min() + marker.max()) / 2
    steps = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))
    if len(steps) < 2:
        return model.variables[int(extent.argmax())]
    shares = heights[steps] / (heights[steps] - heights[steps + 1])
    returns = states[steps] + shares[:, None] * (states[steps + 1] - states[steps])
    return model.variables[int((np.ptp(difference(model, returns, returns[0]), axis=0) / size).argmax())]


def _growing(run: Transient, stretch: Stretch) -> Flags:
    model = run.model
    late = [summary for summary in run.history if summary.end >= run.time / 4]
    late = late if len(late) >= 3 else run.history[-3:]
    largest = np.array([summary.largest for summary in late])
    growing = (np.diff(largest, axis=0) > 0).all(axis=0) & (largest[-1] > 1.5 * largest[0]) & ~model.angles
    # One that decays by itself is only on its way to a level, unless it has already grown a hundredfold.
    alike = model.kinds[model.rows] == model.kinds[model.columns]
    slopes = problems.jacobian_entries(model, stretch.states[:: 1 + len(stretch.states) // 50]).mean(axis=0)
    decay = -np.bincount(model.rows[alike], slopes[alike], model.size) * run.time
    quickening = largest[-1] * late[0].end > 1.2 * largest[0] * late[-1].end
    if len(late) < 3 or (growing & ~quickening & (decay > 1e-9) & (decay < 5)).any():  # it has had no time to level
        return np.zeros(model.size, dtype=bool)
    grown = largest[-1] > 100 * np.maximum(run.history[0].largest, 1e-3 * run.history[-3:][0].largest)
    return np.asarray(growing & ((decay < 0.05) | grown))


def _is_held_back(run: Transient, growing: Flags) -> bool:
    """Whether they come back from far out, as on the way from a weakly unstable rest state to a cycle."""
    for factor in (1e3, 1e6, 1e12, 1e20):
        start = np.where(growing, factor, 1.0) * run.state
        probe = Transient(run.model, start, run.monitor)
        states = [probe.advance().states for _ in range(3)][-1]
        if (np.abs(states[len(states) // 2 :]).max(axis=0) < 0.5 * np.abs(start))[growing].all():
            return True
    return False


def _dies_away(run: Transient, stretch: Stretch) -> bool:
    extents = np.array([(summary.extent / stretch.scales.size).max() for summary in run.history[-4:]])
    return bool(len(extents) == 4 and (np.diff(extents) < 0).all())


def _independent_rhythms(model: Model, stretch: Stretch) -> list[int]:
    """A variable from each oscillating part that no other oscillating part drives."""
    labels, (rows, columns) = components(model), dependencies(model)
    moving = stretch.extent() > 1e-3 * stretch.scales.size
    links = moving[columns] & (labels[rows] != labels[columns])
    leading = np.flatnonzero(moving & ~np.isin(labels, labels[rows[links]]))
    return sorted(leading[np.unique(labels[leading], return_index=True)[1]].tolist())
