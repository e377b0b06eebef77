"""The matrix-free path."""

from dataclasses import replace

import numpy as np
import pytest
from small_studies import cells, preset, study

import netphase_core as npc
from netphase_core.integrate.stepper import Monitor
from netphase_core.reduction.cycle import DENSE_UP_TO
from netphase_core.reduction.matrix_free import MatrixFreeFloquet
from netphase_core.reduction.modes import make_mode, scale_psf

THETA = np.linspace(0, 6, 13)
SIZE = DENSE_UP_TO // 2 + 12


def graph(size, seed=0):
    """Eight links into each cell, one of them round a ring so that all cells reach all."""
    random, matrix = np.random.default_rng(seed), np.zeros((size, size))
    for row in range(size):
        matrix[row, (row + np.append(1, 2 + random.choice(size - 2, 7, replace=False))) % size] = random.uniform(
            0.02, 0.08, 8
        )
    return matrix


@pytest.fixture(scope="module")
def unlike():
    return npc.reduce(cells(graph(SIZE), current=np.linspace(0.7, 0.9, SIZE)))


def test_identical_cells_share_one_cells_psf():
    matrix = graph(300)
    network, one = npc.reduce(cells(matrix, v=1 + 0.1 * np.sin(np.arange(300))), modes=0), npc.reduce(cells([[0]]))
    shares = np.linalg.svd(matrix - np.diag(matrix.sum(axis=1)))[0][:, -1]
    expected = np.kron(shares / shares.sum(), one.psf_at(THETA))
    assert network.period == pytest.approx(one.period, rel=1e-9)
    assert network.psf_at(THETA) == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())
    assert [check.name for check in network.checks if check.passed] == [
        "closure",
        "trivial_exponent",
        "psf_normalisation",
        "resolution",
    ]


@pytest.mark.parametrize("name", ["ring", "random"])
def test_both_paths_agree(name):
    dense = preset(name)
    model, cycle = dense.inner.model, dense.inner.cycle
    free = MatrixFreeFloquet(model, cycle, Monitor())
    psf = scale_psf(model, cycle, free.psf()[0])[0]
    exponents = free.exponents(1)
    isf = make_mode(model, cycle, psf, free.vectors(1, psf), Monitor()).isf
    assert len(exponents) > 1
    assert exponents[:3] == pytest.approx(dense.exponents[: len(exponents)][:3], rel=1e-6)
    assert psf(THETA) == pytest.approx(dense.psf_at(THETA), abs=1e-6 * np.abs(dense.psf).max())
    assert isf(THETA) == pytest.approx(dense.isf_at(THETA), abs=1e-5 * np.abs(dense.isf).max())


def test_later_modes_come_on_demand(unlike):
    lazy = npc.reduce(unlike.study, modes=0)
    for mode in (1, 2, 3):
        assert lazy.isf_at(THETA, mode) == pytest.approx(
            unlike.isf_at(THETA, mode), abs=1e-4 * np.abs(unlike.isf).max()
        )
        assert lazy.isf_at(1.0, mode) @ lazy.floquet_vector_at(1.0, mode) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("method", npc.METHODS)
def test_design_and_locking(unlike, method):
    forcing = npc.Forcing(elements=tuple(range(1, SIZE + 1, 2)), variables=("v",), periods=12, start=0.2)
    run = npc.simulate(unlike, npc.design(unlike, forcing, method), forcing)
    assert run.phase == pytest.approx(run.predicted_phase, abs=0.05)
    assert run.phase[-1] < 0.9 * run.phase[0]


def test_an_isf_that_cannot_be_separated_says_so_and_the_penalty_goes_on():
    reduction = npc.reduce(cells(0.005 * (1 - np.eye(SIZE))))
    small = npc.reduce(cells(0.005 * SIZE / 4 * (1 - np.eye(4))))
    assert reduction.exponents == pytest.approx(small.exponents[:2], rel=1e-6)
    assert "could not be separated" in reduction.notes[0]
    with pytest.raises(npc.NetphaseError, match="could not be separated"):
        reduction.isf_at(0.0)
    assert "slow subspace" in npc.design(reduction, method="penalty").notes[0]


def test_an_unstable_symmetric_cycle_is_not_reported():
    matrix = np.kron([[0.3, -0.05], [-0.05, 0.3]], np.ones((SIZE // 2, SIZE // 2)) * 2 / SIZE)
    reduction = npc.reduce(cells(matrix), modes=0)
    assert "unstable cycle" in reduction.notes[0]
    assert np.abs(reduction.orbit[:, 1] - reduction.orbit[:, -1]).max() > 1


def test_two_parts_that_are_not_coupled():
    with pytest.raises(npc.NetphaseError) as caught:
        npc.reduce(cells(np.kron(np.eye(2), graph(SIZE // 2))))
    assert caught.value.kind == "neutral"


def test_coming_to_rest():
    with pytest.raises(npc.NetphaseError) as caught:
        npc.reduce(cells(graph(250), current=0.0))
    assert caught.value.kind == "equilibrium"


def test_stiff_cells():
    equations = "u' = 0.08*(v + 0.7 - 0.8*u); v' = v - w^3/3 - u + 0.8; w' = 1e5*(v - w)"
    network = study(equations, {"v": 1, "w": 1}, matrix=graph(90))
    one = replace(network, groups=(replace(network.groups[0], size=1),), couplings=())
    reduction, single = npc.reduce(network, modes=0), npc.reduce(one)
    assert reduction.period == pytest.approx(single.period, rel=1e-8)
    assert reduction.psf_at(THETA).reshape(13, 90, 3).sum(axis=1) == pytest.approx(single.psf_at(THETA), abs=1e-5)
