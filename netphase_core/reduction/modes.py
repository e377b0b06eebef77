"""A Floquet mode's curves, traced from its vectors at the nodes between short segments."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.problems import rates
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.linear import LinearFlow


@dataclass(frozen=True, eq=False)
class NodeVectors:
    """Periodic solutions at the nodes, as (nodes, M, multiplicity)."""

    exponent: complex
    nodes: Floats  # times from 0 to the period
    left: Numbers
    right: Numbers
    separated: bool = True


@dataclass(frozen=True, eq=False)
class Mode:
    """All the ISFs of one exponent; or, if not `separated`, a basis of the slow subspace that holds them."""

    exponent: complex
    isf: Curve  # channel `column * count + k` is variable `column` of ISF k
    count: int
    nodes: Floats
    right: Numbers  # the right vectors at the nodes
    separated: bool
    residual: float  # of bi-orthogonality and periodicity

    def isfs(self, theta: Floats) -> Numbers:
        values = self.isf(theta)
        return values.reshape(*values.shape[:-1], -1, self.count)


def trace(
    model: Model, cycle: Cycle, nodes: Floats, values: Numbers, exponent: complex, monitor: Monitor, *, adjoint: bool
) -> tuple[Curve, float]:
    """The curve through the values at the nodes, and by how much its segments miss the next node."""
    flow = LinearFlow(model, cycle, monitor, adjoint=adjoint, shift=exponent)
    units = cycle.local_scales(nodes)[:, :, None] ** (1 if adjoint else -1)
    lengths = np.linalg.norm(values * units, axis=1).max(axis=1)
    times, pieces, miss = [np.array([-cycle.period if adjoint else 0.0])], [], 0.0
    for k in range(len(nodes) - 1)[:: -1 if adjoint else 1]:
        start, end = (k + 1, k) if adjoint else (k, k + 1)
        leg = flow.run(values[start], nodes[k], nodes[k + 1], "pieces")
        gap = (flow.unpack(leg.state, values[0]) - values[end]) * units[end]
        miss = max(miss, np.linalg.norm(gap, axis=0).max() / max(lengths[start], lengths[end]))
        times.append(leg.times[1:])
        pieces.append(flow.unpack(leg.record.reshape(len(leg.record), 8, model.size, -1), values[0]))
    joined = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
    curve = Curve(2 * np.pi * (np.concatenate(times) / cycle.period), joined.reshape(len(joined), 8, -1))
    curve = curve.mirrored() if adjoint else curve
    return curve.delayed(cycle.orbit.breaks[0]), float(miss)


def sample_phases(cycle: Cycle) -> Floats:
    """A phase inside each step, where the polynomials are least accurate; thinned for the largest networks."""
    breaks = cycle.orbit.breaks
    return (breaks[:-1] + 0.37 * np.diff(breaks))[:: 1 + cycle.orbit.pieces.size // 16_000_000]


def scale_psf(model: Model, cycle: Cycle, curve: Curve) -> tuple[Curve, float]:
    """Make Z . F = omega, and say how far from constant it is."""
    theta = sample_phases(cycle)
    terms = curve(theta) * rates(model, cycle.orbit(theta))
    products, sizes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
    # In a relaxation jump the terms are huge and cancel, so those phases count for less.
    level = np.average(products, weights=(sizes.min() / sizes) ** 2)
    return curve.scaled(cycle.omega / level), float((np.abs(products - level) / sizes).max())


def make_mode(model: Model, cycle: Cycle, psf: Curve, vectors: NodeVectors, monitor: Monitor) -> Mode:
    exponent, nodes, right = vectors.exponent, vectors.nodes, vectors.right
    curve, miss = trace(model, cycle, nodes, vectors.left, exponent, monitor, adjoint=True)
    count = right.shape[2]
    isf = curve(0.0).reshape(-1, count)
    if vectors.separated:
        time = (-cycle.orbit.breaks[0] / cycle.omega) % cycle.period
        time = next(iter(cycle.moments[np.abs(cycle.moments - time) < 1e-13 * cycle.period]), time)
        k = min(int(np.searchsorted(nodes, time, side="right")), len(nodes) - 1) - 1
        at_origin = LinearFlow(model, cycle, monitor, shift=exponent).carry(right[k], nodes[k], time)
    else:
        at_origin = isf.conj()
    # The norm and the largest component are those of the vector that users see.
    frame = model.frame
    seen = at_origin if frame is None else frame.spread(at_origin.T).T
    triangle = np.linalg.qr(seen, mode="r")
    try:
        basis = seen @ np.linalg.inv(triangle)  # QR's own basis would round away a component in small units
        # Rounding must not choose between components that a symmetry makes equally large.
        largest = (np.abs(basis) >= (1 - 1e-7) * np.abs(basis).max(axis=0)).argmax(axis=0)
        turn = basis[largest, np.arange(count)].conj() / np.abs(basis[largest, np.arange(count)])
        basis = basis if frame is None else basis[frame.kept]
        right, to_dual = right @ (np.linalg.inv(triangle) * turn), np.linalg.inv(isf.T @ (basis * turn)).T
    except np.linalg.LinAlgError:
        raise NetphaseError("unresolved", "This mode's exponent is defective, so it has no ISF.") from None
    pieces = (curve.pieces.reshape(-1, count) @ to_dual).reshape(curve.pieces.shape)
    curve = Curve(curve.breaks, pieces)
    residual = max(miss, _skew(model, cycle, psf, curve, nodes, right)) if vectors.separated else miss
    return Mode(complex(exponent), curve, count, nodes, right, vectors.separated, residual)


def _skew(model: Model, cycle: Cycle, psf: Curve, isf: Curve, nodes: Floats, right: Numbers) -> float:
    """How far I . U is from 1, and I . F and Z . U from 0, against the lengths of the vectors."""
    theta, count = cycle.phase(nodes), right.shape[2]
    units = cycle.local_scales(nodes)[:, :, None]
    lefts = np.concatenate([psf(theta)[:, :, None], isf(theta).reshape(len(theta), -1, count)], axis=2) * units
    rights = np.concatenate([rates(model, cycle.orbit(theta))[:, :, None] / cycle.omega, right], axis=2) / units
    errors = np.abs(lefts.transpose(0, 2, 1) @ rights - np.eye(1 + count))
    errors /= np.linalg.norm(lefts, axis=1)[:, :, None] * np.linalg.norm(rights, axis=1)[:, None]
    errors[:, 0, 0] = 0  # that one has a check of its own
    return float(errors.max())
