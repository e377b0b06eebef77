"""gunicorn's settings, for the launcher and for `gunicorn app:server`. Its own flags override them."""

import gc
import os
import sys
from typing import Any

from netphase_core.errors import NetphaseError
from netphase_service.addresses import authority
from netphase_service.server.limits import THREADS, set_dash_limit
from netphase_service.settings import read_settings

try:
    _settings = read_settings()
except NetphaseError as error:
    sys.exit(f"netphase: {error.message}")

set_dash_limit(_settings.request_mb)

bind = authority(_settings.host, _settings.port)
workers = _settings.web_workers
worker_class = "gthread"  # a request waits for its job, which must not hold up the others
threads = THREADS
keepalive = 30
graceful_timeout = 6
control_socket_disable = True  # it needs a writable home


def post_worker_init(worker: Any) -> None:
    from netphase_service import jobs

    jobs.pool()
    gc.freeze()  # or each full collection would walk all of Dash and plotly, in the middle of a request


def on_exit(arbiter: Any) -> None:
    from netphase_service.jobs.process_pool import broker

    broker.stop(os.getpid())
