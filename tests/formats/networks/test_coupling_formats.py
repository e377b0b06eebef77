"""A file of a known format is read by that format's rules, or refused."""

import bz2
import gzip
import itertools
import re
import struct

import networkx as nx
import numpy as np
import pytest
import scipy.io
from coupling_files import CASES, K, edited, links, matrix_of, read, refused, said, saved, workbook, zipped
from scipy import sparse

from netphase_core.errors import NetphaseError
from netphase_core.formats import zips
from netphase_core.formats.build import network

RIGHT = {
    "sparse-int8.mat": K,
    "one-percent.mtx": K,
    "dense.mtx": K,
    "skew.mtx": K - K.T,
    "octave-logical-sparse.mat": K != 0,
    "octave-two-variables.mat": K,
    "octave-struct.mat": K[:2, :2],
    "sparse-display.txt": K,
    "cytoscape.graphml": K != 0,
    "default-weight.graphml": 0.2 * (K != 0),
    "connectivity.zip": abs(K),
}


def case(name):
    return (CASES / name).read_bytes()


@pytest.mark.parametrize("name", RIGHT)
def test_samples_whatever_they_are_called_and_however_they_are_compressed(name):
    data = case(name)
    for content, called in [
        (data, name),
        (data, "upload"),
        (gzip.compress(data), name + ".gz"),
        (bz2.compress(data), ""),
    ]:
        assert np.array_equal(matrix_of(read(content, called)), RIGHT[name])
    assert network(CASES / name).groups[0].size == len(RIGHT[name])


@pytest.mark.parametrize("name", RIGHT)
def test_a_damaged_sample_gives_a_network_or_an_input_error(name):
    data, chance, kinds = case(name), np.random.default_rng(1), set()
    for trial in range(60):
        broken = np.frombuffer(data, np.uint8).copy()
        broken[chance.integers(len(data), size=2)] = chance.choice(list(b"0129 \n-.e#%x("), 2)
        try:
            read(broken.tobytes()[: chance.integers(len(data)) if trial % 3 == 0 else None], name)
        except NetphaseError as error:
            kinds.add(error.kind)
    assert kinds == {"input"}


def test_compression_has_limits(monkeypatch):
    assert "cut short" in refused(gzip.compress(case("dense.mtx"))[:-9]).message
    monkeypatch.setattr(zips, "MAX_FILE_BYTES", 1000)
    assert len(zips.unpacked(bz2.compress(bytes(10**6)), "")[0]) == 1001


@pytest.mark.parametrize(
    ("layout", "field", "symmetry"),
    [
        each
        for each in itertools.product(
            (np.array, sparse.coo_array),
            ("real", "integer", "complex", "pattern"),
            ("general", "symmetric", "skew-symmetric", "hermitian"),
        )
        if each[1] != "pattern" or (each[0] is sparse.coo_array and each[2] in ("general", "symmetric"))
    ],
)
def test_every_kind_of_matrix_market_file(layout, field, symmetry):
    matrix = {"general": K, "skew-symmetric": K - K.T}.get(symmetry, K + K.T + np.eye(5, dtype=int))
    matrix = {"real": matrix / 8, "integer": matrix, "complex": matrix + 0j, "pattern": 1.0 * (matrix != 0)}[field]
    text = saved(scipy.io.mmwrite, layout(matrix), field=field, symmetry=symmetry).decode()
    for form in (text, text.rstrip() + " ", "\n" + text[1:].upper().replace("\n", "\r\n\r\n"), text.replace(" ", "\t")):
        assert np.array_equal(matrix_of(read(form)), matrix)
    assert "cut short" in refused(text.rstrip().rpartition("\n")[0]).message
    assert "size line is wrong" in refused(text + text.splitlines()[-1]).message


