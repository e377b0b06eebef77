"""The plain time course from the initial state, with time running: what the model's authors plotted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from netphase_core.analyses.base.entry import Analysis, Json, Listing, Paragraph, Question, Setup
from netphase_core.analyses.base.options import Option, count, finite
from netphase_core.analyses.time_course.sampling import APART, SampledRun, default_span, with_clocks
from netphase_core.arrays import Floats
from netphase_core.errors import NetphaseError
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor
from netphase_core.model.build import compile_outputs
from netphase_core.progress import Progress, part
from netphase_core.reduction.scales import guess_scales, measure_scales
from netphase_core.reduction.simplify import started_model
from netphase_core.study import fields
from netphase_core.study.labels import described, element_labels, element_of, label_of, with_label, with_unit
from netphase_core.study.parameter import meant_name, numbered_groups, values_in
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_core.study.system import TIME
from netphase_core.tables import summary
from netphase_core.tables.data import Block, Table, labelled, name_facts

_MOST_NUMBERS = 50_000_000
_MOST_ROWS, _MOST_COLUMNS, _MOST_LISTED = 21, 6, 20  # of the printed tables


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """A run of the whole model, with nothing frozen or left out but its noise."""

    study: Study
    times: Floats  # both ends are included
    variables: tuple[str, ...]
    states: Floats  # (times, variables); at an event, the value after it
    outputs: dict[str, Floats]  # each helper of each element, such as `light_1`
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Trace of {len(self.variables)} variables to t = {self.times[-1]:.6g}>"


def trace(study: Study, time: float | None = None, samples: int = 501, *, progress: Progress | None = None) -> Trace:
    """Run the study for `time`, from its own `t`, and give its variables and helpers at evenly spread times.

    Without a time, the run is long enough to show some cycles, or the approach to rest.
    """
    running, start = with_clocks(study)
    model, system = started_model(running), resolve(running)
    pairs = zip(study.groups, resolve(study).groups, system.groups, strict=True)
    clocks = np.concatenate([[TIME == name not in eq.states for name in run.states] * g.size for g, eq, run in pairs])
    helpers = [
        f"{name}_{first + k}"
        for group, parsed, first in numbered_groups(study)
        for k in range(group.size)
        for name, _ in parsed.helpers
    ]
    samples = count(samples, "samples", 2, max(2, _MOST_NUMBERS // (model.size + len(helpers))))
    with np.errstate(all="ignore"):
        span = default_span(model, clocks, Monitor(part(progress, 0, 0))) if time is None else finite(time, "time")[0]
        if not start + span > start:
            raise NetphaseError("input", f"time must be above 0, not {span:g}.", details={"key": "time"})
        elapsed = span * np.arange(samples) / (samples - 1)
        # The first run shows each variable's size, and how far the second can be trusted.
        run = SampledRun(model, clocks, elapsed, start)
        rough = run.sample(1e-8, guess_scales(model, model.initial).floor, Monitor(part(progress, 0.0, 0.4)))
        floor = 1e-2 * measure_scales(model, elapsed, rough, np.abs(rough).max(axis=0)).floor
        states = run.sample(1e-11, floor, Monitor(part(progress, 0.4, 1.0)))
        field = problems.make_field(model, len(helpers))
        values = problems.evaluate(field, compile_outputs(running).address, states, len(helpers)) if helpers else states
    notes = ["Noise is off."] if any(np.any(sigma) for g in study.groups for sigma in g.noise.values()) else []
    ranges = np.maximum(np.ptp(states, axis=0), 1e-3 * np.abs(states).max(axis=0) + 1e4 * floor)
    if (apart := (np.abs(states - rough) > APART * ranges).any(axis=1)).sum() > max(1, samples // 100):
        notes.append(
            f"From t = {start + elapsed[apart.argmax()]:.4g} on, the details depend on the integration's accuracy, as "
            "they do in chaos or after many cycles. Trust the pattern there, and not each value."
        )
    variables = tuple(name for name, clock in zip(model.variables, clocks, strict=True) if not clock)
    outputs = {name: values[:, k].copy() for k, name in enumerate(helpers)}
    return Trace(study, start + elapsed, variables, states[:, ~clocks], outputs, tuple(notes))


def chosen_names(question: Question) -> list[str]:
    study, words = question.study, ",".join(question.values["show"] or ()).split(",")
    known = {name: None for group in resolve(study).groups for name in (*group.states, *dict(group.helpers))}
    return [
        meant_name(study, word, known) or fields.choice(word, "--show", known, "variable or helper")
        for word in filter(None, map(str.strip, words))
    ]


def _run(setup: Setup) -> Trace:
    chosen_names(setup)  # a wrong one is refused before the work
    return trace(setup.study, setup.values["time"], setup.values["samples"], progress=setup.progress)


def course_table(trace: Trace, question: Question) -> Table:
    helpers = tuple(trace.outputs)
    blocks = [Block("time", trace.times)]
    if trace.variables:
        blocks.append(Block("states", trace.states, trace.variables))
    if helpers:
        blocks.append(Block("outputs", np.column_stack(list(trace.outputs.values())), helpers))
    table = Table(blocks, name_facts(trace.study, names=trace.variables, output_names=helpers))
    return labelled(table, trace.study, (*trace.variables, *helpers))


def _json(result: Trace, setup: Setup) -> Json:
    about = {"file_notes": setup.study.notes, "parameters": _parameters(setup.study)}
    return about | {key: getattr(result, key) for key in ("times", "variables", "states", "outputs")}


def _parameters(study: Study) -> dict[str, float]:
    """Named as the columns are. One that a reset assigns is among the variables."""
    return {
        f"{name}_{first + k}": value[k] if isinstance(value, tuple) else value
        for group, parsed, first in numbered_groups(study)
        for name, value in values_in(group, parsed, "parameter").items()
        if name != TIME and name not in parsed.states
        for k in range(group.size)
    }


def _printed(result: Trace, setup: Setup) -> list[Paragraph]:
    columns = dict(zip(result.variables, result.states.T, strict=True))
    if chosen := chosen_names(setup):
        every = columns | result.outputs
        columns = {key: values for name in chosen for key, values in every.items() if key.rpartition("_")[0] == name}
    return [_course(result, columns), _ranges(setup.study, columns)]


def _course(result: Trace, columns: Mapping[str, Floats]) -> Listing:
    total, listed = len(result.times), list(columns)[:_MOST_COLUMNS]
    picked = np.linspace(0, total - 1, min(total, _MOST_ROWS)).round().astype(int)
    rows = [
        [summary.number(float(result.times[k]), 7), *(summary.number(float(columns[c][k])) for c in listed)]
        for k in picked
    ]
    labels = element_labels(result.study)
    headings = [with_label(column, label_of(labels, element_of(column))) for column in listed]
    rows.insert(0, [with_unit(result.study, "time"), *headings])
    if len(picked) == total and len(listed) == len(columns):
        return Listing(rows)
    part = f"{len(picked)} of {total:,} samples and {len(listed)} of {len(columns):,} columns"
    return Listing(rows, footer=f"({part}; --show chooses columns, and --out or --json gives all)")


def _ranges(study: Study, columns: Mapping[str, Floats]) -> Listing:
    rows = [["variable", "least sample", "greatest sample"]]
    for name, values in zip(described(study, list(columns)[:_MOST_LISTED]), columns.values(), strict=False):
        rows.append([name, *(summary.number(float(end.reduce(values))) for end in (np.fmin, np.fmax))])
    more = f"({len(columns) - _MOST_LISTED:,} more)" if len(columns) > _MOST_LISTED else ""
    return Listing(rows, footer=more)


ANALYSIS = Analysis(
    title="Time course",
    needs="study",
    options=(
        Option("time", "number", "Time", "How long to run. By default, a span that suits the model."),
        Option("samples", "whole", "", "Evenly spread, with both ends.", 501, least=2, most=10_000_000),
        Option("show", "text", "", "The variables and helpers in the tables and the figure.", words=True, repeats=True),
    ),
    run=_run,
    table=course_table,
    json=_json,
    printed=_printed,
    in_explore=False,
)
