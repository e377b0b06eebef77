"""The parser, the printers and typed numbers."""

import math
import random
import re

import pytest

from netphase_core.errors import NetphaseError
from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.numbers import read_number
from netphase_core.expression.parser import MAX_DEPTH, depth, parse
from netphase_core.expression.tex import name_to_tex, to_tex
from netphase_core.expression.text import to_text
from netphase_core.expression.tree import FUNCTIONS, OPERATORS, Apply, Number, Symbol

VALUES = {"x": 0.7, "y": -1.3, "lambda": 2.0, "I": 3.0, "E": 5.0, "e": 7.0, "gamma": 11.0, "δ": 13.0, "min": 17.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("2**3**2", 512),
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("8/4/2 - 1 - 1", -1),
        ("2*-3 + +1", -5),
        ("lambda*I*E*e*gamma*δ*min", 510510),
        ("1e2 + .5 + 2. + 1E−1", 102.6),
        ("cos(pi) + cos(π)  # a comment", -2),
        ("ln(exp(2)) + pow(2, 3) + log2(8)", 13),
        ("min(4, 2, 3) + max(1, 2, 9, 3)", 11),
        ("sech(0) + arctan(0)", 1),
        ("3 × 2² − 2⁻¹", 11.5),
        ("if(x > 0, 1, 2) + if(y > 0)then(10)else(20) + 100", 121),
        ("x < 0 ? 1 : y < 0 ? 2 : 3", 2),
        ("1 if x < 0 else 2 + 3", 5),
        ("(0 < x < 1) + 2*(-2 < y < -1.5)", 1),
        ("not x > 1 and y < 0 || 0", 1),
        ("heav(0) + sign(0) + mod(-1, 3)", 3),
    ],
)
def test_meaning(text, value):
    assert evaluate(parse(text), VALUES) == pytest.approx(value)


def arithmetic(chance, levels):
    """Text that Python reads too, with few brackets so that precedence decides."""
    if levels == 0:
        return chance.choice(["x", "y", "2.0", "0.5", "3e-1"])
    parts = [arithmetic(chance, chance.randrange(levels)) for _ in range(3)]
    forms = ["{} + {}", "{} - {}", "{}*{}", "{}/{}", "-{}", "({})", "abs({})**{}", "sin({})", "max({}, {}, {})"]
    return chance.choice([*forms, "({} if {} < {} else x)"]).format(*parts)


def test_random_text_means_what_it_does_in_python():
    chance, compared = random.Random(1), 0
    for _ in range(1500):
        text = arithmetic(chance, 6)
        try:
            expected = eval(text, {"sin": math.sin, **VALUES})
        except (ArithmeticError, TypeError):
            continue
        if isinstance(expected, float) and math.isfinite(expected):
            assert evaluate(parse(text), VALUES) == pytest.approx(expected, rel=1e-9), text
            compared += 1
    assert compared > 1200


def random_tree(chance, levels):
    if levels == 0:
        return chance.choice([Symbol("δ"), Symbol("g_Na"), Number(math.pi), Number(1e-7), Number(chance.random())])
    operation, arity = chance.choice(list(chance.choice([OPERATORS, OPERATORS, FUNCTIONS]).items()))
    return Apply(operation, tuple(random_tree(chance, chance.randrange(levels)) for _ in range(arity)))


def test_printed_trees_parse_back_and_their_tex_is_balanced():
    chance = random.Random(2)
    for _ in range(1500):
        tree = random_tree(chance, 6)
        assert parse(to_text(tree)) == tree, to_text(tree)
        tex = to_tex(tree)
        assert (tex.count("{"), tex.count(r"\left")) == (tex.count("}"), tex.count(r"\right"))


def test_long_sums_and_products_stay_shallow():
    terms = [(-1) ** (k % 3) * k for k in range(5000)]
    tree = parse(" ".join(f"{term:+}" for term in terms))
    assert (depth(tree) < 25, evaluate(tree, {})) == (True, sum(terms))
    assert evaluate(parse("3" + "*2/4*2" * 1000), {}) == 3


@pytest.mark.parametrize("form", ["({})", "-{}", "x^{}", "sin({})", "x ? 1 : {}", "not {}", "if(x)then(1)else({})"])
def test_nesting_is_bounded(form):
    before, after = form.split("{}")
    assert depth(parse(before * 40 + "x" + after * 40)) <= MAX_DEPTH
    with pytest.raises(NetphaseError, match="limit of 100"):
        parse(before * 5000 + "x" + after * 5000)


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("2x", 2, r"Write \* for a product"),
        ("x + ", 5, "expression ends"),
        ("1 + (x", 5, "never closed"),
        ("x)", 2, "brackets"),
        ("0,3*x", 2, "with a point"),
        ("tahn(x)", 1, "Did you mean 'tanh'"),
        ("1 + exp(x, y)", 5, "takes 1 argument, not 2"),
        ("np.exp(x)", 3, "without a prefix"),
        ("__import__('os')", 1, "not a function"),
        ("1e999", 1, "too large"),
        ("x; y", 2, "';'"),
        ("0 < (0 < (0 < (0 < x < 1) < 1) < 1) < 1", 8, "Join these"),
    ],
)
def test_errors_point_at_the_place(text, column, cause):
    with pytest.raises(NetphaseError, match=rf"^line 1, column {column}: .*{cause}") as caught:
        parse(text)
    assert (caught.value.details["line"], caught.value.details["column"]) == (1, column)


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("g_Na*m^3*(V - 1e-5)", r"g_{\mathrm{Na}} \, {m}^{3} \, \left(V - 1\times 10^{-5}\right)"),
        ("(a/b)^δ", r"{\left(\frac{a}{b}\right)}^{{\delta}}"),
        ("v1*2 - -tau", r"v_{1} \cdot 2 - \left(-{\tau}\right)"),
    ],
)
def test_tex(text, tex):
    assert to_tex(parse(text)) == tex


@pytest.mark.parametrize("name", [r"\href{javascript:x}{y}", "href", "a_}$<b>", "_", "a__b_", "x^%"])
def test_no_name_carries_tex(name):
    tex = name_to_tex(name, "i")
    assert set(re.findall(r"\\[a-zA-Z]+|[$<>%^]", tex)) <= {r"\mathrm"}
    assert tex.count("{") == tex.count("}")


def test_typed_numbers():
    typed = {
        "0,3": 0.3,
        " 3e-1 ": 0.3,
        "−0.3": -0.3,
        ",5": 0.5,
        "pi/5": math.pi / 5,
        "2π": 2 * math.pi,
        "1,5e−3": 0.0015,
    }
    assert {text: read_number(text) for text in typed} == typed


@pytest.mark.parametrize("text", ["", "abc", "1/0", "nan", "inf", "9^9^9", "1,2,3", "1 2", "sqrt(-1)", "1,000", "1#"])
def test_what_is_not_a_number(text):
    with pytest.raises(NetphaseError, match=re.escape(repr(text))):
        read_number(text)
