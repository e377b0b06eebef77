"""Reads a file's bytes, within the limit."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from netphase_core.errors import NetphaseError
from netphase_core.study.limits import MAX_FILE_BYTES, check_bytes


def read_path(path: Path) -> bytes:
    try:
        with named(path.name), path.open("rb") as file:
            check_bytes(path.stat().st_size)
            return file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise NetphaseError("input", f"Cannot read {path}: {cause}.") from None


@contextmanager
def named(filename: str) -> Iterator[None]:
    """Puts the file's name in front of the errors raised inside."""
    try:
        yield
    except NetphaseError as error:
        name = PureWindowsPath(filename).name[:100]
        raise NetphaseError(
            error.kind, f"{name}: {error.message}" if name else error.message, details=error.details
        ) from None
