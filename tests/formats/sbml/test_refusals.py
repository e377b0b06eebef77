"""What cannot be read is refused by name, and nothing outside the file is touched."""

import pytest
from coupling_files import read_bytes
from formats.sbml.documents import (
    CLOCK,
    DECAY,
    compartment,
    document,
    event,
    function,
    mathml,
    member,
    parameter,
    rate,
    reaction,
    rule,
    species,
    start,
    tag,
)

from netphase_core.errors import NetphaseError

PACKAGE = 'xmlns:{0}="http://www.sbml.org/sbml/level3/version1/{0}/version1" {0}:required="{1}"'
LEVEL_1 = """<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model>
<listOfCompartments><compartment name="c"/></listOfCompartments>
<listOfParameters><parameter name="x" value="1"/></listOfParameters>
<listOfRules><parameterRule name="x" type="rate" formula="{}"/></listOfRules></model></sbml>"""
RANDOM = '<annotation><distribution xmlns="http://sbml.org/annotations/distribution"/></annotation>'


def refusal(text):
    with pytest.raises(NetphaseError) as caught:
        read_bytes(text.encode(), "model.sbml")
    assert caught.value.kind == "input"
    return caught.value


def with_rule(formula, *more):
    return document(*CLOCK, parameter("y"), rule("y", formula), *more)


UNSUPPORTED = {
    "an event's delay": ("delays", document(*CLOCK, event("s > 1", {"s": 0}, delay=0.5))),
    "a delay that is 0 only at first": ("delays", document(*CLOCK, event("s > 1", {"s": 0}, delay="s"))),
    "the function delay": ("delays", with_rule("f(s)", function("f", "lambda(x, delay(x, 1))"))),
    "algebraic": ("algebraic rules", document(*CLOCK, tag("algebraicRule", mathml("s - 1")))),
    "fast": ("fast reactions", document(*DECAY[:2], reaction("r", member("A"), "", "A", fast=True), level=(3, 1))),
    "comp": ("required packages", document(*CLOCK, root=PACKAGE.format("comp", "true"))),
    "random": ("random numbers", with_rule("f(s)", function("f", "lambda(x, x)", RANDOM))),
}
FAULTS = {
    "uses 'z', which the model does not define": with_rule("z"),
    "calls 'f', which the model does not define": with_rule("f(s)"),
    "calls 'f' with 2 values; it takes 1": with_rule("f(s, s)", function("f", "lambda(x, x)")),
    "calls 'f' within itself": with_rule("f(s)", function("f", "lambda(x, f(x))")),
    "calls 'f', which has no formula": with_rule("f(s)", function("f", "lambda(x, NaN)")),
    "to 3 values": with_rule("<apply><divide/><cn>1</cn><cn>2</cn><cn>3</cn></apply>"),
    "not valid SBML": with_rule("<apply><gcd/><cn>1</cn><cn>2</cn></apply>"),
    "go round in a circle": with_rule("z", parameter("z"), start("z", "y")),
    "needs the rate of 'y'": with_rule("2*s", parameter("z"), rule("z", "rateOf(y)")),
    "'y' has more than one rule": with_rule("s", rate("y", 1)),
    "sets 'y', which it or a rule already sets": with_rule("s", event("s > 1", {"y": 0})),
    "sets 'z', which is no species": document(*CLOCK, rate("z", 1)),
    "The model is empty": document(),
    "has a formula that cannot be read": LEVEL_1.format("x + *"),
    "The id 's' is given to more than one thing": document(*CLOCK, parameter("s", 1)),
    "'B' in the reaction 'r' is not one of": document(reaction("r", member("B"), "", 1)),
    "names 'cell', which the model does not define": document(species("A", 1)),
    "'x' starts at nan": document(parameter("x", "NaN"), rate("x", 1)),
    "must be a number, not '1,5'": document(compartment(size="1,5")),
    "must be true or false, not 'yes'": document(compartment(), species("A", 1, boundaryCondition="yes")),
    "known edition of SBML": document(*DECAY, level=(2, 4)).replace(' version="4"', ""),
    "'1,5' is not a number": with_rule("<cn>1,5</cn>"),
    "listOfReaction' is not part of": document(*DECAY).replace("listOfReactions", "listOfReaction"),
    "not well-formed XML": document(*DECAY)[:400],
    "its first element is 'html'": "<html></html>",
    "nested more deeply": with_rule("<apply><abs/>" * 20_000 + "<ci>s</ci>" + "</apply>" * 20_000),
    "Split it into rules": with_rule("<apply><plus/>" * 90 + ("<ci>s</ci>" * 100 + "</apply>") * 90),
    "longer than the limit": with_rule("<apply><plus/>" + "<ci>s</ci>" * 20_000 + "</apply>"),
}


@pytest.mark.parametrize("case", UNSUPPORTED)
def test_unsupported_features_are_named(case):
    feature, text = UNSUPPORTED[case]
    error = refusal(text)
    assert f"does not support {feature}" in error.message
    assert (error.details["feature"], error.details["line"] > 1) == (feature, True)


@pytest.mark.parametrize("words", FAULTS)
def test_faults(words):
    assert words in refusal(FAULTS[words]).message


def test_a_package_that_is_not_required_is_skipped():
    text = document(*CLOCK, root=PACKAGE.format("layout", "false"))
    assert read_bytes(text.encode(), "model.xml").groups[0].equations == "s' = 1\n"


def test_level_1_is_read_too():
    assert (
        read_bytes(LEVEL_1.format("log(x) - pow(x, 2)").encode(), "a.xml").groups[0].equations == "x' = log(x) - x^2\n"
    )


def test_an_error_gives_the_files_own_line():
    text = "\n\n" + with_rule("z")
    assert text.splitlines()[refusal(text).details["line"] - 1].startswith("<assignmentRule")


@pytest.mark.parametrize("doctype", ['[<!ENTITY n SYSTEM "{}">]', 'SYSTEM "{}"', '[<!ENTITY n "1">]'])
def test_no_entity_is_followed(doctype, tmp_path):
    (outside := tmp_path / "number.txt").write_text("1")
    text = with_rule("<cn>&n;</cn>").replace("<sbml", f"<!DOCTYPE sbml {doctype.format(outside.as_uri())}><sbml")
    assert "DOCTYPE" in refusal(text).message
