"""Any exception as a message and an exit status."""

import sys
import traceback

from netphase_core.errors import NetphaseError
from netphase_service.cli import terminal


def describe(error: Exception) -> terminal.Json:
    """The value of the JSON key `error`."""
    if isinstance(error, NetphaseError):
        return {**error.details, "kind": error.kind, "message": error.message}
    if isinstance(error, MemoryError):
        return {"kind": "limit", "message": "The memory ran out. Try fewer samples, modes or elements."}
    if isinstance(error, OSError) and error.filename:
        return {"kind": "input", "message": f"{error.filename}: {error.strerror}."}
    message = (
        f"netphase itself failed ({type(error).__name__}: {error}). "
        "Please report this, with what it prints when PYTHONDEVMODE=1 is set."
    )
    return {"kind": "internal", "message": message}


def report(error: Exception, as_json: bool) -> int:
    if sys.flags.dev_mode:
        traceback.print_exception(error)
    found = describe(error)
    if as_json:
        terminal.show({"error": found})
    else:
        kind = "" if found["kind"] == "input" else f" ({found['kind']})"
        terminal.warn(f"netphase{kind}: {found['message']}")
        terminal.warn_notes([note for note in found.get("notes", ()) if note not in found["message"]])
    return {"input": 2, "internal": 1}.get(found["kind"], 3)
