"""Which of the queued jobs may start."""

import pytest

from netphase_service.jobs.process_pool.job_queue import Job
from netphase_service.jobs.process_pool.lanes import startable
from netphase_service.jobs.work import Work


def job(client, seconds=None):
    return Job(Work(client, "", "long", b""), client, "long", running=seconds is not None, seconds=seconds or 0)


@pytest.mark.parametrize(
    ("places", "running", "started"),
    [(2, [1], "a"), (2, [60], "ab"), (2, [60, 1], "a"), (2, [60, 60], "a"), (2, [60, 60, 60], ""), (1, [60], "")],
)
def test_very_long_jobs_leave_one_more_place_to_others(places, running, started):
    jobs = [*(job(str(k), seconds) for k, seconds in enumerate(running)), *map(job, "0abc")]
    assert "".join(each.client for each in startable(jobs, {"long": places})) == started
