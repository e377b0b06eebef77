"""Maps the detunings and powers at which a waveform locks the rhythm, by the reduction and by the full network."""

from __future__ import annotations

import argparse
import re
from dataclasses import asdict

import numpy as np

import netphase_core as npc
from netphase_core.tables import summary
from netphase_service.cli import exploring, options, terminal
from netphase_service.exports import maps

_MARKS = {"locked": "#", "slipping": ".", "other ratio": "o", "trapped": "~", "rhythm lost": "x", "undecided": "?"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    add = parser.add_argument
    add("--ratio", type=_ratio, default=(1, 1), metavar="N:M", help="N cycles in M periods of the input (default: 1:1)")
    add("--size", type=options.whole(2, 101), default=21, metavar="N", help="points along each axis (default: 21)")
    add("--min-detuning", type=options.number, metavar="DELTA", help="by default the opposite of --max-detuning")
    add("--max-detuning", type=options.number, metavar="DELTA", help="by default the map frames the tongue")
    add("--max-power", type=options.number, metavar="P", help="by default well above the trusted power")
    add("--predict-only", action="store_true", help="do not run the full network")
    exploring.add_input(parser)
    exploring.add_output(parser)


def _ratio(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*([0-9]{1,4})\s*[:/]\s*([0-9]{1,4})\s*", text)):
        raise argparse.ArgumentTypeError(f"expected two whole numbers such as 1:2, not {text!r}")
    return int(found[1]), int(found[2])


def run(arguments: argparse.Namespace) -> terminal.Output:
    from netphase_core.analyses.tongue import even_detunings, even_powers

    size = arguments.size
    axes = {
        "detunings": even_detunings(arguments.min_detuning, arguments.max_detuning, size),
        "powers": even_powers(arguments.max_power, size),
    }
    reduction, waveform = exploring.designed(arguments)
    with exploring.running("tongue", arguments) as how:
        how |= {"periods": arguments.max_periods, "simulate": not arguments.predict_only, **axes}
        result = npc.tongue(reduction, waveform, arguments.ratio, size=size, **how)
    exploring.write(arguments, "tongue", result, maps.tongue)
    if arguments.json:
        keys = ("ratio", "detunings", "frequencies", "powers", "predicted", "rotation", "phase", "uncertainty")
        found: terminal.Json = {"outcomes": result.outcomes.tolist(), "wedges": list(map(asdict, result.wedges))}
        found["trusted_power"] = result.trusted_power
        about = exploring.about(reduction, waveform, result) | exploring.input_json(waveform)
        return about | {key: getattr(result, key) for key in keys} | found
    across = " to ".join(summary.number(end, 4) for end in result.detunings[[0, -1]])
    facts = [["method", waveform.method], summary.forcing(waveform, reduction.study)[0]]
    return terminal.paragraphs(
        reduction.study.title,
        terminal.table([*facts, ["ratio", "{}:{}".format(*result.ratio)], ["detunings", across]], header=False),
        terminal.table(_picture(result)),
        ", ".join(f"{mark} {name}" for name, mark in _MARKS.items() if name in result.outcomes),
        maps.tally(result),
        terminal.notes(exploring.notes(reduction, waveform, result)),
    )


def _picture(result: npc.Tongue) -> summary.Rows:
    rows = [["power", "predicted", "full network", "predicted range"]]
    for k, (low, high) in reversed(list(enumerate(zip(*result.wedges[0].edges(result.powers), strict=True)))):
        predicted, found = (
            np.where(result.predicted[k], "#", "."),
            [_MARKS.get(name, "") for name in result.outcomes[k]],
        )
        rows.append(
            [summary.number(result.powers[k], 3), "".join(predicted), "".join(found), f"{low:.3g} to {high:.3g}"]
        )
    return rows
