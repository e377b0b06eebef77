"""The table of commands. Only the chosen one is imported, so that each starts quickly."""

import argparse
import difflib
import re
from importlib import import_module
from typing import NoReturn

from netphase_core.analyses import ANALYSES

# Each is a module in `commands` with `add_arguments(parser)` and `run(arguments) -> Output`.
# The core's ANALYSES are commands too, which share the module `analysis`.
COMMANDS = {
    "serve": "serve the dashboard and open it (the default)",
    "reduce": "find the rhythm, its Floquet exponents, PSF and ISF",
    "design": "design the periodic inputs that lock the rhythm",
    "lock": "run the full network under the designed inputs",
    "convert": "make a study from a model file or a coupling file",
    "paper": "compute the paper's figures and experiments as one HTML page",
    "list": "list the presets, models and couplings",
    "cache": "show, clear or fill the cache",
}
_SERVE_FLAGS = ("--host", "--port", "--no-browser")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        from netphase_core.errors import NetphaseError

        raise NetphaseError("input", f"{message[:1].upper()}{message[1:].rstrip('.')}. See '{self.prog} --help'.")


def parse(words: list[str]) -> argparse.Namespace:
    """The chosen command's arguments, with its function as `run`."""
    if words[:1] == ["--json"] and len(words) > 1:
        words = [*words[1:], "--json"]
    if not words or words[0].partition("=")[0] in _SERVE_FLAGS:
        words = ["serve", *words]
    name, *rest = words
    if name not in COMMANDS and name not in ANALYSES:
        _overview(name)
    command = import_module(f"netphase_service.cli.commands.{name if name in COMMANDS else 'analysis'}")
    purpose = command.__doc__ if name in COMMANDS else ANALYSES[name]
    # No abbreviations: a flag added later would change what an old script's abbreviation means.
    parser = _Parser(prog=f"netphase {name}", description=purpose, allow_abbrev=False)
    parser.set_defaults(command=name, run=command.run)
    command.add_arguments(parser)
    if name != "serve":
        parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    arguments, unknown = parser.parse_known_args(_join_negative(rest))
    if unknown:
        flags = re.findall(r"--[a-z-]+", parser.format_usage())
        parser.error(f"{unknown[0]!r} is not an argument of this command{_hint(unknown[0], flags)}")
    return arguments


def _overview(word: str) -> NoReturn:
    """Answers --help and --version, and refuses anything else."""
    from importlib.metadata import version

    commands = COMMANDS | ANALYSES
    parser = _Parser(
        prog="netphase",
        usage="netphase [--host HOST] [--port PORT] [--no-browser]\n       netphase COMMAND ...",
        description="Phase-amplitude reduction and optimal phase locking of oscillating networks.\n\ncommands:\n"
        + "\n".join(f"  {name:9} {purpose}" for name, purpose in commands.items()),
        epilog="Try 'netphase lock ring'. 'netphase COMMAND --help' lists a command's options.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"netphase {version('netphase')}")
    parser.parse_known_args(["--help" if word == "help" else word])
    hint = _hint(word, [*commands, *_SERVE_FLAGS, "--version"])
    parser.error(f"{word!r} is not a command{hint}. The commands are {', '.join(commands)}")


def _hint(word: str, known: list[str]) -> str:
    return "".join(f" (did you mean {near}?)" for near in difflib.get_close_matches(word, known, n=1))


def _join_negative(words: list[str]) -> list[str]:
    """argparse takes -1e-3 and -pi/2 for flags, unless they are joined to their own."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-([0-9.(π]|pi|sqrt)", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
