"""The reduction of a network to the phase and amplitudes of its rhythm."""

import functools
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Complexes, Floats, Ints, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, merge, uniform
from netphase_core.model.frame import Frame
from netphase_core.reduction.checks import Check
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.inner import InnerReduction
from netphase_core.reduction.modes import Mode
from netphase_core.study.schema import Study


@dataclass(frozen=True, eq=False, repr=False)
class Reduction:
    """A stable cycle with its Floquet exponents, its sensitivities, and the checks that they passed.

    `orbit`, `psf` and `isf` are sampled at `theta`; the methods that end in `_at` take any phases.
    A mode is an index into `exponents`, so mode 1 is the slowest.
    """

    study: Study
    variables: tuple[str, ...]
    elements: Ints  # the element of each variable, counted from 1
    exponents: Complexes
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    # What is stored of `inner`.
    _cycle: Cycle
    _psf: Curve
    _decay: float
    _modes: tuple[Mode | str, ...]
    _frame: Frame | None = None
    _leading: str = ""

    def __repr__(self) -> str:
        return f"<Reduction of {len(self.variables)} variables, period {self.period:.8g}>"

    def __getstate__(self) -> dict[str, object]:
        # What is cached holds compiled code, which cannot go to another process.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @functools.cached_property
    def inner(self) -> InnerReduction:
        """For netphase's own code, and no part of the interface."""
        stored = self._cycle, self._psf, self._decay, dict(enumerate(self._modes, 1)), self._frame, self._leading
        return InnerReduction(self.study, self.variables, self.exponents, *stored)

    @property
    def period(self) -> float:
        return self._cycle.period

    @property
    def omega(self) -> float:
        return self._cycle.omega

    @functools.cached_property
    def mesh(self) -> Floats:
        """Phases from 0 to 2 pi, close together where the curves are sharp."""
        return merge([np.zeros(1), self._psf.breaks])

    @functools.cached_property
    def theta(self) -> Floats:
        """Evenly spread phases: the fewest that resolve the orbit and the PSF, within a bound on memory."""
        samples, widest = 256, np.argsort(-np.ptp(self._psf.starts(), axis=0) * self._cycle.scales.size)[:32]
        if self._cycle.saltations(self.inner.model):  # no number of samples resolves a jump
            return uniform(1024 if len(self.variables) <= 2000 else samples)
        curves = self._psf.channels(widest), self._cycle.orbit.derivative().channels(widest)
        while 2 * samples <= min(65536, 4_000_000 // len(self.variables)):
            spectra = [np.abs(np.fft.rfft(curve(uniform(samples)), axis=0)) for curve in curves]
            if all(spectrum[samples * 3 // 8 :].max() <= 1e-6 * spectrum.max() for spectrum in spectra):
                break
            samples *= 2
        return uniform(samples)

    @functools.cached_property
    def orbit(self) -> Floats:
        return self.orbit_at(self.theta)

    @functools.cached_property
    def psf(self) -> Floats:
        return self.psf_at(self.theta)

    @functools.cached_property
    def isf(self) -> Numbers:
        """The slowest mode's; complex if its exponent is."""
        return self.isf_at(self.theta)

    def orbit_at(self, theta: ArrayLike) -> Floats:
        return self.inner.public_states(self.inner.orbit(theta))

    def psf_at(self, theta: ArrayLike) -> Floats:
        return self.inner.public_gradients(self._psf(theta))

    def isf_at(self, theta: ArrayLike, mode: int = 1) -> Numbers:
        return self.inner.public_gradients(self.inner.isf(theta, mode))

    def floquet_vector_at(self, theta: ArrayLike, mode: int = 1) -> Numbers:
        vectors = self.inner.floquet_vector(theta, mode)
        return vectors if self._frame is None else self._frame.spread(vectors)[..., self._frame.columns]

    def multiplicity(self, mode: int = 1) -> int:
        """How many times the mode's exponent is repeated."""
        return self.inner.multiplicity(mode)

    def index(self, element: int, variable: str) -> int:
        """The column of an element's variable."""
        try:
            return self.inner.column_of[f"{variable}_{element}"]
        except KeyError:
            raise NetphaseError("input", f"There is no element {element} with a variable {variable!r}.") from None


def without_modes(reduction: Reduction) -> Reduction:
    """Smaller to send and to store. A mode that is asked for is found again."""
    return replace(reduction, _modes=())
