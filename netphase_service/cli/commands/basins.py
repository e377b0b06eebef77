"""Finds where each starting phase ends up under an input, by Gamma and by the full network."""

import argparse

import netphase_core as npc
from netphase_core.tables import summary
from netphase_service.cli import exploring, options, terminal
from netphase_service.exports import maps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    text = "how many evenly spread phases (default: 32)"
    parser.add_argument("--starts", type=options.whole(1, 1024), default=32, metavar="N", help=text)
    exploring.add_input(parser)
    exploring.add_output(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    reduction, waveform = exploring.designed(arguments)
    with exploring.running("basins", arguments) as how:
        result = npc.basins(reduction, waveform, arguments.starts, periods=arguments.max_periods, **how)
    exploring.write(arguments, "basins", result, maps.basins)
    if arguments.json:
        about = exploring.about(reduction, waveform, result)
        return about | exploring.input_json(waveform) | exploring.runs_json(result)
    return terminal.paragraphs(
        reduction.study.title,
        terminal.table([["method", waveform.method], *summary.forcing(waveform, reduction.study)[:4]], header=False),
        terminal.table(maps.ends(result)),
        maps.agreement(result),
        terminal.notes(exploring.notes(reduction, waveform, result)),
    )
