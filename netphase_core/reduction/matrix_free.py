"""The PSF and the slowest Floquet modes of a large network, from products with the linear flow alone."""

import numpy as np

from netphase_core.arrays import Complexes, Floats, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.stepper import Monitor, free_stepper
from netphase_core.model.build import Model
from netphase_core.reduction.cycle import Cycle, make_cycle
from netphase_core.reduction.krylov import BlockArnoldi, RecyclingSolver
from netphase_core.reduction.linear import LinearFlow
from netphase_core.reduction.modes import NodeVectors, trace
from netphase_core.reduction.spectrum import conventional, equal_to

_BLOCK = 4
_MOST_VECTORS = 480, 960  # the more for the largest networks, whose exponents lie closer together
_CONVERGED = 3e-8
_SEGMENTS = 8


class MatrixFreeFloquet:
    liouville_error = None  # that needs every exponent

    def __init__(self, model: Model, cycle: Cycle, monitor: Monitor) -> None:
        self.model, self.cycle, self.monitor = model, cycle, monitor
        self.nodes = np.linspace(0.0, cycle.period, _SEGMENTS + 1)
        self.units = cycle.local_scales(self.nodes[:1]).T
        self._along = problems.rates(model, cycle.orbit(cycle.phase(self.nodes)))
        self.trivial_error = 0.0
        self._arnoldi: dict[bool, BlockArnoldi] = {}
        self._psf: Curve | None = None

        # Solving needs only rough products, since the residuals are taken with exact ones.
        stepper = free_stepper(model, 1e-5, monitor)
        flow = stepper.run(cycle.orbit.starts()[0], 0.0, cycle.period, cycle.scales.floor, "pieces").checked()
        coarse = make_cycle(flow, cycle.scales, cycle.precision)
        rough = LinearFlow(model, coarse, monitor, adjoint=True, tolerance=1e-5)
        self._solver = RecyclingSolver(lambda z: self._bordered(rough, z), model.size)
        self.multiplier = self._probe()

    def _bordered(self, flow: LinearFlow, z: Floats) -> Floats:
        """Has the eigenvalue 1 - mu for each multiplier mu but the trivial one, and takes the PSF to `along`."""
        along = self._along[0] / self.units[:, 0]
        along /= np.linalg.norm(along)
        change = z - (flow.carry(z[:, None] / self.units, 0.0, self.cycle.period) * self.units)[:, 0]
        return np.asarray(change + along * (along @ (z - change)))

    def _probe(self) -> complex:
        """The largest multiplier, roughly. A random vector holds every mode, so the solver cannot reduce it
        without coming upon any multiplier that is near 1 or past it."""
        self.monitor.report(0.35, "Testing the cycle's stability")
        target = np.random.default_rng(0).standard_normal(self.model.size)
        for _ in range(30):
            done = self._solver.solve(target, 0.03 / np.sqrt(self.model.size), most=12)[1]
            values, residuals = self._solver.ritz_values()
            moduli = np.abs(1 - values)
            if (moduli - 10 * residuals > 1.001).any():
                return complex(1 - values[(moduli - 10 * residuals).argmax()])
            if ((np.abs(values) < 1e-4) & (residuals < 1e-4)).any():
                return 1 + 0j
            if done:
                break
        if moduli.max() > 0.999:  # too near to call with rough products
            arnoldi = self._converge(1, adjoint=True, tolerance=1e-6, psf=None)
            found, residuals = arnoldi.ritz()[:2]
            trivial = np.abs(found - 1).argmin()
            return complex(np.delete(found, trivial)[0])
        return complex(1 - values[moduli.argmax()])

    def psf(self) -> tuple[Curve, float]:
        exact = LinearFlow(self.model, self.cycle, self.monitor, adjoint=True)
        along = self._along[0] / self.units[:, 0]
        along /= np.linalg.norm(along)
        z, residual, before = np.zeros(self.model.size), along, np.inf
        for attempt in range(8):
            self.monitor.report(0.45 + 0.03 * attempt, "Finding the PSF")
            length, goal = float(np.linalg.norm(residual)), 10 * self.cycle.precision.linear * float(np.linalg.norm(z))
            if length < goal or length > 0.5 * before:
                break
            z += self._solver.solve(residual, max(3e-5, 0.5 * goal / length))[0]
            residual, before = along - self._bordered(exact, z), length
        ends = np.array([z[:, None] / self.units] * 2)
        curve, miss = trace(self.model, self.cycle, self.nodes[[0, -1]], ends, 0, self.monitor, adjoint=True)
        self.trivial_error = abs(float(curve.starts()[0] @ self._along[0] / (curve.ends()[-1] @ self._along[0])) - 1)
        self._psf = curve
        return curve, miss

    def _sweep(self, flow: LinearFlow, vectors: Numbers, psf: Floats | None) -> list[Numbers]:
        """Once round the cycle, taking out the trivial mode at each node, since it would swamp the others."""
        values: list[Numbers] = []
        for k in range(_SEGMENTS + 1)[:: -1 if flow.adjoint else 1]:
            if values:
                vectors = flow.carry(vectors, *self.nodes[k : k + 2] if flow.adjoint else self.nodes[k - 1 : k + 1])
            if psf is not None:
                part, measure = (psf[k], self._along[k]) if flow.adjoint else (self._along[k], psf[k])
                vectors = vectors - np.outer(part, measure @ vectors / (measure @ part))
            values.append(vectors)
        return values

    def _converge(self, modes: int, *, adjoint: bool, tolerance: float, psf: Curve | None) -> BlockArnoldi:
        """Grow a subspace until it holds the leading modes, or is as large as is reasonable."""
        arnoldi = None if psf is None else self._arnoldi.get(adjoint)
        if arnoldi is None:
            flow = LinearFlow(self.model, self.cycle, self.monitor, adjoint=adjoint)
            units = 1 / self.units if adjoint else self.units
            at_nodes = None if psf is None else psf(self.cycle.phase(self.nodes))
            start = np.random.default_rng(int(adjoint)).standard_normal((self.model.size, _BLOCK))
            most = int(np.clip(self.model.size / 16, *_MOST_VECTORS))
            arnoldi = BlockArnoldi(lambda v: self._sweep(flow, v * units, at_nodes)[-1] / units, start, most)
            if psf is not None:
                self._arnoldi[adjoint] = arnoldi
        wanted = modes + (psf is None)
        while arnoldi.count < arnoldi.most:
            if arnoldi.count > wanted and (arnoldi.count // _BLOCK) % (3 if arnoldi.count < 300 else 9) == 0:
                values, residuals, _ = arnoldi.ritz()
                if residuals[np.abs(values) >= (1 - 1e-5) * abs(values[wanted - 1])].max() < tolerance:
                    break
            if psf is not None:
                done = 1 - adjoint + arnoldi.count / arnoldi.most
                self.monitor.report(0.75 + 0.1 * done, "Separating the slowest modes")
            arnoldi.grow()
        return arnoldi

    def _leading(self, modes: int, *, adjoint: bool) -> tuple[Complexes, Complexes, int]:
        """Logarithms of multipliers, vectors in scaled variables, and how many of them have converged."""
        arnoldi = self._converge(modes, adjoint=adjoint, tolerance=_CONVERGED, psf=self._psf or self.psf()[0])
        values, residuals, coordinates = arnoldi.ritz()
        logs, order = conventional(np.log(values[: modes + 4 * _BLOCK] + 1e-300))
        good = int(np.append(residuals[order] > 10 * _CONVERGED, True).argmax())
        # A block shows no more copies of an exponent than it has vectors; there may be more.
        crowded = [k for k in range(good) if len(equal_to(logs, k)) >= _BLOCK or equal_to(logs, k)[-1] >= good]
        return logs, arnoldi.vectors(coordinates[:, order]), min(crowded, default=good)

    def exponents(self, modes: int) -> Complexes:
        if modes == 0:
            return np.zeros(1, dtype=complex)
        logs, _, good = self._leading(modes, adjoint=True)
        residuals = self._arnoldi[True].ritz()[1]
        copies = int(np.append(residuals[good : good + 1] <= 10 * _CONVERGED, False)[0])  # an uncounted exponent once
        return np.append(0j, logs[: good + copies] / self.cycle.period)

    def vectors(self, mode: int, psf: Curve) -> NodeVectors:
        logs, lefts, good = self._leading(mode, adjoint=True)
        if mode <= good:
            same = equal_to(logs, mode - 1)
            log = logs[same[0]]
            other_logs, rights, _ = self._leading(int(same[-1]) + 1, adjoint=False)
            twins = np.argsort(np.abs(other_logs - log))[: len(same)]
            if np.abs(other_logs[twins] - log).max() < 1e-5 * (1 + abs(log)):
                left, right = self._at_nodes(lefts[:, same], log, True), self._at_nodes(rights[:, twins], log, False)
                return NodeVectors(log / self.cycle.period, self.nodes, left, right)
        if mode > 1:
            raise NetphaseError("unresolved", f"Mode {mode} could not be separated from its neighbours.")
        log = complex(logs[0].real)
        left = self._at_nodes(lefts[:, :_BLOCK], log, True)
        return NodeVectors(log / self.cycle.period, self.nodes, left, left[:1], separated=False)

    def _at_nodes(self, vectors: Complexes, log: complex, adjoint: bool) -> Numbers:
        start: Numbers = vectors
        if log.imag == 0:
            basis = np.linalg.svd(np.hstack([vectors.real, vectors.imag]), full_matrices=False)[0]
            start = basis[:, : vectors.shape[1]]
        assert self._psf is not None
        flow = LinearFlow(self.model, self.cycle, self.monitor, adjoint=adjoint, shift=log / self.cycle.period)
        start = start / self.units if adjoint else start * self.units
        values = self._sweep(flow, start, self._psf(self.cycle.phase(self.nodes)))
        values[-1] = values[-1] if len(vectors.T) >= _BLOCK else values[0]  # so that tracing tests the periodicity
        return np.array(values[:: -1 if adjoint else 1])
