"""Arguments that several commands share, and what is made from them."""

import argparse
import re
import shlex
from collections.abc import Callable
from dataclasses import fields, replace
from typing import TypeVar

from netphase_core import Forcing, NetphaseError, Study
from netphase_core.expression.numbers import read_number
from netphase_core.formats.build import network
from netphase_core.formats.load import CouplingFile, open_file
from netphase_core.study.elements import element_count, read_elements
from netphase_core.study.fields import located
from netphase_core.study.fields import term as read_term
from netphase_core.study.limits import MAX_ELEMENTS
from netphase_core.study.parameter import meant_name
from netphase_core.study.resolve import check_forcing, resolve
from netphase_core.study.settings import forcing_table, read_forcing
from netphase_core.study.values import with_values
from netphase_service.cli import stimulation, terminal

Value = TypeVar("Value")

# The readers' options and their flags.
_FILE_FLAGS = {
    "transpose": "--transpose",
    "layout": "--layout",
    "first_index": "--first-index",
    "undirected": "--undirected",
    "header": "--header",
    "decimal": "--decimal",
    "encoding": "--encoding",
    "name": "--name",
    "size": "--nodes",
    "merge_names": "--merge-names",
}


def whole(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (re.fullmatch(r"[0-9]{1,12}", text) and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"expected a whole number from {least} to {most:,}, not {text!r}")
        return int(text)

    return read


def argument_type(read: Callable[[str], Value]) -> Callable[[str], Value]:
    """argparse then names the flag in the reader's refusals."""

    def convert(text: str) -> Value:
        try:
            return read(text)
        except NetphaseError as error:
            raise argparse.ArgumentTypeError(error.message) from None

    return convert


number, term = argument_type(read_number), argument_type(read_term)


def add_study(parser: argparse.ArgumentParser, metavar: str = "STUDY") -> None:
    parser.add_argument("study", metavar=metavar, help="a preset's name, or a study, SBML, .ode or coupling file")
    text = "parameters, initial values and t, as I=10 or I_3=10 (element 3's); a bare word chooses a named set"
    parser.add_argument("--set", nargs="+", action="extend", default=[], metavar="NAME=VALUE", help=text)
    add = parser.add_argument_group("how to read the file").add_argument
    add("--as-network", action="store_true", help="read an .ode file's arrays as elements and their coupling")
    add("--transpose", action="store_true", default=None, help="the rows of the matrix are sources, not targets")
    add("--layout", choices=("matrix", "edges"), help="what a table holds")
    add("--first-index", type=int, choices=(0, 1), help="the number of an edge list's first node")
    add("--undirected", action=argparse.BooleanOptionalAction, help="whether each edge runs both ways")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="of a text file, such as cp1252")
    add("--name", help="the sheet, variable or edge attribute that holds the weights")
    add("--nodes", type=whole(1, MAX_ELEMENTS), metavar="N", help="how many, where the last ones have no links")
    add("--merge-names", action=argparse.BooleanOptionalAction, help="whether hub, Hub and hub. are one element")


def open_study(arguments: argparse.Namespace) -> Study:
    found = open_content(arguments)
    return with_values(found if isinstance(found, Study) else network(found), arguments.set)


def open_content(arguments: argparse.Namespace) -> Study | CouplingFile:
    """What the file that the arguments name holds. What a reader had to assume goes to standard error."""
    given = {option: getattr(arguments, flag[2:].replace("-", "_")) for option, flag in _FILE_FLAGS.items()}
    try:
        chosen = {option: value for option, value in given.items() if value is not None}
        found = open_file(arguments.study, as_network=arguments.as_network, **chosen)
    except NetphaseError as error:
        flag = _FILE_FLAGS.get(error.details.get("option", ""))
        if flag is None:
            raise
        choices = [_spelt(flag, choice) for choice in error.details.get("choices", [])[:8]]
        cause = error.message.partition(" Set the option '")[0]  # the reader's own advice is worded for Python
        message = f"{cause} Add {' or '.join(choices) or flag} to the command."
        raise NetphaseError(error.kind, message, details=error.details) from None
    terminal.warn_notes(found.notes)
    return found


def _spelt(flag: str, choice: object) -> str:
    if isinstance(choice, bool):
        return flag if choice else f"--no-{flag[2:]}"
    return f"{flag} {shlex.quote(str(choice))}"


def add_forcing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("in place of the study's [forcing]").add_argument
    add("--elements", nargs="+", action="extend", metavar="N", help="to drive: 1 2 3, 1,2,3, 1-3 or all")
    add("--variables", type=names, nargs="+", action="extend", metavar="NAME", help="to drive in each of them")
    add("--power", type=number, metavar="P", help="the mean square of the input")
    add("--detuning", type=number, metavar="DELTA", help="the rhythm's angular frequency less the input's")
    add("--target", type=number, metavar="PHI", help="the relative phase to lock at, such as pi/2")
    add("--penalty-weight", type=number, nargs="+", metavar="W", help="one, or one for each driven element")
    add("--penalty-form", choices=("network", "per-element"), help="which drive of the amplitude is penalised")
    add("--gain", type=number, metavar="ALPHA", help="of the feedback")
    add("--feedback-on", choices=("all", "driven"), help="the variables that the feedback acts on")
    add("--start", type=number, metavar="PHI", help="the relative phase at t = 0")
    add("--harmonics", type=number, metavar="N", help="the highest in the input (default: all, unless the PSF jumps)")
    add("--periods", type=number, metavar="N", help="the length of a run")
    stimulation.add_arguments(parser)


def with_forcing(study: Study, arguments: argparse.Namespace) -> Study:
    given = {f.name: value for f in fields(Forcing) if (value := getattr(arguments, f.name, None)) is not None}
    given |= stimulation.custom(study.forcing, arguments)
    if not given:
        return study
    if "elements" in given:
        with located("--elements"):
            given["elements"] = read_elements(" ".join(given["elements"]), element_count(study))
    if "variables" in given:
        states = {name: None for group in resolve(study).groups for name in group.states}
        given["variables"] = [meant_name(study, name, states) or name for word in given["variables"] for name in word]
    if len(given.get("penalty_weight", ())) == 1:
        given["penalty_weight"] = given["penalty_weight"][0]
    forcing = read_forcing(forcing_table(study.forcing) | given)
    check_forcing(study, forcing)
    return replace(study, forcing=forcing)


def names(word: str) -> list[str]:
    return [name.strip() for name in word.split(",") if name.strip()]
