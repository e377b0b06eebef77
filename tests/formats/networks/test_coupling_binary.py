"""Workbooks, NumPy and MATLAB files, graphs, and objects in Python."""

import pickle

import networkx as nx
import numpy as np
import pytest
from coupling_files import matrix_of, saved, workbook
from scipy import io as matlab
from scipy import sparse

from netphase_core.errors import NetphaseError
from netphase_core.formats.build import network
from netphase_core.formats.load import read_file
from netphase_core.study.document import to_document

K = np.array([[0, 1.234, -0.25], [1e-05, 0, 0], [0, 2, 0]])
NAMES = ("Größe", "<b>", "=1+1")
EDGES = [(int(j), int(i), float(K[i, j])) for i, j in np.argwhere(K)]


def graph(names=range(3), attribute="weight"):
    result = nx.DiGraph()
    result.add_nodes_from(names)
    result.add_weighted_edges_from([(names[j], names[i], w) for j, i, w in EDGES], weight=attribute)
    return result


def graph_file(write, content):
    return saved(lambda file: write(content, file))


FILES = {
    "npy": lambda: saved(np.save, K),
    "npy by columns": lambda: saved(np.save, np.asfortranarray(K.astype(">f8"))),
    "npy of edges": lambda: saved(np.save, np.array(EDGES)),
    "npz": lambda: saved(np.savez_compressed, K=K, seed=3, currents=np.ones(3), extra=np.array([{}])),
    "npz of pairs": lambda: saved(np.savez, edges=np.array(EDGES)[:, :2], weights=np.array(EDGES)[:, 2]),
    "npz of columns": lambda: saved(np.savez, **dict(zip(["source", "target", "w"], np.array(EDGES).T, strict=True))),
    **{
        f"npz {form}": lambda form=form: saved(sparse.save_npz, sparse.coo_array(K).asformat(form))
        for form in ("csr", "csc", "coo", "dia", "bsr")
    },
    "mat": lambda: saved(matlab.savemat, {"N": 3, "K": K, "note": "hello", "I": np.ones(3)}),
    "mat compressed": lambda: saved(matlab.savemat, {"N": 3, "K": K}, do_compression=True),
    "mat sparse": lambda: saved(matlab.savemat, {"K": sparse.csc_array(K)}),
    "mat struct": lambda: saved(matlab.savemat, {"net": {"N": 3, "K": K}}),
    "mat 4": lambda: saved(matlab.savemat, {"K": K}, format="4"),
    "mat 4 sparse": lambda: saved(matlab.savemat, {"K": sparse.csc_array(K)}, format="4"),
    "mtx": lambda: saved(matlab.mmwrite, sparse.coo_array(K)),
    "savetxt": lambda: saved(np.savetxt, K),
    "xlsx": lambda: workbook(K=K.tolist()),
    "xlsx with title": lambda: workbook(K=[[None, "Coupling"], [], *([None, *row] for row in K.tolist())]),
    "xlsx with remarks": lambda: workbook(About=[["Author", "Lab"], ["Lab", "Here"]], Empty=[], K=K.tolist()),
    "xlsx of text": lambda: workbook(K=[[f"{w:.5f}".replace(".", ",") for w in row] for row in K]),
    "xlsx in one column": lambda: workbook(K=[[",".join(map(str, row))] for row in K]),
    "xlsx of edges": lambda: workbook(K=[("Source", "Target", "Weight"), *EDGES]),
    "graphml": lambda: graph_file(nx.write_graphml, graph()),
    "graphml utf-16": lambda: graph_file(nx.write_graphml, graph(attribute="g")).decode().encode("utf-16"),
    "gml": lambda: graph_file(nx.write_gml, graph(attribute="value")),
    "gml typed": lambda: graph_file(nx.write_gml, graph()).replace(b"1.E-05", b"1e-5"),
    "edgelist": lambda: graph_file(nx.write_edgelist, graph()),
    "weighted edgelist": lambda: graph_file(nx.write_weighted_edgelist, graph()),
}
NAMED_FILES = {
    "npz": lambda: saved(np.savez, K=K, names=NAMES),
    "mat cells": lambda: saved(matlab.savemat, {"K": K, "names": np.array(NAMES, dtype=object)}),
    "mat characters": lambda: saved(matlab.savemat, {"K": K, "names": NAMES}),
    "graphml": lambda: graph_file(nx.write_graphml, graph(NAMES)),
    "gml": lambda: graph_file(nx.write_gml, graph(NAMES)),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_format_gives_the_same_matrix_whatever_the_file_is_called(kind):
    found = read_file(FILES[kind](), "upload")
    assert np.array_equal(matrix_of(found), K)
    assert found.labels == ()


@pytest.mark.parametrize("kind", NAMED_FILES)
def test_names_are_kept(kind):
    found = read_file(NAMED_FILES[kind](), "upload")
    assert np.array_equal(matrix_of(found), K)
    assert found.labels == NAMES


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_gives_a_network_or_an_input_error(kind):
    data, chance = FILES[kind](), np.random.default_rng(0)
    kinds = set()
    for trial in range(20):
        broken = np.frombuffer(data, np.uint8).copy()
        broken[chance.integers(len(data), size=3)] = chance.integers(256, size=3)
        try:
            read_file(broken.tobytes()[: len(data) // 2 if trial % 4 == 0 else None], "upload")
        except NetphaseError as error:
            kinds.add(error.kind)
    assert kinds == {"input"}


@pytest.mark.parametrize(
    "data",
    [
        saved(np.savez, A=K.T, B=K),
        saved(matlab.savemat, {"A": K.T, "B": K}),
        workbook(A=K.T.tolist(), B=K.tolist()),
        b"graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] %s ]"
        % " ".join(f"edge [ source {j} target {i} A 1 B {w} ]" for j, i, w in EDGES).encode(),
    ],
    ids=["npz", "mat", "xlsx", "gml"],
)
def test_several_candidates_need_a_name(data):
    with pytest.raises(NetphaseError) as caught:
        read_file(data, "upload")
    assert caught.value.details == {"option": "name", "choices": ["A", "B"]}
    assert np.array_equal(matrix_of(read_file(data, "upload", name="B")), K)
    with pytest.raises(NetphaseError, match="'C'"):
        read_file(data, "upload", name="C")


def test_graphml_defaults_parallel_edges_and_undirected_links():
    text = """<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"><default>0.5</default></key>
    <graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="alone"/>
    <edge source="a" target="b"/><edge source="b" target="a"><data key="w">2</data></edge><edge source="a" target="a"/>
    </graph></graphml>"""
    assert matrix_of(read_file(text.encode(), "g.xml")).tolist() == [[0.5, 2.5, 0], [2.5, 0, 0], [0, 0, 0]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(np.save, np.array([{}])), "pickled"),
        (saved(np.savez, K=np.array([{}])), "pickled"),
        (pickle.dumps(K), "pickle"),
        (saved(np.save, np.ones((2, 5))), "square.*2 x 5"),
        (saved(np.save, np.ones(4)), "square"),
        (saved(np.save, K * 1j), "complex"),
        (saved(np.save, K + np.diag([0, np.nan, 0])), "row 2, column 2"),
        (saved(matlab.savemat, {"note": "hello"}), "no matrix"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "xlsx"),
        (workbook(K=[[0, "=1/2"], [1, 0]]), "formula in cell B1"),
        (workbook(K=[[0, 0.5], ["x", 0], [1, 2, 3, 4]]), "sheet 'K'"),
        (workbook(K=[]), "empty"),
        (b"<?xml version='1.0'?><html/>", "not GraphML"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(NetphaseError, match=cause):
        read_file(data, "upload")


@pytest.mark.parametrize(
    "coupling",
    [
        K,
        K.tolist(),
        sparse.csr_matrix(K),
        sparse.lil_array(K),
        graph(),
        nx.DiGraph([(j, i, {"weight": w}) for j, i, w in EDGES]),
    ],
)
def test_objects_in_python(coupling):
    assert to_document(network(coupling))["coupling"][0]["matrix"] == K.tolist()


def test_a_network_takes_a_file_and_its_own_equations(tmp_path):
    np.save(tmp_path / "k.npy", K.T)
    study = network(
        tmp_path / "k.npy",
        options={"transpose": True},
        equations="θ' = ω",
        parameters={"ω": np.linspace(1, 2, 3)},
        angles=["θ"],
        terms={"θ": "sin(θ_j - θ_i - lag)"},
        coupling_parameters={"lag": 0.1},
    )
    assert study.groups[0].parameters == {"ω": (1, 1.5, 2)}
    assert to_document(study)["coupling"][0]["matrix"] == K.tolist()
    assert network(graph(NAMES)).groups[0].labels == NAMES


@pytest.mark.parametrize("coupling", [[[0, 1], [1]], 3, {"a": 1}, np.ones((2, 2, 2)), np.zeros((0, 0)), nx.Graph()])
def test_objects_that_are_no_network(coupling):
    with pytest.raises(NetphaseError, match=r"^coupling: "):
        network(coupling)
