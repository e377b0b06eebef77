"""netphase on the random network, beside its peers: `make bench`."""

import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import heyoka
import numpy as np
from unit import REFERENCE, fastest, measure_unit, random_network

import netphase_core as npc
from netphase_core.integrate import problems
from netphase_core.integrate.stepper import Monitor, Stepper
from netphase_core.study.edit import with_initial

NEW_MODEL = """format = 1
[[group]]
equations = '''
am = 0.1*(V + 40)/(1 - exp(-(V + 40)/10))
an = 0.01*(V + 55)/(1 - exp(-(V + 55)/10))
V' = {current} - 120*m^3*h*(V - 50) - 36*n^4*(V + 77) - 0.3*(V + 54.4)
m' = am*(1 - m) - 4*exp(-(V + 65)/18)*m
h' = 0.07*exp(-(V + 65)/20)*(1 - h) - h/(1 + exp(-(V + 35)/10))
n' = an*(1 - n) - 0.125*exp(-(V + 65)/80)*n
'''
initial = {{ V = -65.0, m = 0.05, h = 0.6, n = 0.32 }}
"""


def free_runs(reduction, periods=100):
    """(seconds, error at the end) for each. Both start on the cycle, so both should end where they began."""
    start, span = reduction.orbit_at(0.0), periods * reduction.period
    model, (laplacian, current) = reduction.inner.model, random_network()
    ours = fastest(
        lambda: Stepper(model, problems.free(model), 1e-10, Monitor()).run(start, 0.0, span, np.ones(20)).state
    )

    x = heyoka.make_vars(*(f"x{k}" for k in range(20)))
    equations = []
    for i, (u, v) in enumerate(zip(x[::2], x[1::2], strict=True)):
        inputs = heyoka.sum([weight * other for weight, other in zip(laplacian[i], x[1::2], strict=True)])
        equations += [(u, 0.08 * (v + 0.7 - 0.8 * u)), (v, v - v * v * v / 3 - u + current[i] + inputs)]
    taylor = heyoka.taylor_adaptive(equations, start, tol=1e-10)

    def propagate(integrator):
        integrator.state[:], integrator.time = start, 0.0
        integrator.propagate_until(span)
        return integrator.state.copy()

    exact = propagate(heyoka.taylor_adaptive(equations, start))  # at the precision of the numbers themselves
    return [(seconds, np.abs(end - exact).max()) for seconds, end in (ours, fastest(lambda: propagate(taylor)))]


def process(*words):
    command = [Path(sys.executable).with_name("netphase"), "reduce", *words, "--no-cache"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def new_model():
    """A number in the equations is part of their structure, so each of these has to be compiled."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "new.toml")
        path.write_text(NEW_MODEL.format(current=10 + time.time() % 1))
        process(path)


def main():
    study = npc.load("random")
    reduction = npc.reduce(study)
    edited = replace(study, couplings=(replace(study.couplings[0], scale=1.01),))
    edited = with_initial(edited, reduction.orbit_at(0.0))

    def lock():
        return [npc.simulate(reduction, npc.design(reduction, method=method)) for method in npc.METHODS]

    print(f"{'work':44}{'seconds':>9}{'unit, ms':>10}{'measured':>10}{'must':>7}{'aim':>6}")

    def row(name, seconds, label, must, aim, per=None):
        unit = measure_unit()  # each time, since a shared machine's speed drifts
        ratio = seconds / (per or (unit if label == "units" else unit / REFERENCE))
        verdict = "" if ratio <= aim else "  misses the aim" if ratio <= must else "  FAILS"
        print(f"{name:44}{seconds:9.3f}{1e3 * unit:10.0f}{ratio:10.2f}{must:7g}{aim:6g} {label}{verdict}", flush=True)

    row("reduce from the initial state", fastest(lambda: npc.reduce(study), 15)[0], "units", 3, 1)
    row("reduce after a small edit", fastest(lambda: npc.reduce(edited), 15)[0], "units", 1.5, 0.5)
    row("design and simulate four methods", fastest(lock, 3)[0], "units", 25, 10)
    (ours, our_error), (theirs, their_error) = free_runs(reduction)
    row("100 free periods", ours, "times heyoka's", 3, 1, per=theirs)
    row("a whole `netphase reduce random`", fastest(lambda: process("random"), 5)[0], "s, scaled", 2, 1)
    row("a whole process on a model never seen", fastest(new_model, 3)[0], "s, scaled", 4, 2)
    print(f"\nErrors after 100 periods: netphase {our_error:.1e}, heyoka {their_error:.1e} (in {theirs:.3f} s).")


if __name__ == "__main__":
    main()
