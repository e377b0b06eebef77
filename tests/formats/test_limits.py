"""Past a limit a file is refused at once and in little memory; below it, cost follows the input."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
from coupling_files import read_bytes

from netphase_core.errors import NetphaseError
from netphase_core.formats.load import load
from netphase_core.study import limits
from netphase_core.study.write import to_json

GROUP = '[[group]]\nequations = "x\' = -x"\n'
SYNAPSE = '[[coupling]]\nmodel = "kinetic-synapse"\nparameters.beta_syn = RATE\nmatrix = [[1]]\n'
MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\0\1IM"


def npy_header(shape):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return file.getvalue()


def zipped(members, claimed_size=None, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
            archive.getinfo(name).file_size = claimed_size or len(content)
    return file.getvalue()


def sparse_npz(shape, indices):
    file = io.BytesIO()
    np.savez(file, format="csr", shape=shape, data=[1.0], indices=indices, indptr=[0, 1, 1])
    return file.getvalue()


def edited_workbook(old, new):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = 1
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def compressed_mat(claimed_size):
    body = zlib.compress(struct.pack("<2I", 14, claimed_size) + bytes(1000))
    return MAT_HEADER + struct.pack("<2I", 15, len(body)) + body


TOO_MUCH = {
    "elements": (lambda: GROUP + "size = 1000000000", "100,000"),
    "elements in all": (lambda: (GROUP + "size = 60000\n") * 2, "Too many elements"),
    "groups": (lambda: GROUP * 1001, "Too many groups"),
    "kinds of synapse": (lambda: GROUP + "".join(SYNAPSE.replace("RATE", str(k)) for k in range(1000)), "kinds of"),
    "equations": (lambda: GROUP.replace("-x", "-x" * 300_000), "limit is 500,000"),
    "brackets": (lambda: GROUP.replace("-x", "(" * 5000), "limit of 100"),
    "TOML lists": (lambda: GROUP + "size = " + "[" * 100_000, "nested"),
    "TOML keys": (lambda: GROUP + "a." * 100_000 + "a = 1", "nested"),
    "TOML tables": (lambda: GROUP + "[" + '"a".' * 100_000 + "a]", "nested"),
    "JSON": (lambda: '{"a":' * 100_000, "nested"),
    "digits": (lambda: '{"format": ' + "9" * 10_000 + "}", "digits"),
    "edge index": (lambda: "source,target\n1,1000000000", "limit"),
    "mtx size": (lambda: "%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 2 1", "Too many"),
    "ragged rows": (lambda: "1," * 20_000 + "1\n" + "1\n" * 20_000, "cells|weight"),
    "npy shape": (lambda: npy_header((10**6, 10**6)), "limit"),
    "npz shape": (lambda: zipped({"K.npy": npy_header((10**6, 10**6))}), "limit"),
    "zip size": (lambda: zipped({"K.npy": b"0"}, claimed_size=2**31 - 1), "unpacked"),
    "zip that understates": (lambda: zipped({"K.npy": bytes(40_000_000)}, claimed_size=100), "damaged"),
    "zip method": (lambda: zipped({"K.npy": b"0"}, method=zipfile.ZIP_BZIP2), "unusual"),
    "sparse shape": (lambda: sparse_npz([10**9, 10**9], [0]), "Too many elements"),
    "sparse index": (lambda: sparse_npz([2, 2], [10**9]), "damaged"),
    "mat size": (lambda: compressed_mat(2**31), "unpacked"),
    "mat 4 shape": (lambda: struct.pack("<5I", 0, 10**5, 10**5, 0, 2) + b"K\0" + bytes(80), "damaged"),
    "xlsx row": (lambda: edited_workbook(b'<row r="1"', b'<row r="1000000000"'), "Too many rows"),
    "xlsx entity": (lambda: edited_workbook(b"<worksheet", b'<!DOCTYPE a [<!ENTITY a "b">]><worksheet'), "entities"),
    "GraphML entity": (lambda: '<!DOCTYPE a [<!ENTITY a "b">]><graphml>&a;</graphml>', "entities"),
    "GML": (lambda: "graph [ " + "a [ " * 50_000, "nested"),
}


@pytest.mark.parametrize("kind", TOO_MUCH)
def test_refused_in_little_memory(kind):
    import networkx  # noqa: F401  (so that importing is not measured)
    import scipy.io  # noqa: F401

    make, cause = TOO_MUCH[kind]
    data = content.encode() if isinstance(content := make(), str) else content
    tracemalloc.start()
    try:
        with pytest.raises(NetphaseError, match=cause) as caught:
            read_bytes(data, "upload")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (caught.value.kind, len(caught.value.message) < 400) == ("input", True)
    assert peak < 30 * 2**20


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(NetphaseError, match="limit of 64 MiB"):
        load(tmp_path / "huge.csv")


def test_a_large_network_stays_sparse():
    text = "".join(f"n{k},n{(k + step) % 10_000},0.{step}\n" for k in range(10_000) for step in range(1, 9))
    study = read_bytes(text.encode(), "edges.csv")
    saved = to_json(study)
    copy = read_bytes(saved.encode(), "study.json")
    assert (copy.groups[0].size, len(copy.couplings[0].weights)) == (10_000, 80_000)
    assert np.array_equal(copy.couplings[0].sources, study.couplings[0].sources)
    assert len(saved) < 2 * len(text)
