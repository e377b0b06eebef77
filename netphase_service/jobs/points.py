"""Parallel, cached maps for the command line: the server's pool, without the server."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from netphase_service.jobs.process_pool.context import JobContext, Memory
from netphase_service.jobs.process_pool.dispatcher import Dispatcher
from netphase_service.jobs.task import MapPoints, PointFunction
from netphase_service.settings import read_settings
from netphase_service.signals import orderly_exit


@contextmanager
def parallel_points() -> Iterator[MapPoints]:
    """A `map_points` that runs on local processes, or on the cluster of NETPHASE_SCHEDULER, until the block ends."""
    with orderly_exit(), closing(Dispatcher(read_settings(), serving=False)) as pool:

        def map_points(function: PointFunction, reduction: Any, items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
            with pool.caller_as_job(lambda message: context.deliver(message)) as send:
                context = JobContext(send, Memory())
                yield from context.map(function, reduction, items)

        yield map_points
