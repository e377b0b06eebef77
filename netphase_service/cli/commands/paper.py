"""Computes the content of the paper's eight figures and its ten experiments, as one HTML page that works offline."""

import argparse

from netphase_core import NetphaseError
from netphase_core.folders import user_path
from netphase_service.cli import saving, terminal
from netphase_service.exports import paper


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=user_path, required=True, metavar="DIR", help="the folder for index.html")


def run(arguments: argparse.Namespace) -> terminal.Output:
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NetphaseError("input", f"The folder {arguments.out} could not be made: {error.strerror}.") from None
    with terminal.progress("paper") as progress:
        reductions, outcomes = paper.compute(progress)
    path = arguments.out / "index.html"
    saving.write(path, paper.page(reductions, outcomes).encode())
    if not arguments.json:
        heading = "The relative phase in rad at the end of each run (the target is 0):"
        return terminal.paragraphs(heading, terminal.table(paper.final_phases(outcomes)))
    experiments = [
        {
            **{key: getattr(outcome.experiment, key) for key in ("preset", "elements", "power", "periods")},
            "methods": {run.method: {"final_phase": run.phase[-1], "outcome": run.outcome} for run in outcome.runs},
        }
        for outcome in outcomes
    ]
    return {"page": str(path), "experiments": experiments}
