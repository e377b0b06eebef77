"""The arguments of limits, calibration and the user's own input."""

import argparse
from typing import Any

from netphase_core import Forcing, NetphaseError
from netphase_core.folders import user_path
from netphase_core.formats.disk import read_path
from netphase_core.formats.samples import read_input
from netphase_core.study.custom import SHAPES, custom_table
from netphase_service.cli import terminal

_PULSE_FLAGS = {"width": "pulse_width", "gap": "pulse_gap", "count": "pulse_count", "invert": "invert"}
_SHAPES = [shape for shape in SHAPES if shape != "samples"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Numbers stay text here: the forcing's reader checks them."""
    add = parser.add_argument_group("better inputs, also in place of [forcing]").add_argument
    switch = argparse.BooleanOptionalAction
    add("--margin", metavar="M", help="of global, as a fraction of the stability of sinusoid (default: 0.3)")
    add("--peak-limit", metavar="A", help="the most that any driven variable may receive, either way")
    add("--zero-mean", action=switch, help="balance the charge on each driven variable")
    add("--calibrate", action=switch, help="shift the input until the full network's mean error is 0")
    add("--custom", dest="own_input", metavar="SHAPE", help=f"{', '.join(_SHAPES)}, or a table file of samples")
    add("--pulse-width", metavar="W", help="of custom's pulses, as a fraction of the period")
    add("--pulse-gap", metavar="G", help="between a biphasic pulse's halves")
    add("--pulse-count", type=float, metavar="N", help="in each period")
    add("--invert", action=switch, help="turn custom upside down")


def given_keys(arguments: argparse.Namespace) -> set[str]:
    """The arguments that were given, with those that shape the user's own input as the forcing's key `custom`."""
    given = {name for name, value in vars(arguments).items() if value is not None}
    return given | {"custom"} if given & {"own_input", *_PULSE_FLAGS.values()} else given


def custom(forcing: Forcing, arguments: argparse.Namespace) -> dict[str, Any]:
    """The forcing's entry `custom`, if the arguments change it."""
    given = {key: value for key, flag in _PULSE_FLAGS.items() if (value := getattr(arguments, flag, None)) is not None}
    source = getattr(arguments, "own_input", None)
    if source is None:
        return {"custom": (custom_table(forcing.custom) or {}) | given} if given else {}
    if source in _SHAPES:
        return {"custom": {"shape": source, **given}}
    if not (path := user_path(source)).exists():
        raise NetphaseError("input", f"--custom: {source!r} is neither a file nor one of {', '.join(_SHAPES)}.")
    found, notes = read_input(read_path(path), path.name)
    terminal.warn_notes(notes)
    return {"custom": custom_table(found) | given}
