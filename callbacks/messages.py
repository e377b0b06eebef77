"""Saying something at the foot of the page, and what is said when a callback fails."""

import logging

from callbacks.changes import store
from netphase_core.errors import NetphaseError

_UNEXPECTED = "netphase hit a fault of its own, which is in the server's log. Your study is unchanged."


def say(text: str, *, error: bool = False) -> None:
    """An error stays until it is closed."""
    if text:
        store(said={"text": text, "error": error})


def say_error(error: Exception) -> None:
    say(refusal(error).message, error=True)


def empty_plot() -> NetphaseError:
    return NetphaseError("input", "This plot is empty, so it has no data to save.")


def refusal(error: Exception) -> NetphaseError:
    if isinstance(error, NetphaseError):
        return error
    logging.getLogger("netphase").error("A callback failed", exc_info=error)
    return NetphaseError("unresolved", _UNEXPECTED)
