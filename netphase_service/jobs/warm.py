"""Reducing the presets before anyone asks."""

from contextlib import closing

from netphase_core.formats.load import load
from netphase_core.progress import Progress, part, silent
from netphase_core.study.catalogue import PRESETS
from netphase_service.jobs.outcome import unpack
from netphase_service.jobs.prepare import compile_stiff, prepare
from netphase_service.jobs.process_pool.dispatcher import Dispatcher
from netphase_service.jobs.reductions import modes_for, reduction_work
from netphase_service.jobs.work import Work, name_of, work_for
from netphase_service.settings import read_settings


def compute_ahead(pool: Dispatcher, progress: Progress = silent) -> None:
    """One job at a time, like one more visitor."""

    def outcome(work: Work, report: Progress) -> bytes | None:
        while (answer := pool.request(work, "ahead of visitors", "", 0.2, persist=True)).head:
            report(answer.head["fraction"], answer.head["message"])
        return answer.body or None  # none once the pool is closed

    for done, study in enumerate(map(load, PRESETS)):
        report = part(progress, done / len(PRESETS), (done + 1) / len(PRESETS))
        if result := outcome(reduction_work(study, modes_for(study)), report):
            unpack(result)
    outcome(work_for(name_of(compile_stiff), None, "long"), part(progress, 1.0, 1.0))


def warm(progress: Progress = silent) -> None:
    """Fill the cache folder, so that the first visit to a server that uses it is instant."""
    settings = read_settings().model_copy(update={"scheduler": ""})
    prepare(progress)  # here, since the pool compiles nothing if every result is in the cache
    with closing(Dispatcher(settings, name_of(prepare))) as pool:
        compute_ahead(pool, progress)
    progress(1.0, "Compiling the integrator for stiff equations")
    compile_stiff()  # likewise
