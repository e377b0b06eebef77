"""Serves the dashboard and opens it in a browser."""

import argparse
import sys
from pathlib import Path

from netphase_service.cli.terminal import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="the address to listen on (default: NETPHASE_HOST, or 127.0.0.1)")
    parser.add_argument("--port", type=_port, help="default: NETPHASE_PORT, or 8050")
    parser.add_argument("--no-browser", action="store_true", help="do not open the page")


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"expected a whole number up to 65535, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> Output:
    from netphase_service.server import serve  # --help need not wait for it

    # app.py is inside the package when installed from a wheel, or else at the checkout's root.
    package = Path(__file__).resolve().parents[2]
    sys.path.insert(0, str(package / "dashboard" if (package / "dashboard" / "app.py").exists() else package.parent))
    serve("app:server", arguments.host, arguments.port, open_browser=not arguments.no_browser)
    return ""