MARKET = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        (MARKET + "2 2 2\n1 2 +1.5D2\n% between\n2 1 −.5", [[0, 150], [-0.5, 0]]),
        (MARKET.replace("real", "integer") + "2 2 1\n1 2 1.5", [[0, 1.5], [0, 0]]),
        (MARKET.replace("general", "symmetric") + "2 2 2\n1 2 3\n2 1 3", [[0, 3], [3, 0]]),
        (MARKET + "2 2 0", [[0, 0], [0, 0]]),
    ],
)
def test_what_scipy_alone_would_misread(text, matrix):
    assert matrix_of(read(text)).tolist() == matrix


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8", "?"])
def test_every_class_of_a_mat_file(kind):
    matrix = (abs(K) * 50 if kind[0] == "u" else K * 25).astype(kind)
    for layout, compressed in itertools.product((np.array, sparse.csc_array), (False, True)):
        data = saved(scipy.io.savemat, {"K": layout(matrix)}, do_compression=compressed)
        assert np.array_equal(matrix_of(read(data)), matrix)


def test_matlab_calls_the_bytes_of_a_logical_sparse_matrix_doubles():
    data = saved(scipy.io.savemat, {"K": sparse.csc_array(K != 0)})
    assert (tag := struct.pack("=2I", 2, 10)) in data
    assert np.array_equal(matrix_of(read(data.replace(tag, struct.pack("=2I", 9, 10)))), K != 0)


def test_octave_gives_a_logical_sparse_matrix_the_class_of_a_full_one():
    data = saved(scipy.io.savemat, {"K": sparse.csc_array(K != 0)})
    assert (flags := struct.pack("=2I", 0x205, 10)) in data
    assert np.array_equal(matrix_of(read(data.replace(flags, struct.pack("=2I", 0x209, 10)))), K != 0)


def test_the_subsystem_block_is_not_a_matrix():
    block = saved(scipy.io.savemat, {"x": np.ones((4, 4), "u1")})[128:].replace(b"\1\0\1\0x\0\0\0", b"\1" + bytes(7))
    assert np.array_equal(matrix_of(read(saved(scipy.io.savemat, {"K": K}) + block)), K)
    assert "no matrix" in refused(saved(scipy.io.savemat, {"note": "f"}) + block).message


def test_a_matrix_in_a_cell_is_found_and_a_setting_is_not_a_network():
    cell = np.empty(2, dtype=object)
    cell[:] = ["text", K]
    assert np.array_equal(matrix_of(read(saved(scipy.io.savemat, {"N": 5, "c": cell}))), K)
    assert np.array_equal(matrix_of(read(saved(scipy.io.savemat, {"A": K.T, "c": cell}))), K.T)
    assert "no matrix" in refused(saved(scipy.io.savemat, {"N": 5, "note": "K is missing"})).message


def octave(name, kind, body):
    return f"# name: {name}\n# type: {kind}\n{body}\n\n\n".replace("|", "\n")


SIZE = "# rows: 2|# columns: 2|"
PLAIN = octave("K", "matrix", SIZE + " 0 -2| 3 0")


@pytest.mark.parametrize(
    ("kind", "body", "matrix"),
    [
        ("global matrix", SIZE + " 0 -2| 3 0", K[:2, :2]),
        ("float matrix", SIZE + " 0 -2| 3 0", K[:2, :2]),
        ("complex matrix", SIZE + " (0,0) (-2,0)| (3,0) (0,0)", K[:2, :2]),
        ("bool matrix", "# ndims: 2| 2 2| 0| 1| 0| 0", [[0, 0], [1, 0]]),
        ("int8 matrix", "# ndims: 2| 2 2| 0| 3| -2| 0", K[:2, :2]),
        ("uint64 matrix", "# ndims: 2| 2 2| 0| 3| 2| 0", abs(K[:2, :2])),
        ("matrix", "# ndims: 3| 2 2 1| 0| 3| -2| 0", K[:2, :2]),
        ("sparse complex matrix", f"# nnz: 2|{SIZE}2 1 (3,0)|1 2 (-2,0)", K[:2, :2]),
        ("sparse matrix", f"# nnz: 0|{SIZE}", np.zeros((2, 2))),
        ("float diagonal matrix", SIZE + "2|5", [[2, 0], [0, 5]]),
        ("permutation matrix", "# size: 3|# orient: c|2|3|1", np.eye(3)[:, [1, 2, 0]]),
        ("permutation matrix", "# size: 3|# orient: r|2|3|1", np.eye(3)[[1, 2, 0]]),
        ("cell", "# rows: 1|# columns: 1|" + PLAIN.replace("K", "<cell-element>"), K[:2, :2]),
    ],
)
def test_octaves_types_of_matrix(kind, body, matrix):
    assert np.array_equal(matrix_of(read(octave("K", kind, body))), matrix)


