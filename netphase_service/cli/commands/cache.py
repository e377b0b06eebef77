"""Shows the cache of results and compiled models, clears it, or fills it with the presets."""

import argparse
from dataclasses import asdict

from netphase_core.errors import NetphaseError
from netphase_service.cli import terminal
from netphase_service.jobs.cache import storage


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", nargs="?", choices=("show", "clear", "warm"), default="show", help="default: show")
    parser.add_argument("--compiled", action="store_true", help="with clear: remove the compiled code too")


def run(arguments: argparse.Namespace) -> terminal.Output:
    if arguments.compiled and arguments.action != "clear":
        raise NetphaseError("input", "--compiled belongs to 'netphase cache clear'.")
    if arguments.action == "clear":
        storage.clear(compiled=arguments.compiled)
    elif arguments.action == "warm":
        from netphase_service.jobs.warm import warm  # brings in the page's tasks

        with terminal.progress("warm") as progress:
            warm(progress)
    usage = storage.usage()
    if arguments.json:
        return asdict(usage)
    rows = [
        ("folder", usage.folder),
        ("results", f"{usage.results:,} ({_size(usage.result_bytes)})"),
        ("compiled models", f"{usage.models:,} ({_size(usage.compiled_bytes)})"),
        ("limit", _size(usage.limit_bytes)),
    ]
    return terminal.table(rows, header=False)


def _size(count: int) -> str:
    return f"{count / 2**20:,.1f} MiB"
