"""What a pool process loads or compiles before its first job."""

import gc
import importlib
import pkgutil
from dataclasses import replace

import netphase_core
from netphase_core.progress import Progress
from netphase_service.jobs import tasks
from netphase_service.jobs.task import Context

_STIFF = "x' = y\ny' = 1000 * (1 - x^2) * y - x"


def prepare(progress: Progress) -> None:
    """Load, or compile, all that a job would otherwise wait for in a new process."""
    progress(0.0, "Preparing the integrators. The first start after installing compiles them, which takes a minute")
    for module in pkgutil.iter_modules(tasks.__path__, f"{tasks.__name__}."):
        importlib.import_module(module.name)
    study = netphase_core.load("ring")
    forcing = replace(study.forcing, periods=1)
    reduction = netphase_core.reduce(study)
    for method in netphase_core.METHODS:
        waveform = netphase_core.design(reduction, forcing, method)
        netphase_core.simulate(reduction, waveform, forcing)
    gc.freeze()  # or each full collection would walk all of numba, in the middle of someone's slider


def compile_stiff(payload: None = None, context: Context | None = None) -> None:
    """The implicit integrator is compiled when it is first needed, which no preset is sure to do."""
    netphase_core.reduce(netphase_core.network(equations=_STIFF, initial={"x": 2.0}), modes=0)
