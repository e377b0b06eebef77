"""Ranks the sets of elements to drive by the stability of their design, all at the same total power."""

import argparse
from contextlib import nullcontext

import netphase_core as npc
from netphase_core.analyses.rank import TOP
from netphase_core.control.methods import TABLE
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.settings import forcing_table
from netphase_core.tables import summary
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.exports import files, locked

_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    add, whole = parser.add_argument, options.whole(1, MAX_ELEMENTS)
    add("--size", type=whole, default=1, metavar="K", help="how many elements to drive together (default: 1)")
    add("--method", choices=TABLE, default="phase", metavar="M", help="the design to judge by (default: phase)")
    add("--top", type=whole, metavar="N", help=f"how many sets to give (default: {_SHOWN}; {TOP} in JSON and files)")
    options.add_forcing(parser)
    add("--out", type=saving.destination(*files.FORMATS), metavar="FILE", help="also write the data (.csv, .npz, .mat)")
    computing.add_cache(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    from netphase_service.jobs.points import parallel_points

    saving.spare_input(arguments.study, arguments.out)
    study, method = options.with_forcing(options.open_study(arguments), arguments), arguments.method
    reduction = computing.reduce(study, arguments, modes=int(TABLE[method].needs_isf))
    parallel = TABLE[method].slow and arguments.size > 1 and not arguments.no_cache
    with parallel_points() if parallel else nullcontext() as points, terminal.progress("rank") as progress:
        size, top = arguments.size, arguments.top or TOP
        found = npc.rank(reduction, study.forcing, method, size=size, top=top, progress=progress, map_points=points)
    if arguments.out:
        saving.write_table(arguments.out, locked.ranking_table(found))
    if not arguments.json:
        settings = [
            ["method", method],
            ["power", summary.number(found.forcing.power)],
            ["detuning", summary.number(found.forcing.detuning)],
            *summary.limits(found.forcing, method),
            ["ranking", "exact" if found.exact else "a search"],
        ]
        rows = locked.ranking_rows(found, arguments.top or _SHOWN)
        return computing.methods_text(study, reduction, settings, rows, [], found.notes)
    return computing.rhythm_json(study, reduction) | {
        "method": method,
        "size": size,
        "exact": found.exact,
        "ranking": locked.choices(found),
        "merit": found.merit,
        "forcing": forcing_table(found.forcing),
        "notes": [*reduction.notes, *found.notes],
    }
