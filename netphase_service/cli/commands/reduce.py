"""Finds the study's stable rhythm, its Floquet exponents, and its phase and amplitude sensitivities (PSF, ISF)."""

import argparse

import numpy as np

from netphase_core import NetphaseError, Reduction
from netphase_core.arrays import Floats, Numbers
from netphase_core.formats.networks.result import counted
from netphase_core.study.labels import described
from netphase_core.tables import summary
from netphase_core.tables.data import Table
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.exports import tables

_MOST_LISTED = 20  # variables in the readable table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    samples, modes = options.whole(1, 10_000_000), options.whole(0, 100_000)
    parser.add_argument("--samples", type=samples, default=256, metavar="N", help="of each curve (default: 256)")
    parser.add_argument("--modes", type=modes, default=1, metavar="K", help="how many ISFs, slowest first (default: 1)")
    saving.add_out(parser)
    computing.add_cache(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    saving.spare_input(arguments.study, *arguments.out)
    study = options.open_study(arguments)
    reduction = computing.reduce(study, arguments, arguments.modes)
    samples = arguments.samples
    wanted = min(arguments.modes, len(reduction.variables) - 1)
    theta = tables.grid(samples, len(reduction.variables) * max(wanted, 1))
    isfs, notes = _isfs(reduction, theta, wanted)
    if wanted < arguments.modes:
        has = f"only {counted(wanted, 'amplitude mode')}" if wanted else "no amplitude mode"
        notes.append(f"The network has {has}.")

    def table() -> Table:
        modes = [tables.isf(reduction, mode, samples) for mode in isfs]
        return tables.joined(tables.orbit(reduction, samples), tables.psf(reduction, samples), *modes)

    saving.write_results(arguments.out, table, study, reduction)
    notes = [*reduction.notes, *notes]
    if not arguments.json:
        return terminal.paragraphs(study.title, *_tables(reduction, arguments.modes), terminal.notes(notes))
    pairs = summary.exponents_json(reduction.exponents)
    return {
        **computing.rhythm_json(study, reduction),
        "notes": notes,
        "variables": reduction.variables,
        "exponents": pairs,
        "theta": theta,
        "orbit": reduction.orbit_at(theta),
        "psf": reduction.psf_at(theta),
        "isf": [{"mode": mode, "exponent": pairs[mode], "re": isf.real, "im": isf.imag} for mode, isf in isfs.items()],
    }


def _isfs(reduction: Reduction, theta: Floats, count: int) -> tuple[dict[int, Numbers], list[str]]:
    """The ISFs up to the first that is not to be had, so that a place in the list always means the same mode."""
    found: dict[int, Numbers] = {}
    for mode in range(1, count + 1):
        try:
            found[mode] = reduction.isf_at(theta, mode)
        except NetphaseError as error:
            which = f"ISF of mode {mode} is" if mode == count else f"ISFs of modes {mode} to {count} are"
            return found, [f"The {which} left out. {error.message}"]
    return found, []


def _tables(reduction: Reduction, modes: int) -> list[str]:
    exponents = summary.exponents(reduction, max(8, modes + 1))
    more = len(reduction.exponents) - len(exponents) + 1
    return [
        terminal.table(summary.rhythm(reduction)),
        terminal.table(exponents) + (f"\n({more} more with --json)" if more else ""),
        _variables(reduction),
        terminal.table(summary.checks(reduction)),
    ]


def _variables(reduction: Reduction) -> str:
    """The range of each variable and of its PSF; in a large network, of the most sensitive ones."""
    count = len(reduction.variables)
    theta = np.union1d(reduction.theta, reduction.mesh)
    chunks = np.array_split(theta, min(len(theta), 1 + len(theta) * count // 2_000_000))
    ends = []
    for curve in (reduction.orbit_at, reduction.psf_at):
        lows, highs = zip(*((values.min(axis=0), values.max(axis=0)) for values in map(curve, chunks)), strict=True)
        ends += [np.min(lows, axis=0), np.max(highs, axis=0)]
    listed = np.sort(np.argsort(-np.maximum(-ends[2], ends[3]), kind="stable")[:_MOST_LISTED])
    names = described(reduction.study, [reduction.variables[k] for k in listed])
    rows = [[name, *(summary.number(end[k], 3) for end in ends)] for name, k in zip(names, listed, strict=True)]
    rest = f"\n(the {len(listed)} of {count:,} with the largest PSF)" if len(listed) < count else ""
    return terminal.table([["variable", "least", "greatest", "least PSF", "greatest PSF"], *rows]) + rest
