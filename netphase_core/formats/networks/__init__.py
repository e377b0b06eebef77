"""Readers of coupling files: matrices, edge lists and graphs, as people save them.

A file of a known format is read by that format's rules, or refused. Only other text is guessed at, as a table.
"""

from collections.abc import Callable
from pathlib import PureWindowsPath

from netphase_core.formats.decoding import decode
from netphase_core.formats.networks import archives, matlab
from netphase_core.formats.networks.recognise import check_binary, read_any_text
from netphase_core.formats.networks.result import CouplingFile, Options, finished
from netphase_core.formats.zips import unpacked


def binary_reader(data: bytes) -> Callable[[bytes, Options], CouplingFile] | None:
    """The reader that a file's first bytes call for; None for text."""
    check_binary(data)
    if data.startswith(b"\x93NUMPY"):
        return archives.read_npy
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return archives.read_zip
    return matlab.read_mat if matlab.is_mat(data) else None


def read_coupling(data: bytes, filename: str, options: Options) -> CouplingFile:
    data, filename = unpacked(data, filename)
    if reader := binary_reader(data):
        return finished(reader(data, options), options)
    text, notes = decode(data, options.get("encoding"))
    return finished(read_any_text(text, PureWindowsPath(filename).suffix.lower(), options).noting(*notes), options)
