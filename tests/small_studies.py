"""Short ways to write the studies that the tests of the numerics need."""

import functools
import re

import numpy as np

import netphase_core as npc

FITZHUGH = "u' = 0.08*(v + 0.7 - 0.8*u); v' = v - v^3/3 - u + I"
VAN_DER_POL = "x' = y; y' = mu*(1 - x^2)*y - x"
STUART_LANDAU = "r2 = x^2 + y^2; x' = g*x - w*y - r2*(x - c*y); y' = g*y + w*x - r2*(y + c*x)"
ROESSLER = "x' = -y - z; y' = x + 0.2*y; z' = 0.2 + z*(x - c)"


def study(equations, initial=None, parameters=None, *, matrix=None, terms=None, origin=None, **group):
    group |= {"equations": equations.replace("; ", "\n"), "initial": initial or {}, "parameters": parameters or {}}
    document = {"format": 1, "group": [group]}
    if matrix is not None:
        group["size"] = len(matrix)
        document["coupling"] = [{"terms": terms or {"v": "v_j - v_i"}, "matrix": np.array(matrix, float).tolist()}]
    if origin:
        document["cycle"] = {"origin": origin}
    return npc.from_document(document)


def cells(matrix, current=0.8, v=1.0):
    return study(FITZHUGH, {"v": np.array(v).tolist()}, {"I": np.array(current).tolist()}, matrix=matrix)


def stuart_landau(g=1.0, w=3.0, c=0.7, x=1.0):
    return study(STUART_LANDAU, {"x": x}, {"g": g, "w": w, "c": c})


@functools.cache
def preset(name):
    return npc.reduce(npc.load(name))


def paper_field(network):
    """The paper's equations in plain NumPy, sharing no code with the compiled ones."""
    coupling, weights = network.couplings[0], np.zeros((10, 10))
    weights[coupling.targets, coupling.sources] = coupling.weights
    laplacian, current = weights - np.diag(weights.sum(axis=1)), np.array(network.groups[0].parameters["I"])

    def field(x):
        u, v = x[::2], x[1::2]
        return np.column_stack([0.08 * (v + 0.7 - 0.8 * u), v - v**3 / 3 - u + current + laplacian @ v]).ravel()

    return field


def in_units(equations, initial, units, matrix=None, terms=None, **group):
    """The study with each variable in `units` multiplied by its factor, and every rate by that of "time"."""
    names = re.findall(r"(\w+)'", equations)
    factors = {f"per_{name}": units.get(name, 1.0) for name in [*names, "time"]}

    def plain(text):
        return re.sub(rf"\b({'|'.join(names)})(_[ij])?\b", r"(\1\2/per_\1)", text)

    def line(text):
        if text.startswith("when"):
            condition, actions = text.split(": ")
            pairs = (action.split(" = ") for action in actions.split(" & "))
            return f"{plain(condition)}: " + ";".join(f"{name} = per_{name}*({plain(new)})" for name, new in pairs)
        left, right = text.split(" = ")
        return f"{left} = per_time*per_{left[:-1]}*({plain(right)})" if "'" in left else f"{left} = {plain(right)}"

    start = {name: (np.array(value) * units.get(name, 1.0)).tolist() for name, value in initial.items()}
    if terms:
        terms = {
            name: re.sub(r"per_\w+", r"\g<0>_i", line(f"{name}' = {term}")).split(" = ")[1]
            for name, term in terms.items()
        }
    parameters = factors | group.pop("parameters", {})
    return study("; ".join(map(line, equations.split("; "))), start, parameters, matrix=matrix, terms=terms, **group)
