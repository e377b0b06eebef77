"""Study files: what they may say, what is wrong with them, and writing them back."""

import json
import math
import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from coupling_files import read_bytes

from netphase_core.errors import NetphaseError
from netphase_core.expression.text import to_text
from netphase_core.formats.load import load, save
from netphase_core.study.catalogue import PRESETS, preset_path
from netphase_core.study.document import from_document, to_document
from netphase_core.study.resolve import check_forcing, resolve
from netphase_core.study.schema import Forcing
from netphase_core.study.typeset import typeset
from netphase_core.study.write import to_json, to_toml

CASES = Path(__file__).parents[1] / "cases"
STUDY = '''title = "Größe"
[[group]]
size = 2
equations = """
x' = y
y' = µ*(1 - x^2)*y - x + bias
"""
parameters = { "µ" = [1.0, 0.5], bias = -0.5 }
initial = { x = 2.0 }

[[coupling]]
terms = { y = "y_j - y_i" }
matrix = [[0.0, 0.1], [0.2, 0.0]]

[forcing]
power = 0.1
'''


def read(text):
    return read_bytes(text.encode(), "study.toml")


def one_group(equations, terms=None, coupling=None, **group):
    couplings = [{"terms": terms, "edges": [], **(coupling or {})}] if terms else []
    return resolve(from_document({"group": [{"equations": equations, **group}], "coupling": couplings}))


@pytest.mark.parametrize("path", [*sorted(CASES.glob("*.toml")), *map(preset_path, PRESETS)], ids=lambda p: p.stem)
def test_saved_studies_open_the_same(path, tmp_path):
    study = load(path)
    for name in ("saved.toml", "saved.json"):
        save(study, tmp_path / name)
        assert to_document(load(tmp_path / name)) == to_document(study)
        assert load(tmp_path / name).groups == study.groups


def test_random_studies_survive_every_writer():
    chance = random.Random(3)

    def text():
        return "".join(chance.choices("ab\"'\\\n\r\t #=[]{}.−“”δ\x00\x7f\x85\u2028\ufeff😀", k=chance.randrange(30)))

    def number():
        return chance.choice([1, -1]) * 10 ** chance.uniform(-300, 300)

    for _ in range(150):
        size = chance.choice([1, 3, 150])
        comment = text().replace("\n", "").replace("\r", "")
        group = {"name": text(), "size": size, "equations": f"δ' = -a*δ #{comment}", "labels": [text()] * size}
        group |= {"parameters": {"a": [number() for _ in range(size)]}, "initial": {"δ": number()}, "angles": ["δ"]}
        edges = [[chance.randint(1, size), chance.randint(1, size), number()] for _ in range(5)]
        coupling = {"terms": {"δ": "κ*δ_j"}, "parameters": {"κ": number()}, "scale": chance.random(), "edges": edges}
        study = from_document(
            {"title": text(), "group": [group], "coupling": [coupling], "forcing": {"start": number()}}
        )
        for copy in (
            read_bytes(to_toml(study).encode(), "s.toml"),
            read_bytes(to_json(study).encode(), "s.json"),
            from_document(to_document(study, as_edges=True)),
        ):
            assert (copy.title, copy.groups, copy.forcing) == (study.title, study.groups, study.forcing)
            assert to_document(copy) == to_document(study)


def test_every_awkward_character_survives_toml():
    characters = [*map(chr, range(0x100)), "\u2028", "\u200b", "\ufeff", '"""', "'''", "\\u0041", "\\\n", "\r\n"]
    for text in characters:
        equations = f"x' = -x #{text}"
        study = from_document({"title": text, "group": [{"name": text, "labels": [text], "equations": equations}]})
        copy = read_bytes(to_toml(study).encode(), "s.toml")
        assert (copy.title, copy.groups) == (text, study.groups)


