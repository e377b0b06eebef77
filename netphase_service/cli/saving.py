"""Files that commands write."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from netphase_core import NetphaseError, Study
from netphase_core.folders import user_path
from netphase_core.tables.data import Table
from netphase_service.cli import terminal
from netphase_service.exports import files

if TYPE_CHECKING:  # importing them loads numba
    from netphase_core import Reduction, Run, Waveform


def destination(*kinds: str) -> Callable[[str], Path]:
    """An argument type that finds a bad file name before the work, not after it."""

    def read(text: str) -> Path:
        path = user_path(text)
        if path.suffix.lower()[1:] not in kinds:
            raise argparse.ArgumentTypeError(f"{text!r} must end in one of .{', .'.join(kinds)}")
        if not os.path.isdir(path.parent):
            raise argparse.ArgumentTypeError(f"there is no folder {str(path.parent)!r}")
        if os.path.isdir(path) or not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            raise argparse.ArgumentTypeError(f"{text!r} cannot be written")
        return path

    return read


def add_out(parser: argparse.ArgumentParser) -> None:
    text = "also write the data (.csv, .npz, .mat), a report (.html) or a script (.py); may be repeated"
    kinds = destination(*files.FORMATS, "html", "py")
    parser.add_argument("--out", type=kinds, action="append", default=[], metavar="FILE", help=text)


def spare_input(source: str, *paths: Path | None) -> None:
    read = user_path(source)
    for path in paths:
        if path and os.path.exists(path) and os.path.exists(read) and path.samefile(read):
            raise NetphaseError("input", f"{path} is the file being read. Choose another name for the output.")


def write(path: Path, data: bytes) -> None:
    """A write that fails or is interrupted leaves the old file as it was."""
    target = path.resolve()
    draft = target.with_name(f".netphase-{os.getpid()}.part")
    try:
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise NetphaseError("input", f"{path} could not be written: {error.strerror}.") from None
    terminal.warn(f"Wrote {path}")


def write_table(path: Path, table: Table) -> None:
    write(path, files.encode(table, path.suffix.lower()[1:]))
    terminal.warn_notes(table.notes)


def write_results(
    paths: Sequence[Path],
    table: Callable[[], Table],
    study: Study,
    reduction: Reduction,
    waveforms: Sequence[Waveform] = (),
    runs: Sequence[Run] = (),
    notes: Sequence[str] = (),
) -> None:
    """Each file of --out, in the form that its name asks for."""
    for path in paths:
        if path.suffix.lower() == ".html":
            from netphase_service.exports.report import report  # brings in plotly

            write(path, report(reduction, waveforms, runs, study=study, notes=notes).encode())
        elif path.suffix.lower() == ".py":
            from netphase_service.exports.script import script

            write(path, script(study, [waveform.method for waveform in waveforms], lock=bool(runs)).encode())
        else:
            write_table(path, table())
