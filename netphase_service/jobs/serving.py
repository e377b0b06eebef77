"""A server's pool, which all of gunicorn's workers share."""

import atexit
import logging
import os
import threading

from netphase_core.errors import NetphaseError
from netphase_service.jobs.prepare import prepare
from netphase_service.jobs.process_pool.dispatcher import Dispatcher, Pool
from netphase_service.jobs.warm import compute_ahead
from netphase_service.jobs.work import name_of
from netphase_service.settings import read_settings
from netphase_service.settings.schema import Settings

log = logging.getLogger("netphase")


def start_pool() -> Pool:
    if os.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn"):
        from netphase_service.jobs.process_pool.broker import BrokerClient

        client = BrokerClient(os.getppid(), name_of(serving_pool))
        client.cancel("nobody")  # the first word starts the broker
        return client
    dispatcher = serving_pool(read_settings())
    atexit.register(dispatcher.close)
    return dispatcher


def serving_pool(settings: Settings) -> Dispatcher:
    """A pool that logs its jobs and computes the presets in the background."""
    if not log.hasHandlers():
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("[%(asctime)s] %(message)s", "%Y-%m-%d %H:%M:%S %z"))
        log.addHandler(handler)
    log.setLevel(logging.INFO)
    pool = Dispatcher(settings, name_of(prepare))

    def run() -> None:
        try:
            compute_ahead(pool)
        except NetphaseError as error:
            log.warning("The presets could not be computed ahead: %s", error.message)

    threading.Thread(target=run, daemon=True).start()
    return pool
