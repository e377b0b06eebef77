"""What pandas, SciPy and networkx write, and text that passes for data."""

import io
import struct
import zlib
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
import scipy.io
from coupling_files import matrix_of
from scipy import sparse

from netphase_core.errors import NetphaseError
from netphase_core.formats.build import network
from netphase_core.formats.load import read_file
from netphase_core.study.document import to_document

K = [[0, 0, 3], [1, 0, 0], [0, 2, 0]]
RING = "a b 1\nb c 2\nc a 3\n"
LATEX = "0 & 0 & 3 \\\\\n1 & 0 & 0 \\\\\n0 & 2 & 0 \\\\\n"
SAME = {
    "phrase above edges": "Ring of 3\nMeasured in 2024\n" + RING,
    "phrase below edges": RING + "Saved in 2024\n",
    "size above a matrix": "3\n0 0 3\n1 0 0\n0 2 0\n",
    "pivot table": "source,a,b,c\na,0,1,0\nb,0,0,2\nc,3,0,0\n",
    "pivot table by target": "target,a,b,c\na,0,0,3\nb,1,0,0\nc,0,2,0\n",
    "printed pivot table": "target a b c\nsource\na 0 1 0\nb 0 0 2\nc 3 0 0\n",
    "stacked series": "target,source,0\n2,1,1\n3,2,2\n1,3,3\n",
    "edges with an index": ",source,target,weight\n0,a,b,1\n1,b,c,2\n2,c,a,3\n",
    "edges with an index alone": "0,1,2,1\n1,2,3,2\n2,3,1,3\n3,1,1,0\n4,2,2,0\n",
    "caption with a number": "\\begin{table}\n\\caption{K for N = 3}\n\\begin{tabular}{rrr}\n"
    + LATEX
    + "\\end{tabular}",
    "size above LaTeX": "N = 3\n\\begin{pmatrix}\n" + LATEX + "\\end{pmatrix}",
    "title above LaTeX": "Weights at g = 0.5\n\\begin{pmatrix}\n" + LATEX + "\\end{pmatrix}",
    "statement above brackets": "g = 0.5\n[[0, 0, 3], [1, 0, 0], [0, 2, 0]]",
    "factor above brackets": "K = 0.5 *\n[0 0 6; 2 0 0; 0 4 0]",
    "factor above LaTeX": "K = 0.5\n\\begin{pmatrix} 0 & 0 & 6 \\\\ 2 & 0 & 0 \\\\ 0 & 4 & 0 \\end{pmatrix}",
    "long table": "\\begin{longtable}{rrr}\nE\\&I & b & c \\\\\n\\endfirsthead\nE\\&I & b & c \\\\\n\\endlastfoot\n"
    + LATEX
    + "\\end{longtable}",
}


def read(text, **options):
    return read_file(text.encode(), "coupling.txt", **options)


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


@pytest.mark.parametrize("kind", SAME)
def test_the_same_matrix(kind):
    assert matrix_of(read(SAME[kind])).tolist() == K


def test_an_element_may_have_the_name_of_a_joining_word():
    assert read("Ring of 3\nRun of 7\nx in 1\nin a 1\na in 1\ny in 1\n").labels == ("x", "in", "a", "y")


def test_a_first_edge_is_not_taken_for_the_names_of_a_matrix():
    found = read(",source,target,weight\n0,1,2,1\n1,2,3,1\n2,3,4,1\n3,4,1,1\n")
    assert np.array_equal(matrix_of(found), np.roll(np.eye(4), 1, axis=0))


@pytest.mark.parametrize(
    ("text", "option", "choice", "links"),
    [
        ("Experiment number 3\n" + RING, "header", True, 3),
        ("x y 3\n" + RING, "header", False, 4),
        ("My network\na b\nb c\nc a\n", "header", True, 3),
        ("10,20,30\n0,0,1\n1,0,0\n0,1,0\n", "header", True, 3),
        ("10,20,1\n20,30,1\n30,10,1\n", "layout", "edges", 3),
        ("0,0,1,1\n1,1,2,1\n2,2,3,1\n3,3,0,1\n", "layout", "edges", 4),
    ],
)
def test_what_reads_two_ways_needs_an_option(text, option, choice, links):
    with pytest.raises(NetphaseError) as caught:
        read(text)
    assert caught.value.details["option"] == option
    assert len(read(text, **{option: choice}).weights) == links


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("left eye bb 1\nbb cc 1\ncc dd 1\ndd bb 1\ndd left eye 1\n", "in quotes"),
        ("source,1,2,3\n0,1,0,0\n1,0,1,0\n2,0,0,1\n", "same elements"),
        (written(lambda file: nx.write_adjlist(nx.path_graph(3), file)).decode(), "adjacency lists"),
        (written(lambda file: nx.write_pajek(nx.path_graph(3), file)).decode(), "Pajek"),
    ],
    ids=lambda value: value[:14],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(NetphaseError, match=cause):
        read(text)


def test_a_symmetric_matrix_market_file_has_both_triangles():
    both = np.add(K, np.transpose(K))
    data = written(scipy.io.mmwrite, sparse.coo_array(both), symmetry="symmetric")
    assert np.array_equal(matrix_of(read_file(data, "K.mtx")), both)


def test_a_mat_file_of_version_4_in_big_endian_order():
    data = struct.pack(">5I", 1000, 3, 3, 0, 2) + b"K\0" + np.array(K, ">f8").tobytes("F")
    assert matrix_of(read_file(data, "K.mat")).tolist() == K


def test_a_compressed_variable_is_read_up_to_its_checksum():
    plain = written(scipy.io.savemat, {"K": np.array(K)})
    body = zlib.compress(plain[128:])[:-4]
    with pytest.raises(NetphaseError, match="damaged"):
        read_file(plain[:128] + struct.pack("=2I", 15, len(body)) + body, "K.mat")


class Axis(list):
    name, nlevels = None, 1


def data_frame(rows, columns, index, index_name=None):
    """As much of pandas' DataFrame as the reader uses."""
    index = Axis(index)
    index.name = index_name
    return SimpleNamespace(
        columns=Axis(columns), index=index, size=len(rows) * len(columns), to_csv=None, itertuples=lambda index: rows
    )


@pytest.mark.parametrize(
    "frame",
    [
        data_frame(K, range(3), range(3)),
        data_frame(K, [10, 20, 30], range(3)),
        data_frame(K, range(3), [10, 20, 30]),
        data_frame(np.transpose(K), "abc", "abc", "source"),
        data_frame([[1, 2, 1], [2, 3, 2], [3, 1, 3]], ["source", "target", "weight"], [7, 8, 9]),
        data_frame([["a", "b", 1], ["b", "c", 2], ["c", "a", 3]], range(3), range(3)),
    ],
)
def test_the_names_of_a_data_frame_are_never_weights(frame):
    assert to_document(network(frame))["coupling"][0]["matrix"] == K
