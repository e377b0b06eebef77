"""Lists of elements, read and written."""

import pytest

from netphase_core import NetphaseError
from netphase_core.study.elements import read_elements, write_elements


@pytest.mark.parametrize(
    ("text", "elements"),
    [
        ("5, 1 - 3;2,", [5, 1, 2, 3]),
        ("2 TO 4", [2, 3, 4]),
        ("1–2 4..5", [1, 2, 4, 5]),
        ("2:3", [2, 3]),
        (" All ", [1, 2, 3, 4, 5]),
        ("4, all", [4, 1, 2, 3, 5]),
    ],
)
def test_ways_to_write_a_list(text, elements):
    assert read_elements(text, 5) == elements


@pytest.mark.parametrize(
    ("text", "named"),
    [("", "''"), (",", "','"), ("1.5", "'1.5'"), ("3-1", "rising"), ("0-2", "no element 0"), ("all 6", "no element 6")],
)
def test_bad_lists(text, named):
    with pytest.raises(NetphaseError, match=named):
        read_elements(text, 5)


@pytest.mark.parametrize(
    ("elements", "text"), [([1, 2, 3], "1, 2, 3"), ([9, 1, 2, 3, 4, 7], "9, 1-4, 7"), ([4, 3, 2, 1], "4, 3, 2, 1")]
)
def test_what_is_written_reads_back(elements, text):
    assert (write_elements(elements), read_elements(text, 9)) == (text, elements)
