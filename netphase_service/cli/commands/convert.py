"""Makes a study from a model file or a coupling file, and prints it as TOML."""

import argparse

from netphase_core.formats.load import save
from netphase_core.study.document import to_document
from netphase_core.study.values import with_values
from netphase_core.study.write import to_toml
from netphase_service.cli import copies, options, saving, terminal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_study(parser, "FILE")
    copies.add_arguments(parser)
    kinds, text = saving.destination("toml", "json", "ode"), "write a .toml, .json or XPPAUT .ode file instead"
    parser.add_argument("--out", type=kinds, metavar="FILE", help=text)
    options.add_forcing(parser)


def run(arguments: argparse.Namespace) -> terminal.Output:
    saving.spare_input(arguments.study, arguments.out)
    saving.spare_input(arguments.model or "", arguments.out)
    study = options.with_forcing(with_values(copies.study(arguments), arguments.set), arguments)
    if arguments.out:
        save(study, arguments.out)
        terminal.warn(f"Wrote {arguments.out}")
    if arguments.json:
        return to_document(study)
    return "" if arguments.out else to_toml(study).encode()
