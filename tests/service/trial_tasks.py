"""Tasks that do what a test asks: note that they ran, spin until a file appears, misbehave."""

import logging
import os
import signal
import time
from pathlib import Path

from netphase_core.errors import NetphaseError
from netphase_service.jobs.process_pool.dispatcher import Dispatcher


def note(folder, name):
    with open(Path(folder, f"{name}.runs"), "a") as runs:
        print(os.getpid(), file=runs)


def spin(folder, name, progress):
    deadline = time.monotonic() + 120
    while not Path(folder, f"{name}.go").exists() and time.monotonic() < deadline:
        progress(0.25, f"spinning {name}")
        time.sleep(0.01)


def obey(order, progress):
    folder, name = order["folder"], order["name"]
    note(folder, name)
    match order.get("do"):
        case "spin":
            spin(folder, name, progress)
        case "hang":
            spin(folder, name, lambda *_: None)
        case "hog":
            hoard = b"x" * (900 * 2**20)
            spin(folder, name, progress)
            return len(hoard)
        case "die":
            os.kill(os.getpid(), signal.SIGKILL)
        case "refuse":
            raise NetphaseError("equilibrium", "The network comes to rest.", details={"key": name})
        case "fault":
            raise KeyError(order["secret"])
        case "pad":
            return name * order["times"]
    return name.upper()


def act(payload, context):
    print("a stray print")
    context.partial([payload["name"]])
    return obey(payload, context.progress)


def point(common, item, progress):
    return common + obey(item, progress)


def gather(payload, context):
    found = {}
    for index, result in context.map(point, payload["common"], payload["items"]):
        found[index] = result
        context.partial(found)
    return [found[index] for index in sorted(found)]


def period(payload, context):
    reduction = context.reduction(payload["study"])
    return reduction.period, reduction.study.title, reduction.study.forcing.power


def surroundings(payload, context):
    return {"threads": os.environ["OPENBLAS_NUM_THREADS"], "nice": os.nice(0), "parent": os.getppid()}


def bare_pool(settings):
    """Spares the seconds that loading the numerics into each process takes."""
    logging.basicConfig(level=logging.INFO)
    return Dispatcher(settings)


def slow_start(progress):
    spin(os.environ["TRIAL_FOLDER"], "start", progress)


def failed_start(progress):
    os._exit(1)
