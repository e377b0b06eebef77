"""The steps that commands share: the reduction, and one result for each method."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import TypeVar

import numpy as np

import netphase_core as npc
from netphase_core import LockedState, NetphaseError, Reduction, Run, Study, Waveform
from netphase_core.control.design import design_all
from netphase_core.control.methods import TABLE, default_methods
from netphase_core.study.labels import authors_name, element_labels
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_service.cli import options, stimulation, terminal
from netphase_service.cli.failure import describe

Result = TypeVar("Result")
Failures = dict[str, NetphaseError]


def add_cache(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-cache", action="store_true", help="neither read nor keep a cached reduction")


def reduce(study: Study, arguments: argparse.Namespace, modes: int = 1) -> Reduction:
    with terminal.progress("reduce") as progress:
        if arguments.no_cache:
            return npc.reduce(study, modes=modes, progress=progress)
        from netphase_service.jobs import reductions

        return reductions.reduction(study, modes=modes, progress=progress)


def add_designs(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    text = f"any of {', '.join(TABLE)} (default: {', '.join(default_methods())})"
    parser.add_argument("--method", type=_method_names, nargs="+", action="extend", metavar="M", help=text)
    options.add_forcing(parser)


def _method_names(word: str) -> list[str]:
    names = options.names(word)
    if not names or not set(names) <= set(TABLE):
        raise argparse.ArgumentTypeError(f"{word!r} is not one of {', '.join(TABLE)} (STUDY goes before --method)")
    return names


def methods(arguments: argparse.Namespace) -> list[str]:
    """Without --method, the flags of a method that does not run by default ask for it too."""
    if arguments.method:
        return list(dict.fromkeys(name for word in arguments.method for name in word))
    given = stimulation.given_keys(arguments)
    return [name for name, method in TABLE.items() if method.default or given.intersection(method.options)]


def each(
    work: Callable[..., Result], reduction: Reduction, designs: Mapping[str, Waveform]
) -> tuple[dict[str, Result], Failures]:
    """`simulate` or `locked_state` for each design, or its refusal."""
    results, failures = {}, {}
    for name, waveform in designs.items():
        try:
            with terminal.progress(name) as progress:
                results[name] = work(reduction, waveform, progress=progress)
        except NetphaseError as error:
            failures[name] = error
    return results, failures


def design(reduction: Reduction, study: Study, names: Sequence[str]) -> tuple[dict[str, Waveform], Failures]:
    with terminal.progress("design") as progress:
        return unless_all_refused(*design_all(reduction, study.forcing, names, progress))


def unless_all_refused(results: dict[str, Result], failures: Failures) -> tuple[dict[str, Result], Failures]:
    """One method's refusal does not stop the others. If all refuse, so does the command."""
    if not results:
        raise min(failures.values(), key=lambda error: error.details.get("least_power") or float("inf"))
    return results, failures


def study_json(study: Study) -> terminal.Json:
    names = {name: authors_name(study, name) for name, _ in summary.names(study)[1:]}
    return {"title": study.title, "time_unit": study.time_unit, "names": names, "labels": element_labels(study)}


def rhythm_json(study: Study, reduction: Reduction) -> terminal.Json:
    """What every answer says about the reduction that it rests on."""
    return {
        **study_json(study),
        "period": reduction.period,
        "omega": reduction.omega,
        "checks": [asdict(check) for check in reduction.checks],
        "notes": reduction.notes,
        "file_notes": study.notes,
    }


def methods_json(
    names: Sequence[str], answers: Mapping[str, terminal.Json], failures: Failures, example: Waveform
) -> terminal.Json:
    return {
        "forcing": forcing_table(example.forcing),
        "driven": example.variables,
        "frequency": example.frequency,
        "methods": {name: answers[name] if name in answers else {"error": describe(failures[name])} for name in names},
    }


def locked_json(state: LockedState) -> terminal.Json:
    return {
        **{key: getattr(state, key) for key in ("mean_error", "whole_period_error", "stability", "state")},
        "multipliers": np.column_stack([state.multipliers.real, state.multipliers.imag]),
    }


def failed(failures: Failures) -> list[str]:
    return [f"{name} failed ({error.kind}). {error.message}" for name, error in failures.items()]


def methods_text(
    study: Study,
    reduction: Reduction,
    settings: summary.Rows,
    rows: summary.Rows,
    results: Sequence[Waveform | Run],
    notes: Sequence[str],
    more: summary.Rows | None = None,
) -> str:
    return terminal.paragraphs(
        study.title,
        terminal.table([*summary.period_and_checks(reduction), *settings], header=False),
        terminal.table(rows),
        terminal.table(more) if more else "",
        terminal.notes([*notes, *summary.notes(reduction, *results)]),
    )
