"""Tables, `special` sums and included files."""

import re

import numpy as np
import pytest
from formats.xpp.oracles import assert_agrees, needs_xppaut, rates

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode
from netphase_core.study.values import with_values

VALUES = b"6\n-1\n4\n1\n3\n5\n2\n7\n9\n"
FILES = {"line.tab": VALUES, "step.tab": b"i" + VALUES, "cubic.tab": b"s" + VALUES, "more.inc": b"par a=2\n#done\n"}
PLACES = (-2.5, -1.5, -1, 0.25, 1.5, 2.6, 3.5, 4, 6)
CURVES = {
    "line.tab": [-2, 0, 1, 3.5, 3.5, 5, 8, 9, 13],
    "step.tab": [-2, 1, 1, 3, 5, 2, 7, 9, 13],
    "cubic.tab": [-2, 0, 1, 3.6953125, 3.3125, 4.744, 8, 9, 13],
    "% 6 -1 4 a*t^2": [5, 3, 2, 0.5, 5, 14, 25, 32, 60],
}


def lookups(table):
    """Each place once as a variable's value, and once as a number."""
    lines = [f"x{k}'=w(x{k})\ninit x{k}={x}" for k, x in enumerate(PLACES)]
    return "\n".join([f"par a=2\ntable w {table}", *lines, *(f"y{k}'=w({x})" for k, x in enumerate(PLACES))])


@pytest.mark.parametrize("table", CURVES)
def test_a_table_between_and_past_its_points(table):
    assert rates(read_ode(lookups(table), beside=FILES.get)) == pytest.approx(2 * CURVES[table])


ARRAYS = (
    "table w % 20 0 19 a/(1+t)\ntable k % 8 0 7 mod(3*t,5)-1\npar a=2\nf(p,q)=p-q^2\nv[0..4]'=1\nv[0..4](0)=[j]+.5\n"
)
SPECIALS = [
    *(f"conv({ends},4,3,w,u0)" for ends in ("even", "0", "periodic")),
    *("mmult(5,4,w,v0)", "sparse(4,2,w,k,v0)"),
]


@needs_xppaut
@pytest.mark.parametrize(
    "text",
    [
        *map(lookups, CURVES),
        *(f"{ARRAYS}special z={special}\nu[0..3]'=z([j])" for special in SPECIALS),
        "x'=a\n#include more.inc",
    ],
    ids=[*CURVES, *SPECIALS, "include"],
)
def test_xppaut_reads_the_same(text):
    assert_agrees(text, read_ode(text, beside=FILES.get), others=1, files=FILES)


@pytest.mark.parametrize("special", ["conv(even,4,2,w,", "mmult(5,4,w,", "sparse(4,2,w,k,"])
def test_a_sum_through_a_function_takes_the_far_end_first(special):
    """XPPAUT 6.11 gives 0 for these or crashes, so they are checked against the plain sums."""
    ends = "u[0..3]'=z([j])\ninit u[0..3]=[j]\ng(far,near)=far*near^2"
    plain = rates(read_ode(f"{ARRAYS}special z={special}v0)\n{ends}"))[5:]
    through = rates(read_ode(f"{ARRAYS}special z=f{special}u0,v0,g)\n{ends}"))[5:]
    np.testing.assert_allclose(through, plain * np.arange(4) ** 2)


def test_a_formulas_table_keeps_its_parameters_and_costs_nothing_for_its_length():
    (group,) = read_ode("par a=2\ntable w % 1000001 0 1 a*t\nx'=w(x)").groups
    assert group.parameters == {"a": 2}
    assert len(group.equations) < 500


def test_a_parameter_that_a_table_is_read_at_stays_one():
    study = read_ode("table w line.tab\npar dose=1\nx'=w(dose)", beside=FILES.get)
    assert rates(with_values(study, "dose=1.5")) == [3.5]


def test_a_random_table_is_drawn_once():
    study = read_ode("table w % 3 0 2 r(1)\nr(u)=ran(u)\nx[0..2]'=w([j])\ny[0..2]'=w(y[j])\ninit y[0..2]=[j]")
    drawn = rates(study)
    assert len(set(drawn[:3])) == 3
    np.testing.assert_allclose(drawn[3:], drawn[:3])
    assert "fixed seed" in study.notes[0]


def test_only_a_files_bare_name_is_asked_for():
    asked = []
    read_ode('table w "../my data/line.tab"\ntable unused no.tab\nx\'=w(x)', beside=lambda n: asked.append(n) or VALUES)
    assert asked == ["line.tab"]


@pytest.mark.parametrize(
    "data",
    [
        b"\xef\xbb\xbf3\r\n0\r\n2\r\n\r\n1\r\n2.0 # two\r\n4e0",
        '# by a program\n"3"\n0\n2\n1\n2\n4\n5\n'.encode("utf-16"),
    ],
)
def test_a_table_as_windows_saves_it(data):
    assert rates(read_ode("table w w.tab\nx'=w(x)", beside=lambda _: data), [1.5]) == [3]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"3\n0\n2\n1\n2\n", "ends too soon"),
        (b"", "ends too soon"),
        (b"2\n0\n1\n0,5\n1\n", "Line 4 of 'w.tab' should hold one number"),
        (b"2\n0\n1\nnan\n1\n", "Line 4 of 'w.tab' should hold one number"),
        (b"2\n1\n0\n1\n1\n", "low end below its high end"),
        (b"2\n0\n1\n-1e308\n1e308\n", "too large"),
    ],
)
def test_a_faulty_table_is_refused(data, cause):
    with pytest.raises(NetphaseError, match=f"line 1: .*{re.escape(cause)}"):
        read_ode("table w w.tab\nx'=w(x)", beside=lambda _: data)


def test_a_file_that_includes_itself_is_refused():
    with pytest.raises(NetphaseError, match="include itself"):
        read_ode("#include a\nx'=1", beside=lambda _: b"#include a")


@pytest.mark.parametrize(
    ("values", "note"),
    [
        ("1 5\n2 6", "counts as 1, as in XPPAUT, though it reads '1 5'"),
        ("1D3\n2", "counts as 1"),
        ("1/3\n2", "counts as 1"),
        ("1*pi\n2", "counts as 1"),
        ("1\n2\n3\n4", "declares 2 values and holds 2 more"),
        ("1, # 1st\n2 mV\n\n# the end", None),
    ],
)
def test_what_a_tables_file_holds_beyond_its_values_gets_a_note(values, note):
    study = read_ode("table w w.tab\nx'=w(x)", beside=lambda _: f"2 points\n0\n1\n{values}\n".encode())
    assert rates(study) == [1]
    assert [note in text for text in study.notes] == ([True] if note else [])
