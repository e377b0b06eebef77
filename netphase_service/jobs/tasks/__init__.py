"""The dashboard's work, as the pool's processes do it. Each payload is a page's request."""

from collections.abc import Iterator, Mapping
from typing import Any

from netphase_core.formats.load import load
from netphase_core.study.catalogue import PRESETS
from netphase_core.study.document import to_document
from netphase_service.jobs.task import Task
from netphase_service.jobs.tasks import design, explore, files, inputs, lock, rhythm, sensitivity

TASKS: Mapping[str, Task] = {
    "cycle": Task(rhythm.cycle, quick=True),
    "rhythm": Task(rhythm.rhythm, quick=True),
    "spectrum": Task(rhythm.spectrum, quick=True),
    "search": Task(rhythm.search, quick=False),
    "psf": Task(sensitivity.psf, quick=True),
    "isf": Task(sensitivity.isf, quick=True),
    "kick": Task(sensitivity.kicks, quick=True),
    "design": Task(design.design, quick=True),
    "settings": Task(design.settings, quick=True),
    "rank": Task(inputs.rank, quick=True),
    "locked": Task(inputs.locked, quick=False),
    "samples": Task(inputs.samples, quick=True),
    "lock": Task(lock.lock, quick=False),
    "analyse": Task(explore.analyse),
    "offers": Task(explore.offers, quick=True),
    "read": Task(files.read, quick=True),
    "generate": Task(files.generated, quick=True),
    "signal": Task(files.signal, quick=True),
    "report": Task(files.report, quick=False),
}


def ahead() -> Iterator[tuple[str, dict[str, Any]]]:
    """What a first visit to each preset waits for."""
    for name in PRESETS:
        study = {key: part for key, part in to_document(load(name)).items() if key not in ("title", "forcing")}
        yield "cycle", {"study": study, "temp": {}}
        for theme in ("light", "dark"):
            yield "rhythm", {"study": study, "view": {}, "local": {"theme": theme}}
            yield "spectrum", {"study": study, "view": {"mode": 1}, "local": {"theme": theme}}
