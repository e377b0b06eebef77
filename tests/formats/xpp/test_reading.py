"""The dialect, on models written for these tests. Where xppaut is installed it confirms the expected values."""

import math
from pathlib import Path

import numpy as np
import pytest
from formats.xpp.oracles import assert_agrees, needs_xppaut, rates, start

from netphase_core.formats.xpp import read_ode

CASES = Path(__file__).parents[2] / "cases" / "xpp"

# With a=2, b=3 and c=-5.
FORMULAS = {
    **{"2^3^2": 64, "-a^2": -4, "a**b*2": 16, "a/b/2": 1 / 3, "a-b-c": 4, "1.e1+.5E-1": 10.05, "A * B": 6},
    **{"1+2<4": 2, "b<1+4": 4, "2*3>2": 2, "2^3<9": 1, "2<3^0": 1, "-1<0": 0, "3>2>1": 0, "a<=2": 1, "a==b": 0},
    **{"1|0&0": 1, "1|0+3": 4, "1&2*3": 3, "1+1&0": 1, ".5&.5": 1, "a<b&b<4": 1, "not(a)+1": 1, "not 0": 1},
    **{"not(0)^0": 0, "2*if(a>b)then(3)else(4)+1": 9, "if(c)then(b)else(ln(c))^2": 9},
    **{"log(a)": math.log(2), "ln(a)": math.log(2), "log10(100)": 2, "flr(-1.5)": -2, "heav(0)": 1, "sign(0)": 0},
    **{"max(a,c)-min(a,c)": 7, "atan2(a,c)": math.atan2(2, -5), "erf(a)+erfc(a)": 1, "cos(PI)": -1},
    **{"mod(c,b)": 1, "mod(7,c)": 2, "mod(-7,c)": -7, "mod(-10,c)": 0, "mod(c,b+x)": 1},
    **{"sum(1,b)of(i'^2)*2": 28, "sum(1.7,3.7)of(i')": 6, "sum(3,1)of(i')": 0, "sum(-2,-1)of(i'^2)": 5},
    **{"shift(a,2)": -5, "shift(c,-1)": 3, "sum(0,2)of(shift(a,i'))": 0},
}
# Text -> initial state, rates there.
MODELS = {
    "p a=1\nparam b=2 c=3,\nparameters d=4,,e=5\nn f=6\nnum g=7\nnumber h\nx'=a+b+c+d+e+f+g+h": ([0], [28]),
    "dX/dt=y\ny' = -x\nz'=0\ni x=1\nY(0)=2\ninitial z=-3e-1,x=4": ([4, 2, -0.3], [2, -4, 0]),
    "#\nx'=1+\\\n2+\\ \n3\ndone\ny'=1": ([0], [6]),
    "# one\n% two\n\" {a=9} three\n  # four\npar a=1\nx'=a\nset big {a=5}\nb x-x'\nonly x\nd": ([0], [1]),
    "x'=f(g(x),a)\nf(a,x)=a-x*q\ng(u)=u+a\nq=a^2\npar a=3\ninit x=1": ([1], [-23]),
    "!b=2*a\n!c=b+1\npar a=3\nx'=c": ([0], [7]),
    "x[1..3]'=[j]*k[j+1]-k[j-1]+[j*2]\npar k[0..4]=[j]\ninit x[1..2]=.[j]": ([0.1, 0.2, 0], [4, 9, 16]),
    "# A model of\n2 cells\nx'=1": ([0], [1]),
    "x[3..1]'=[j]": ([0, 0, 0], [3, 2, 1]),
    "%[1..2]\nu[j]'=v[j]\n# a remark\nv[j]'=-[j]\ninit v[j]=[j]\n%\n": ([0, 1, 0, 2], [1, -1, 2, -2]),
    "par a=2\nx[1..2]'=0\nx[1..2](0)=a*[j]+1\ninit x1=7": ([3, 5], [0, 0]),
    "par n=3\nx[0..2]'=shift(x0,mod([j]+1,n))\nx[0..2](0)=[j]": ([0, 1, 2], [1, 2, 0]),
    "x[0..1]'=if([j]>0)then(shift(x0,[j]-1))else(9)\ninit x0=4": ([4, 0], [9, 4]),
    "x'=shift(x,1)+at(2)\nat(k)=shift(x,k)\nq=5\nr=6": ([0], [11]),
    "par k-1=4,k=9,a.b=2,and=1,2b=3\nx'=k-1+a.b+and+2b": ([0], [10]),
    "par lambda=1,gamma=2,floor=3,e=4,i=5,neg=6\nx'=lambda+gamma+floor+e+i+neg": ([0], [21]),
    "par a=1/3,b=pi\nx'=a+b\nx(0)=2*a": ([2], [1]),
    "par a=2 # b=3 here\nx'=a+b": ([0], [5]),
    "x'=1\n# a path\\name\ny'=2": ([0], [1]),
    "x'=-x\nwiener w\ns=sin(t)+w\ntable h % 3 0 1 t\naux o=s+h(x)+ran(1)\naux x2=x\ninit x=1": ([1], [-1]),
    "par lag=0\nx'=delay(x,lag)+del_shft(x,1,0)\ny'=0\ninit x=1,y=2": ([1, 2], [3, 0]),
    "par a=4\nx'=lgamma(a)+besselj(0,0)": ([0], [math.log(6) + 1]),
    "x[1..2]'=0\ny[1..2]'=0\ninit x1=3\nx[1..2](0)=1\ny[1..2](0)=2*x[j]": ([1, 1, 6, 0], [0, 0, 0, 0]),
    "par on=0,period=0\nx'=on*sin(t/period)+1e-15/(2*period)": ([0], [1 / 2.23]),
    "q=2\naux q=q\nx'=q\n@ meth=discrete\n@ method=rk4": ([0], [2]),
    "3\nvariables x=1,y=2\np a=3\nfixed q\naux z\nuser f 2 arg1*arg2+a\nodex f(x,y)\no q\no a*2\no 7\nd": (
        [1, 2],
        [5, 6],
    ),
}
# XPPAUT 6.11 stops at these or slips, and each has one possible meaning.
LENIENT = {
    "par a = 2, b= 3\tc =4\nx'=a*-b+c^-1 # a remark": ([0], [-5.75]),
    "f(u, v) = u - v;\ndx / dt = +f(3, 1) + (1!=2) + ceil(.5)\nx(0)= -3": ([-3], [4]),
    "par a_very_long_name=2 # a is a rate\nδ'=−a_very_long_name": ([0], [-2]),
    "par a=1\npar A=1\nf(u)=u\nf(u)=u\nx'=f(a)": ([0], [1]),
    "!total=2*x\nx'=total\ninit x=1": ([1], [2]),
    "x'=a\na=b\nb=3": ([0], [3]),
    "x'=1\ry'=2\r\n\r\ninit y=1\r": ([0, 1], [1, 2]),
}


