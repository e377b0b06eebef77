"""Time, noise, named sets and outputs, in and out."""

import math

import pytest
from formats.xpp.oracles import assert_agrees, needs_xppaut, rates, run_xppaut, start

from netphase_core.errors import NetphaseError
from netphase_core.formats.xpp import read_ode, write_ode
from netphase_core.study.document import from_document
from netphase_core.study.resolve import resolve
from netphase_core.study.values import with_values

TIMED = "par on=2\ns(u)=heav(t-u)\nx'=s(on)+T/10\n@ t0=3"


def test_time_is_a_parameter_that_starts_at_t0():
    study = read_ode(TIMED)
    assert rates(study) == [1.3]
    assert rates(with_values(study, "t=1")) == [0.1]


@needs_xppaut
def test_xppaut_agrees_on_the_time():
    study = read_ode(TIMED)
    assert_agrees(TIMED, study, others=0)
    assert_agrees(write_ode(study), study, others=0)


def test_a_divisor_of_0_divides_as_usual_once_it_is_set():
    assert rates(with_values(read_ode("par period=0\nx'=3/period"), "period=2")) == [1.5]


def test_a_parameter_named_t_is_not_the_time():
    study = read_ode("par t=37\nx'=t")
    assert rates(study) == [37]
    assert "t" not in resolve(study).groups[0].parameters


@pytest.mark.parametrize(
    ("equations", "noise", "noted"),
    [
        ("x'=(1-x+s*w)/c", {"x": 1.5}, False),
        ("x'=f(w)-4*u\nf(a)=sqrt(s^2)*a", {"x": 5}, False),
        ("x'=if(c>0)then(w)else(x*w)\ny'=-u/c", {"x": 1, "y": 0.5}, False),
        ("x'=off*x*w", {}, False),
        ("x'=x*w+u", {"x": 1}, True),
        ("x'=w\ny'=w", {}, True),
        ("x'=w*u", {}, True),
        ("x'=w^2", {}, True),
        ("x'=heav(t-1)*w", {}, True),
        ("x'=c*w\nglobal 1 x-1 {c=0}", {}, True),
    ],
)
def test_additive_noise_keeps_its_size(equations, noise, noted):
    study = read_ode(f"par s=3,c=2,off=0\nwiener w,u\n{equations}")
    assert study.groups[0].noise == pytest.approx(noise)
    assert any("its size is not kept" in note for note in study.notes) == noted


def test_random_numbers_in_a_rate_count_at_their_mean():
    study = read_ode("wiener w\nx'=1+w\ny'=ran(4)\nz'=normal(3,9)+poisson(2)")
    assert rates(study).tolist() == [1, 2, 5]
    assert len(study.notes) == 3


def test_a_markov_variable_stays_where_it_starts():
    study = read_ode("markov z 2\n{0} {1}\n{1} {0}\nx'=3*z\ninit z=1")
    assert study.groups[0].parameters == {"z": 1}
    assert "does not jump" in study.notes[0]


def test_noise_follows_an_angle_into_radians():
    assert read_ode("wiener w\nx'=1+w\n@ fold=x,tor_per=1").groups[0].noise == {"x_angle": 2 * math.pi}


NOISY = {"group": [{"size": 2, "equations": "x' = -x", "noise": {"x": [0.5, 0]}}]}


def test_exported_noise_reads_back():
    assert read_ode(write_ode(from_document(NOISY))).groups[0].noise == {"x_1": 0.5}
    with pytest.raises(NetphaseError, match="noise on more than 280"):
        write_ode(from_document({"group": [{"size": 281, "equations": "x' = -x", "noise": {"x": 1}}]}))


@needs_xppaut
def test_exported_noise_has_its_variance_in_xppaut():
    assert run_xppaut(write_ode(from_document(NOISY)))[:, 1:].var(axis=0) == pytest.approx([0.125, 0], rel=0.3)


SETS = """par Gain=1,unused=2,n=2
x'=sum(1,n)of(gain)
set fast {GAIN=3, x=.5 total=9,unused=7,xp=x,n=2}
set longer {n=3}
set view {xlo=0}
se again{gain=1/3}
"""


def test_sets_hold_what_the_study_uses():
    study = read_ode(SETS)
    assert study.sets == {"fast": {"Gain": 3, "x": 0.5}, "again": {"Gain": 1}}
    chosen = with_values(study, "fast")
    assert (start(chosen), rates(chosen)) == ([0.5], [6])
    assert "'longer' is left out, as it changes 'n'" in study.notes[0]


def test_exported_sets_read_back():
    group = {"size": 2, "equations": "x' = a + b", "parameters": {"a": 1, "b": 2}}
    sets = {"as is": {"a": 1}, "second": {"b_2": 5, "x": 3, "scale": 0}, "stale": {"c": 1}}
    links = {"terms": {"x": "x_j"}, "edges": [[1, 2, 1]]}
    text = write_ode(from_document({"group": [group], "coupling": [links], "sets": sets}))
    assert read_ode(text).sets == {"asis": {"a": 1}, "second": {"b_2": 5, "x_1": 3, "x_2": 3, "scale": 0}}
    assert "# The set stale is left out, as it names what the study does not have." in text


def test_outputs_become_helpers():
    study = read_ode("par g=2,k=3\nx'=-x\ni=g*x\naux I=i\naux x=2*x\naux Sum.1 = k*i # a remark\naux both=i+t")
    assert study.groups[0].equations.split("\n")[:4] == ["i = g*x", "x_aux = 2*x", "Sum_1_aux = k*i", "both = i + t"]
    assert study.notes == ()


@pytest.mark.parametrize(
    "formula", ["besselj(0,x)", "delay(x,1)", "nothing", "w(x)", "(x", "loop", "sum(1,n)of(x)", "sum(1,99999)of(x*x)"]
)
def test_an_output_that_cannot_be_read_is_left_out(formula):
    study = read_ode(f"par n=2\nx'=n\ntable w w.tab\nloop=loop\naux bad={formula}\naux good=2*x")
    assert study.groups[0].equations.endswith("good = 2*x\nx' = n\n")
    assert study.groups[0].parameters == {"n": 2}
    assert "The output 'bad' is left out" in study.notes[0]
