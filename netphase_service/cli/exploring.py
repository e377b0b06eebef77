"""What the commands that make maps share."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import netphase_core as npc
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.study.settings import forcing_table
from netphase_core.tables.data import Table
from netphase_service.cli import computing, options, saving, terminal
from netphase_service.exports import files

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import Basins, Reduction, Study, Waveform


def add_output(parser: argparse.ArgumentParser) -> None:
    text = "also write the data (.csv, .npz, .mat) or the figure (.html); may be repeated"
    kinds = saving.destination(*files.FORMATS, "html")
    parser.add_argument("--out", type=kinds, action="append", default=[], metavar="FILE", help=text)
    parser.add_argument("--no-cache", action="store_true", help="run in this one process, and keep nothing")


def add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", default="phase", metavar="M", help="the design to play (default: phase)")
    most = "a run that is not decided by then is undecided (default: 3000)"
    parser.add_argument("--max-periods", type=options.whole(1, MAX_PERIODS), default=3000, metavar="N", help=most)
    options.add_forcing(parser)


def open_study(arguments: argparse.Namespace) -> Study:
    saving.spare_input(arguments.study, *arguments.out)
    return options.open_study(arguments)


def designed(arguments: argparse.Namespace) -> tuple[Reduction, Waveform]:
    if arguments.periods is not None or arguments.start is not None:
        raise npc.NetphaseError(
            "input", "A map chooses its own starts and lengths of run. Use --max-periods to limit them."
        )
    from netphase_core.control.methods import method_named  # loads numba

    study = options.with_forcing(open_study(arguments), arguments)
    reduction = computing.reduce(study, arguments, modes=int(method_named(arguments.method).needs_isf))
    return reduction, npc.design(reduction, study.forcing, method=arguments.method)


@contextmanager
def running(title: str, arguments: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """The keywords that give a map its progress bar, and the pool with its cache."""
    from netphase_service.jobs.points import parallel_points

    with nullcontext() if arguments.no_cache else parallel_points() as map_points, terminal.progress(title) as progress:
        yield {"progress": progress, "map_points": map_points}


def write(arguments: argparse.Namespace, name: str, result: Any, table: Callable[[Any], Table], **more: object) -> None:
    """Each file of --out. `name` is that of the figure, which is given `more` too."""
    for path in arguments.out:
        if path.suffix.lower() == ".html":
            from netphase_core import figures  # brings in plotly

            page = getattr(figures, name)(result, **more).to_html(config=figures.CONFIG, default_height="94vh")
            saving.write(path, page.encode())
        else:
            saving.write(path, files.encode(table(result), path.suffix.lower()[1:]))


def notes(reduction: Reduction, *results: Any) -> list[str]:
    return list(dict.fromkeys(note for result in (reduction, *results) for note in result.notes))


def about(reduction: Reduction, *results: Any) -> terminal.Json:
    return computing.rhythm_json(reduction.study, reduction) | {"notes": notes(reduction, *results)}


def input_json(waveform: Waveform) -> terminal.Json:
    return {"method": waveform.method, "forcing": forcing_table(waveform.forcing), "driven": waveform.variables}


def runs_json(runs: Basins) -> terminal.Json:
    ends = ("starts", "predicted", "simulated", "uncertainty", "outcomes", "agrees")
    keys = (*ends, "periods", "predicted_paths", "simulated_paths")
    return {"fixed_points": list(map(asdict, runs.fixed_points)), **{key: getattr(runs, key) for key in keys}}
