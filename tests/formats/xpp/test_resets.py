"""`global`, both ways: what it becomes, and the time courses that XPPAUT gives."""

import math

import numpy as np
import pytest
from formats.xpp.oracles import needs_xppaut, run_xppaut, xppaut_course

import netphase_core as npc
from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode, write_ode
from netphase_core.study.document import from_document

HEAD = "x'=1\ny'=0\nz'=0\npar p=1\nq=2*y\nf(u)=u+y\n"
READINGS = {
    "global 1 x-1 {x=0}": ["when x >= 1: x = 0"],
    "glob -1 {x*y} { X = 0 ; y=y+1; } # a remark": ["when x*y <= 0: x = 0; y = y + 1"],
    "global 1 x-1 {y=5;z=y;y=y+1}": ["when x >= 1: y = 5 + 1; z = 5"],
    "global 1 x-1 {p=5;y=p;z=q}": ["when x >= 1: p = 5; y = p; z = q"],
    "global 1 x-1 {y=5}\nglobal 1 x-1 {z=y}": ["when x >= 1: y = 5; z = 5"],
    "global 0 t {y=p}\nglobal 1 t-2 {p=0}\nglobal 1 x {z=1}": [
        "when x >= 0: z = 1",
        "when 1, initially: y = p",
        "when t >= 2: p = 0",
    ],
    "global 0 y-2 {z=1}": ["when y >= 2: z = 1", "when y <= 2: z = 1"],
    "global 1 x-1 {out_put=1}": [],
    "global 1 x-1 {o=1;y=2}\naux o=x": ["when x >= 1: y = 2"],
    "u[1..2]'=1\nglobal 1 u[1..2]-1 {u[j]=[j]}": ["when u1 >= 1: u1 = 1", "when u2 >= 1: u2 = 2"],
}


def resets(study):
    return [line for line in study.groups[0].equations.splitlines() if line.startswith("when")]


@pytest.mark.parametrize("text", READINGS)
def test_what_a_global_becomes(text):
    assert resets(read_ode(HEAD + text)) == READINGS[text]


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("global 0 x-1 {y=1}", "only at the start"),
        ("global 0 t {y=1}\n@ t0=-1", "only at the start"),
        ("global 2 x-1 {y=1}", "its sign is not"),
        ("global 1 x>1 {y=1}", "never negative"),
        ("global 1 x-1 {arret=1}", "goes on"),
    ],
)
def test_a_global_that_does_nothing_gets_a_note(text, remark):
    study = read_ode(HEAD + text)
    assert resets(study) == []
    assert remark in study.notes[0]


ORDERED = f"""{HEAD}a'=p-a
b'=d
c'=0
n'=0
!d=2*p
global 0 t {{z=3*p;a=z}}
global 1 x-.733 {{x=0;y=y+1;z=f(z)/2+q;p=p+.5;c=p}}
global 1 x-.733 {{c=c+y}}
global -1 2.5-y {{n=n+10}}
global 0 t-.3 {{n=n+100}}
global 0 y-3.5 {{n=n+1000}}
global 1 (x-.2)*heav(t-1.2) {{n=n+1}}
global 1 t-1.4142 {{a=a/2}}
"""


@needs_xppaut
def test_the_time_course_is_xppauts():
    theirs, ours = xppaut_course(ORDERED, 3, 8), npc.trace(read_ode(ORDERED), 3, 8).states
    np.testing.assert_allclose(ours[:, : theirs.shape[1]], theirs, rtol=1e-6, atol=1e-6)


def test_a_global_on_a_folded_angle_fires_on_every_turn():
    text = "x'=2\ny'=-3\nn'=0\nm'=0\nglobal 1 x-pi {n=n+1}\nglobal -1 y-1 {m=m+1}\ninit y=2\n@ fold=x,fold=y"
    last = npc.trace(read_ode(text), 9, 2).states[-1]
    assert last == pytest.approx([18 % (2 * math.pi), -25 % (2 * math.pi), 3, 5])


def test_a_threshold_at_the_fold_gives_the_cells_period():
    study = read_ode("par i=.25\nx'=1+cos(x)+(1-cos(x))*i\ns'=-s\nglobal 1 x-2*pi {x=0;s=s+1}\n@ fold=x")
    assert npc.reduce(study).period == pytest.approx(math.pi / math.sqrt(0.25), rel=1e-7)


