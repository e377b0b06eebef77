"""Reads SBML, COMBINE archives and Antimony text. docs/sbml.md says what a model becomes."""

import re
from dataclasses import replace
from importlib import import_module
from pathlib import PureWindowsPath

from netphase_core.errors import NetphaseError
from netphase_core.formats.decoding import decode
from netphase_core.formats.sbml.antimony_text import is_antimony, to_sbml
from netphase_core.formats.sbml.archive import is_archive, model_in
from netphase_core.study.limits import check_bytes
from netphase_core.study.schema import Study

__all__ = ["read_model"]

_HEAD = 200_000  # bytes that are looked at to tell a file's kind
_ROOT = re.compile(r"<(\w{1,30}:)?sbml[\s>]")


def read_model(data: bytes, filename: str) -> Study | None:
    """None if the file is of another kind."""
    check_bytes(len(data))
    suffix = PureWindowsPath(filename.lower().removesuffix(".txt")).suffix
    if is_archive(data, suffix):
        return _read(*model_in(data))
    # What tells these formats apart is ASCII, so this does for UTF-16 too.
    head = data[:_HEAD].decode("ascii", "ignore").replace("\0", "").replace("\r", "\n").lstrip()
    if (head.startswith("<") and _ROOT.search(head)) or (head and suffix == ".sbml"):
        return _read(data, [])
    if is_antimony(head, suffix):
        text, notes = decode(data)
        return _read(to_sbml(text), notes)
    return None


def _read(data: bytes, notes: list[str]) -> Study:
    try:
        import_module("libsbml")  # only now, as it takes a third of a second
    except ImportError as error:
        advice = "Install python-libsbml. On Linux it needs the system's expat, such as Debian's libexpat1."
        raise NetphaseError("input", f"The library that reads SBML does not load ({error}). {advice}") from None
    from netphase_core.formats.sbml.reader import read_sbml

    text, guesses = decode(data)
    study = read_sbml(text)
    return replace(study, notes=(*notes, *guesses, *study.notes))