def test_what_a_reader_assumed_reaches_the_user(tmp_path):
    assert read(STUDY).notes == ()
    assert "cp1252" in read_bytes(STUDY.encode("cp1252"), "study.toml").notes[0]
    (tmp_path / "third.ode").write_text("par a=1/3\nx'=a-x")
    with pytest.warns(UserWarning, match="'a=1/3' counts as 1"):
        assert len(load(tmp_path / "third.ode").notes) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_notepad(encoding, line_end):
    expected = to_document(read(STUDY))
    for text, name in ((STUDY, "study.toml.txt"), (json.dumps(expected, indent=1, ensure_ascii=False), "study")):
        assert to_document(read_bytes(text.replace("\n", line_end).encode(encoding), name)) == expected


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"µ"', "µ"),
        ("-0.5", "−0.5"),
        ("0.1", ".1"),
        ("2.0", "2."),
        ('"Größe"', "“Größe”"),
        ("size = 2", "size\xa0= 2.0"),
        ("-0.5", '"-1/2"'),
        ("[[group]]", "[group]"),
    ],
)
def test_harmless_slips(old, new):
    assert to_document(read(STUDY.replace(old, new))) == to_document(read(STUDY))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("size", "szie", r"group\[1\]: Unknown key 'szie'. Did you mean 'size'"),
        ("[forcing]", "[forcng]", "Did you mean 'forcing'"),
        ("title", "format = 2\ntitle", "format: .*not 2"),
        ("size = 2", "size = true", r"group\[1\].size"),
        ("size = 2", "size = 3", r"parameters.µ: .*list of 3.*has 2"),
        ("size = 2", 'size = 2\nlabels = ["a"]', "Expected 2 labels"),
        ("size = 2", 'size = 2\nangles = ["z"]', "angles: 'z' is not a state"),
        ("size = 2", 'size = 2\nmodel = "goodwin"', "not both"),
        ("{ x = 2.0 }", "{ X = 2.0 }", "initial: 'X' is not a state variable. Did you mean 'x'"),
        ("-0.5", "nan", "parameters.bias: Expected a finite"),
        ("bias = ", "x = 1, bias = ", "line 1, column 1: 'x' is defined here and is a parameter"),
        ("+ bias", "+ bais", r"group\[1\].equations, line 2, column 26: Unknown name 'bais'.*mean 'bias'"),
        ("x' = y", "x' = y\nx' = 1", "line 2.*already defined on line 1"),
        ("x' = y", "x' = a\na = b\nb = a", "defined through itself"),
        ("x' = y", "x'' = y", "second-order"),
        ("x' = y", "x' = (y", "line 1, column 6.*never closed"),
        ("y_j - y_i", "y_j - y", r"terms.y, line 1, column 7: Say whose 'y'"),
        ("y_j - y_i", "z_j", "the source has no 'z'"),
        ("{ y =", "{ Y =", "neither a state.*mean 'y'"),
        ("[0.2, 0.0]]", "[0.2]]", "must be 2 x 2.*row 2 has 1"),
        (", [0.2, 0.0]]", "]", "must be 2 x 2.*it is 1 x 2"),
        ("0.2", "true", "matrix, row 2, column 1"),
        ("matrix = [[0.0, 0.1], [0.2, 0.0]]", "edges = [[0, 1, 0.5]]", "row 1: There is no source 0"),
        ("terms", 'source = "cells"\nterms', "source: Unknown group 'cells'"),
        ("power = 0.1", "power = 0", "forcing.power"),
        ("power = 0.1", "power = 0,1", "line 16, column 10.*with a point"),
        ("power = 0.1", "elements = [3]", "no element 3"),
        ("power = 0.1", "elements = [1, 1]", "twice"),
        ("power = 0.1", 'variables = ["v"]', "forcing.variables.*'v'"),
        ("power = 0.1", "penalty_weight = [1, 2]", "per-element"),
        ("power = 0.1", '[cycle]\norigin = { at = "faling" }', "origin.at.*mean 'falling'"),
        ("power = 0.1", '[cycle]\norigin = { variable = "v" }', "origin.variable"),
    ],
)
def test_errors_name_the_place_and_the_cause(old, new, message):
    with pytest.raises(NetphaseError, match=f"^study.toml: .*{message}") as caught:
        read(STUDY.replace(old, new))
    assert caught.value.kind == "input"