def with_formula(formula):
    return f"par a=2,b=3,c=-5\nx'={formula}\n"


@pytest.mark.parametrize("formula", FORMULAS)
def test_formula(formula):
    assert rates(read_ode(with_formula(formula))) == pytest.approx([FORMULAS[formula]])


@pytest.mark.parametrize("text", MODELS | LENIENT)
def test_model(text):
    initial, expected = (MODELS | LENIENT)[text]
    study = read_ode(text)
    assert start(study) == pytest.approx(initial)
    assert rates(study) == pytest.approx(expected)


@needs_xppaut
@pytest.mark.parametrize("text", [*map(with_formula, FORMULAS), *MODELS])
def test_xppaut_reads_the_same(text):
    assert_agrees(text, read_ode(text), others=1)


@needs_xppaut
@pytest.mark.parametrize("name", ["morris-lecar", "operators", "ring"])
def test_xppaut_agrees_on_the_reference_files(name):
    text = (CASES / f"{name}.ode").read_text()
    assert_agrees(text, read_ode(text))


def test_the_study_reads_like_the_file():
    study = read_ode("# A cell\npar gCa=4,unused=1\nminf(v)=1/(1+exp(-v))\nica=GCA*minf(v)\ndV/dt=-ica*MINF(V)\n")
    (group,) = study.groups
    assert study.title == "A cell"
    assert group.parameters == {"gCa": 4}
    assert group.equations.replace(" ", "").split() == ["minf_V=1/(1+exp(-V))", "ica=gCa*minf_V", "V'=-ica*minf_V"]


