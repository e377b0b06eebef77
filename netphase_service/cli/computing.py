"""The steps that commands share: the reduction, and one result for each method."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, TypeVar

import netphase_core as npc
from netphase_core import NetphaseError, Study
from netphase_core.study.labels import authors_name, element_labels, with_unit
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_service.cli import options, stimulation, terminal
from netphase_service.cli.failure import describe

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import Reduction, Run, Waveform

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


def add_methods(parser: argparse.ArgumentParser) -> None:
    text = f"any of {', '.join(npc.METHODS)} (the default is these), global, custom"
    parser.add_argument("--method", type=_methods, nargs="+", action="extend", metavar="M", help=text)


def _methods(word: str) -> list[str]:
    from netphase_core.control.design import ALL_METHODS

    methods = options.names(word)
    if not methods or not set(methods) <= set(ALL_METHODS):
        raise argparse.ArgumentTypeError(
            f"{word!r} is not one of {', '.join(ALL_METHODS)} (STUDY goes before --method)"
        )
    return methods


def methods(arguments: argparse.Namespace) -> list[str]:
    words = arguments.method or [npc.METHODS, stimulation.implied_methods(arguments)]
    return list(dict.fromkeys(method for word in words for method in word))


def each(names: Iterable[str], work: Callable[[str], Result]) -> tuple[dict[str, Result], Failures]:
    """One method's refusal does not stop the others. If all refuse, so does the command."""
    results, failures = {}, {}
    for name in names:
        try:
            results[name] = work(name)
        except NetphaseError as error:
            failures[name] = error
    if not results:
        raise min(failures.values(), key=lambda error: error.details.get("least_power") or float("inf"))
    return results, failures


def design(reduction: Reduction, study: Study, names: Sequence[str]) -> tuple[dict[str, Waveform], Failures]:
    def one(name: str) -> Waveform:
        with terminal.progress(name) as progress:
            return npc.design(reduction, study.forcing, method=name, progress=progress)

    return each(names, one)


def study_json(study: Study) -> terminal.Json:
    names = {name: authors_name(study, name) for name, _ in summary.names(study)[1:]}
    return {"title": study.title, "time_unit": study.time_unit, "names": names, "labels": element_labels(study)}


def exponents_json(exponents: Iterable[complex]) -> list[list[float] | None]:
    """A multiplier of 0 has no exponent."""
    return [None if value.real == -math.inf else [float(value.real), float(value.imag)] for value in exponents]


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
    bad = [check.name for check in reduction.checks if not check.passed]
    verdict = f"FAILED: {', '.join(bad)} (see 'netphase reduce')" if bad else f"all {len(reduction.checks)} passed"
    facts = [[with_unit(study, "period"), summary.number(reduction.period, 8)], ["checks", verdict], *settings]
    return terminal.paragraphs(
        study.title,
        terminal.table(facts, header=False),
        terminal.table(rows),
        terminal.table(more) if more else "",
        terminal.notes([*notes, *summary.notes(reduction, *results)]),
    )
