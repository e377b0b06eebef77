"""The reduction of a network to the phase and amplitudes of its rhythm."""

import functools
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.arrays import Complexes, Floats, Ints, Numbers
from netphase_core.errors import NetphaseError
from netphase_core.integrate.curve import Curve, merge, uniform, wrap
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model, narrowed
from netphase_core.model.frame import Frame
from netphase_core.reduction.checks import REFUSED_PAST, Check
from netphase_core.reduction.cycle import DENSE_UP_TO, Cycle
from netphase_core.reduction.modes import Mode, make_mode, trace
from netphase_core.reduction.settle import Floquet, floquet_analysis
from netphase_core.reduction.simplify import started_model
from netphase_core.reduction.spectrum import equal_to, logarithms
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
    _cycle: Cycle
    _psf: Curve
    _decay: float  # the slowest rate of return to the cycle; an estimate if no exponent was asked for
    _modes: tuple[Mode | str, ...]  # modes 1, 2, ... as far as they were asked for, or why one is not available
    # The cycle, the PSF and the modes lack the variables that follow from a total. The public arrays have them.
    _frame: Frame | None = None
    _leading: str = ""  # the variable that marks theta = 0

    def __repr__(self) -> str:
        return f"<Reduction of {len(self.variables)} variables, period {self.period:.8g}>"

    def __getstate__(self) -> dict[str, object]:
        # What is cached holds compiled code, which cannot go to another process.
        return {field.name: getattr(self, field.name) for field in fields(self)}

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
        samples, shown = 256, np.argsort(-np.ptp(self._psf.starts(), axis=0) * self._cycle.scales.size)[:32]
        if self._cycle.saltations(self._model):  # no number of samples resolves a jump
            return uniform(1024 if len(self.variables) <= 2000 else samples)
        curves = self._psf.channels(shown), self._cycle.orbit.derivative().channels(shown)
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
        return self._shown_states(self._inner_orbit(theta))

    def _inner_orbit(self, theta: ArrayLike) -> Floats:
        states = self._cycle.orbit(theta)
        if any(group.angles for group in self.study.groups):
            states[..., self._model.angles] = wrap(states[..., self._model.angles])
        return states

    def psf_at(self, theta: ArrayLike) -> Floats:
        return self._shown_gradients(self._psf(theta))

    def isf_at(self, theta: ArrayLike, mode: int = 1) -> Numbers:
        found, member = self._separated(mode)
        return self._shown_gradients(self._pick(found.isf, found, member, mode, theta))

    def floquet_vector_at(self, theta: ArrayLike, mode: int = 1) -> Numbers:
        found, member = self._separated(mode)
        if id(found) not in self._vectors:
            curve = trace(self._model, self._cycle, found.nodes, found.right, found.exponent, Monitor(), adjoint=False)
            self._vectors[id(found)] = curve[0]
        vectors = self._pick(self._vectors[id(found)], found, member, mode, theta)
        return vectors if self._frame is None else self._frame.spread(vectors)[..., self._frame.columns]

    def multiplicity(self, mode: int = 1) -> int:
        """How many times the mode's exponent is repeated."""
        self._check_mode(mode)
        return len(equal_to(self._logs, mode)) if mode < len(self.exponents) else self._mode(mode).count

    def index(self, element: int, variable: str) -> int:
        """The column of an element's variable."""
        try:
            return self._columns[f"{variable}_{element}"]
        except KeyError:
            raise NetphaseError("input", f"There is no element {element} with a variable {variable!r}.") from None

    @functools.cached_property
    def _columns(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.variables)}

    @functools.cached_property
    def _model(self) -> Model:
        return narrowed(started_model(self.study), self._frame)

    @property
    def _logs(self) -> Complexes:
        return logarithms(self.exponents, self.period)

    def _shown_states(self, states: Floats) -> Floats:
        return states if self._frame is None else self._frame.whole(states)[..., self._frame.columns]

    def _shown_gradients(self, values: Numbers) -> Numbers:
        if self._frame is None:
            return values
        shown = np.zeros((*values.shape[:-1], len(self.variables)), dtype=values.dtype)
        shown[..., self._inner_columns] = values
        return shown

    @functools.cached_property
    def _inner_columns(self) -> Ints:
        """The column of each of the model's variables."""
        frame = self._frame
        return np.arange(len(self.variables)) if frame is None else np.searchsorted(frame.columns, frame.kept)

    @functools.cached_property
    def _psf_noise(self) -> float:
        """The rounding error of the PSF, with each variable in its own size."""
        largest = (np.abs(self._psf.pieces[:, 0]).max(axis=0) * self._cycle.scales.size).max()
        return float(1e3 * self._cycle.precision.linear * largest)

    @functools.cached_property
    def _responsive(self) -> Numbers:
        """The columns whose PSF changes along the cycle, so that an input to them can hold the phase."""
        return self._shown_gradients(np.ptp(self._psf.pieces[:, 0], axis=0) * self._cycle.scales.size > self._psf_noise)

    def _pushes(self, columns: Ints) -> tuple[Ints, Floats]:
        """The model's variable that a unit push on each column moves, and by how much."""
        frame = self._frame
        return (columns, np.ones(len(columns))) if frame is None else frame.pushes(frame.columns[columns])

    @functools.cached_property
    def _floquet(self) -> Floquet:
        return floquet_analysis(self._model, self._cycle, Monitor())

    @functools.cached_property
    def _later_modes(self) -> dict[int, Mode | str]:
        return dict(enumerate(self._modes, 1))

    @functools.cached_property
    def _vectors(self) -> dict[int, Curve]:
        return {}

    def _check_mode(self, mode: int) -> None:
        size = len(self._inner_columns)
        if size == 1:
            raise NetphaseError("unresolved", "A single variable has a phase but no amplitude, so it has no ISF.")
        if not 1 <= mode < size:
            raise NetphaseError("input", f"There is no mode {mode}: the modes are 1 to {size - 1}.")
        if mode >= len(self.exponents) and size <= DENSE_UP_TO:
            raise NetphaseError("unresolved", f"Mode {mode} decays too fast to be resolved.")

    def _mode(self, mode: int = 1) -> Mode:
        """The mode's whole subspace, computed now if it was not asked for at first. Conjugates share one."""
        self._check_mode(mode)
        first = first_equal(self._logs, mode)
        if first not in self._later_modes:
            self._later_modes[first] = find_mode(self._model, self._cycle, self._psf, self._floquet, first, Monitor())
        found = self._later_modes[first]
        if isinstance(found, str):
            raise NetphaseError("unresolved", found)
        return found

    def _separated(self, mode: int) -> tuple[Mode, int]:
        found = self._mode(mode)
        if not found.separated:
            raise NetphaseError("unresolved", NOT_SEPARATED)
        known = self.exponents if mode < len(self.exponents) else self._floquet.exponents(mode)
        return found, int((equal_to(logarithms(known, self.period), mode) < mode).sum())

    def _pick(self, curve: Curve, found: Mode, member: int, mode: int, theta: ArrayLike) -> Numbers:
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
