"""Every Floquet mode of a small network, from the factors of short segments."""

import numpy as np

from netphase_core.arrays import Complexes, Floats, Ints, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, gauss
from netphase_core.integrate.problems import jacobian_entries
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model
from netphase_core.model.events import Flags
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.modes import NodeVectors, trace
from netphase_core.reduction.parts import components, is_network
from netphase_core.reduction.schur import eigenvectors, periodic_schur
from netphase_core.reduction.spectrum import conventional, equal_to

_WIDEST = 250.0  # e-folds between a curve's least and largest values, so that its square is still a number
_ERASED = 1e-11  # a direction that an event shrinks so far is gone


class DenseFloquet:
    def __init__(self, model: Model, cycle: Cycle, monitor: Monitor) -> None:
        self.model, self.cycle, self.monitor = model, cycle, monitor
        weights = gauss(cycle.orbit.breaks)[1]
        diagonal = _diagonal(model, cycle.orbit.at_gauss())
        log_determinant = cycle.period * weights @ diagonal.sum(axis=1)
        e_folds = cycle.period * weights @ np.abs(diagonal).max(axis=1)
        # Resolving the fastest mode takes a segment for every few of its e-folds; that can be millions.
        stiff = e_folds > 7 * np.clip(4e6 / model.size**2, 400, 4000)
        self.nodes, factors, smooth, rescaled = _factors(model, cycle, monitor, stiff=stiff)
        self._at = np.flatnonzero(np.append(smooth, True))  # each node's place among the factors
        signs, logs_of_jumps = np.linalg.slogdet(factors[~smooth])
        spans = np.linalg.svd(factors[~smooth], compute_uv=False)
        singular = bool((spans[:, -1] < _ERASED * np.maximum(spans[:, 0], 1.0)).any())
        log_determinant += logs_of_jumps.sum() + rescaled
        self.schur = periodic_schur(factors, 1e-7 if stiff else _ERASED if singular else 0.0)
        found = self.schur.logs
        if not len(found):
            raise NetphaseError("unresolved", "The cycle is too stiff for its stability to be found.")
        self._trivial = int(np.abs(np.expm1(np.minimum(found.real, 50) + 1j * found.imag)).argmin())
        self.trivial_error = float(abs(found[self._trivial]))
        self.liouville_error: float | None = None
        logs = found
        if singular:  # a reset erases some perturbations. In a stiff cycle they cannot be told from the fastest
            logs = found if stiff else np.append(found, np.full(model.size - len(found), -np.inf))
        elif len(found) == model.size:
            self.liouville_error = float(abs(found.real.sum() - log_determinant) / max(abs(log_determinant), 1))
            logs = _by_parts(model, factors, found)
        elif len(found) == model.size - 1:  # Liouville's formula gives the last one
            turn = np.angle(signs.prod() * np.exp(1j * found.imag.sum()))
            logs = np.append(found, log_determinant - found.real.sum() + 1j * turn)
        trivial = np.abs(logs - found[self._trivial]).argmin()
        self.logs = np.append(0j, conventional(np.delete(logs, trivial))[0])
        self.multiplier = complex(np.exp(min(self.logs[1].real, 50) + 1j * self.logs[1].imag)) if len(logs) > 1 else 0j

    def exponents(self, modes: int) -> Complexes:
        return np.asarray(self.logs.real / self.cycle.period + 1j * (self.logs.imag / self.cycle.period))

    def psf(self) -> tuple[Curve, float]:
        left = self._at_nodes(np.array([self._trivial]), 0j, left=True)
        return trace(self.model, self.cycle, self.nodes, left, 0, self.monitor, adjoint=True)

    def vectors(self, mode: int, psf: Curve) -> NodeVectors:
        log, count = self.logs[mode], len(equal_to(self.logs, mode))
        if np.isinf(log):
            message = f"Mode {mode} has the multiplier 0: an event erases it at once, so it has no ISF and needs none."
            raise NetphaseError("unresolved", message)
        found = self.schur.logs
        gaps = np.abs(found.real - log.real) + np.abs(np.exp(1j * found.imag) - np.exp(1j * log.imag))
        copies = np.argsort(gaps)[:count]
        if mode >= len(self.schur.logs):
            raise _too_wide(mode)
        if gaps[copies].max() > 1e-5 * (1 + abs(log)):
            raise _defective(self.model, mode)
        left, right = (self._at_nodes(copies, log, left=side, mode=mode) for side in (True, False))
        if count > 1:
            units = self.cycle.local_scales(self.nodes[:1]).T
            overlap = np.linalg.qr(left[0] * units)[0].T @ np.linalg.qr(right[0] / units)[0]
            if np.linalg.svd(overlap, compute_uv=False)[-1] < 1e-6:
                raise _defective(self.model, mode)
        return NodeVectors(log / self.cycle.period, self.nodes, left, right)

    def _at_nodes(self, copies: Ints, log: complex, *, left: bool, mode: int = 0) -> Numbers:
        vectors, scales = eigenvectors(self.schur, copies, left=left)
        vectors, scales = vectors[self._at], scales[self._at]
        powers = scales + (1 if left else -1) * (log if log.imag else log.real) * self.nodes / self.cycle.period
        if np.ptp(powers.real) > _WIDEST:
            raise _too_wide(mode)
        units = self.cycle.local_scales(self.nodes) ** (-1 if left else 1)
        return np.asarray(vectors * (np.exp(powers - powers.real.mean())[:, None] * units)[:, :, None])


