"""Two linked copies of a network: the interaction function H, and a simulation of the pair."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, tau

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.control.explore.basins import Basins, predict, spaced, spread, with_fate
from netphase_core.control.explore.copies import Link, two_copies, wiring
from netphase_core.control.explore.fate import Fate, Verdict
from netphase_core.control.explore.points import MapPoints, arrivals, bare, count, finite
from netphase_core.control.gamma import FixedPoint, fixed_points
from netphase_core.control.outcome import judge
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve, gauss, merge, uniform, wrap
from netphase_core.integrate.stepper import Meter, Stepper
from netphase_core.model.build import Model, build_model, narrowed
from netphase_core.progress import Progress, part, saying
from netphase_core.reduction.asymptotic import Locator
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.totals import broken
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.study.schema import Study

_LOOKS = 80  # at each run, at least
_ASKEW = 0.01  # rad; symmetry puts unstable points at simple fractions of a turn, and no start should be on one
_LONGEST = 4000  # periods, unless more are asked for
_VERDICTS: dict[str, Verdict] = {"still converging": "undecided", "slipping": "slipping", "rhythm lost": "rhythm lost"}


@dataclass(frozen=True, eq=False, repr=False)
class Pair:
    """The phase difference phi = theta_1 - theta_2 obeys dphi/dt = H_12(phi) - H_21(-phi), the `drift`."""

    study: Study  # both copies as one network, the first copy's elements first
    strength: float
    phi: Floats  # even steps from -pi to pi, at which the curves are sampled
    h12: Floats  # what copy 2 does to the phase of copy 1
    h21: Floats
    drift: Floats
    basins: Basins  # the runs of the pair, beside what the drift predicts for them
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Pair, stable at {[round(point.phase, 4) + 0.0 for point in self.fixed_points if point.stable]}>"

    @property
    def fixed_points(self) -> tuple[FixedPoint, ...]:
        return self.basins.fixed_points


def pair(
    reduction: Reduction,
    links: Sequence[Link] = ((1, 1),),
    *,
    back: Sequence[Link] | None = None,
    terms: str | Mapping[str, str] = "diffusive",
    variable: str | None = None,
    strength: float | None = None,
    starts: int | Sequence[float] = 12,
    periods: int | None = None,
    progress: Progress | None = None,
    watch: Callable[[Pair], None] | None = None,
    map_points: MapPoints | None = None,
) -> Pair:
    """Link two copies of the network, and run them from each starting phase difference.

    `links` are (element of copy 1, element of copy 2) and act on copy 2. `back` are (element of copy 2, element of
    copy 1) and act on copy 1: the same as `links` unless given. `terms` is a library coupling, which acts on
    `variable`, or a table like `{"v": "v_j - v_i"}`. The default `strength` is weak enough for the reduction.
    """
    wires = wiring(reduction, links, links if back is None else back, terms, variable)
    phases, show = spread(starts, _ASKEW), watch or (lambda _: None)
    periods = None if periods is None else count(periods, "periods", 1, MAX_PERIODS)
    if strength is not None and (strength := finite(strength, "strength")[0]) == 0:
        raise NetphaseError("input", "strength must not be 0, which links nothing.", details={"key": "strength"})
    unit = _interaction(reduction, lambda weight: two_copies(reduction.study, wires, weight), part(progress, 0, 0.2))
    slope = np.abs(unit.derivative().at_gauss()).max()
    weak = float(f"{min(0.05 * reduction._decay, 0.01 * reduction.omega) / slope:.1g}")
    strength = weak if strength is None else strength
    both = Curve(unit.breaks, strength * unit.pieces)
    drift = Curve(both.breaks, both.pieces[:, :, :1] - both.pieces[:, :, 1:])
    neutral = np.abs(drift.at_gauss()).max() < 1e-6 * np.abs(both.at_gauss()).max()
    tidied = [] if neutral else [replace(point, phase=_tidy(point.phase)) for point in fixed_points(drift, 0.0)]
    points = tuple(sorted(tidied, key=lambda point: point.phase))
    periods = periods or _long_enough(drift, points, reduction.period)
    # Looks must come before the difference can move by a radian, or a slip might be missed.
    pace = np.abs(drift.at_gauss()).max() * reduction.period
    marks, stride = spaced(periods), max(1, int(min(periods / _LOOKS, 1 / (pace + 1e-300))))
    notes = [_NEUTRAL] * bool(neutral) + [_STRONG.format(weak)] * (abs(strength) > 10 * weak)

    samples = int(np.clip(2 ** ceil(np.log2(tau / np.diff(both.breaks).min() * 8)), 256, 4096))
    phi = np.append(uniform(samples), tau) - np.pi
    study = two_copies(reduction.study, wires, strength)
    runs = predict(drift, 0.0, points, phases, marks, reduction.period)
    result = Pair(study, strength, phi, both(phi)[:, 0], both(-phi)[:, 1], drift(phi)[:, 0], runs, tuple(notes))
    show(result)
    shared = bare(reduction), replace(study, title="")
    items = [(start, tuple(marks.tolist()), stride) for start in phases.tolist()]
    for k, found in arrivals(run_pair, shared, items, map_points, part(progress, 0.2, 1), "Running the pair"):
        runs = with_fate(runs, k, found)
        show(result := replace(result, basins=runs, notes=(*notes, *runs.notes)))
    return result


_NEUTRAL = "H_12(φ) and H_21(−φ) cancel, so the reduction prefers no phase difference. Higher orders decide."
_STRONG = "These links are strong beside the rhythm's own stability, so H may mislead. It is safe near {:g}."


def _tidy(phase: float) -> float:
    """Like links both ways make 0 and pi exact fixed points, and rounding must not turn pi into -pi."""
    return np.pi if np.pi - abs(phase) < 1e-6 else 0.0 if abs(phase) < 1e-6 else phase


def _long_enough(drift: Curve, points: tuple[FixedPoint, ...], period: float) -> int:
    speeds = np.abs(drift(uniform(256))) + 1e-300
    # Each start must cross the slow stretches, leave the unstable points and close in on a stable one.
    crossing = tau * np.mean(1 / np.maximum(speeds, 0.05 * speeds.max() * bool(points)))
    settling = max((6 / abs(point.slope) for point in points if point.stable and point.slope), default=crossing)
    return _LOOKS * ceil(min((0.5 * crossing + settling) / period, _LONGEST) / _LOOKS)


def _both(reduction: Reduction, study: Study) -> Model:
    """The model of two copies, each in the reduction's own variables."""
    return narrowed(build_model(study), reduction._frame and reduction._frame.twice())


