"""MathML's operators and a model's functions keep their values, and their size stays in bounds."""

import math

import pytest
from formats.sbml.documents import CLOCK, at_start, function, parameter, rate, rule, study_of

from netphase_core.errors import NetphaseError

VALUES = {
    "plus()": 0,
    "times()": 1,
    "a - (b - a) - -b": 14,
    "a/(b*a)/b": 0.25,
    "-b^2 + (-b)^2 + b^-1": 0.5,
    "(b^b)^3 - b^(b^3)": 64 - 256,
    "quotient(-a, b)": -3,
    "quotient(a, b)": 3,
    "rem(-a, b)": -1,
    "rem(a, -b)": 1,
    "root(3, a + 1)": 2,
    "sqrt(a + b)": 3,
    "log(b, a + 1)": 3,
    "log10(50*b)": 2,
    "ln(exponentiale^b)": 2,
    "factorial(a)": 5040,
    "factorial(a + a + 1)": math.factorial(15),
    "factorial(b) + factorial(b - 1) + factorial(b - 2)": 4,
    "ceil(-a/b) + 10*floor(-a/b)": -43,
    "min(a, b, 3) + 10*max(b, 3, a)": 72,
    "sec(b)*csc(b)*cot(b)": 1 / math.sin(2) ** 2,
    "sech(b)*csch(b)*coth(b)": 1 / math.sinh(2) ** 2,
    "arcsec(b)": math.pi / 3,
    "arccsc(b)": math.pi / 6,
    "arccot(1 - b)": -math.pi / 4,
    "arcsech(1/b) + arccsch(1/b) + arccoth(b)": math.acosh(2) + math.asinh(2) + math.log(3) / 2,
    "lt(1, b, a) + 2*lt(1, a, b) + 4*eq(b, 2, a - 5) + 8*neq(a, b)": 13,
    "xor(a > 0, b > 0, true) + 2*xor(a, b) + 4*xor() + 8*xor(b)": 9,
    "and() + 2*or() + 4*and(a) + 8*or(false, b > a) + 16*not(b > a)": 21,
    "implies(a > b, b > a) + 2*implies(b > a, false)": 2,
    "piecewise(1, a < b, 2, a > b, 3, true, 4)": 2,
    "piecewise(1, a < b, 5)": 5,
    "avogadro": 6.02214179e23,
    "pi*time + pi": math.pi,
    '<cn type="integer">30000000000</cn>': 3e10,
    '<cn type="rational">1<sep/>8</cn>': 0.125,
    '<cn type="e-notation">1.1<sep/>-5</cn>': 1.1e-5,
    "<semantics><ci>a</ci><annotation>seven</annotation></semantics>": 7,
}


def value_of(formula, *more):
    return at_start(study_of(*CLOCK, parameter("a", 7), parameter("b", 2), parameter("y"), rule("y", formula), *more))[
        "y"
    ]


@pytest.mark.parametrize("formula", VALUES)
def test_operators(formula):
    assert value_of(formula) == pytest.approx(VALUES[formula], rel=1e-14)


def test_what_is_undefined_stays_so():
    assert math.isnan(value_of("piecewise(1, a < b)"))
    assert math.isnan(value_of("NaN"))
    assert "y = -1/0" in study_of(*CLOCK, parameter("y", "-INF")).groups[0].equations


def test_arguments_hide_the_models_ids_and_each_other():
    functions = function("f", "lambda(b, a, b/a)"), function("g", "lambda(a, b, f(b, a) - a*a)")
    assert value_of("g(b + 2*a, a + 1)", *functions) == 0.5 - 256


def test_functions_that_double_at_each_level_stay_small():
    functions = [function(f"f{k + 1}", f"lambda(x, (f{k}(x*x/x) + f{k}(x*x/x))/2)") for k in range(40)]
    assert value_of("f40(a)", function("f0", "lambda(x, x + 1)"), *functions) == 8


def test_functions_that_cannot_be_written_out_are_refused(monkeypatch):
    monkeypatch.setattr("netphase_core.formats.sbml.formulas.MAX_TERMS", 5000)
    functions = [function(f"f{k + 1}", f"lambda(x, f{k}(sin(x)) + f{k}(cos(x)))") for k in range(40)]
    with pytest.raises(NetphaseError, match="Too many terms"):
        value_of("f40(a)", function("f0", "lambda(x, x + 1)"), *functions)


def test_long_and_deep_formulas_are_split():
    assert value_of("<apply><plus/>" + "<ci>a</ci>" * 3000 + "</apply>") == 21000
    assert value_of("<apply><minus/>" * 400 + "<ci>a</ci>" + "<ci>b</ci></apply>" * 400) == -793
    assert value_of("<apply><minus/><ci>b</ci>" * 401 + "<ci>a</ci>" + "</apply>" * 401) == -5
    assert value_of(f"piecewise({''.join(f'{k}, 50*a <= {k}, ' for k in range(400))} -1)") == 350


def test_rate_of():
    assert value_of("rateOf(x) + rateOf(a)", parameter("x", 3), rate("x", "x*b*rateOf(s)")) == 6
    as_copasi_writes_it = function("rateOf", "lambda(x, NaN)")
    assert value_of("<apply><ci>rateOf</ci><ci>s</ci></apply>", as_copasi_writes_it) == 1
