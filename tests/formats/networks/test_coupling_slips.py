"""Tables with ids, failed look-ups, slips in names, totals, units and comments."""

import re

import numpy as np
import pytest
from coupling_files import CASES, links, matrix_of, read, refused, said, workbook

from netphase_core.formats.build import network

HEADER = "source,target,weight\n"
RING = "hub,left,1\nleft,tip,2\ntip,hub,3\nhub,tip,4\n"
LINKS = {("hub", "left"): 1, ("left", "tip"): 2, ("tip", "hub"): 3, ("hub", "tip"): 4}
M = [[0, 0.5, 2], [1.5, 0, 0], [4, 2, 0]]
PLAIN = "0,0.5,2\n1.5,0,0\n4,2,0\n"
SIDE = "a,0,0.5,2\nb,1.5,0,0\nc,4,2,0\n"


def ring(a, b, c):
    return f"{HEADER}{b},{c},2\n{a},{b},1\n{c},{a},3\n"


@pytest.mark.parametrize(
    "ids",
    [
        ("400000011", "500000022", "600000033"),
        ("10349", "10350", "10351"),
        ("0", "500", "90000"),
        ("101", "102", "103"),
        ("0042", "0077", "0099"),
        ("720575940621039145", "720575940621039146", "720575940621039147"),
    ],
)
def test_sparse_numbers_are_names(ids):
    found = read(ring(*ids))
    assert (found.labels, matrix_of(found).tolist()) == (ids, [[0, 0, 3], [1, 0, 0], [0, 2, 0]])
    pairs = np.array([[int(a), int(b)] for a, b in zip(ids, ids[1:] + ids[:1], strict=True)])
    assert network(pairs).groups[0].labels == tuple(str(int(each)) for each in ids)


def test_numbers_that_are_positions():
    assert read((CASES / "neuron-ids.csv").read_bytes()).labels == ("400000011", "500000022", "600000033")
    assert [read(ring(*ends)).size for ends in [(0, 1, 2), (1, 2, 3), (1, 2, 7)]] == [3, 3, 7]
    assert (read(ring(20, 30, 40), first_index=0).size, read(ring(20, 30, 40), size=50).size) == (41, 50)
    assert read("row,col,value\n20,30,1\n").size == 30
    assert "lost its last digits" in refused(ring("7.20576E+17", "7.20577E+17", "7.20578E+17")).message


@pytest.mark.parametrize(
    "mark",
    [
        "#N/A",
        "#REF!",
        "#NAME?",
        "#NULL!",
        "#SPILL!",
        "#NV",
        "#BEZUG!",
        "Err:502",
        "NA",
        "NaN",
        "<NA>",
        "NULL",
        "None",
        "\\N",
    ],
)
def test_a_failed_look_up_is_no_element(mark):
    for separator in (",", ";", " ", "\t", ", "):
        for row, column in ((f"{mark},hub,5\n", 1), (f"hub,{mark},5\n", 2)):
            for text, line in ((HEADER + row + RING, 2), (HEADER + RING + row, 6), (row + RING, 1), (RING + row, 5)):
                message = refused(text.replace(",", separator)).message
                assert re.search(rf"line {line}: .*column {column} is {re.escape(repr(mark))}", message), (
                    text,
                    separator,
                )


def test_a_failed_look_up_in_a_sheet_names_its_cell():
    rows = [[None, "from", "to", "w"], [None, "Na", "K", 1], [None, "K", "#N/A", 2]]
    assert "cell C3" in refused(workbook(Links=rows)).message
    assert read(workbook(Links=[*rows[:2], [None, "K", "Na", 2]])).labels == ("Na", "K")
    assert "line 3" in refused((CASES / "failed-lookup.csv").read_bytes()).message


@pytest.mark.parametrize("slip", ["Hub", "HUB", "hub.", "ｈｕｂ", "hub\u200b"])
def test_nearly_the_same_names(slip):
    text = HEADER + RING.replace("tip,hub", f"tip,{slip}")
    error = refused(text)
    assert f"line 4: {slip!r} and 'hub'" in error.message
    assert error.details["option"] == "merge_names"
    assert links(read(text, merge_names=True)) == LINKS
    assert read(text, merge_names=False).size == 4


def test_names_that_differ_on_purpose_are_kept_with_a_note():
    assert "'A' and 'a'" in said(read(HEADER + "A,a,1\nA,b,2\n"))
    found = read(HEADER + RING + RING.upper())
    assert (found.size, "'hub' and 'HUB'" in said(found)) == (6, True)


def test_columns_are_matched_to_rows_in_any_case():
    assert matrix_of(read(",C,A,B\na,2,0,0.5\nb,0,1.5,0\nc,0,4,2\n")).tolist() == M


