"""Which code made a result."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

import netphase_core


@cache
def version() -> str:
    """A hash of all that a result depends on besides its input, so that no release has to remember to raise it."""
    digest = hashlib.sha256()
    for package in (Path(netphase_core.__file__).parent, Path(__file__).parents[1]):
        names = (path.relative_to(package).as_posix() for path in package.rglob("*.*"))
        for name in sorted(name for name in names if name.endswith((".py", ".toml", ".html"))):
            if not name.startswith("dashboard/"):  # only a wheel has it
                digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    for library in ("numpy", "scipy", "numba", "plotly", "clarabel", "networkx"):
        digest.update(metadata.version(library).encode())
    return digest.hexdigest()[:16]