def _interaction(reduction: Reduction, linked: Callable[[float], Study], progress: Progress) -> Curve:
    """H_12(phi) and H_21(-phi) for links of weight 1."""
    progress(0.0, "Compiling the pair")
    # A term may enter its target's equations in any way, so G is the rates' derivative by the weight.
    small, size = 1e-5 * reduction.omega, reduction._model.size
    more, less = _both(reduction, linked(small)), _both(reduction, linked(-small))
    orbit, psf, report = reduction._cycle.orbit, reduction._psf, saying(progress, 0.5, "Finding H")
    # Gauss's rule has twice the order of the steps that made these breaks.
    mesh = np.append(psf.breaks[:-1][:: 4 if len(psf.breaks) > 100 else 1], psf.breaks[-1])
    mesh = np.union1d(mesh, orbit.breaks[reduction._cycle.jumps(reduction._model)])
    apart = orbit(np.column_stack([uniform(16), 3 * uniform(16) + 1])).reshape(16, -1)
    if broken(more, apart):
        raise NetphaseError(
            "input",
            "These links change a conserved total or a constant of each copy, and so its rhythm, for good. "
            "Link them through another variable.",
        )

    if more.angles.any():
        states = orbit(np.column_stack([uniform(7), uniform(7)[::-1]])).reshape(7, -1)
        turned = states + tau * more.angles * (1 + np.arange(2 * size) // size)
        here, there = (problems.rates(more, x) - problems.rates(less, x) for x in (states, turned))
        if np.abs(here - there).max() > 1e-4 * np.abs(here).max():
            message = "The links change when an angle grows by 2 pi. Use angles only through functions such as sin."
            raise NetphaseError("input", message)

    def mean(phi: float) -> Floats:
        psi, weights = gauss(merge([mesh, mesh - phi]))
        total = np.zeros(2)
        for some in np.array_split(np.arange(len(psi)), 1 + len(psi) * size // 500_000):
            report(0.0, "")
            theta = psi[some, None] + [phi, 0.0]
            states = orbit(theta).reshape(len(some), 2 * size)
            pushes = (problems.rates(more, states) - problems.rates(less, states)).reshape(len(some), 2, size)
            total += weights[some] @ np.einsum("ncm,ncm->nc", psf(theta), pushes) / (2 * small)
        if not np.isfinite(total).all():
            raise NetphaseError("input", "The links' terms are undefined at some phases of the two copies.")
        return total

    breaks = np.linspace(-np.pi, np.pi, 9)
    rounding = 1e-9 * np.abs(psf.starts() * reduction._cycle.scales.size).max()
    if np.ptp([mean(phi) for phi in np.linspace(-3, 3, 7)], axis=0).max() <= rounding:
        message = "H is constant, so these links cannot hold the phase difference. Link other elements or variables."
        raise NetphaseError("infeasible", message)
    return Curve.fit(lambda phases: np.array([mean(phi) for phi in phases.tolist()]), breaks, 1e-4).joined()


def run_pair(shared: tuple[Reduction, Study], item: tuple[float, tuple[int, ...], int], progress: Progress) -> Fate:
    """From a start, with the path wanted at some marks, and judged by a look every `stride` periods."""
    (reduction, study), (start, marks, stride), meter = shared, item, Meter(progress)
    model, floor = _both(reduction, study), np.tile(reduction._cycle.scales.floor, 2)
    stepper, locator = Stepper(model, problems.free(model), 1e-9, meter), Locator(reduction, None, 1e-5, meter)
    look = float(wrap(locator.calm or 0.0))  # the phase of copy 2, away from its events
    state, path, looks, lead, done = reduction._inner_orbit([start, 0.0]).ravel(), [start], [start], -look, 0
    with np.errstate(all="ignore"):
        for until in np.union1d(marks, np.arange(0, marks[-1], stride))[1:].tolist():
            # The difference ripples within a cycle, so look whenever copy 2 is near the same phase.
            time, steps = (until - done) * reduction.period - lead / reduction.omega, 2000 * (until - done)
            flow = stepper.run(state, 0.0, time, floor, steps=steps * len(reduction._cycle.orbit.breaks))
            state = np.where(model.angles, wrap(flow.state), flow.state) if flow.reached else state * np.nan
            first, second = locator(state.reshape(2, -1))[0]
            phase, lead, done = float(wrap(first - second)), float(np.nan_to_num(wrap(second - look))), until
            path += [phase] * (until in marks)
            looks += [phase] * (until % stride == 0 or not flow.reached)
            if not flow.reached or _decided(looks):
                break
    verdict = _VERDICTS.get(judge(np.array(looks), 0.0).outcome, "locked")
    if verdict == "locked" and np.ptp(np.unwrap(looks)) < 0.02 and not _decided(looks):
        verdict = "undecided"  # links too weak to have moved it yet
    return Fate(verdict, looks[-1] if verdict == "locked" else np.nan, np.nan, done, np.array(path))


def _decided(looks: list[float]) -> bool:
    """Whether the run has lost its rhythm, slipped twice round, or all but stopped."""
    if np.isnan(looks[-3:]).all():
        return True
    if len(looks) < 16 or np.isnan(looks).any():
        return False
    path = np.unwrap(looks)
    before, last = np.abs(np.diff(path[-9::4]))
    return bool(np.ptp(path) > 2 * tau or (last < 0.8 * before and last < 1e-4) or np.ptp(path[-9:]) < 1e-9)
