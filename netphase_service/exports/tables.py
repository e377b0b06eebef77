"""The numbers behind each plot, at full precision and unthinned."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from netphase_core import LockedState, NetphaseError, Reduction, Run, Study, Waveform
from netphase_core.arrays import Floats, Numbers
from netphase_core.control.methods import method_of
from netphase_core.errors import Trajectory
from netphase_core.integrate.curve import uniform
from netphase_core.tables.data import Block, Facts, Table, labelled, name_facts

MOST_VALUES = 50_000_000  # in one array
SAMPLES = 1024


def joined(*tables: Table) -> Table:
    """Tables side by side. A block that several have is kept once."""
    blocks = {block.name: block for table in tables for block in table.blocks}
    facts = {name: value for table in tables for name, value in table.facts.items()}
    notes = tuple(note for table in tables for note in table.notes)
    labels = max((table.element_labels for table in tables), default=())
    return Table(list(blocks.values()), facts, notes, labels, tuple(k for table in tables for k in table.elements))


def grid(samples: int, columns: int = 1) -> Floats:
    """The phases 2 pi k / samples."""
    _check_size(samples, columns)
    return uniform(samples)


def _check_size(samples: float, columns: int) -> None:
    if samples * columns > MOST_VALUES:
        message = f"{samples:.0f} samples of {columns} columns are more than {MOST_VALUES:,} values. Ask for fewer."
        raise NetphaseError("limit", message)


def _curve(reduction: Reduction, name: str, at: Callable[[Floats], Numbers], samples: int | None) -> Table:
    theta = reduction.theta if samples is None else grid(samples, len(reduction.variables))
    labels = reduction.variables if name == "orbit" else [f"{name}_{variable}" for variable in reduction.variables]
    blocks = [Block("theta", theta), Block("time", theta / reduction.omega), Block(name, at(theta), labels)]
    facts: Facts = {"period": reduction.period, "omega": reduction.omega, "exponents": reduction.exponents}
    table = Table(blocks, {**facts, **name_facts(reduction.study, names=reduction.variables)})
    return labelled(table, reduction.study, reduction.variables)


def orbit(reduction: Reduction, samples: int | None = None) -> Table:
    return _curve(reduction, "orbit", reduction.orbit_at, samples)


def psf(reduction: Reduction, samples: int | None = None) -> Table:
    return _curve(reduction, "psf", reduction.psf_at, samples)


def isf(reduction: Reduction, mode: int = 1, samples: int | None = None) -> Table:
    return _curve(reduction, f"isf{mode}", lambda theta: reduction.isf_at(theta, mode), samples)


def spectrum(reduction: Reduction) -> Table:
    blocks = [Block("mode", np.arange(len(reduction.exponents))), Block("exponent", reduction.exponents)]
    return Table(blocks, {"period": reduction.period, "omega": reduction.omega, **name_facts(reduction.study)})


def kicks(reduction: Reduction, column: int, kicks: Sequence[tuple[float, float, float]]) -> Table:
    """Each kick `(theta, size, phase shift)`, beside the shift that the PSF predicts."""
    theta, size, shift = np.array(kicks, dtype=float).reshape(-1, 3).T
    slope = np.array([reduction.psf_at(at)[column] for at in theta])
    columns = {"theta": theta, "size": size, "shift": shift, "predicted_shift": slope * size}
    return Table([Block(name, values) for name, values in columns.items()])


def waveforms(waveforms: Sequence[Waveform], samples: int = SAMPLES, study: Study | None = None) -> Table:
    psi = grid(samples, sum(len(waveform.variables) for waveform in waveforms))
    blocks, notes = [Block("psi", psi)], []
    facts: dict[str, float] = {}
    for waveform in waveforms:
        method, values = waveform.method, waveform.at(psi)
        blocks.append(Block(f"waveform_{method}", values, [f"{method}_{name}" for name in waveform.variables]))
        facts |= {"frequency": waveform.frequency, f"stability_{method}": waveform.stability}
        notes += _too_coarse(waveform, values)
    return labelled(Table(blocks, facts, tuple(notes)), study, [name for each in waveforms for name in each.variables])


def gamma(waveforms: Sequence[Waveform], samples: int = SAMPLES) -> Table:
    """Gamma itself: the plot adds the detuning."""
    phi = grid(samples)
    blocks = [Block(f"gamma_{waveform.method}", waveform.gamma_at(phi)) for waveform in waveforms]
    return Table([Block("phi", phi), *blocks], {"detuning": waveforms[0].forcing.detuning} if waveforms else {})


def locked_states(states: Mapping[str, LockedState], samples: int = SAMPLES) -> Table:
    psi = grid(samples, len(states))
    errors = [Block(f"error_{method}", state.error_at(psi)) for method, state in states.items()]
    facts = {
        f"{name}_{method}": value
        for method, state in states.items()
        for name, value in (("mean_error", state.mean_error), ("true_stability", state.stability))
    }
    return Table([Block("psi", psi), *errors], facts)


def runs(runs: Sequence[Run], pinned: Sequence[tuple[str, Run]] = ()) -> Table:
    """A row for t = 0 and for each forcing period. Shorter runs end in NaN."""
    named = [(run.method, run.method, run) for run in runs]
    named += [(f"pinned{k}_{run.method}", f"{label} {run.method}", run) for k, (label, run) in enumerate(pinned, 1)]
    rows = max((len(run.times) for _, _, run in named), default=0)
    blocks = [Block("periods", np.arange(rows))]
    for name, label, run in named:
        series = {
            "time": run.times,
            "phase": run.phase,
            "predicted_phase": run.predicted_phase,
            "amplitude": run.amplitude,
            "predicted_amplitude": run.predicted_amplitude,
        }
        for what, values in series.items():
            padded = np.pad(values, (0, rows - len(values)), constant_values=np.nan)
            blocks.append(Block(f"{name}_{what}", padded, [f"{label}_{what}"]))
    return Table(blocks, {f"{name}_applied_power": run.applied_power for name, _, run in named})


def trajectory(trajectory: Trajectory, study: Study | None = None) -> Table:
    blocks = [Block("time", trajectory.times), Block("states", trajectory.states, trajectory.variables)]
    return labelled(Table(blocks), study, trajectory.variables)


def signal(waveform: Waveform, samples: int = 1000, rate: float | None = None, periods: int = 1) -> Table:
    """The input in time, for a signal generator: `samples` to a period, or `rate` to a unit of the model's time."""
    period = 2 * np.pi / waveform.frequency
    each = samples if rate is None else rate * period
    if not (math.isfinite(each) and each >= 2 and periods >= 1):
        message = (
            f"A signal needs a period ({period:.6g}) or more, with at least 2 samples in each: {each:.3g} is too few."
        )
        raise NetphaseError("input", message)
    _check_size(each * periods, len(waveform.variables))
    count = round(each * periods)
    times = np.arange(count) * (period / each)
    values = waveform.at(waveform.frequency * times)
    notes = _too_coarse(waveform, values)
    if abs(count - each * periods) > 1e-6:
        notes.append(
            f"The signal lasts {count / each:.8g} periods, not {periods}: played in a loop it has another frequency. "
            f"A rate of {count / periods / period:.10g} makes it close."
        )
    if method_of(waveform.method).feedback:
        notes.append("The signal holds the periodic part of feedback only: the rest depends on the measured state.")
    blocks = [Block("time", times), Block("signal", values, waveform.variables)]
    return Table(blocks, {"period": period, "rate": each / period}, tuple(notes))


def _too_coarse(waveform: Waveform, values: Floats) -> list[str]:
    share = float(np.mean(np.sum(values**2, axis=1))) / waveform.power
    if abs(share - 1) < 0.01:
        return []
    return [f"These samples of {waveform.method} carry {share:.0%} of its power: too few for its peaks. Take more."]