def test_octaves_other_variables_are_passed_over():
    words = "".join(octave("<cell-element>", "sq_string", f"# elements: 1|# length: 3|{w}") for w in ("hub", "äb"))
    others = [
        octave("n", "scalar", "2"),
        octave("z", "complex scalar", "(1,2)"),
        octave("b", "bool", "1"),
        octave("t", "double_range", "# base, limit, increment|0 1 0.5"),
        octave("none", "null_matrix", "# rows: 0|# columns: 0"),
        octave("text", "string", "# elements: 1|# length: 26|a|# name: X|# type: matrix"),
        octave(
            "f", "function handle", "@<anonymous>|@(x) A * x|# length: 1|" + octave("A", "matrix", SIZE + "1 1|1 1")
        ),
        octave("g", "function handle", "# subtype: simple|sin"),
        octave("names", "cell", "# rows: 1|# columns: 2|" + words),
    ]
    found = read("".join(others) + PLAIN + others[0])
    assert (matrix_of(found).tolist(), found.labels) == (K[:2, :2].tolist(), ("hub", "äb"))
    two = PLAIN + octave("B", "matrix", SIZE + " 0 1| 1 0")
    assert refused(two).details["choices"] == ["K", "B"]
    assert matrix_of(read(two, name="B")).tolist() == [[0, 1], [1, 0]]
    assert matrix_of(read("# name: ring\n# type: directed\n0,1\n2,0")).tolist() == [[0, 1], [2, 0]]


def entries(form, first=1):
    return "".join(form.format(i + first, j + first, K[i, j]) + "\n" for j, i in np.argwhere(K.T))


@pytest.mark.parametrize(
    "text",
    [
        ">> K\nK =\n\n  5×5 sparse double matrix (10 nonzeros)\n\n" + entries("   ({},{})   {}"),
        "K =\n   1.0e+01 *\n" + entries("   ({},{})   {}e-1"),
        "Compressed Column Sparse (rows = 5, cols = 5, nnz = 10 [40%])\n\n" + entries("  ({}, {}) -> {}"),
        str(sparse.csr_array(K)),
        entries('"   ({}";"{})   {}";'),
        entries("  ({}, {})\t{}", first=0),
        "5×5 SparseMatrixCSC{Int64,Int64} with 10 stored entries:\n" + entries("  [{}, {}]  =  {}"),
        '5 x 5 sparse Matrix of class "dgCMatrix", with 10 entries\n   i j  x\n' + entries("7  {} {} {}"),
    ],
    ids=range(8),
)
def test_printed_sparse_matrices(text):
    assert np.allclose(matrix_of(read(text)), K)


def test_the_size_of_a_printed_matrix():
    assert links(found := read(str(sparse.coo_array(([7], ([1], [2])), shape=(4, 4))))) == {(3, 2): 7}
    assert (found.size, read("(2,1) 3").size, read("(2,1) 3", size=6).size) == (4, 2, 6)


def graphml(body, keys=""):
    nodes = '<node id="a"><port name="p"/></node><node id="b"/>'
    return f'<graphml>{keys}<graph edgedefault="directed">{nodes}{body}</graph></graphml>'


def gexf(edges, more=""):
    nodes = '<nodes><node id="0" label="a"/><node id="1" label="b"/></nodes>'
    graph = f'<graph defaultedgetype="directed">{more}{nodes}<edges>{edges}</edges></graph>'
    return f'<gexf xmlns="http://gexf.net/1.3">{graph}</gexf>'


