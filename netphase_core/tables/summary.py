"""Results in words and rounded numbers: the rows that the terminal and the reports both show."""

import math
from collections.abc import Iterable, Mapping, Sequence

from netphase_core.control.locking import Run
from netphase_core.control.methods import method_of
from netphase_core.control.waveform import LockedState, Waveform
from netphase_core.reduction.result import Reduction
from netphase_core.study.elements import element_count
from netphase_core.study.labels import described, element_labels, numbered, with_unit
from netphase_core.study.schema import Forcing, Study

Rows = list[list[str]]  # the first is the header


def number(value: float | None, digits: int = 5) -> str:
    return "-" if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def listed(values: Sequence[object], most: int = 12) -> str:
    more = f", ... ({len(values):,} in all)" if len(values) > most else ""
    return ", ".join(map(str, values[:most])) + more


def elements(labels: Sequence[str], numbers: Sequence[int], most: int = 12) -> str:
    return listed([numbered(labels, element) for element in numbers], most)


def rhythm(reduction: Reduction) -> Rows:
    sizes = [f"{element_count(reduction.study):,}", f"{len(reduction.variables):,}"]
    times = [number(reduction.period, 8), number(reduction.omega, 8)]
    study = reduction.study
    return [
        ["elements", "variables", with_unit(study, "period"), with_unit(study, "omega", rate=True)],
        [*sizes, *times],
    ]


def names(study: Study) -> Rows:
    """The authors' names, where they differ from those in the equations. Without any, only the header."""
    pairs = dict.fromkeys(pair for group in study.groups for pair in group.names.items() if pair[0] != pair[1])
    return [["in the equations", "the authors' name"], *map(list, pairs)]


def labels(study: Study) -> Rows:
    """The elements that have names. Without any, only the header."""
    return [["element", "name"], *([str(k), label] for k, label in enumerate(element_labels(study), 1) if label)]


def exponents(reduction: Reduction, most: int = 8) -> Rows:
    rows = [["mode", with_unit(reduction.study, "Re exponent", rate=True), "Im exponent", "|multiplier|"]]
    for mode, exponent in enumerate(reduction.exponents[:most]):
        size = number(math.exp(exponent.real * reduction.period))
        rows.append([str(mode), number(exponent.real, 6), number(exponent.imag, 6), size])
    return rows


def checks(reduction: Reduction) -> Rows:
    return [["check", "residual", "tolerance", "result"]] + [
        [check.name, number(check.value, 2), number(check.tolerance, 2), "passed" if check.passed else "FAILED"]
        for check in reduction.checks
    ]


def period_and_checks(reduction: Reduction) -> Rows:
    bad = [check.name for check in reduction.checks if not check.passed]
    verdict = f"FAILED: {', '.join(bad)} (see 'netphase reduce')" if bad else f"all {len(reduction.checks)} passed"
    return [[with_unit(reduction.study, "period"), number(reduction.period, 8)], ["checks", verdict]]


def forcing(waveform: Waveform, study: Study | None = None) -> Rows:
    """The forcing as it was used, with every default filled in."""
    used: Forcing = waveform.forcing
    weights = used.penalty_weight if isinstance(used.penalty_weight, tuple) else (used.penalty_weight,)
    period = f"{2 * math.pi / waveform.frequency:.8g} {study.time_unit if study else ''}".strip()
    return [
        ["driven", listed(described(study, waveform.variables))],
        ["power", number(used.power)],
        ["detuning", f"{number(used.detuning)} (the input's period is {period})"],
        ["target", f"{number(used.target)} rad"],
        ["penalty weight", f"{listed([number(weight) for weight in weights])} ({used.penalty_form})"],
        ["feedback gain", f"{number(used.gain)} (on {used.feedback_on} variables)"],
        *limits(used, waveform.method),
    ]


def limits(used: Forcing, method: str) -> Rows:
    """The settings that few studies use, where they are used."""
    rows = []
    if "margin" in method_of(method).options or used.margin != Forcing.margin:
        rows.append(["margin of global", number(used.margin)])
    if used.peak_limit is not None:
        rows.append(["peak limit", number(used.peak_limit)])
    if used.zero_mean:
        rows.append(["zero mean", "yes"])
    if used.harmonics is not None:
        rows.append(["harmonics", f"0 to {used.harmonics}"])
    return rows + [["custom input", custom.shape] for custom in [used.custom] if custom]


def mean(waveform: Waveform) -> str:
    """What is left of a zero mean by rounding is shown as 0."""
    return number(waveform.mean if abs(waveform.mean) > 1e-9 * waveform.peak else 0.0, 3)


def cost(waveform: Waveform) -> str:
    """The share of its stability that a design lost to its limits."""
    free = waveform.stability_without_limits
    return f"{round(1 - waveform.stability / free, 3) + 0.0:.1%} of {number(free, 4)}" if free else "-"


def designs(waveforms: Sequence[Waveform], study: Study | None = None) -> Rows:
    limited = any(waveform.stability_without_limits is not None for waveform in waveforms)
    stability = with_unit(study, "stability", rate=True)
    rows = [["method", stability, "stable points", "locks for detunings", "peak", "mean", "mu", "nu"]]
    rows[0] += ["limits cost"] if limited else []
    for waveform in waveforms:
        stable = str(sum(point.stable for point in waveform.fixed_points))
        reach = " to ".join(number(end, 3) for end in waveform.locking_range)
        rest = [number(waveform.peak, 4), mean(waveform), number(waveform.mu), number(waveform.nu)]
        rest += [cost(waveform)] if limited else []
        rows.append([waveform.method, number(waveform.stability), stable, reach, *rest])
    return rows


def locked_states(states: Mapping[str, LockedState]) -> Rows:
    return [["locked state of", "mean error (rad)", "error at whole periods (rad)", "true stability"]] + [
        [method, number(state.mean_error, 3), number(state.whole_period_error, 3), number(state.stability)]
        for method, state in states.items()
    ]


def runs(runs: Iterable[Run], study: Study | None = None) -> Rows:
    return [["method", "outcome", "final error (rad)", with_unit(study, "time to lock"), "applied power"]] + [
        [run.method, run.outcome, number(run.final_error, 3), number(run.time_to_lock), number(run.applied_power, 4)]
        for run in runs
    ]


def notes(reduction: Reduction, *results: Waveform | Run) -> list[str]:
    """Every note once. Those of designs and runs name their methods."""
    methods: dict[str, dict[str, None]] = {}
    for result in results:
        for note in result.notes:
            methods.setdefault(note, {})[result.method] = None
    own = [f"{', '.join(whose)}: {note}" for note, whose in methods.items() if note not in reduction.notes]
    return [*reduction.notes, *own]


def exponents_json(exponents: Iterable[complex]) -> list[list[float] | None]:
    """A multiplier of 0 has no exponent."""
    return [None if value.real == -math.inf else [float(value.real), float(value.imag)] for value in exponents]
