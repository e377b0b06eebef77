"""Readers of coupling files: matrices, edge lists and graphs, as people save them."""

import re
from collections.abc import Callable
from pathlib import PureWindowsPath

from netphase_core.errors import NetphaseError
from netphase_core.formats.decoding import decode
from netphase_core.formats.networks import archives, graphs, matlab
from netphase_core.formats.networks.result import CouplingFile, Options, finished
from netphase_core.formats.networks.text import read_text
from netphase_core.study.limits import check_bytes

Reader = Callable[[bytes, Options], CouplingFile]

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "This is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV.",
    b"\x89HDF": "This is an HDF5 file. Save the matrix as CSV, .npy, or in MATLAB with save(..., '-v7').",
    b"\x1f\x8b": "This file is compressed with gzip. Unpack it first.",
    b"%PDF": "This is a PDF. Copy the matrix into a text file.",
    b"{\\rtf": "This is rich text. Save it as plain text.",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
        "This is a Python pickle, which could run code and is never opened. Save the matrix with numpy.save.",
    ),
}


def binary_reader(data: bytes) -> Reader | None:
    """The reader that a file's first bytes call for; None for text."""
    for start, message in _REFUSED.items():
        if data.startswith(start):
            raise NetphaseError("input", message)
    if data.startswith(b"\x93NUMPY"):
        return archives.read_npy
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return archives.read_zip
    return matlab.read_mat if matlab.is_mat(data) else None


def read_coupling(data: bytes, filename: str, options: Options) -> CouplingFile:
    check_bytes(len(data))
    if reader := binary_reader(data):
        return finished(reader(data, options), options)
    text, notes = decode(data, options.get("encoding"))
    suffix = PureWindowsPath(filename).suffix.lower()
    if suffix in (".xlsx", ".npy", ".npz") and not re.search(r"\d[,;\s]+[-+]?\d", text):
        raise NetphaseError("input", f"This is not a real {suffix} file. Save it again.")
    if suffix == ".graphml" or re.match(r"\s*<(\?xml|!DOCTYPE|!--|graphml)", text):
        found = graphs.read_graphml(text, options)
    elif suffix == ".gml" or re.search(r"\bgraph\s*+\[\s*+[a-zA-Z#]", text[:2000]):
        found = graphs.read_gml(text, options)
    else:
        found = read_text(text, {"layout": "edges", **options} if suffix in (".edges", ".edgelist") else options)
    return finished(found.noting(*notes), options)
