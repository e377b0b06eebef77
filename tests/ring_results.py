"""The ring's results, computed once for the tests of figures and exports."""

from dataclasses import replace

import pytest

import netphase_core as npc


@pytest.fixture(scope="session")
def ring():
    return npc.reduce(npc.load("ring"))


@pytest.fixture(scope="session")
def ring_waveforms(ring):
    return [npc.design(ring, replace(ring.study.forcing, periods=6), method=method) for method in npc.METHODS]


@pytest.fixture(scope="session")
def ring_runs(ring, ring_waveforms):
    return [npc.simulate(ring, waveform) for waveform in ring_waveforms]