def test_a_parameter_that_counts_terms_is_no_slider():
    (group,) = read_ode("par n=3,k=2\n!last=n-1\nx[0..2]'=k*sum(0,last)of(shift(x0,i'))/n").groups
    assert group.parameters == {"k": 2}
    assert "n = 3" in group.equations.splitlines()


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("x'=a\npar a=1/3", "'a=1/3' counts as 1"),
        ("x'=a+b\npar a=1/3,b=pi", "'a=1/3' counts as 1"),
        ("x'=a\npar a=0,5", "'5' is not part of any value"),
        ("x'=a\npar a=1 / 3", "'/' is not part of any value"),
        ("x'=b\n!b=2*a\na=3", "while 'a' is still 0"),
        ("x'=a\na=b\nb=1", "'b' is used before line 3"),
        ("x'=1 # fine\n- 2*x", "'- 2*x' is skipped"),
        ("x'=1\nDefault values", "'Default' for 'done'"),
        ("x[1..2]'=1\nx[1..2](0)=ran(1)", "fixed seed"),
    ],
)
def test_a_surprising_reading_is_remarked_on(text, remark):
    study = read_ode(text)
    first = study.groups[0].equations.splitlines()[0]
    assert first == f"# {study.notes[0]}"
    assert first.startswith("# Line 2 ")
    assert remark in first


def test_a_random_start_is_spread_and_repeatable():
    text = "x[1..20]'=1\nx[1..20](0)=ran(2)"
    values = start(read_ode(text))
    assert len(set(values)) == 20
    assert 0 <= values.min() < 1 < values.max() < 2
    assert np.array_equal(values, start(read_ode(text)))


@pytest.mark.parametrize("period", ["", ",tor_per=6.28", ",tor_per=6.283185307"])
def test_fold_declares_angles(period):
    study = read_ode(f"X'=1+sin(y-x)\ny'=2\nz'=-z\n@ fold=x,FOLD=Y{period}")
    assert study.groups[0].angles == ("X", "y")
    assert rates(study, [1, 2, 3]) == pytest.approx([1 + math.sin(1), 2, -3])


def test_another_period_is_rescaled_to_radians():
    study = read_ode("x'=2+sin(2*pi*x)\ninit x=.25\n@ fold=x,tor_per=1")
    assert study.groups[0].angles == ("x_angle",)
    assert start(study) == pytest.approx([math.pi / 2])
    assert rates(study) == pytest.approx([3 * 2 * math.pi])


def test_equations_that_do_not_repeat_see_the_folded_value():
    study = read_ode("x'=1+x\n@ fold=x")
    assert rates(study, [1]) == pytest.approx([2])
    assert rates(study, [1 + 4 * math.pi]) == pytest.approx([2])


def test_long_sums_and_long_chains_of_definitions():
    assert rates(read_ode("x'=sum(1,5000)of(i')")) == [5000 * 5001 / 2]
    assert rates(read_ode("a0=1\na[1..5000]=a[j-1]+1\nx'=a5000")) == [5001]


def test_a_function_that_doubles_its_argument_stays_small():
    study = read_ode("f(u)=(u+u)/2+1\nx'=" + "f(" * 60 + "x" + ")" * 60)
    assert rates(study) == [60]
    assert len(study.groups[0].equations) < 3000


@pytest.mark.parametrize(
    ("text", "rate", "note"),
    [
        ("x'=3 % x is the voltage", 3, "is taken for a comment"),
        ("x'=3 %mV", 3, "is taken for a comment"),
        ("x'=a\npar a=5%2", 5, "'a=5%2' counts as 5"),
        ("x'=x\ninit x=5%2", 5, "'x=5%2' counts as 5"),
        ("x'=x\nx(0)=5%2", 5, "'x=5%2' counts as 5"),
        ("x'=a+b\npar a=, b=1", 1, "'a' has nothing after"),
        ("x'=6\\2\n+1", 7, "'2' follows a backslash"),
        ("x'=1\nglobal 1 x-8 {x=0} {x=2}", 1, "'{x=2}' follows the closing brace"),
        ("x'=a\npar a=1\nset s {a=2} x=3", 1, "'x=3' follows the closing brace"),
        ("%[1..1] y'=2\nx[j]'=1\n%", 1, "follows the block's range"),
    ],
)
def test_text_that_is_dropped_gets_a_note(text, rate, note):
    study = read_ode(text)
    assert rates(study) == [rate]
    assert note in study.notes[0]


def test_plain_comments_get_no_note():
    assert read_ode("x'=a \\ # 5% more\n+1 # 50%\npar a=5 % mV\nglobal 1 x-8 {x=0}; # a spike").notes == ()
