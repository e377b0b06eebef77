import pytest
from control.conftest import case, measured_stability  # noqa: F401  (fixtures)

import netphase_core as npc


@pytest.fixture(scope="package")
def ring():
    return npc.reduce(npc.load("ring"))


@pytest.fixture(scope="package")
def random():
    return npc.reduce(npc.load("random"))


@pytest.fixture(scope="package")
def brusselators():
    """Two unlike Brusselators."""
    return npc.reduce(npc.network([[0, 0.3], [0.3, 0]], model="brusselator", parameters={"b": [2.8, 3.0]}))


@pytest.fixture(scope="package")
def plain():
    """The unit circle at omega = 1, with the PSF (-sin, cos)."""
    equations = "x' = x*(1 - x^2 - y^2) - y\ny' = y*(1 - x^2 - y^2) + x"
    return npc.reduce(npc.network(equations=equations, initial={"x": 1}))


@pytest.fixture(scope="package")
def circle():
    """Stuart-Landau: the unit circle at omega = 1, with the PSF (-sin - cos, cos - sin)."""
    return npc.reduce(npc.network(model="stuart-landau"))
