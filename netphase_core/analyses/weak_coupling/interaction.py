"""The interaction function H of two linked copies, refined until its fixed points stop changing."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import tau

import numpy as np

from netphase_core.analyses.weak_coupling.copies import both_model
from netphase_core.analyses.weak_coupling.quadrature import Mean, mean_of
from netphase_core.arrays import Floats
from netphase_core.control.gamma import FixedPoint, fixed_points
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve, merge, split, uniform, wrap
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model
from netphase_core.progress import Progress, saying
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.totals import broken
from netphase_core.study.schema import Study

SLOPES_WITHIN = 1e-4  # of each slope
_ROUNDS = 10
_MOST_MEANS = 20_000
_NUDGE = 1e-4  # of the variables' own rates: large beside rounding, and small enough for a derivative


@dataclass(frozen=True, eq=False)
class Interaction:
    """For links of weight 1."""

    both: Curve  # H_12(phi) and H_21(-phi)
    points: tuple[FixedPoint, ...] = ()  # of their difference, the drift
    uncertainties: tuple[float, ...] = ()  # of those points' slopes
    neutral: bool = False  # the two cancel

    @property
    def drift(self) -> Curve:
        return Curve(self.both.breaks, self.both.pieces[:, :, :1] - self.both.pieces[:, :, 1:])

    @property
    def converged(self) -> bool:
        pairs = zip(self.points, self.uncertainties, strict=True)
        return all(uncertainty <= SLOPES_WITHIN * abs(point.slope) for point, uncertainty in pairs)


class _TooRoughError(Exception):
    pass


def interaction(reduction: Reduction, linked: Callable[[float], Study], progress: Progress) -> Interaction:
    """`linked` gives the two copies with links of that weight."""
    progress(0.0, "Compiling the pair")
    mean, means = _averager(reduction, linked, saying(progress, 0.5, "Finding H")), dict[float, Mean]()

    def values(phases: Floats) -> Floats:
        means.update({phi: mean(phi) for phi in phases.tolist() if phi not in means})
        if len(means) > _MOST_MEANS or any(each.error > 1e-4 * each.size for each in means.values()):
            raise _TooRoughError
        return np.array([means[phi].value for phi in phases.tolist()])

    means.update({phi: mean(phi) for phi in np.linspace(-3, 3, 7).tolist()})
    spread = np.ptp([each.value for each in means.values()], axis=0).max()
    if spread <= max(10 * each.error + 1e-7 * each.size for each in means.values()):
        message = "H is constant, so these links cannot hold the phase difference. Link other elements or variables."
        raise NetphaseError("infeasible", message)
    found, breaks, tolerance = None, np.linspace(-np.pi, np.pi, 9), 1e-4
    for _ in range(_ROUNDS):
        try:
            both = Curve.fit(values, breaks, tolerance).joined()
        except _TooRoughError:
            break
        found = _compared(both, found, max(each.error + 1e-8 * each.size for each in means.values()))
        # The drift is a difference, and may be far smaller than H.
        wanted = 1e-4 * np.clip(np.abs(found.drift.at_gauss()).max() / np.abs(both.at_gauss()).max(), 0.01, 1)
        if found.neutral or (found.converged and tolerance < 3 * wanted):
            break
        tolerance = min(tolerance, wanted)
        middles, halves = (both.breaks[1:] + both.breaks[:-1]) / 2, np.diff(both.breaks) / 2
        beside = np.abs(wrap(middles[:, None] - [point.phase for point in found.points])) < 1.01 * halves[:, None]
        breaks = split(both.breaks, beside.any(axis=1))
    if found is None:
        raise NetphaseError("unresolved", "H is too rough to be followed. Try smoother terms for the links.")
    return found


def _compared(both: Curve, coarser: Interaction | None, noise: float) -> Interaction:
    found = Interaction(both)
    if np.abs(found.drift.at_gauss()).max() < max(1e-6 * np.abs(both.at_gauss()).max(), 10 * noise):
        return replace(found, neutral=True)
    tidied = [replace(point, phase=_tidy(point.phase)) for point in fixed_points(found.drift, 0.0)]
    points = tuple(sorted(tidied, key=lambda point: point.phase))
    slopes = np.array([point.slope for point in points])
    changes = np.abs(slopes)
    if coarser and len(coarser.points) == len(points) > 0:
        apart = np.abs(wrap(np.subtract.outer(*([point.phase for point in each] for each in (points, coarser.points)))))
        changes = np.abs(slopes - np.array([point.slope for point in coarser.points])[apart.argmin(axis=1)])
    return replace(found, points=points, uncertainties=tuple((2 * changes + noise + 1e-6 * np.abs(slopes)).tolist()))


def _tidy(phase: float) -> float:
    """Like links both ways make 0 and pi exact fixed points, and rounding must not turn pi into -pi."""
    return np.pi if np.pi - abs(phase) < 1e-6 else 0.0 if abs(phase) < 1e-6 else phase


def _averager(reduction: Reduction, linked: Callable[[float], Study], report: Progress) -> Callable[[float], Mean]:
    orbit, psf, size = reduction.inner.cycle.orbit, reduction.inner.psf, reduction.inner.model.size
    samples = orbit(np.column_stack([uniform(256), 37 * uniform(256) + 1])).reshape(256, -1)
    weight, more, less = _nudged(reduction, linked, samples)
    _check_links(more, less, samples[::16])

    def along(phi: float) -> Callable[[Floats], Floats]:
        def products(psi: Floats) -> Floats:
            report(0.0, "")
            theta = psi[:, None] + [phi, 0.0]
            states = orbit(theta).reshape(len(psi), 2 * size)
            pushes = (problems.rates(more, states) - problems.rates(less, states)).reshape(len(psi), 2, size)
            if not np.isfinite(pushes).all():
                raise NetphaseError("input", "The links' terms are undefined at some phases of the two copies.")
            return np.asarray(np.einsum("ncm,ncm->nc", psf(theta), pushes) / (2 * weight))

        return lambda psi: np.concatenate(list(map(products, np.array_split(psi, 1 + len(psi) * size // 500_000))))

    # The rules have a far higher order than the steps that made these breaks.
    mesh = np.append(psf.breaks[:-1][:: int(np.clip(len(psf.breaks) // 32, 1, 32))], psf.breaks[-1])
    mesh = np.union1d(mesh, orbit.breaks[reduction.inner.cycle.jumps(reduction.inner.model)])
    # A synapse may open for far less than one of those steps, and is then found by a closer look.
    close = merge([mesh, mesh - 1, np.linspace(0, tau, 1025)])
    brief = mean_of(along(1.0), close).sharp
    mesh = merge([mesh, brief, brief + 1]) if len(brief) < 200 else mesh
    return lambda phi: mean_of(along(phi), merge([mesh, mesh - phi]))


def _nudged(reduction: Reduction, linked: Callable[[float], Study], samples: Floats) -> tuple[float, Model, Model]:
    """A small weight, and the pair with it and with its opposite.

    A term may enter its target's equations in any way, so what a link does is the rates' derivative by its weight.
    """
    paces, weight = np.tile(reduction.inner.cycle.scales.size, 2) * reduction.omega, _NUDGE * reduction.omega
    for _ in range(5):
        more, less = both_model(reduction, linked(weight)), both_model(reduction, linked(-weight))
        effect = np.nan_to_num(np.abs(problems.rates(more, samples) - problems.rates(less, samples)) / paces, nan=1e8)
        if 0.1 < (excess := float(effect.max()) / _NUDGE) < 10:
            return weight, more, less
        weight /= np.clip(excess, 1e-12, 1e12)
    weight = _NUDGE * reduction.omega  # the links do nothing at these phases
    return weight, both_model(reduction, linked(weight)), both_model(reduction, linked(-weight))


def _check_links(more: Model, less: Model, states: Floats) -> None:
    if broken(more, states):
        raise NetphaseError(
            "input",
            "These links change a conserved total or a constant of each copy, and so its rhythm, for good. "
            "Link them through another variable.",
        )
    if more.angles.any():
        turned = states + tau * more.angles * (1 + 2 * np.arange(more.size) // more.size)
        here, there = (problems.rates(more, x) - problems.rates(less, x) for x in (states, turned))
        if np.abs(here - there).max() > 1e-4 * np.abs(here).max():
            message = "The links change when an angle grows by 2 pi. Use angles only through functions such as sin."
            raise NetphaseError("input", message)
    if more.events and not np.array_equal(Switchboard(more).levels(states), Switchboard(less).levels(states), True):
        raise NetphaseError(
            "input",
            "These links move a threshold, and H counts only what links add to the rates. Link the copies "
            "through a variable, or write both as one study.",
        )