@pytest.mark.parametrize("separator", [",", ";", " ", "\t"])
def test_a_row_that_starts_like_a_comment(separator):
    for row in ("#C,hub,2", "%C,hub,2", "# tip,left,2"):
        found = read((HEADER + row + "\n" + RING).replace(",", separator))
        assert (links(found), "line 2" in said(found)) == (LINKS, True)
    found = read((HEADER + "#C,hub,2\n" + RING + "tip,#C,5\n").replace(",", separator))
    assert links(found) == LINKS | {("#C", "hub"): 2, ("tip", "#C"): 5}
    assert "Skipped" not in said(read((HEADER + "# checked\n" + RING).replace(",", separator)))


@pytest.mark.parametrize("half", [np.triu, np.tril])
def test_a_one_sided_matrix_offers_the_symmetric_reading(half):
    whole = np.add(M, np.transpose(M)) + np.eye(3) / 2
    text = "\n".join(" ".join(map(str, row)) for row in half(whole))
    assert np.array_equal(matrix_of(found := read(text)), half(whole))
    assert "--undirected" in said(found)
    assert np.array_equal(matrix_of(read(text, undirected=True)), whole)
    assert "--undirected" not in said(read(text, undirected=False)) + said(read(PLAIN))


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("text", "note"),
    [
        (",a,b,c\n" + SIDE + "Total,5.5,2.5,2\n", "totals"),
        (",a,b,c\n" + SIDE + "Sum:,5.5,2.5,2\nMean,1.8,0.8,0.7\n\nSource: ours\n", "totals"),
        (SIDE + "TOTAL,5.5,2.5,2\n", "totals"),
        (",1,2,3\n1,0,0.5,2\n2,1.5,0,0\n3,4,2,0\nTotal,5.5,2.5,2\n", "totals"),
        (",a,b,c,Total\na,0,0.5,2,2.5\nb,1.5,0,0,1.5\nc,4,2,0,6\n", "'Total'"),
        (",a,b,c,Sum\na,0,0.5,2,2.5\nb,1.5,0,0,1.5\nc,4,2,0,6\nSum,5.5,2.5,2,10\n", "totals"),
        ("a,b,c,Sum\n0,0.5,2,2.5\n1.5,0,0,1.5\n4,2,0,6\n", "'Sum'"),
        (PLAIN + "5.5,2.5,2\n", "totals"),
        ("a,b,c\n" + PLAIN + "5.5,2.5,2\n", "totals"),
        ("0,0.5,2,2.5\n1.5,0,0,1.5\n4,2,0,6\n", "totals"),
        ("cell,a,b,c\n,nS,nS,nS\n" + SIDE, "units"),
        ("cell,c,a,b\nunit,1/s,1/s,1/s\na,2,0,0.5\nb,0,1.5,0\nc,0,4,2\n", "units"),
        ("a,b,c\n-,-,-\n" + PLAIN, "units"),
        (PLAIN.replace("\n", ",checked\n"), "comments"),
        ("0,0.5,2,\n1.5,0,0,from the second run\n4,2,0,\n", "comments"),
        ("Ring\n0,0.5,2,hub\n1.5,0,0\n4,2,0,see 2\n", "comments"),
        ("a,b,c,remark\n" + PLAIN.replace("\n", ",ok\n"), "comments"),
    ],
)
def test_what_surrounds_a_matrix_is_left_out_with_a_note(text, note, separator):
    found = read(text.replace(",", separator))
    assert matrix_of(found).tolist() == M
    assert note in said(found)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + RING + "Total,,10\n",
        HEADER + RING + ",Sum,10\n",
        HEADER + RING + "Total,Total,10\n",
        HEADER + ",,nS\n" + RING,
        HEADER + "-,-,[1/s]\n" + RING,
        HEADER + "name,name,nS\n" + RING,
    ],
)
def test_what_surrounds_an_edge_list_is_left_out_with_a_note(text):
    assert (links(found := read(text)), "Left out line" in said(found)) == (LINKS, True)


def test_elements_may_have_the_names_of_totals_and_units():
    assert read(HEADER + RING + "sum,hub,1\n").size == 4
    assert read(HEADER + "A,V,1\nV,A,2\n").labels == ("A", "V")
    assert read(SIDE.replace("c", "all")).labels == ("a", "b", "all")
    assert read((",a,b,c\n" + SIDE).replace("c", "SuM")).labels == ("a", "b", "SuM")
    assert matrix_of(read("a,b,c\n-,-,-\n1,-,2\n3,4,-\n")).tolist() == [[0, 0, 0], [1, 0, 2], [3, 4, 0]]


def test_totals_without_names_that_leave_a_square_get_a_note():
    assert "sums of the others" in said(read("0,0.5,2,2.5\n1.5,0,0,1.5\n4,2,0,6\n5.5,2.5,2,10\n"))


def test_a_row_too_many_is_named():
    assert "line 3" in refused(",a,b,c\na,0,0.5,2\nx,-,-,-\nb,1.5,0,0\nc,4,2,0\n").message
    assert "number 5" in refused(",a,b,c\n" + SIDE + "in-degree,2,2,1\n").message
