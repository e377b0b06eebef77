"""An exported study has the same vector field, in XPPAUT and when it is read back."""

import random

import numpy as np
import pytest
from formats.xpp.oracles import assert_agrees, nearby, needs_xppaut, rates, run_xppaut, start

from netphase_core.errors import NetphaseError
from netphase_core.expression.tree import FUNCTIONS
from netphase_core.formats.xpp import read_ode, write_ode
from netphase_core.study.document import from_document

NAMES = """v V w δ Δ λ t T e E i d p x x_1 v_2 sum of shift end set arg1 flr ln PI Sin modulo done par 電位 é _u scale
    part membrane_potential_soma membrane_potential_dendrite""".split()  # noqa: SIM905
# Each keeps its arguments inside the function's domain.
FORMS = [
    *(f"({{}} {mark} {{}})" for mark in ("+", "-", "*", "<", "<=", ">", ">=", "==", "!=", "and", "or")),
    *("{} - {} + {}", "-{} * -{}", "{} / (2 + sin({}))", "(-{})", "(not {})", "if({}, {}, {})", "(-tanh({}))^2"),
    *("2^tanh({})^2", "2^-cos({})", "min({}, {})", "max({}, {})", "atan2({}, 1 + abs({}))"),
    *("mod({}, 0.77)", "mod({}, -0.77)", "mod({}, 2 + cos({}))", "acosh(2 + abs({}))"),
    *(f"{name}(0.5 + sin({{}})/3)" for name, count in FUNCTIONS.items() if count == 1 and name != "acosh"),
    *(f"{name}({{}})" for name in ("abs", "sign", "heav", "floor", "ceil", "asinh")),
]


def expression(draw, names, depth=3):
    if depth == 0 or draw.random() < 0.15:
        return draw.choice(names) if draw.random() < 0.8 else f"({draw.uniform(-2, 2)!r})"
    form = draw.choice(FORMS)
    return form.format(*(expression(draw, names, depth - 1) for _ in range(form.count("{}"))))


def random_study(seed):
    draw = random.Random(seed)
    groups, readable, keys = [], [], []

    def values(names, size):
        return {n: draw.choice([draw.uniform(-1, 1), [draw.uniform(-1, 1) for _ in range(size)]]) for n in names}

    for g in range(draw.randint(1, 3)):
        x, y, a, b, early, late, fed = draw.sample(NAMES, 7)
        size = draw.randint(1, 4)
        lines = [
            f"{late} = {fed} + {expression(draw, [x, early, fed])}",
            f"{early} = {expression(draw, [x, y, a, b])}",
            f"{x}' = {late} + {expression(draw, [x, y, a, early])}",
            f"{y}' = {b} + {expression(draw, [x, y, b, late])}",
        ]
        groups.append({"name": f"g{g}", "size": size, "equations": lines})
        groups[g] |= {"parameters": values([a, b], size), "initial": values([x, y], size)}
        readable.append([x, y, a, early])
        keys.append([fed, draw.choice([x, y])])
    couplings = []
    for target in [*range(len(groups)), 0]:
        source = draw.randrange(len(groups))
        names = ["k", *(f"{n}_i" for n in readable[target]), *(f"{n}_j" for n in readable[source])]
        weights = [0, 1, -1, draw.uniform(-1, 1), 1e-7]
        couplings.append(
            {
                "source": f"g{source}",
                "target": f"g{target}",
                "terms": {key: expression(draw, names, 2) for key in keys[target]},
                "parameters": {"k": draw.uniform(-1, 1)},
                "scale": draw.choice([1, -0.3]),
                "matrix": [draw.choices(weights, k=groups[source]["size"]) for _ in range(groups[target]["size"])],
            }
        )
    return from_document({"title": "A title\\\nx'=1 [1..3]", "group": groups, "coupling": couplings})


def kuramoto(size, dense=True):
    draw = np.random.default_rng(0)
    group = {"size": size, "equations": "θ' = ω", "angles": ["θ"]}
    group |= {"parameters": {"ω": draw.normal(size=size)}, "initial": {"θ": draw.uniform(0, 6, size)}}
    links = {"matrix": draw.normal(size=(size, size))} if dense else {"edges": [[1, 2, 0.5]]}
    return from_document({"group": [group], "coupling": [{"terms": {"θ": "sin(θ_j - θ_i)"}, **links}]})


def assert_reads_back(study):
    back = read_ode(write_ode(study))
    assert np.array_equal(start(back), start(study))
    for state in nearby(start(study), 2):
        np.testing.assert_allclose(rates(back, state), rates(study, state), rtol=1e-10, atol=1e-12, equal_nan=False)
    return back


@pytest.mark.parametrize("seed", range(60))
def test_a_random_study_reads_back(seed):
    assert_reads_back(random_study(seed))


@needs_xppaut
@pytest.mark.parametrize("seed", range(30))
def test_xppaut_runs_a_random_study(seed):
    study = random_study(seed)
    assert_agrees(write_ode(study), study, others=1)


LARGE = {
    "long lines": lambda: kuramoto(60),
    "many parameters": lambda: kuramoto(1850, dense=False),
    "many numbers": lambda: from_document({"group": [{"equations": "x' = " + "+".join("123456789" * 200)}]}),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_large_study_reads_back_with_its_angles(name):
    study = LARGE[name]()
    assert max(map(len, write_ode(study).splitlines())) < 1000
    assert len(assert_reads_back(study).groups[0].angles) == study.groups[0].size * len(study.groups[0].angles)


@needs_xppaut
@pytest.mark.parametrize("name", LARGE)
def test_xppaut_runs_a_large_study(name):
    study = LARGE[name]()
    assert_agrees(write_ode(study), study, others=1)


@needs_xppaut
def test_the_file_integrates_as_it_is():
    group = {"equations": "x' = -ω*y\ny' = ω*x", "parameters": {"ω": 0.5}, "initial": {"x": 1}}
    t, x, _ = run_xppaut(write_ode(from_document({"group": [group]}))).T
    assert t[-1] == 200
    np.testing.assert_allclose(x, np.cos(t / 2), atol=1e-4)


def test_names_stay_recognisable():
    lines = write_ode(kuramoto(2)).splitlines()
    assert "# theta_2 stands for θ_2" in lines
    assert any(line.startswith("theta_2'=omega_2+") for line in lines)


@pytest.mark.parametrize(("size", "dense"), [(1901, False), (250, True)])
def test_a_network_too_large_for_xppaut_is_refused(size, dense):
    with pytest.raises(NetphaseError, match="XPPAUT holds about 1,900") as refusal:
        write_ode(kuramoto(size, dense))
    assert refusal.value.kind == "input"
