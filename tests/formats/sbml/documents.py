"""Writes small SBML documents, and works out the numbers of the studies that they become."""

import libsbml
from coupling_files import read_bytes

from netphase_core.expression.evaluate import evaluate
from netphase_core.study.resolve import resolve

LISTS = {
    "functionDefinition": "FunctionDefinitions",
    "unitDefinition": "UnitDefinitions",
    "compartment": "Compartments",
    "species": "Species",
    "parameter": "Parameters",
    "initialAssignment": "InitialAssignments",
    **dict.fromkeys(("assignmentRule", "rateRule", "algebraicRule"), "Rules"),
    "reaction": "Reactions",
    "event": "Events",
}
SPACES = {
    (2, 4): "http://www.sbml.org/sbml/level2/version4",
    (3, 1): "http://www.sbml.org/sbml/level3/version1/core",
    (3, 2): "http://www.sbml.org/sbml/level3/version2/core",
}


def tag(kind, content="", /, **attributes):
    def spelt(value):
        return str(value).lower() if isinstance(value, bool) else value

    written = "".join(f' {key}="{spelt(value)}"' for key, value in attributes.items() if value is not None)
    return f"<{kind}{written}>{content}</{kind}>"


def mathml(formula):
    """From an infix formula, or from MathML's own tags. None is no formula."""
    if formula is None:
        return ""
    if str(formula).startswith("<"):
        return tag("math", formula, xmlns="http://www.w3.org/1998/Math/MathML")
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(str(formula))).partition("?>")[2]


def document(*parts, level=(3, 2), root="", **attributes):
    lists = dict.fromkeys(LISTS.values(), "")
    for part in parts:
        lists[LISTS[part[1:].replace(">", " ").split()[0]]] += f"{part}\n"
    body = "\n".join(tag(f"listOf{name}", content) for name, content in lists.items() if content)
    head = f'<sbml xmlns="{SPACES[level]}" level="{level[0]}" version="{level[1]}" {root}>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{head}\n{tag("model", body, **attributes)}</sbml>\n'


def compartment(key="cell", size=1, **more):
    return tag("compartment", **{"id": key, "size": size, "constant": False, **more})


def species(key, concentration=None, **more):
    usual = {"compartment": "cell", "hasOnlySubstanceUnits": False, "boundaryCondition": False, "constant": False}
    return tag("species", **{"id": key, "initialConcentration": concentration, **usual, **more})


def parameter(key, value=None, **more):
    return tag("parameter", id=key, value=value, constant=False, **more)


def function(key, formula, annotation=""):
    return tag("functionDefinition", annotation + mathml(formula), id=key)


def rule(key, formula):
    return tag("assignmentRule", mathml(formula), variable=key)


def rate(key, formula):
    return tag("rateRule", mathml(formula), variable=key)


def start(key, formula):
    return tag("initialAssignment", mathml(formula), symbol=key)


def member(key, stoichiometry=1, **more):
    return tag("speciesReference", species=key, stoichiometry=stoichiometry, constant=False, **more)


def reaction(key, reactants, products, law, local=(), **more):
    """Reactants and products are `member`s, joined."""
    parameters = "".join(tag("localParameter", id=name, value=value) for name, value in dict(local).items())
    content = [
        reactants and tag("listOfReactants", reactants),
        products and tag("listOfProducts", products),
        tag("kineticLaw", mathml(law) + (parameters and tag("listOfLocalParameters", parameters))),
    ]
    return tag("reaction", "".join(content), id=key, reversible=False, **more)


def event(trigger, values, priority=None, delay=None, snapshot=True, initialValue=True, persistent=True):
    content = [
        tag("trigger", mathml(trigger), initialValue=initialValue, persistent=persistent),
        *(tag(kind, mathml(each)) for kind, each in (("delay", delay), ("priority", priority)) if each is not None),
        tag(
            "listOfEventAssignments", "".join(tag("eventAssignment", mathml(v), variable=k) for k, v in values.items())
        ),
    ]
    return tag("event", "".join(content), useValuesFromTriggerTime=snapshot)


def study_of(*parts, **more):
    return read_bytes(document(*parts, **more).encode(), "model.xml")


def at_start(study, **changes):
    """Every name's value in the initial state, and each rate under `x'`."""
    group, equations = study.groups[0], resolve(study).groups[0]
    values = {"t": 0.0, **group.parameters, **group.initial, **changes}
    for name, tree in equations.helpers:
        values[name] = evaluate(tree, values)
    rates = zip(equations.states, equations.rates, strict=True)
    return values | {f"{name}'": evaluate(tree, values) for name, tree in rates}


CLOCK = (parameter("s", 0), rate("s", 1))
DECAY = (compartment(), species("A", 3), reaction("loss", member("A"), "", "k*A", {"k": 2}))
