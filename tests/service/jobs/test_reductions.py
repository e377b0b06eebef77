"""The reduction as a stage: computed once for the pool and the command line, and unchanged by the cache."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from service import trial_tasks

import netphase_core as npc
from netphase_service.jobs import reductions
from netphase_service.jobs.codec import decode, encode
from netphase_service.jobs.task import Task


@pytest.fixture(scope="module")
def ring():
    return npc.reduce(npc.load("ring"))


def dressed(study):
    groups = tuple(replace(group, labels=tuple(f"cell {k}" for k in range(group.size))) for group in study.groups)
    return replace(study, title="Another", groups=groups, forcing=replace(study.forcing, power=0.125))


def test_a_decoded_reduction_does_all_that_the_original_does(ring):
    def results(reduction):
        forcing = replace(reduction.study.forcing, periods=2)
        runs = [npc.simulate(reduction, npc.design(reduction, forcing, method), forcing) for method in npc.METHODS]
        curves = [reduction.orbit, reduction.psf, reduction.isf_at(1.0, 3), reduction.floquet_vector_at(1.0)]
        return [*curves, npc.asymptotic_phase(reduction, reduction.orbit[9] + 0.01), *(run.phase for run in runs)]

    for found, expected in zip(results(decode(encode(ring))), results(ring), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12)


def test_the_key_follows_all_that_changes_the_cycle_and_nothing_else():
    study = npc.load("ring")
    [group], [coupling] = study.groups, study.couplings
    changed = [
        replace(study, couplings=(replace(coupling, scale=1.01),)),
        replace(study, couplings=(replace(coupling, weights=np.nextafter(coupling.weights, 9)),)),
        replace(study, groups=(replace(group, parameters={**group.parameters, "a": 0.123}),)),
        replace(study, groups=(replace(group, initial={"u": 0.123}),)),
        replace(study, origin=replace(study.origin, element=2)),
    ]
    works = [reductions.reduction_work(each, 1) for each in (study, *changed)] + [reductions.reduction_work(study, 0)]
    assert len({work.key for work in works}) == len(works)
    assert reductions.reduction_work(dressed(study), 1) == works[0]


def test_tasks_and_the_command_line_share_one_reduction(ring, open_desk, tmp_path, caplog, monkeypatch):
    caplog.set_level(logging.INFO, "netphase")
    desk = open_desk()
    quick, long = Task(trial_tasks.period, quick=True), Task(trial_tasks.period)
    desk.ask(long, {"study": ring.study}, client="bob")
    period, *own = desk.finish(quick, {"study": dressed(ring.study)}).result
    assert (period, own) == (pytest.approx(ring.period), ["Another", 0.125])
    assert desk.finish(long, {"study": ring.study}, client="bob").result[:2] == (period, ring.study.title)
    assert sum(" reduce " in line for line in caplog.messages) == 1
    desk.pool.close()

    monkeypatch.setenv("NETPHASE_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(npc, "reduce", lambda *_, **__: pytest.fail("it was computed again"))
    cached = reductions.reduction(dressed(ring.study))
    assert (cached.period, cached.study.title) == (period, "Another")
