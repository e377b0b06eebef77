"""Ending in good order when the terminal is closed, or when the system asks."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_ENDINGS = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # the last is Windows's, for a console that is closed


@contextmanager
def orderly_exit(status: int | None = None) -> Iterator[None]:
    """Signals that would kill the process raise SystemExit instead, by default with the status that a shell gives.

    One that is ignored, as SIGHUP is under nohup, stays so.
    """
    known = [getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)]
    may_handle = threading.current_thread() is threading.main_thread()
    taken = [number for number in known if may_handle and signal.getsignal(number) == signal.SIG_DFL]

    def leave(number: int, frame: object) -> None:
        while taken:  # the terminal and the shell may both hang up, and the second must not cut the tidying short
            signal.signal(taken.pop(), lambda *_: None)
        sys.exit(128 + number if status is None else status)

    for number in taken:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
