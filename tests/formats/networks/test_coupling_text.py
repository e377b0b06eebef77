"""Matrices and edge lists as people type, paste and export them."""

import numpy as np
import pytest
from coupling_files import matrix_of

from netphase_core.errors import NetphaseError
from netphase_core.formats.load import read_file

K = [[0, 0.5, -0.25], [1.5, 0, 0], [0, 2, 0]]
NAMES = ("a", "b", "c")
CLEAN = "0,0.5,-0.25\n1.5,0,0\n0,2,0\n"
NAMED = ",a,b,c\na,0,0.5,-0.25\nb,1.5,0,0\nc,0,2,0\n"
EDGES = "1,2,1.5\n2,1,0.5\n3,1,-0.25\n2,3,2\n"
NAMED_EDGES = "a,b,1.5\nb,a,0.5\nc,a,-0.25\nb,c,2\n"
HEADED = "source,target,weight\n" + EDGES


def read(text, **options):
    return read_file(text.encode(), "coupling.txt", **options)


def german(text, separator=";"):
    return text.replace(",", separator).replace(".", ",")


def quoted(text, separator=","):
    return "".join('"' + line.replace(separator, f'"{separator}"') + '"\n' for line in text.splitlines())


DIALECTS = {
    "comma": lambda text: text,
    "tab": lambda text: text.replace(",", "\t"),
    "space": lambda text: text.replace(",", "   "),
    "comma and space": lambda text: text.replace(",", ", "),
    "semicolon": lambda text: text.replace(",", ";"),
    "bar": lambda text: text.replace(",", "|"),
    "decimal comma": german,
    "tab and decimal comma": lambda text: german(text, "\t"),
    "space and decimal comma": lambda text: german(text, " "),
    "quoted": quoted,
    "quoted decimal comma": lambda text: quoted(german(text), ";").replace(";", ","),
    "trailing comma": lambda text: text.replace("\n", ",\n"),
    "trailing semicolon": lambda text: german(text).replace("\n", ";\n"),
    "margin": lambda text: "".join(f",,{line},,\n" for line in text.splitlines()),
    "true minus": lambda text: text.replace("-", "−"),
}
SURROUNDINGS = {
    "none": "{}",
    "title": "Coupling\n{}",
    "wordy title": "Coupling strengths of the ring\n\n{}",
    "title with numbers": "Network 2, measured in 2024\n{}",
    "title of three words": "Ring of 3\n{}",
    "title on the direction": "Rows are targets, columns are sources\n{}",
    "comment on the direction": "# row = target, column = source\n{}",
    "title with a formula": "Weights K[i][j] (N = 3); unit: 1/s\n{}",
    "title that starts with a number": "3 cells\n{}",
    "title that names the direction": "Coupling from source to target\n{}",
    "title set apart": "Ring of 3\n\n{}",
    "metadata": "Experiment 12\nDate,2024-01-02\n\n{}",
    "comments": "# rows are targets\n% and so on\n{}# end\n",
    "footer": "{}\nSource: our own lab notebook\n",
}
TABLES = {
    "plain": (CLEAN, ()),
    "named": (NAMED, NAMES),
    "corner": ("cell" + NAMED, NAMES),
    "header": ("a,b,c\n" + CLEAN, NAMES),
    "index": (NAMED.partition("\n")[2], NAMES),
    "no corner": (NAMED[1:], NAMES),
    "pandas": (",0,1,2\n0,0,0.5,-0.25\n1,1.5,0,0\n2,0,2,0\n", ()),
    "pandas without index": ("0,1,2\n" + CLEAN, ()),
    "pandas without header": ("0,0,0.5,-0.25\n1,1.5,0,0\n2,0,2,0\n", ()),
    "R": (",V1,V2,V3\n1,0,0.5,-0.25\n2,1.5,0,0\n3,0,2,0\n", ()),
    "shuffled columns": (",c,a,b\na,-0.25,0,0.5\nb,0,1.5,0\nc,0,0,2\n", NAMES),
    "edges": (EDGES, ()),
    "edges from 0": ("1,0,0.5\n0,1,1.5\n2,0,-0.25\n1,2,2\n", ()),
    "edges with header": (HEADED, ()),
    "edges with other header": ("i,j,K\n" + EDGES, ()),
    "target first": ("Weight,To,From\n1.5,2,1\n0.5,1,2\n-0.25,1,3\n2,3,2\n", ()),
    "named edges": (NAMED_EDGES, NAMES),
    "named edges with header": ("pre,post,w\n" + NAMED_EDGES, NAMES),
    "named edges with other header": ("first,second,amount\n" + NAMED_EDGES, NAMES),
    "pandas edges": (",source,target,weight\n0,1,2,1.5\n1,2,1,0.5\n2,3,1,-0.25\n3,2,3,2\n", ()),
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_table_in_every_dialect_gives_the_clean_matrix(table, dialect):
    text, labels = TABLES[table]
    text = DIALECTS[dialect](text)
    for name, around in SURROUNDINGS.items():
        for spaced in (text, text.replace("\n", "\n\n")):
            found = read(around.format(spaced))
            assert matrix_of(found).tolist() == K, name
            assert found.labels == labels, name


@pytest.mark.parametrize(
    "text",
    [
        "[0 0.5 -0.25; 1.5 0 0; 0 2 0]",
        "0 0.5 -0.25; 1.5 0 0; 0 2 0",
        "0, 0.5, -0.25;\n1.5, 0, 0;\n0, 2, 0",
        "N = 3;\nK = [0, .5, -.25; ...\n 1.5, 0, 0; % second row\n 0, 2, 0];",
        "K = [\n  0 0.5 ...\n -0.25\n  1.5 0 0\n  0 2 0\n];",
        "K = 0.5*[0 1 -1/2; 3 0 0; 0 4 0];",
        "K =\n\n         0    0.5000   -0.2500\n    1.5000         0         0\n         0    2.0000         0\n",
        "K =\n\n 1.0e-01 *\n\n Columns 1 through 2\n\n 0 5\n 15 0\n 0 20\n\n Column 3\n\n -2.5\n 0\n 0\n",
        "K = np.array([[0, 0.5, -0.25],\n  [1.5, 0, 0],\n  [0, 2, 0]], dtype=np.float64)",
        "[[ 0.    0.5\n  -0.25]\n [ 1.5   0.    0.  ]\n [ 0.    2.    0.  ]]",
        "[0, 0.5, -0.25],\n[1.5, 0, 0],\n[0, 2, 0],",
        "{{0, 0.5, -0.25}, {1.5, 0, 0}, {0, 2, 0}}",
        "0 & 0.5 & -0.25 \\\\\n1.5 & 0 & 0 \\\\\n0 & 2 & 0",
        "Coupling\n0 & 0.5 & -0.25 \\\\\n1.5 & 0 & 0 \\\\\n0 & 2 & 0 \\\\\n",
        "0 & 0.5 & -0.25\n1.5 & 0 & 0\n0 & 2 & 0",
        r"$K = \begin{pmatrix} 0 & \frac{1}{2} & -2.5 \times 10^{-1} \\ 1{,}5 & 0 & 0 \\[2pt] 0 & 2 & 0 \end{pmatrix}$",
        "\\begin{equation}\nK_{ij} = \\left(\n\\begin{array}{rrr}\n0 & \\phantom{-}0.5 & $-$0.25 \\\\ \\hline\n"
        "1.5 & 0 & 0 \\\\\n0 & 2 & 0 \\\\\n\\end{array}\n\\right).\n\\label{eq:K}\n\\end{equation}",
        r"K = \frac{1}{4} \begin{bmatrix} 0 & 2 & -1 \\ 6 & 0 & 0 \\ 0 & 8 & 0 \end{bmatrix}",
        r"\begin{tabular}{l|rrr} & a & b & c \\ \hline a & 0 & 0.5 & -0.25 \\"
        r" b & 1.5 & 0 & 0 \\ c & 0 & 2 & 0\end{tabular}",
        "|   | a | b | c |\n|---|--:|--:|--:|\n| a | 0 | 0.5 | -0.25 |\n| b | 1.5 | 0 | 0 |\n| c | 0 | 2 | 0 |",
        "     [,1] [,2]  [,3]\n[1,]  0.0  0.5 -0.25\n[2,]  1.5  0.0  0.00\n[3,]  0.0  2.0  0.00",
        "sep=;\n0;0,5;-0,25\n1,5;0;0\n;;\n0;2;0",
        '"0,0.5,-0.25"\n"1.5,0,0"\n"0,2,0"',
        "0\t\t0.5\t-0.25\n1.5\t0\t0\n0\t\t2\t\t0",
        "0 0.5\t-0.25\n1.5 0\t0\n0 2\t0",
        "0,\t0.5,\t-0.25\n1.5,\t0,\t0\n0,\t2,\t0",
        "0\xa00.5\xa0–0.25\n1.5D+00 0 0\n0 +2 0",
        ",0.5,-0.25\n1.5,,0\n0,2,",
        "NaN 0.5 -0.25\n1.5 - 0\n0 2 NaN",
        ",a,b,c\na,,0.5,-0.25\nb,1.5,,\nc,,2,",
        "from\\to,a,b,c\na,0,1.5,0\nb,0.5,0,2\nc,-0.25,0,0",
        ",a,b,c,Total\na,0,0.5,-0.25,0.25\nb,1.5,0,0,1.5\nc,0,2,0,2\nTotal,1.5,2.5,-0.25,3.75",
        "b,id,a,c,remark\n0.5,a,0,-0.25,new\n0,b,1.5,0\n2,c,0,0,old",
        "c,b,a,\n-0.25,0.5,0,a\n0,0,1.5,b\n0,2,0,c",
        ",a,b,c,remark\na,0,0.5,-0.25,new\nb,1.5,0,0,new\nc,0,2,0,old",
        "0 0.5 -0.25; ...\n1.5 0 0; ...\n0 2 0",
        "0 1 2 3\n1 0 0.5 -0.25\n2 1.5 0 0\n3 0 2 0",
        "0 1 {'weight': 1.5}\n1 0 {'weight': 0.5}\n2 0 {'weight': np.float64(-0.25)}\n1 2 {'weight': 2}",
        "[(1, 2, 1.5), (2, 1, 0.5), (3, 1, -0.25), (2, 3, 2)]",
        "Edge list (source, target, weight)\nsource,target,weight\n" + EDGES,
        "Ring of 3\n\na b 1.5\nb a 0.5\nc a -0.25\nb c 2",
        "a -> b 1.5\nb -> a 0.5\nc -> a -0.25\nb -> c 2",
        "# target source weight\n2 1 1.5\n1 2 0.5\n1 3 -0.25\n3 2 2",
        "1.0e+00 2.0e+00 1.5\n2.0e+00 1.0e+00 0.5\n3.0e+00 1.0e+00 -0.25\n2.0e+00 3.0e+00 2",
        "Source,Target,Type,Id,Label,Weight\n1,2,Directed,0,,1.5\n2,1,Directed,1,,0.5\n3,1,Directed,2,,-0.25\n2,3,,3,,2",
        "cell 1\tcell 2\t1.5\ncell 2\tcell 1\t0.5\ncell 3\tcell 1\t-0.25\ncell 2\tcell 3\t2",
        "left arm,right arm,1.5\nright arm,left arm,0.5\nthe big toe,left arm,-0.25\nright arm,the big toe,2",
        ",0,1,2\n0,1,2,1.5\n1,2,1,0.5\n2,3,1,-0.25\n3,2,3,2",
        "1,2,1\n1,2,0.5\n2,1,0.5\n3,1,-0.25\n2,3,2",
        "%%MatrixMarket matrix coordinate real general\n%\n3 3 4\n1 2 0.5\n1 3 -0.25\n2 1 1.5\n3 2 2",
        "# name: K\n# type: sparse matrix\n# nnz: 4\n# rows: 3\n# columns: 3\n1 2 0.5\n1 3 -0.25\n2 1 1.5\n3 2 2",
        "# name: K\n# type: matrix\n# rows: 3\n# columns: 3\n 0 0.5 -0.25\n 1.5 0 0\n 0 2 0",
    ],
)
def test_pasted_and_exported_forms(text):
    assert matrix_of(read(text)).tolist() == K


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    found = read_file(NAMED.replace("a", "Größe").replace("\n", line_end).encode(encoding), "k.csv")
    assert (matrix_of(found).tolist(), found.labels) == (K, ("Größe", "b", "c"))


def test_a_name_is_one_element_however_its_accent_is_stored():
    data = "Zoë,b,1\nb,Zoe\u0308,2\n".encode() + b"Zo\xc3\xab,Zo\xeb,3"
    assert matrix_of(read_file(data, "k.csv")).tolist() == [[3, 2], [1, 0]]


@pytest.mark.parametrize(("name", "encoding"), [("ニューロン", "cp932"), ("клетка", "cp1251")])
def test_other_code_pages_are_guessed_aloud(name, encoding):
    found = read_file(NAMED.replace("a", name).encode(encoding), "k.csv")
    assert found.labels[0] == name
    assert encoding in found.notes[-1]


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("0 1\n1 0", [[0, 1], [1, 0]]),
        ("0,1,1\n1,0,1\n1,1,0", 1 - np.eye(3)),
        ("1,1,1\n1,1,1\n1,1,1", np.ones((3, 3))),
        ("1 2 3\n4 5 6\n7 8 9", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        ("0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0", np.abs(np.subtract.outer(range(4), range(4)))),
        ("1,2,0.5", [[0, 0], [0.5, 0]]),
        ("0,1,0.5\n1,0,0.25", [[0, 0.25], [0.5, 0]]),
        ("1 2\n2 3\n3 1", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ("x y\ny z\nz x", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
        ("from,to\nx,y", [[0, 0], [1, 0]]),
        ("node1,node2\nx,y\ny,x", [[0, 1], [1, 0]]),
        ("source,target,weight\n1,2,5\n2,3,6\n3,1,7", [[0, 0, 7], [5, 0, 0], [0, 6, 0]]),
        ("x,y,5\ny,z,6\nz,x,7", [[0, 0, 7], [5, 0, 0], [0, 6, 0]]),
        ("source,target,type\n1,2,Undirected", [[0, 1], [1, 0]]),
        (",pre,post\npre,0,2\npost,3,0", [[0, 2], [3, 0]]),
        (",10,20\n10,0,2\n20,3,0", [[0, 2], [3, 0]]),
        ("0;1,234\n2,345;0", [[0, 1.234], [2.345, 0]]),
        ("0;1.234,5\n2.000;0", [[0, 1234.5], [2000, 0]]),
        ('0,"1,234.5"\n"2,000",0', [[0, 1234.5], [2000, 0]]),
        ("FALSE,TRUE\nTRUE,FALSE", [[0, 1], [1, 0]]),
    ],
)
def test_small_tables_that_could_be_taken_for_something_else(text, matrix):
    assert np.array_equal(matrix_of(read(text)), matrix)


@pytest.mark.parametrize(
    ("text", "option", "value", "matrix"),
    [
        ("1,2,5\n2,3,6\n3,1,7", "layout", "edges", [[0, 0, 7], [5, 0, 0], [0, 6, 0]]),
        ("1,2,5\n2,3,6\n3,1,7", "layout", "matrix", [[1, 2, 5], [2, 3, 6], [3, 1, 7]]),
        ("0\t1,234\n2\t0", "decimal", ",", [[0, 1.234], [2, 0]]),
        ("0\t1,234\n2\t0", "decimal", ".", [[0, 1234], [2, 0]]),
        ("0\n1 0\n2 3 0", "undirected", True, [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
        ("0,1,2\n,0,3\n,,0", "undirected", False, [[0, 1, 2], [0, 0, 3], [0, 0, 0]]),
        ("from,to,gap,chem\n1,2,3,4", "name", "chem", [[0, 0], [4, 0]]),
        ("0,1,2\n1,2,0.5\n2,1,0.25\n1,1,3.0\n2,2,4.0", "header", True, [[3, 0.25], [0.5, 4]]),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(text, option, value, matrix):
    with pytest.raises(NetphaseError) as caught:
        read(text)
    assert caught.value.details["option"] == option
    assert value in caught.value.details["choices"]
    assert matrix_of(read(text, **{option: value})).tolist() == matrix


def test_options_and_notes():
    assert matrix_of(read(CLEAN, transpose=True)).T.tolist() == K
    assert "rows are targets" in read(CLEAN).notes[0]
    shifted = read(EDGES, first_index=0, size=5)
    assert matrix_of(shifted)[1:4, 1:4].tolist() == K
    assert "No link touches 2 elements." in shifted.notes
    assert read("# x,y,z\n" + CLEAN).labels == ("x", "y", "z")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        ("# only this", "no matrix"),
        ("hello world", "neither a study nor"),
        ("Dear colleague,\nhere is the file that you asked for.\nBest wishes", "coupling.txt"),
        ("0,0.5,1,2\n1,0,1,2", "square.*2 rows and 4 columns"),
        ("0,0.5,0.1\n0.2,0,0.3", "square"),
        ("0,1,0\n1,0,1", "square"),
        ("0,1,1,1\n1,0,1\n1,1,0,1\n1,1,1,0", "line 2.*3 weights"),
        ("0,0.5,0.1\n0.2,0\n0.1,0.2,0", "line 2.*2 weights"),
        ("0,0.5,0.1\n0.2,0,0.3\n0.1,0.2", "line 3.*2 weights"),
        ("0,0,5,1,2\n1,0,0,1\n1,1,0,1\n1,1,1,0", "commas both"),
        (CLEAN.replace("1.5", "1.5x"), "line 2.*'1.5x' in column 1"),
        (CLEAN.replace("0.5", "oops"), "line 1.*'oops'"),
        (CLEAN.replace("0.5", "inf"), "line 1.*'inf'"),
        (CLEAN.replace("0.5", "1e999"), "line 1.*'1e999'"),
        (CLEAN.replace("0.5", "NaN"), "line 1.*Column 2 holds 'NaN'"),
        (CLEAN.replace("0.5", ""), "line 1.*Column 2 is empty"),
        (CLEAN.replace("1.5", "#REF!"), "line 2.*#REF"),
        (CLEAN.replace("1.5", "__import__('os')"), "line 2"),
        (",,,\n1,,,\n,1,,\n,,1,", "Write 0"),
        (",a,b,c\nb,0,1,2\na,1,0,3\nx,1,1,0", "'x'"),
        (EDGES.replace("1.5", "x"), "line 1.*'x'"),
        (NAMED_EDGES.replace("1.5", "x"), "line 1.*'x'"),
        (NAMED_EDGES.replace(",1.5", ""), "line 1"),
        (NAMED_EDGES.replace(",2\n", "\n"), "line 4"),
        (HEADED.replace("3,1", "3.5,1"), "line 4.*whole number"),
        (HEADED.replace("3,1", "-3,1"), "line 4.*whole number"),
        (HEADED.replace("3,1", "3,l"), "line 4.*'l'"),
        (HEADED.replace("1.5", "1,5"), "line 2.*commas both"),
        (HEADED + "1,1000000000,1", "limit of 100,000"),
        ("source,target,weight\n", "no edges"),
        ('a,"b,1\nb,a,2', "never closed"),
        ("K = [0 1; 2 0]';", "Cannot apply"),
        ("K = g*[0 1; 2 0];", "Cannot apply 'g'"),
        ("K = [0 1; 2 0]/10;", "Cannot apply"),
        ("A = [0 1; 2 0];\nB = [0 1; 2 0];", "more than one matrix"),
        ("[[0. 1. ... 1.]\n [1. 0. ... 1.]]", "left out"),
        (r"\begin{pmatrix} 0 & 1 \\ 2 & 0 \end{pmatrix}^T", "Cannot apply"),
    ],
)
def test_a_broken_table_is_refused_with_its_place_and_cause(text, cause):
    with pytest.raises(NetphaseError, match=cause) as caught:
        read(text)
    assert caught.value.kind == "input"
