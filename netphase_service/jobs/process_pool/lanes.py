"""Which jobs may start. Each lane has places of its own, so no kind of job waits behind a slower kind."""

from collections import Counter
from collections.abc import Collection, Mapping

from netphase_service.jobs.process_pool.job_queue import Job
from netphase_service.jobs.work import Lane

URGENT: tuple[Lane, ...] = ("quick", "stage")  # these run here, at full priority
BUDGET_SECONDS: Mapping[Lane, float] = {"quick": 1.5, "stage": 3.0}  # after which a job moves to the slow lane
_VERY_LONG_SECONDS = 10


def niceness(job: Job) -> int:
    """Long jobs give way to sliders, and a very long one gives way to a class's short runs too."""
    return 0 if job.lane in URGENT else 10 if job.seconds < _VERY_LONG_SECONDS else 19


def widths(processes: int, cluster_threads: int = 0) -> dict[Lane, int]:
    """How many jobs of each lane compute at once."""
    wide = cluster_threads or processes
    return {"quick": max(2, processes // 2), "stage": max(1, processes // 2), "slow": wide, "long": wide, "point": wide}


def startable(jobs: Collection[Job], width: Mapping[Lane, int]) -> list[Job]:
    """The queued jobs that have a place in their lane now, most urgent first."""
    chosen: list[Job] = []
    for lane, places in width.items():
        members = [job for job in jobs if job.lane == lane]
        queue = [job for job in members if job.queued]
        # A job that only waits for its points holds a process but no core.
        holding = Counter(job.client for job in members if job.running)
        on_cores = [job for job in members if job.running and not job.children]
        computing = Counter(job.client for job in on_cores)
        # One place is kept from any one client. Points are short, so they share by taking turns.
        share = places if lane == "point" else max(1, places - 1)
        # A very long job takes only what others leave of a core, so a class's runs get one more place beside it.
        very_long = any(job.seconds >= _VERY_LONG_SECONDS for job in on_cores)
        spare = 1 if very_long and lane == "long" and places > 1 else 0
        while computing.total() < places + spare and holding.total() < 2 * places:
            queue = [job for job in queue if computing[job.client] < share and holding[job.client] < places]
            if not queue:
                break
            job = min(queue, key=lambda job: holding[job.client])
            queue.remove(job)
            chosen.append(job)
            holding[job.client] += 1
            computing[job.client] += 1
    return chosen


def place_in_queue(job: Job, jobs: Collection[Job]) -> int:
    return 1 + sum(other.queued and other.lane == job.lane and other.created < job.created for other in jobs)
