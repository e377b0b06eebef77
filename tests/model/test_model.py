import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from small_studies import cells, paper_field, study

import netphase_core as npc
from netphase_core.expression.tree import FUNCTIONS
from netphase_core.integrate.problems import jacobian, rates
from netphase_core.model.build import build_model

PLAIN = {name: getattr(math, name) for name in FUNCTIONS if hasattr(math, name)} | {
    "abs": abs,
    "min": min,
    "max": max,
    "sign": np.sign,
    "heav": lambda x: float(x >= 0),
    "mod": lambda a, b: a % b,
}
# Into each function's domain, and away from its poles.
INSIDE = dict.fromkeys(("asin", "acos", "atanh", "tan", "log1p", "exp", "expm1", "sinh", "cosh"), 0.0)
INSIDE |= dict.fromkeys(("acosh", "log", "log10", "sqrt"), 2.5)


def random_expression(random, depth, root=None):
    """Text in x, y and z, and a function that computes it directly."""
    if depth == 0:
        k, factor = random.integers(3), round(random.uniform(0.3, 2), 2)
        return f"({factor}*{'xyz'[k]})", lambda state: factor * state[k]
    (a, f), (b, g) = random_expression(random, depth - 1), random_expression(random, depth - 1)
    operators = {
        "+": (f"({a} + {b})", lambda s: f(s) + g(s)),
        "-": (f"(-{a} - {b})", lambda s: -f(s) - g(s)),
        "*": (f"({a}*{b})", lambda s: f(s) * g(s)),
        "/": (f"({a}/(1 + {b}^2))", lambda s: f(s) / (1 + g(s) ** 2)),
        "^": (f"((2 + sin({a}))^cos({b}))", lambda s: (2 + math.sin(f(s))) ** math.cos(g(s))),
        "^-3": (f"((2 + sin({a}))^-3)", lambda s: (2 + math.sin(f(s))) ** -3),
        "if": (
            f"if({a} > 0 and not x < y or z >= 1, {a}, {b})",
            lambda s: (f if (f(s) > 0 and not s[0] < s[1]) or s[2] >= 1 else g)(s),
        ),
    }
    name = root or random.choice([*operators, *operators, *FUNCTIONS])
    if name in operators:
        return operators[name]
    if name in INSIDE:
        return f"{name}({INSIDE[name]} + 0.9*sin({a}))", lambda s: PLAIN[name](INSIDE[name] + 0.9 * math.sin(f(s)))
    if FUNCTIONS[name] == 2:
        return f"{name}({a}, sin({b}) - 1.5)", lambda s: PLAIN[name](f(s), math.sin(g(s)) - 1.5)
    return f"{name}({a})", lambda s: PLAIN[name](f(s))


def differences(model, state, step=1e-6):
    steps = step * np.eye(model.size)
    return (rates(model, state + steps) - rates(model, state - steps)).T / (2 * step)


@pytest.mark.parametrize("seed", range(2))
def test_every_operation_and_its_derivative(seed):
    random = np.random.default_rng(seed)
    expressions = [random_expression(random, 3, root) for root in [*FUNCTIONS, "+", "-", "*", "/", "^", "^-3", "if"]]
    lines = [f"q{k}' = {text}" for k, (text, _) in enumerate(expressions)]
    model = build_model(study("; ".join(["x' = 0", "y' = 0", "z' = 0", *lines])))
    for state in random.uniform(-2, 2, (20, model.size)):
        assert rates(model, state)[3:] == pytest.approx([f(state) for _, f in expressions], rel=1e-10, abs=1e-12)
        assert jacobian(model, state) == pytest.approx(differences(model, state), rel=1e-5, abs=1e-6)


def test_the_compiled_network_is_the_papers():
    network, state = npc.load("random"), np.random.default_rng(0).normal(size=20)
    assert rates(build_model(network), state) == pytest.approx(paper_field(network)(state), abs=1e-13)


def test_jacobian_through_inputs_helpers_and_self_links():
    cell = {"name": "a", "size": 3, "equations": "s = tanh(k*v)\nv' = -v + sin(drive)*w\nw' = s*drive^2 - w"}
    document = {
        "format": 1,
        "group": [cell | {"parameters": {"k": [1, 2, 3]}}, {"name": "b", "size": 2, "equations": "q' = -q"}],
        "coupling": [
            {
                "source": "a",
                "target": "a",
                "terms": {"drive": "s_j*(k_j - v_i)", "w": "w_j*w_i"},
                "matrix": [[1, 2, 0], [0, 0, 0], [3, 0, -1]],
            },
            {
                "source": "b",
                "target": "a",
                "terms": {"drive": "g*q_j*s_i"},
                "parameters": {"g": 2},
                "edges": [[2, 1, 0.5], [1, 2, 1]],
            },
            {"source": "a", "target": "b", "terms": {"q": "v_j*w_j"}, "edges": [[3, 2, 1.5]]},
        ],
    }
    model = build_model(npc.from_document(document))
    state = np.random.default_rng(1).normal(size=8)
    assert rates(model, state)[7] == pytest.approx(-state[7] + 1.5 * state[4] * state[5])
    assert jacobian(model, state) == pytest.approx(differences(model, state), abs=1e-7)


def test_numbers_and_sizes_never_recompile():
    first = build_model(cells(np.ones((3, 3))))
    assert build_model(cells(np.eye(7, k=1) * 0.3, current=np.arange(7) / 7)).compiled is first.compiled


def test_names_stay_out_of_the_compiled_source():
    a, b = (build_model(study(f"{name}' = -{name}^3")) for name in ("lambda", "δ"))
    assert a.compiled is b.compiled


@pytest.mark.parametrize("offset", [0.0, 1e-13, 1e-7])
def test_a_removable_zero_over_zero(offset):
    model = build_model(study("V' = 0.1*(V + 40)/(1 - exp(-(V + 40)/10))"))
    assert rates(model, np.array([-40 + offset]))[0] == pytest.approx(1 + 0.05 * offset, abs=1e-9)
    assert jacobian(model, np.array([-40.0]))[0, 0] == pytest.approx(0.05, rel=1e-6)


@pytest.mark.parametrize("pole", ["1/x", "1/x^2"])
def test_a_pole_is_not_mended(pole):
    assert not np.isfinite(rates(build_model(study(f"x' = {pole}")), np.zeros(1))[0])


def test_flat_parts_of_steep_functions_have_a_slope_of_zero():
    model = build_model(study("x' = 1/(1 + exp(-1000*x)) + sqrt(max(x, 0)) + if(x > 0, log(x), 0)"))
    assert jacobian(model, np.array([-2.0]))[0, 0] == 0


def test_the_scale_multiplies_every_weight():
    network = cells([[0, 1], [2, 0]])
    scaled = replace(network, couplings=(replace(network.couplings[0], scale=0.5),))
    state = np.arange(4.0)
    assert rates(build_model(scaled), state) == pytest.approx(rates(build_model(cells([[0, 0.5], [1, 0]])), state))


def test_damaged_compiled_code_is_compiled_again(tmp_path):
    script = (
        "import numpy, netphase_core as n; from netphase_core.model.build import build_model as b;"
        "from netphase_core.integrate.problems import rates; print(rates(b(n.load('ring')), numpy.ones(20))[0])"
    )

    def run():
        environment = {**os.environ, "NETPHASE_CACHE_DIR": str(tmp_path)}
        return float(
            subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, check=True).stdout
        )

    assert run() == pytest.approx(0.072)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    assert files
    assert run() == pytest.approx(0.072)
