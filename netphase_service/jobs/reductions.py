"""The reduction as a cached stage: keyed by what it depends on, and by nothing else."""

import copy
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import netphase_core
from netphase_core.errors import NetphaseError
from netphase_core.progress import Progress
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Forcing, Study
from netphase_service.jobs.cache.disk import DiskCache
from netphase_service.jobs.cache.storage import prune_compiled
from netphase_service.jobs.outcome import failure, is_repeatable, success, unpack
from netphase_service.jobs.task import Context
from netphase_service.jobs.work import Work, name_of, work_for
from netphase_service.settings import read_cache_settings

if TYPE_CHECKING:
    from netphase_core import Reduction


_LARGE = 200  # state variables


def is_large(study: Study) -> bool:
    equations = resolve(study).groups
    return sum(group.size * len(own.states) for group, own in zip(study.groups, equations, strict=True)) > _LARGE


def modes_for(study: Study, isf: bool = False) -> int:
    """A large network's period and PSF must not wait for its ISF, unless that is needed."""
    return int(isf or not is_large(study))


def dynamics_only(study: Study) -> Study:
    """The study without what leaves its reduction unchanged."""
    groups = tuple(replace(group, labels=()) for group in study.groups)
    return replace(study, groups=groups, forcing=Forcing(), title="", notes=(), time_unit="")


def with_study(reduction: "Reduction", study: Study) -> "Reduction":
    # A copy, unlike `replace`, keeps the curves that the reduction has already worked out on demand.
    twin = copy.copy(reduction)
    object.__setattr__(twin, "study", study)
    return twin


def reduce(payload: Any, context: Context) -> "Reduction":
    study, modes = payload
    return netphase_core.reduce(study, modes=modes, progress=context.progress)


def reduction_work(study: Study, modes: int) -> Work:
    return work_for(name_of(reduce), (dynamics_only(study), modes), "stage")


def reduction(study: Study, modes: int = 1, progress: Progress | None = None) -> "Reduction":
    """Reduce in this process, through the same disk cache as the server's."""
    settings = read_cache_settings()
    key = reduction_work(study, modes).key
    with closing(DiskCache(settings)) as cache:
        if (outcome := cache.get(key)) is not None:
            return with_study(unpack(outcome), study)
        try:
            result = netphase_core.reduce(dynamics_only(study), modes=modes, progress=progress)
        except NetphaseError as error:
            if is_repeatable(error):
                cache.put(key, failure(error))
            raise
        finally:
            prune_compiled(settings)
        cache.put(key, success(result))
    return with_study(result, study)
