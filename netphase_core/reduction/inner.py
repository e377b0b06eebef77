"""A reduction in the variables that are integrated, which lack those that follow from a total."""

import functools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Complexes, Floats, Ints, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model, narrowed
from netphase_core.model.frame import Frame
from netphase_core.reduction.checks import REFUSED_PAST
from netphase_core.reduction.cycle import DENSE_UP_TO, Cycle
from netphase_core.reduction.modes import Mode, make_mode, trace
from netphase_core.reduction.settle import Floquet, floquet_analysis
from netphase_core.reduction.simplify import started_model
from netphase_core.reduction.spectrum import equal_to, logarithms
from netphase_core.study.schema import Study


@dataclass(frozen=True, eq=False, repr=False)
class InnerReduction:
    """What netphase's own code needs of a reduction. None of it is public."""

    study: Study
    variables: tuple[str, ...]  # of the reduction's columns
    exponents: Complexes
    cycle: Cycle
    psf: Curve
    decay: float  # the slowest rate of return to the cycle; an estimate if no exponent was asked for
    modes: dict[int, Mode | str]  # those that were asked for so far, or why one is not available
    frame: Frame | None
    leading: str  # the variable that marks theta = 0
    _vectors: dict[int, Curve] = field(default_factory=dict)

    @functools.cached_property
    def model(self) -> Model:
        return narrowed(started_model(self.study), self.frame)

    @functools.cached_property
    def columns(self) -> Ints:
        """The reduction's column for each of the model's variables."""
        frame = self.frame
        return np.arange(len(self.variables)) if frame is None else np.searchsorted(frame.columns, frame.kept)

    @functools.cached_property
    def column_of(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.variables)}

    def orbit(self, theta: ArrayLike) -> Floats:
        states = self.cycle.orbit(theta)
        if any(group.angles for group in self.study.groups):
            states[..., self.model.angles] = wrap(states[..., self.model.angles])
        return states

    def public_states(self, states: Floats) -> Floats:
        return states if self.frame is None else self.frame.whole(states)[..., self.frame.columns]

    def public_gradients(self, values: Numbers) -> Numbers:
        if self.frame is None:
            return values
        public = np.zeros((*values.shape[:-1], len(self.variables)), dtype=values.dtype)
        public[..., self.columns] = values
        return public

    def pushes(self, columns: Ints) -> tuple[Ints, Floats]:
        """The model's variable that a unit push on each column moves, and by how much."""
        frame = self.frame
        return (columns, np.ones(len(columns))) if frame is None else frame.pushes(frame.columns[columns])

    @functools.cached_property
    def psf_noise(self) -> float:
        """The rounding error of the PSF, with each variable in its own size."""
        largest = (np.abs(self.psf.pieces[:, 0]).max(axis=0) * self.cycle.scales.size).max()
        return float(1e3 * self.cycle.precision.linear * largest)

    @functools.cached_property
    def responsive(self) -> Numbers:
        """The columns whose PSF changes along the cycle, so that an input to them can hold the phase."""
        return self.public_gradients(np.ptp(self.psf.pieces[:, 0], axis=0) * self.cycle.scales.size > self.psf_noise)

    def mode(self, mode: int = 1) -> Mode:
        """The mode's whole subspace, computed now if it was not asked for at first. Conjugates share one."""
        self._check_mode(mode)
        first = first_equal(self._logs, mode)
        if first not in self.modes:
            self.modes[first] = find_mode(self.model, self.cycle, self.psf, self._floquet, first, Monitor())
        found = self.modes[first]
        if isinstance(found, str):
            raise NetphaseError("unresolved", found)
        return found

    def separated(self, mode: int) -> tuple[Mode, int]:
        """The mode's subspace, and which member of it the mode is."""
        found = self.mode(mode)
        if not found.separated:
            raise NetphaseError("unresolved", NOT_SEPARATED)
        known = self.exponents if mode < len(self.exponents) else self._floquet.exponents(mode)
        return found, int((equal_to(logarithms(known, self.cycle.period), mode) < mode).sum())

    def multiplicity(self, mode: int) -> int:
        self._check_mode(mode)
        return len(equal_to(self._logs, mode)) if mode < len(self.exponents) else self.mode(mode).count

    def isf(self, theta: ArrayLike, mode: int) -> Numbers:
        return self._member(self.separated(mode)[0].isf, mode, theta)

    def floquet_vector(self, theta: ArrayLike, mode: int) -> Numbers:
        found, _ = self.separated(mode)
        if id(found) not in self._vectors:
            curve, _ = trace(self.model, self.cycle, found.nodes, found.right, found.exponent, Monitor(), adjoint=False)
            self._vectors[id(found)] = curve
        return self._member(self._vectors[id(found)], mode, theta)

    @property
    def _logs(self) -> Complexes:
        return logarithms(self.exponents, self.cycle.period)

    @functools.cached_property
    def _floquet(self) -> Floquet:
        return floquet_analysis(self.model, self.cycle, Monitor())

    def _check_mode(self, mode: int) -> None:
        size = len(self.columns)
        if size == 1:
            raise NetphaseError("unresolved", "A single variable has a phase but no amplitude, so it has no ISF.")
        if not 1 <= mode < size:
            raise NetphaseError("input", f"There is no mode {mode}: the modes are 1 to {size - 1}.")
        if mode >= len(self.exponents) and size <= DENSE_UP_TO:
            raise NetphaseError("unresolved", f"Mode {mode} decays too fast to be resolved.")

    def _member(self, curve: Curve, mode: int, theta: ArrayLike) -> Numbers:
        found, member = self.separated(mode)
        values = curve(theta)[..., member :: found.count]
        conjugate = mode < len(self.exponents) and self.exponents[mode].imag * found.exponent.imag < 0
        return values.conj() if conjugate else values


NOT_SEPARATED = (
    "The slowest ISF could not be separated: its exponent is in a tight cluster, or is repeated four times or more. "
    "The period and the PSF are not affected. "
    "The penalty method and the amplitude use the slow subspace that was found."
)


def first_equal(logs: Complexes, mode: int) -> int:
    """The first mode with the same exponent or its conjugate."""
    if mode >= len(logs):
        return mode
    return int(equal_to(logs.real + 1j * np.abs(logs.imag), mode)[0])


def find_mode(model: Model, cycle: Cycle, psf: Curve, floquet: Floquet, mode: int, monitor: Monitor) -> Mode | str:
    """A mode that cannot be had does not spoil the rest of the reduction, so the reason is a value."""
    try:
        found = make_mode(model, cycle, psf, floquet.vectors(mode, psf), monitor)
    except NetphaseError as error:
        if error.kind != "unresolved":
            raise
        return error.message
    if found.separated and not found.residual <= REFUSED_PAST:
        return (
            f"The ISF of mode {mode} failed its check of bi-orthogonality (residual {found.residual:.1e}), and is "
            "left out. Its exponent is probably nearly defective: try slightly different parameters."
        )
    return found
