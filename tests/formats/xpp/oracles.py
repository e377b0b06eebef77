"""Two routes to a vector field: the xppaut program, and a study's trees evaluated link by link."""

import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Apply, Number, Symbol
from netphase_core.study.resolve import resolve

needs_xppaut = pytest.mark.needs("xppaut")


def run_xppaut(text, state=None, files=None):
    """The rows of XPPAUT's output, which has single precision."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.ode").write_text(text, encoding="utf-8")
        for file, data in (files or {}).items():
            (folder / file).write_bytes(data)
        command = ["xppaut", "model.ode", "-silent"]
        if state is not None:
            (folder / "state.ic").write_text("".join(f"{float(x)!r}\n" for x in state))
            command += ["-icfile", "state.ic"]
        done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=60)
        assert (folder / "output.dat").exists(), done.stdout.decode(errors="replace")[-500:]
        return np.loadtxt(folder / "output.dat", ndmin=2)


def xppaut_field(text, size, state=None, files=None):
    """The state and its rates. Read as a map, the equations take the one to the other in a single step."""
    begin = "".join(f", t0={value}" for value in re.findall(r"(?im)^@.*\bt0=([^\s,]+)", text))
    text = re.sub(r"(?im)^(@|set |only |aux |g\w* .*\{)(.*\\\n)*.*\n", "", text + "\n")
    text = re.sub(r"(?im)^w[ie]\w* (?! *=)", "par ", text)
    step = f"@ meth=discrete, total=1, bound=1e38{begin}\n"
    text = re.sub(r"(?im)^d(one)?\s*$|\Z", lambda end: step + "done\n", text, count=1)
    rows = run_xppaut(text, state, files)
    return rows[0, 1 : size + 1], rows[1, 1 : size + 1]


def _of(value, k):
    return value[k] if isinstance(value, tuple) else value


def start(study):
    pairs = zip(study.groups, resolve(study).groups, strict=True)
    return np.array(
        [_of({**g.parameters, **g.initial}.get(x, 0.0), k) for g, e in pairs for k in range(g.size) for x in e.states]
    )


def rates(study, state=None):
    system, given = resolve(study), iter((start(study) if state is None else np.array(state, float)).tolist())
    cells = {}
    for g, (group, equations) in enumerate(zip(study.groups, system.groups, strict=True)):
        for k in range(group.size):
            cells[g, k] = {"t": 0.0} | {name: _of(value, k) for name, value in group.parameters.items()}
            cells[g, k] |= {name: next(given) for name in equations.states}
    sums = Counter()
    _fill(system, cells, sums)
    for coupling, terms in zip(study.couplings, system.couplings, strict=True):
        for source, target, weight in zip(coupling.sources, coupling.targets, coupling.weights, strict=True):
            sides = {"": coupling.parameters, "i": cells[terms.target, target], "j": cells[terms.source, source]}
            for key, tree in terms.terms:
                sums[terms.target, target, key] += coupling.scale * float(weight) * evaluate(_filled(tree, sides), {})
    _fill(system, cells, sums)
    return np.array(
        [
            evaluate(tree, values) + sums[g, k, name]
            for (g, k), values in cells.items()
            for name, tree in zip(system.groups[g].states, system.groups[g].rates, strict=True)
        ]
    )


def _fill(system, cells, sums):
    for (g, k), values in cells.items():
        values |= {name: float(sums[g, k, name]) for name in system.groups[g].inputs}
        for name, tree in system.groups[g].helpers:
            values[name] = evaluate(tree, values)


def _filled(tree, sides):
    if isinstance(tree, Apply):
        return Apply(tree.operation, tuple(_filled(argument, sides) for argument in tree.arguments))
    return Number(sides[tree.side][tree.name]) if isinstance(tree, Symbol) else tree


def nearby(state, count, seed=0):
    """States within 10% of this one, and off its zeros."""
    draw = np.random.default_rng(seed)
    return state * draw.uniform(0.9, 1.1, (count, len(state))) + draw.uniform(0.01, 0.1, (count, len(state)))


def assert_agrees(text, study, others=3, files=None):
    """The same initial state as in XPPAUT, and the same rates there and at other states."""
    initial = start(study)
    theirs, their_rates = xppaut_field(text, len(initial), files=files)
    np.testing.assert_allclose(initial, theirs, rtol=2e-7)
    ours = rates(study)
    defined = np.isfinite(ours)  # XPPAUT divides by a tiny number in place of 0
    np.testing.assert_allclose(ours[defined], their_rates[defined], rtol=2e-7, atol=1e-12)
    for state in nearby(initial, others):
        expected = xppaut_field(text, len(state), state, files)[1]
        np.testing.assert_allclose(rates(study, state), expected, rtol=2e-7, atol=1e-12, equal_nan=False)


def flat_order(network, flat):
    """Where each of the network's variables is in the flat reading, from the file's index in each label."""
    names = [name.lower() for name in resolve(flat).groups[0].states]
    bare = [re.sub(r"_(?=\d+$)", "", name) for name in names]
    order = []
    for group, equations in zip(network.groups, resolve(network).groups, strict=True):
        for label in group.labels:
            first = equations.states[0].removesuffix("_cell")
            index = (
                ""
                if group.name == "scalars"
                else re.match(r"_?(\d+)", label[len(re.sub("_(angle|age)$", "", first)) :])[1]
            )
            for state in equations.states:
                stem, added = re.fullmatch(r"(.*?)(?:_cell)?(_angle|_age|)", state.lower()).groups()
                order.append(bare.index(stem + index + added) if index else names.index(state.lower()))
    assert sorted(order) == list(range(len(names)))
    return order


def assert_same_field(network, flat):
    order = flat_order(network, flat)
    assert np.array_equal(start(network), start(flat)[order])
    for state in nearby(start(flat), 2):
        np.testing.assert_allclose(rates(network, state[order]), rates(flat, state)[order], rtol=1e-9, atol=1e-11)


def xppaut_course(text, time, samples, files=None):
    """XPPAUT's variables and outputs at evenly spread times, by small steps that no round time falls on."""
    options = f"@ meth=rk4, total={time * 1.001}, dt={time / (samples - 1) / 2003!r}, nout=2003, bound=1e30\n"
    text = re.sub(r"(?im)^(set |@ meth=).*\n", "", text + "\n")
    return run_xppaut(re.sub(r"(?im)^d(one)?\s*$|\Z", lambda end: options + "done\n", text, count=1), files=files)[
        :samples, 1:
    ]