def test_details_let_an_editor_point_at_the_error():
    with pytest.raises(NetphaseError) as caught:
        read(STUDY.replace("+ bias", "+ bais"))
    assert caught.value.details == {"key": "group[1].equations", "line": 2, "column": 26, "suggestion": "bias"}


def test_lines_come_in_any_order_and_may_continue():
    (group,) = one_group("dx/dt = a +\n  (b\n * 2)\n - x  # decay\n\na = b; b = pi\n").groups
    assert [(name, to_text(tree)) for name, tree in group.helpers] == [("b", "pi"), ("a", "b")]
    assert to_text(group.rates[0]) == "a + b*2 - x"
    assert one_group("x' = pi", parameters={"pi": 3}).groups[0].rates[0].name == "pi"
    assert one_group("x' = pi").groups[0].rates[0].value == math.pi


def test_the_last_suffix_picks_the_side():
    system = one_group("g_i' = -g_i", {"g_i": "g_i_j/tau_i"}, {"parameters": {"tau_i": 2}})
    top, bottom = system.couplings[0].terms[0][1].arguments
    assert [(top.name, top.side), (bottom.name, bottom.side)] == [("g_i", "j"), ("tau_i", "")]
    with pytest.raises(NetphaseError, match="both a coupling parameter and the target's 'x'"):
        one_group("x' = -x", {"x": "x_i"}, {"parameters": {"x_i": 2}})
    with pytest.raises(NetphaseError, match="depends on the coupling"):
        one_group("h = 2*drive\nx' = h", {"drive": "h_j"})


def test_a_term_keyed_by_a_parameter_adds_to_it():
    system = one_group("x' = tanh(I)", {"I": "I_j*x_j"}, parameters={"I": 1})
    assert to_text(system.groups[0].rates[0]) == "tanh(I + I_input)"
    assert system.groups[0].inputs == (system.couplings[0].terms[0][0],) == ("I_input",)


def test_values_made_in_python_are_checked_too():
    study = read(STUDY)
    with pytest.raises(NetphaseError, match=r"forcing\.power"):
        check_forcing(study, Forcing(power=math.nan))
    with pytest.raises(NetphaseError, match="list of 2"):
        resolve(replace(study, groups=(replace(study.groups[0], initial={"x": (1.0,)}),)))


def test_typeset():
    groups, couplings = typeset(read(STUDY))
    assert groups[0][0] == r"\frac{dx}{dt} = y"
    assert couplings == [[r"\frac{dy_{i}}{dt} \mathrel{+}= \sum_j K_{ij} \, \left(y_{j} - y_{i}\right)"]]


def test_paths_that_lead_nowhere(tmp_path):
    for path, cause in (
        ("rign", "mean 'ring'"),
        (tmp_path / "no.toml", "no file"),
        (tmp_path, "folder"),
        ("\0", "no file"),
    ):
        with pytest.raises(NetphaseError, match=cause):
            load(path)
    with pytest.raises(NetphaseError, match="Cannot write"):
        save(load("ring"), tmp_path / "no" / "ring.toml")


def test_loading_a_study_imports_no_heavy_reader():
    code = "import sys, netphase_core as m; m.load('ring'); print({'networkx', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("name", "text", "advice"),
    [
        ("a.toml", "```toml\n[[group]]\n```", "lines of backticks"),
        ("a.json", '// saved today\n{"group": []}', "no comments"),
        ("a.json", '{"group": [],\n}', "comma"),
    ],
)
def test_the_usual_slips_of_syntax_are_named(name, text, advice):
    with pytest.raises(NetphaseError, match=advice):
        read_bytes(text.encode(), name)