AB = '<edge source="a" target="b"/>'
WEIGHT = '<key id="w" attr.name="weight"><default>2</default></key>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (graphml(AB, WEIGHT), {"ab": 2}),
        (graphml(AB, WEIGHT.replace("<key", '<key for="node"')), {"ab": 1}),
        (graphml(AB.replace("/>", ' sourceport="p" directed="false"/>')), {"ab": 1, "ba": 1}),
        (graphml(AB.replace("/>", ' id="e"/>') * 2), {"ab": 2}),
        (graphml('<edge source="a" target="b"><data key="weight">3</data></edge>', '<key id="weight"/>'), {"ab": 3}),
        (
            graphml(
                '<node id="g"><graph edgedefault="undirected"><node id="c"/>'
                + AB.replace('"a"', '"c"')
                + "</graph></node>"
                + AB,
                WEIGHT,
            ),
            {"ab": 2, "bc": 2, "cb": 2},
        ),
        (gexf('<edge source="0" target="1" weight="0.5"/><edge source="1" target="0"/>'), {"ab": 0.5, "ba": 1}),
        (gexf('<edge source="0" target="1" type="mutual"/>'), {"ab": 1, "ba": 1}),
        (
            gexf(
                '<edge source="0" target="1"/><edge source="1" target="0">'
                '<attvalues><attvalue for="0" value="3"/></attvalues></edge>',
                '<attributes class="edge"><attribute id="0" title="g"><default>2</default></attribute></attributes>',
            ),
            {"ab": 2, "ba": 3},
        ),
        (
            'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 isGroup 1 ]'
            " edge [ source 0 target 1 id 7 ] ]",
            {"ab": 1, "ba": 1},
        ),
    ],
    ids=range(10),
)
def test_graphs(text, expected):
    found = read(text)
    assert {"".join(pair): weight for pair, weight in links(found).items()} == expected
    assert found.size == len(set("".join(expected)))


def test_a_nested_graph_keeps_its_links():
    assert links(read(case("nested.graphml"))) == {("n0", "n1"): 1, ("n1", "n2"): 1}


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_gexf])
@pytest.mark.parametrize("attribute", ["SUID", "edge_id", "EdgeID", "delay", "EdgeBetweenness", "year", "running"])
def test_numbers_that_are_no_weights_are_only_offered(write, attribute):
    graph = nx.DiGraph([(k, (k + 1) % 6, {attribute: 100 + k * (1 + (attribute != "running"))}) for k in range(6)])
    data = saved(lambda file: write(graph, file))
    found = read(data)
    assert (set(found.weights), found.unused) == ({1}, (attribute,))
    assert f"--name {attribute}" in said(found)
    assert read(data, name=attribute).weights.min() == 100


WEIGHTS = saved(np.savetxt, K)
CENTRES = "".join(f"r{k} 1.5 -2 {k}\n" for k in range(5))


@pytest.mark.parametrize(
    "members",
    [
        {"brain/weights.txt": WEIGHTS, "brain/centres.txt": CENTRES, "__MACOSX/brain/._weights.txt": b"\0\5"},
        {"weights.txt.bz2": bz2.compress(WEIGHTS), "centres.txt.bz2": bz2.compress(CENTRES.encode())},
        {"Weights.txt.gz": gzip.compress(WEIGHTS), "centers.txt": "label x y z\n" + CENTRES.replace("\n", " None\n")},
    ],
    ids=range(3),
)
def test_the_virtual_brain(members):
    found = read(zipped(members | {"tract_lengths.txt": saved(np.savetxt, K + 9)}))
    assert (matrix_of(found).tolist(), found.labels) == (K.tolist(), ("r0", "r1", "r2", "r3", "r4"))
    assert "delays are not used" in said(found)


def test_an_archive_of_two_brains_needs_a_name():
    data = zipped({"a/weights.txt": "0 1\n1 0", "a/centres.txt": "x 0 0 0\ny 0 0 0", "b/weights.txt": WEIGHTS})
    assert refused(data).details["choices"] == ["a/weights.txt", "b/weights.txt"]
    assert (read(data, name="a/weights.txt").labels, read(data, name="b/weights.txt").size) == (("x", "y"), 5)


STRICT = [
    ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
    (
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    ),
    ("<workbook ", '<workbook conformance="strict" '),
]
RENAMED = [("workbook.xml", "book2.xml")]


