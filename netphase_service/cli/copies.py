"""The arguments of `convert` that link copies of a cell, and the study that they make."""

import argparse

from netphase_core import NetphaseError, Study
from netphase_core.formats.build import network
from netphase_core.formats.cells import is_file_name
from netphase_core.formats.load import open_file
from netphase_core.formats.networks.generators import generate
from netphase_core.study import fields
from netphase_core.study.labels import authors_name
from netphase_core.study.library import COUPLINGS
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.resolve import resolve
from netphase_core.study.topologies import TOPOLOGIES
from netphase_service.cli import options, terminal

_STRENGTH = 0.1
_OF_COPIES = ("size", "topology", "seed")
_OF_LINKS = ("variable", "coupling", "term", "strength")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("to link copies of a cell").add_argument
    text = "for a coupling file's cells: a model's file, or one from 'netphase list models' (default: FitzHugh-Nagumo)"
    add("--model", metavar="NAME", help=text)
    add("--size", type=options.whole(1, MAX_ELEMENTS), metavar="N", help="how many copies of a model to link")
    add("--topology", choices=TOPOLOGIES, metavar="SHAPE", help=f"{', '.join(TOPOLOGIES)} (default: all-to-all)")
    add("--seed", type=options.whole(0, 2**32 - 1), metavar="N", help="of a random topology (default: 0)")
    add("--variable", metavar="NAME", help="that the links act on")
    add("--coupling", choices=COUPLINGS, metavar="NAME", help="from 'netphase list couplings' (default: diffusive)")
    text = 'in place of those two, as "v=v_j - v_i"'
    add("--term", action="append", type=options.term, metavar="KEY=TEXT", help=text)
    text = f"each link's weight (default: {_STRENGTH}), or the factor on a coupling file's weights"
    add("--strength", type=options.number, metavar="K", help=text)


def study(arguments: argparse.Namespace) -> Study:
    found = options.open_content(arguments)
    model: str | Study | None
    if isinstance(found, Study):
        _refuse(arguments, ("model",), f"is for coupling files: {arguments.study} has its own equations")
        if arguments.size is None:
            _refuse(arguments, (*_OF_COPIES, *_OF_LINKS), "is for linking copies of the model. Add --size N")
            return found
        links = generate(arguments.topology or "all-to-all", arguments.size, 1.0, arguments.seed or 0)
        model, strength = found, _STRENGTH
    else:
        _refuse(arguments, _OF_COPIES, f"is for copies of a model: {arguments.study} has its own links")
        links, model, strength = found, _cell(arguments.model), 1.0
    if arguments.term:
        _refuse(arguments, ("variable", "coupling"), "does not go with --term, which names its own variable")
    elif isinstance(model, Study) and arguments.variable is None and len(states := resolve(model).groups[0].states) > 1:
        names = [f"{name} ({theirs})" if (theirs := authors_name(model, name)) else name for name in states]
        raise NetphaseError("input", f"Say with --variable which variable links the copies. {fields.hint('', names)}")
    return network(
        links,
        model=model,
        terms=dict(arguments.term or ()) or arguments.coupling or "diffusive",
        variable=arguments.variable,
        scale=strength if arguments.strength is None else arguments.strength,
    )


def _cell(name: str | None) -> str | Study | None:
    if name is None or not is_file_name(name):
        return name
    if not isinstance(found := open_file(name), Study):
        raise NetphaseError("input", f"--model: {name} holds links, not a model.")
    terminal.warn_notes(found.notes)
    return found


def _refuse(arguments: argparse.Namespace, flags: tuple[str, ...], reason: str) -> None:
    for flag in flags:
        if getattr(arguments, flag) is not None:
            raise NetphaseError("input", f"--{flag} {reason}.")