def _too_wide(mode: int) -> NetphaseError:
    return NetphaseError(
        "unresolved",
        f"The ISF of mode {mode} is not available: the mode decays so fast and so unevenly that its ISF spans more "
        "than a hundred orders of magnitude along the cycle. The period and the PSF are not affected, and such an "
        "amplitude needs no control: use the phase method.",
    )


def _defective(model: Model, mode: int) -> NetphaseError:
    links = "elements" if is_network(model) else "stages"
    return NetphaseError(
        "unresolved",
        f"The ISF of mode {mode} does not exist: its exponent is repeated without a full set of vectors, as in a "
        f"one-way chain of identical {links}. The period and the PSF are not affected. "
        f"Make the {links} differ a little.",
    )


def _diagonal(model: Model, states: Floats) -> Floats:
    own = model.rows == model.columns
    gather = np.eye(model.size)[model.rows[own]]
    batches = np.array_split(states, 1 + len(states) * len(own) // 2_000_000)
    return np.concatenate([jacobian_entries(model, batch)[:, own] @ gather for batch in batches])


def _factors(model: Model, cycle: Cycle, monitor: Monitor, *, stiff: bool) -> tuple[Floats, Floats, Flags, float]:
    """The flow's Jacobian, in scaled variables, over segments so short that no direction drowns in another.

    The jump at an event is a factor too, which takes no time. Returns the nodes, the factors, which of them are
    smooth, and by how much the changes of scale lower the logarithms of the jumps' determinants.
    """
    flow, mesh, limit = LinearFlow(model, cycle, monitor), cycle.times, np.log(cycle.precision.condition)
    nodes, factors, smooth, length, rescaled = [0.0], [], [], mesh[1], 0.0
    stops, jumps = np.append(cycle.moments, cycle.period), cycle.saltations(model)
    units = cycle.local_scales(mesh[:1])[0]
    while (start := nodes[-1]) < cycle.period:
        k = min(int(np.searchsorted(mesh, start, side="right")), len(mesh) - 1)
        shortest = (mesh[k] - mesh[k - 1]) / 2 if stiff else 1e-13 * cycle.period
        end = min(start + max(length, shortest), cycle.period)
        if end > start + 0.99 * (mesh[k] - start):  # ending on a break of the orbit saves a step, and leaves no sliver
            end = mesh[max(k, int(np.searchsorted(mesh, end, side="right")) - 1)]
        end = cycle.period if end >= mesh[-1] else end
        end = min(end, stops[np.searchsorted(stops, start, side="right")])
        short = (mesh[np.searchsorted(mesh, end) - 1] + end) / 2 if end in jumps else end  # on this side of a jump
        after = cycle.local_scales(np.array([short]))[0] if cycle.has_local_scales else units
        scaled = np.diag(units)
        factor = flow.unpack(flow.smooth(scaled, start, end).state, scaled) / after[:, None]
        singular = np.log(np.linalg.svd(factor, compute_uv=False) + 1e-300)
        spread = max(singular[0], 0) - min(singular[-1], 0)
        length = (end - start) * min(4.0, 0.8 * limit / max(spread, 1e-3))
        if spread < 1.3 * limit or end - start <= 1.1 * shortest:
            nodes.append(end)
            factors.append(factor)
            smooth.append(True)
            units = after
            if end in jumps:
                units = cycle.local_scales(np.array([end]))[0]
                factors.append(flow.jump(np.diag(after), end) / units[:, None])
                smooth.append(False)
                rescaled += np.log(units / after).sum()
            monitor.report(0.3 + 0.4 * end / cycle.period, "Finding the Floquet modes")
    return np.array(nodes), np.array(factors), np.array(smooth), rescaled


def _by_parts(model: Model, factors: Floats, logs: Complexes) -> Complexes:
    """In a one-way chain the eigenvalues of the whole are ruined by rounding, and those of each part are not."""
    labels = components(model)
    if not labels.any():
        return logs
    parts = (np.flatnonzero(labels == label) for label in np.unique(labels))
    found = np.concatenate([periodic_schur(factors[:, part[:, None], part]).logs for part in parts])
    return found if len(found) == len(logs) else logs