@pytest.mark.parametrize("changes", [STRICT, RENAMED, STRICT + RENAMED], ids=["strict", "renamed", "both"])
def test_other_kinds_of_workbook(changes):
    found = read(edited(workbook(K=[list("abcde"), *K.tolist()]), *changes))
    assert (matrix_of(found).tolist(), found.labels) == (K.tolist(), tuple("abcde"))


def formula(cell, computed):
    data = edited(workbook(K=[[0, "=1/2"], [1, 0]]), ('<c r="B1"><f>1/2</f><v /></c>', cell))
    return edited(data, (' fullCalcOnLoad="1"', "")) if computed else data


def test_only_formulas_that_were_computed_are_read():
    for cell in ('<c r="B1"><f>1/2</f><v>0</v></c>', '<c s="0" r="B1"><f t="array" ref="B1">1/2</f><v>0</v></c>'):
        assert "cell B1" in refused(formula(cell, computed=False)).message
        assert matrix_of(read(formula(cell, computed=True))).tolist() == [[0, 0], [1, 0]]
    assert "cell B1" in refused(formula('<c r="B1" t="n"><f t="shared" si="0"/></c>', computed=True)).message
    assert matrix_of(read(formula('<c r="B1"><f>1/2</f><v>0.5</v></c>', computed=False)))[0, 1] == 0.5
    assert read(workbook(K=K.tolist(), About=[["Made on", "=TODAY()"]])).size == 5


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (case("cut-short.mtx"), "10 values but has 8"),
        (case("uncomputed.xlsx"), "cell B1"),
        (case("one-percent.mtx").partition(b"\n")[2], "lost its first line"),
        (MARKET + "2 2 1\n1 2 1,5", "line 3.*'1 2 1,5'"),
        (MARKET + "2 2 1\n1 2.5 1", "line 3"),
        (MARKET + "2 2 1\n0 1 1", "line 3.*outside"),
        (MARKET + "2 3 1\n1 2 1", "square"),
        (MARKET, "size line"),
        (MARKET.replace("general", "generel") + "2 2 1\n1 2 1", "line 1"),
        (MARKET.replace("real", "complex") + "2 2 1\n1 2 1 1", "complex"),
        (MARKET.replace("general", "skew-symmetric") + "2 2 2\n1 2 1\n2 1 -1", "one side"),
        ("%%MatrixMarket matrix array real general\n0 0\n", "no elements"),
        (PLAIN.replace("matrix", "quaternion"), "line 2.*'quaternion'"),
        (PLAIN.replace(" 3 0", ""), "cut short"),
        (PLAIN.replace(" 3 0", " 3 0\n 1 1"), "line 7"),
        (PLAIN.replace("-2", "NA"), "row 1, column 2"),
        (octave("K", "sparse matrix", f"# nnz: 1|{SIZE}3 1 1"), "outside"),
        (str(sparse.csr_array(np.ones((9, 9)))), "left out"),
        ("5×5 sparse double matrix (10 nonzeros)\n(2,1) 3", "10 values but has 1"),
        ("(2,1) 3\n(1,2) 1 + 2i", "line 2"),
        (graphml('<hyperedge><endpoint node="a"/></hyperedge>'), "hyperedge"),
        (graphml(AB.replace('"b"', '"B"')), "'B'.*not one of"),
        (graphml('<node id="a"/>'), "Two nodes"),
        (gexf('<edge source="0" target="1" start="3"/>'), "with time"),
        (zipped({"weights.txt": WEIGHTS, "centres.txt": "r0 0 0 0"}), "centres.txt.*1 region"),
        (zipped({"weights.txt": "1 2 3\n2 1 3"}), "weights.txt.*square"),
        (zipped({"tract_lengths.txt": WEIGHTS}), "no weights.txt"),
        ("digraph G {\n1 -> 2\n2 -> 1 }", "Graphviz"),
        ("DL n=2\ndata:\n0 1\n1 0", "UCINET"),
        ("nodedef>name\na\nb\nedgedef>node1,node2\na,b", "GDF"),
        ("c ring\np sp 2 1\na 1 2 5", "DIMACS"),
        (b"Octave-1-L\0\1\0\0\0K", "Octave"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, cause):
    assert re.search(cause, refused(content).message)
