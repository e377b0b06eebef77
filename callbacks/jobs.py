"""Handing a callback's work to the pool."""

from dataclasses import dataclass, replace
from typing import Any

from layouts.outline import chosen_methods
from layouts.state import Page
from netphase_core import Reduction, Study
from netphase_service import jobs
from netphase_service.jobs import reductions
from netphase_service.jobs.task import Task

_MOST_JOBS = 3  # of one callback


@dataclass
class Unfinished(Exception):
    """A job is still at work, or has failed. `outputs` is what can be shown all the same."""

    status: jobs.Status
    outputs: Any = None


@dataclass
class Jobs:
    """Those of one call of a panel's callback. Each takes the place of the same one of the call before."""

    client: str
    panel: str
    wait: float = 0.0  # seconds
    count: int = 0

    def _next(self) -> dict[str, Any]:
        self.count += 1
        return {"client": self.client, "slot": f"{self.panel} {self.count}", "wait": self.wait}

    def status(self, task: Task, payload: object) -> jobs.Status:
        return jobs.submit(task, payload, **self._next())

    def result(self, task: Task, payload: object) -> Any:
        """A panel's callback need not handle the refusal or the `Unfinished` that this raises."""
        return finished(self.status(task, payload))

    def so_far(self, task: Task, payload: object) -> tuple[Any, jobs.Status | None]:
        """The result or a part of it, and the job if that is still running."""
        job = self.status(task, payload)
        return (job.partial, job) if job.state == "running" and job.partial is not None else (finished(job), None)

    def reduction(self, study: Study, *, isf: bool = False) -> Reduction:
        work = reductions.reduction_work(study, reductions.modes_for(study, isf))
        return reductions.with_study(finished(jobs.submit_work(work, **self._next())), study)

    def cancel(self) -> None:
        for count in range(1, _MOST_JOBS + 1):
            jobs.cancel(self.client, f"{self.panel} {count}")


def finished(job: jobs.Status) -> Any:
    if job.error:
        raise job.error
    if job.state != "done":
        raise Unfinished(job)
    return job.result


def with_methods(page: Page) -> tuple[Study, list[str]]:
    """The payload of the tasks that design inputs. A new title must not have them run again."""
    return replace(page.study, title=""), chosen_methods(page)
