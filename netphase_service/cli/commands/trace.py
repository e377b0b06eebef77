"""Gives the plain time course from the initial state, with time running and timed resets firing."""

from __future__ import annotations

import argparse
from collections.abc import Mapping

import numpy as np

import netphase_core as npc
from netphase_core.arrays import Floats
from netphase_core.study import fields
from netphase_core.study.labels import described, element_labels, element_of, label_of, with_label, with_unit
from netphase_core.study.parameter import meant_name, numbered_groups, values_in
from netphase_core.study.resolve import resolve
from netphase_core.study.system import TIME
from netphase_core.tables import summary
from netphase_service.cli import computing, exploring, options, terminal
from netphase_service.exports import tables

_MOST_ROWS, _MOST_COLUMNS, _MOST_LISTED = 21, 6, 20  # of the readable tables


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    add, samples = parser.add_argument, options.whole(2, 10_000_000)
    add("--time", type=options.number, metavar="T", help="how long to run (default: a span that suits the model)")
    add("--samples", type=samples, default=501, metavar="N", help="evenly spread, with both ends (default: 501)")
    text = "the variables and helpers in the tables and the figure"
    add("--show", type=options.names, nargs="+", action="extend", default=[], metavar="NAME", help=text)
    exploring.add_output(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    study = exploring.open_study(arguments)
    chosen = [_checked(study, name) for word in arguments.show for name in word]
    with terminal.progress("trace") as progress:
        result = npc.trace(study, arguments.time, arguments.samples, progress=progress)
    exploring.write(arguments, "time_course", result, tables.time_course, variables=chosen or None)
    if arguments.json:
        keys = ("times", "variables", "states", "outputs", "notes")
        about = {**computing.study_json(study), "file_notes": study.notes, "parameters": _parameters(study)}
        return about | {key: getattr(result, key) for key in keys}
    columns = dict(zip(result.variables, result.states.T, strict=True))
    if chosen:
        every = columns | dict(result.outputs)
        columns = {key: values for name in chosen for key, values in every.items() if key.rpartition("_")[0] == name}
    return terminal.paragraphs(
        study.title, _course(result, columns), _ranges(study, columns), terminal.notes(result.notes)
    )


def _checked(study: npc.Study, word: str) -> str:
    known = {name: None for group in resolve(study).groups for name in (*group.states, *dict(group.helpers))}
    return meant_name(study, word, known) or fields.choice(word, "--show", known, "variable or helper")


def _parameters(study: npc.Study) -> dict[str, float]:
    """Named as the columns are. One that a reset assigns is among the variables."""
    return {
        f"{name}_{first + k}": value[k] if isinstance(value, tuple) else value
        for group, parsed, first in numbered_groups(study)
        for name, value in values_in(group, parsed, "parameter").items()
        if name != TIME and name not in parsed.states
        for k in range(group.size)
    }


def _course(result: npc.Trace, columns: Mapping[str, Floats]) -> str:
    count, shown = len(result.times), list(columns)[:_MOST_COLUMNS]
    picked = np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int)
    rows = [
        [summary.number(float(result.times[k]), 7), *(summary.number(float(columns[c][k])) for c in shown)]
        for k in picked
    ]
    labels = element_labels(result.study)
    headings = [with_label(column, label_of(labels, element_of(column))) for column in shown]
    text = terminal.table([[with_unit(result.study, "time"), *headings], *rows])
    if len(picked) == count and len(shown) == len(columns):
        return text
    part = f"{len(picked)} of {count:,} samples and {len(shown)} of {len(columns):,} columns"
    return f"{text}\n({part}; --show chooses columns, and --out or --json gives all)"


def _ranges(study: npc.Study, columns: Mapping[str, Floats]) -> str:
    rows = [["variable", "least sample", "greatest sample"]]
    for name, values in zip(described(study, list(columns)[:_MOST_LISTED]), columns.values(), strict=False):
        rows.append([name, *(summary.number(float(end.reduce(values))) for end in (np.fmin, np.fmax))])
    more = f"\n({len(columns) - _MOST_LISTED:,} more)" if len(columns) > _MOST_LISTED else ""
    return terminal.table(rows) + more
