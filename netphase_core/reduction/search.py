"""The other stable rhythms of a network, and whether an edit has led to one of them."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from netphase_core.arrays import Floats
from netphase_core.errors import Kind, NetphaseError
from netphase_core.integrate.curve import uniform
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import Model, narrowed
from netphase_core.progress import Progress, saying
from netphase_core.reduction.cycle import Cycle
from netphase_core.reduction.find import find_cycle, prepare
from netphase_core.reduction.result import Reduction
from netphase_core.reduction.settle import NotConservedError, StableCycle, settle
from netphase_core.reduction.transient import Transient
from netphase_core.study.schema import Study


@dataclass(frozen=True, eq=False)
class Rhythm:
    period: float
    state: Floats  # on the cycle
    variables: tuple[str, ...]  # of that state
    count: int  # of the starts that led to it
    exponent: float  # the real part of the slowest


@dataclass(frozen=True, eq=False)
class Search:
    """Every start is counted once: under a rhythm, or among the misses."""

    rhythms: tuple[Rhythm, ...]
    misses: dict[Kind, int]  # by the kind of refusal that the start met


def other_rhythms(study: Study, starts: int = 24, progress: Progress | None = None) -> Search:
    """The stable rhythms that a number of starts lead to. The first start is the study's own. Others may exist."""
    random = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        plan, frame = prepare(study, Monitor(saying(progress, 0.0, f"Start 1 of {starts}")))
    model = narrowed(plan.model, frame)
    if not model.size:
        return Search((), {"equilibrium": starts})
    found: list[tuple[Rhythm, Cycle]] = []
    misses = Counter[Kind]()
    for attempt in range(starts):
        monitor = Monitor(saying(progress, attempt / starts, f"Start {attempt + 1} of {starts}"))
        try:
            with np.errstate(all="ignore"):
                if attempt:
                    state = _start(model, found[0][1] if found else None, attempt, random)
                    stable = settle(Transient(model, state, monitor), patience=0.15)
                else:
                    model, stable = find_cycle(study, monitor)
        except NotConservedError:
            misses["unresolved"] += 1
        except NetphaseError as error:
            if error.kind == "limit":
                raise
            misses[error.kind] += 1
        else:
            _record(model, stable, found)
    return Search(tuple(rhythm for rhythm, _ in found), dict(misses))


def _start(model: Model, cycle: Cycle | None, attempt: int, random: np.random.Generator) -> Floats:
    """Each element somewhere along the known rhythm: waves round the network first, then at random."""
    if cycle is None:
        return np.asarray(model.initial + (np.abs(model.initial) + 1) * random.uniform(-1, 1, model.size))
    count = int(model.elements[-1])
    states = cycle.orbit(uniform(64))
    if count == 1 or attempt % 4 == 0:
        low, high = states.min(axis=0), states.max(axis=0)
        state = random.uniform(1.5 * low - 0.5 * high, 1.5 * high - 0.5 * low)
        return np.asarray(np.where(low >= 0, np.abs(state), state))
    if attempt < 8:
        # Like elements copy the first of their kind, so that the wave is not added to one that is there.
        first = np.unique(model.kinds, return_index=True)[1][model.kinds]
        turns = (attempt - attempt // 4) // 2 * (-1) ** attempt
        wave = states[64 * turns * (model.elements - 1) // count % 64, first]
        return np.asarray(wave * (1 + 1e-3 * random.standard_normal(model.size)))
    return np.asarray(states[random.integers(64, size=count)[model.elements - 1], np.arange(model.size)])


def _record(model: Model, stable: StableCycle, found: list[tuple[Rhythm, Cycle]]) -> None:
    cycle = stable.cycle
    # Samples cannot line up two jumps, so cycles with events must be allowed a wider gap.
    gap = 0.1 if cycle.events else 0.02
    for k, (rhythm, known) in enumerate(found):
        if abs(known.period / cycle.period - 1) < 1e-5 and _apart(model, known, cycle) < gap:
            found[k] = replace(rhythm, count=rhythm.count + 1), known
            return
    exponent = float(np.log(abs(stable.floquet.multiplier) + 1e-300) / cycle.period)
    if model.size == 1:
        exponent = -np.inf  # there is nothing that could decay
    elif abs(stable.floquet.multiplier) < 1e-250:
        exponent = float(stable.floquet.exponents(1)[-1].real)
    state = cycle.orbit.starts()[0]
    state = state if model.frame is None else model.frame.whole(state)[model.frame.columns]
    found.append((Rhythm(cycle.period, state, model.column_names, 1, exponent), cycle))


def _apart(model: Model, a: Cycle, b: Cycle) -> float:
    """The mean distance between two cycles at their best alignment, against their own spread."""
    samples = 1024 if model.size < 1000 else 128
    curves = []
    for cycle in (a, b):
        states = cycle.orbit(uniform(samples))
        scaled = states[:, ~model.angles] / a.scales.size[~model.angles]
        curves.append(np.hstack([scaled, np.cos(states[:, model.angles]), np.sin(states[:, model.angles])]))
    one, two = (np.fft.rfft(curve, axis=0) for curve in curves)
    overlap = np.fft.irfft((one * two.conj()).sum(axis=1), 8 * samples).max() * 8 / samples
    squares = sum(float((curve**2).sum()) for curve in curves) / samples
    return float(np.sqrt(max(squares - 2 * overlap, 0.0) / sum(curve.var(axis=0).sum() for curve in curves)))


def jumped(before: Reduction, after: Reduction) -> bool:
    """Whether the rhythm after an edit is another one than before, as far as their periods and shapes show."""
    if abs(np.log(after.period / before.period)) > 0.25:
        return True
    old, new = before.inner, after.inner
    return old.model.variables == new.model.variables and _apart(new.model, old.cycle, new.cycle) > 0.5