STAMPED = "par last=-9\nv'=if((t-last)>.5)then(2-v)else(0)\nglobal 1 v-1 {v=0;last=t}"


def test_the_time_since_a_spike_runs_while_time_is_frozen():
    study = read_ode(STAMPED)
    assert study.groups[0].initial == {"last_age": 9}
    assert npc.reduce(study).period == pytest.approx(0.5 + math.log(2), rel=1e-7)
    assert npc.trace(study, 1, 2).outputs["last_1"] == pytest.approx([-9, math.log(2)])


@pytest.mark.parametrize(
    "text",
    [
        "v'=2-v\nlast'=0\ngap'=0\nglobal 1 v-1 {v=0;gap=t-last;last=t}",
        "par next=1\nv'=-v\nglobal 1 t-next {v=v+1;next=t+1}",
    ],
)
def test_a_stored_time_that_only_measures_or_schedules_is_left_alone(text):
    assert "_age" not in read_ode(text).groups[0].equations


CELLS = {
    "size": 3,
    "equations": """
        high = v^2 + c
        v' = I - v
        a' = -a
        b' = 0
        when 1, initially: b = b + 1
        when high > 1 and not a > 9: a = b + high; b = a + 1; k = k + 1
        when a == 0.7: b = b + 0.1
        when k >= 3: b = b + 7
        when t > 0: c = c + 0.1
        """,
    "parameters": {"I": [1.5, 1.9, 2.6], "k": 2, "c": 0},
}
SPIKING = {
    "size": 3,
    "equations": "v' = I - v + 0.1*sin(t)\nwhen v >= 1: v = 0; hold v for 0.3",
    "parameters": {"I": [1.5, 1.9, 2.6], "t": 2},
}
KICKS = {
    "terms": {"v": "on spike: g*(3 - v_i)"},
    "parameters": {"g": 0.4},
    "edges": [[1, 2, 1], [3, 1, 0.2], [3, 2, 1]],
}
EXPORTS = {"cells": {"group": [CELLS]}, "spiking": {"group": [SPIKING], "coupling": [KICKS]}}


@needs_xppaut
@pytest.mark.parametrize("name", EXPORTS)
def test_xppaut_runs_exported_resets(name):
    study = from_document(EXPORTS[name])
    theirs = run_xppaut(write_ode(study).replace("total=200", "total=4"))
    ours = npc.trace(study, theirs[-1, 0] - theirs[0, 0], len(theirs)).states
    np.testing.assert_allclose(theirs[1:, 1 : ours.shape[1] + 1], ours[1:], atol=2e-3)


def test_exported_resets_read_back():
    cell = {"equations": "v' = 2 - v\nu' = -u\nwhen v >= 1: v = u; u = u + v/9"}
    back = read_ode(write_ode(from_document({"group": [cell]})))
    assert "global 1 {v-1} {spare=u;u=u+v/9;v=spare}" in write_ode(from_document({"group": [cell]}))
    assert resets(back) == ["when v >= 1: spare = u; u = u + v/9; v = u"]


@needs_xppaut
def test_a_long_formula_in_a_reset_is_cut_to_fit():
    total = "+".join(f"{k}*x" for k in range(1, 100))
    rows = run_xppaut(write_ode(from_document({"group": [{"equations": f"x' = 1\ny' = 0\nwhen x >= 2: y = {total}"}]})))
    assert rows[-1, 0] == pytest.approx(200, abs=0.01)
    assert rows[-1, 2] == pytest.approx(99 * 100)


@pytest.mark.parametrize(
    ("reset", "words"),
    [
        ("when x > 1, priority x: x = 0", "'priority'"),
        ("when x > 1, snapshot: x = 0", "'snapshot'"),
        ("when sin(x) > 0, revocable: x = 0", "'revocable'"),
        ("when x^2 == 2: x = 0", "'=='"),
        ("when x == 1 and x > 0: x = 0", "'=='"),
    ],
)
def test_a_reset_that_xppaut_cannot_hold_is_refused_by_name(reset, words):
    with pytest.raises(NetphaseError, match=f"XPPAUT cannot hold .*{words}"):
        write_ode(from_document({"group": [{"size": 2, "equations": f"x' = 1\n{reset}"}]}))
