"""Follows the rhythm along a parameter, and says where and how it ends."""

import argparse
from dataclasses import asdict

import numpy as np

import netphase_core as npc
from netphase_core.digits import held
from netphase_core.study import fields
from netphase_core.study.labels import with_label, with_unit
from netphase_core.study.parameter import owners_label
from netphase_core.tables import summary
from netphase_core.tables.data import labelled
from netphase_service.cli import computing, exploring, options, terminal
from netphase_service.exports import maps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser)
    add = parser.add_argument
    add("--parameter", required=True, metavar="NAME", help="such as I (every element's), I_3 or scale (the coupling's)")
    add("--from", dest="start", type=options.number, metavar="A", help="one end; without it, the study's own value")
    add("--to", dest="stop", type=options.number, metavar="B", help="the other; without both, half that either side")
    add("--points", type=options.whole(2, 1001), default=41, metavar="N", help="evenly spread (default: 41)")
    add("--variable", metavar="NAME", help="whose PSF the figure shows, such as v_1")
    exploring.add_output(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    study = exploring.open_study(arguments)
    if arguments.variable is not None:
        from netphase_core.model.build import build_model

        fields.choice(arguments.variable, "--variable", build_model(study).variables, "variable")
    with exploring.running("sweep", arguments) as how:
        result = npc.sweep(study, arguments.parameter, arguments.start, arguments.stop, points=arguments.points, **how)
    exploring.write(
        arguments, "sweep", result, lambda it: labelled(maps.sweep(it), study), variable=arguments.variable, study=study
    )
    if arguments.json:
        keys = ["parameter", "bounds", "origin", "values", "periods", "variables", "theta", "psf", "states", "notes"]
        endings = [asdict(end) | {"multiplier": [end.multiplier.real, end.multiplier.imag]} for end in result.endings]
        keys += ["period_uncertainties", "exponent_uncertainties"]
        found = {"exponents": list(map(computing.exponents_json, result.exponents)), "endings": endings}
        found |= {key: getattr(result, key) for key in keys}
        return computing.study_json(study) | found
    rows = [
        [
            with_label(result.parameter, owners_label(study, result.parameter)),
            with_unit(study, "period"),
            *(f"exponent {k + 1}" for k in range(min(result.exponents.shape[1], 3))),
        ]
    ]
    closest = min(np.diff(result.values), default=np.inf)
    for k, value in enumerate(result.values):
        digits = int(np.clip(np.log10(abs(value) / closest + 1) + 3, 7, 15))  # enough to tell the rows apart
        period = held(result.periods[k], result.period_uncertainties[k], 8)
        exponents = map(_exponent, result.exponents[k, :3], result.exponent_uncertainties[k])
        rows.append([summary.number(value, digits), period, *exponents])
    ends = terminal.notes([ending.message for ending in result.endings], "End")
    return terminal.paragraphs(study.title, terminal.table(rows), ends or maps.LASTS, terminal.notes(result.notes))


def _exponent(value: complex, uncertainty: float) -> str:
    turning = f" {'+' if value.imag > 0 else '-'}{held(abs(value.imag), uncertainty, 3)}i"
    return held(value.real, uncertainty, 4) + turning * bool(abs(value.imag) > 0)
