"""Blocks pasted into a table, without a browser."""

import pytest

import netphase_core as npc
from callbacks.editing import clipboard, grids, typed
from layouts.state import Values


def pasted(text, row=0, column=0):
    """The ring's matrix after the paste, and the reasons why cells were refused."""
    table = grids.grid(npc.load("ring"), "links-0")
    study, refused = grids.written(table, clipboard.block(text, row, column), Values({}, "held"))
    return grids.grid(study, "links-0").values, {cell: mark["message"] for cell, mark in refused.items()}


@pytest.mark.parametrize(
    "text",
    [
        "0\t1\r\n0.5\t0\r\n",
        "\ufeff\t1\n0,5\t\n",
        "0\t1\n\n  \n0.5\t0",
        '"0"\t"1"\n"0,5"\t"0"',
        "0;1;\n0,5;0;",
        "0,1\n0.5,0",
        "0,1,\n0.5,0,",
        ",1\n0.5,",
        '0,1\n"0,5",0',
        "0, 1\n1/2, 0",
        "0, 1\n0,5, ",
        "0|1\n0,5|0",
        "  0   1\n0,5   0",
    ],
)
def test_one_block_as_people_copy_it(text):
    matrix, refused = pasted(text)
    assert (matrix[:3, :3].tolist(), refused) == ([[0, 1, 0], [0.5, 0, -0.3], [0, 0.3, 0]], {})


def test_commas_in_a_column_mark_decimals_even_beside_a_bad_cell():
    matrix, refused = pasted("0,1\nabc\n0,25")
    assert (matrix[:3, 0].tolist(), matrix[0, 1], list(refused)) == ([0.1, 0.3, 0.25], -0.3, ["1 0"])


@pytest.mark.parametrize("text", ["1,250.5", "1.250,5", "1 250,5", "(0.125)", "0.125-", "0,3,"])
def test_a_spreadsheets_way_with_numbers_is_marked_and_never_misread(text):
    matrix, refused = pasted(text)
    assert (matrix[0, :2].tolist(), list(refused)) == ([0, -0.3], ["0 0"])
    assert text in refused["0 0"]


def test_brackets_are_doubted_only_round_a_bare_number():
    with pytest.raises(npc.NetphaseError, match=r"Write 0,5 or -0,5\."):
        typed.numbers("1; (0,5)")
    assert typed.numbers("(-0,5); (1/4)") == [-0.5, 0.25]


def test_only_filled_cells_need_room():
    assert pasted("1\t\t\n\t\t\n", 9, 9)[0][9, 9] == 1
    with pytest.raises(npc.NetphaseError, match="room for 1 x 1"):
        pasted("1\t\t2", 9, 9)
