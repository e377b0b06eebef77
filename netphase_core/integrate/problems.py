"""A model and a curve, packed as the kernels want them. Each problem owns its scratch memory."""

from math import tau

import numpy as np

from netphase_core.arrays import Floats, Ints, Numbers, plain
from netphase_core.integrate.curve import Curve
from netphase_core.integrate.kernels import equations
from netphase_core.integrate.kernels.equations import PAD, Field, Narrowing, Problem, Tracking, evaluate_all
from netphase_core.model.build import Model

FOREVER = 1e100
_NO_INDICES = np.zeros(0, dtype=np.int32)
_NO_PIECES = np.zeros((0, 8, 1))
_NO_HINTS = np.zeros(2, dtype=np.int64)
NO_TRACKING = Tracking(np.zeros(0), _NO_PIECES, np.zeros(0), _NO_PIECES, np.zeros(0), _NO_HINTS, True)
_NOT_NARROWED = Narrowing(0, np.zeros((0, 2), dtype=np.int64), np.zeros(0), np.zeros((3, 0)))


def make_field(model: Model, outputs: int = 0) -> Field:
    """With every switch free to take its true value. `outputs` is the length of a further function's output."""
    entries, code, events = len(model.columns), model.compiled, model.events
    held = len(events.switches) if events else 0
    fragile = model.fragile or held > 0
    return Field(
        rates=code.rates.address,
        jacobian=code.jacobian.address,
        switches=events.compiled.switches.address if events else 0,
        held=held,
        real=model.real.copy() if held else model.real,
        layout=model.index,
        size=model.size,
        entries=entries,
        fragile=fragile,
        spare=np.zeros((3, max(model.size, entries, held, outputs) if fragile else 0)),
        narrowing=_narrowing(model),
    )


def _narrowing(model: Model) -> Narrowing:
    if model.frame is None or model.whole is None:
        return _NOT_NARROWED
    frame, (picks, _, factors) = model.frame, model.entries
    places = np.concatenate([frame.places, frame.kept, picks])
    pairs = np.zeros((len(places), 2), dtype=np.int64)
    pairs[:, 0], pairs[: len(frame.members), 1] = places, frame.members
    work = np.zeros((3, max(model.whole.size, len(model.whole.columns))))
    work[0, : len(frame.base)] = frame.base
    return Narrowing(len(frame.places), pairs, np.concatenate([frame.weights, np.ones(model.size), factors]), work)


def rates(model: Model, states: Floats) -> Floats:
    """f at each state; the variables are the last axis."""
    return evaluate(make_field(model), model.compiled.rates.address, states, model.size)


def jacobian_entries(model: Model, states: Floats) -> Floats:
    """J's entries at each state, in the order of `model.rows` and `model.columns`."""
    return evaluate(make_field(model), model.compiled.jacobian.address, states, len(model.columns))


def jacobian(model: Model, state: Floats) -> Floats:
    """J as a dense matrix, for small networks."""
    flat = np.bincount(model.rows * model.size + model.columns, jacobian_entries(model, state), model.size**2)
    return flat.reshape(model.size, model.size).astype(float)


def evaluate(field: Field, address: int, states: Floats, count: int, raw: bool = False) -> Floats:
    """One of the model's functions at each state. What is undefined stays so if `raw`."""
    rows = plain(states).reshape(-1, field.size)
    out = np.empty((len(rows), count))
    evaluate_all(field, address, rows, out, raw)
    return out.reshape(*np.shape(states)[:-1], count)


def free(model: Model) -> Problem:
    return Problem(
        kind=equations.FREE,
        field=make_field(model),
        length=model.size,
        breaks=np.array([0.0, FOREVER]),
        pieces=_NO_PIECES,
        driven=_NO_INDICES,
        row_starts=model.row_starts,
        columns=model.columns,
        order=_NO_INDICES,
        width=1,
        shift=0j,
        scratch=np.zeros((6, max(model.size, len(model.columns)) + PAD)),
    )


def _times(breaks: Floats, period: float) -> Floats:
    times = (breaks - breaks[0]) * (period / tau)
    times[-1] = period
    return np.asarray(times)


def forced(model: Model, push: Curve, columns: Ints, period: float) -> Problem:
    """One period of the input, from t = 0 at its phase 0."""
    push = push.from_zero()
    return free(model)._replace(
        kind=equations.FORCED,
        breaks=_times(push.breaks, period),
        pieces=plain(push.pieces),
        driven=np.array(columns, dtype=np.int32),
    )


def with_feedback(
    problem: Problem, orbit: Curve, psf: Curve, gains: Floats, closed: bool = True
) -> tuple[Problem, Tracking]:
    """Add -gains * (x - X(theta)) to a forced problem."""
    curves = (plain(part) for curve in (orbit, psf) for part in (curve.breaks, curve.pieces))
    tracking = Tracking._make([*curves, np.append(gains, gains.max()), _NO_HINTS.copy(), closed])
    return problem._replace(kind=equations.FEEDBACK, length=problem.length + 2), tracking


def linear(model: Model, times: Floats, orbit: Floats, *, adjoint: bool, width: int, shift: complex = 0) -> Problem:
    """dV/dt = (J - shift) V along an orbit's pieces; or dV/ds = (J^T - shift) V, with s = -t."""
    problem = free(model)._replace(
        kind=equations.ADJOINT if adjoint else equations.TANGENT,
        length=model.size * width,
        breaks=plain(-times[::-1] if adjoint else times),
        pieces=plain(orbit),
        width=width,
        shift=complex(shift),
    )
    if not adjoint:
        return problem
    order = np.argsort(model.columns, kind="stable")
    return problem._replace(
        row_starts=np.searchsorted(model.columns[order], np.arange(model.size + 1)).astype(np.int32),
        columns=model.rows[order].astype(np.int32),
        order=order.astype(np.int32),
    )


def padded(vectors: Numbers) -> Floats:
    """(M, k) vectors as the real columns that a linear problem takes: 1, or a multiple of 4."""
    real = np.ascontiguousarray(vectors).view(np.float64)
    count = real.shape[1]
    if count == 1 or count % 4 == 0:
        return real
    return np.concatenate([real, np.zeros((len(real), -count % 4))], axis=1)
