"""Reads a file's bytes within the limit, and those of the files that it names."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from netphase_core.errors import NetphaseError
from netphase_core.study.limits import MAX_FILE_BYTES, check_bytes

Beside = Callable[[str], bytes | None]  # the bytes of a file that came with another, by its bare name


def read_path(path: Path) -> bytes:
    try:
        with named(path.name), path.open("rb") as file:
            check_bytes(path.stat().st_size)
            return file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check
    except OSError as error:
        cause = "it is a folder" if path.is_dir() else error.strerror
        raise NetphaseError("input", f"Cannot read {path}: {cause}.") from None


def in_folder(folder: Path) -> Beside:
    """Gives the files of this one folder. A name with a path in it finds nothing, nor does a link that leads out."""

    def beside(name: str) -> bytes | None:
        try:
            found = same_name(name, [path.name for path in folder.iterdir()])
            path = (folder / found).resolve() if found else None
            return read_path(path) if path and path.parent == folder.resolve() and path.is_file() else None
        except (OSError, RuntimeError):  # a folder that cannot be listed, or links in a circle
            return None

    return beside


def same_name(name: str, names: Collection[str]) -> str | None:
    """Files written on Windows or a Mac name each other in any case."""
    alike = [name] if name in names else [other for other in names if other.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else None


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
