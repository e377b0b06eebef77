import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import netphase_core as npc

CASES = Path(__file__).parents[1] / "cases"
WEAK = {"ring": 1e-3, "random": 1e-5, "hodgkin-huxley": 3e-3}  # powers at which the reduction holds


@functools.cache
def _reduced(name):
    reduction = npc.reduce(npc.load(CASES / f"{name}.toml"))
    return reduction, replace(reduction.study.forcing, power=WEAK.get(name, reduction.study.forcing.power))


@pytest.fixture(scope="session")
def case():
    """A case's reduction, and its forcing at a weak power, with any changes."""

    def get(name, **changes):
        reduction, forcing = _reduced(name)
        return reduction, replace(forcing, **changes)

    return get


@pytest.fixture(params=WEAK)
def name(request):
    return request.param


@pytest.fixture(scope="session")
def measured_stability():
    """The rate at which two runs of the full network, started either side of the target, close in on each other."""

    def measure(reduction, waveform):
        periods = max(6, round(2 * waveform.frequency / (6.28 * waveform.stability)))
        starts = [waveform.forcing.target + side for side in (-0.01, 0.01)]
        low, high = (
            npc.simulate(reduction, waveform, replace(waveform.forcing, start=s, periods=periods)) for s in starts
        )
        gap, half = high.phase - low.phase, periods // 2
        assert abs(high.final_error) < 0.05
        return np.log(gap[half] / gap[-1]) / (high.times[-1] - high.times[half])

    return measure
