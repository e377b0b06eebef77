"""Phase-amplitude reduction and optimal phase locking of oscillating networks.

The names below are the public interface. Submodules, and attributes that are not documented, are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netphase_core.analyses.basins import Basins, basins
    from netphase_core.analyses.pair import Pair, pair
    from netphase_core.analyses.rank import Ranking, rank
    from netphase_core.analyses.sweep import Sweep, sweep
    from netphase_core.analyses.tongue import Tongue, tongue
    from netphase_core.analyses.trace import Trace, trace
    from netphase_core.control.design import METHODS, design
    from netphase_core.control.locked import locked_state
    from netphase_core.control.locking import Run, simulate
    from netphase_core.control.waveform import LockedState, Waveform
    from netphase_core.errors import NetphaseError
    from netphase_core.formats.build import network
    from netphase_core.formats.load import load, save
    from netphase_core.formats.samples import load_input
    from netphase_core.reduction.asymptotic import amplitude, asymptotic_phase
    from netphase_core.reduction.reduce import reduce
    from netphase_core.reduction.result import Reduction
    from netphase_core.study.document import from_document
    from netphase_core.study.schema import CustomInput, Forcing, Study

# Each is imported at its first use: reading a study has no need of numba, nor `netphase --help` of NumPy.
_HOMES = {
    "analyses.basins": ("Basins", "basins"),
    "analyses.pair": ("Pair", "pair"),
    "analyses.rank": ("Ranking", "rank"),
    "analyses.sweep": ("Sweep", "sweep"),
    "analyses.tongue": ("Tongue", "tongue"),
    "analyses.trace": ("Trace", "trace"),
    "control.design": ("METHODS", "design"),
    "control.locked": ("locked_state",),
    "control.locking": ("Run", "simulate"),
    "control.waveform": ("LockedState", "Waveform"),
    "errors": ("NetphaseError",),
    "formats.build": ("network",),
    "formats.load": ("load", "save"),
    "formats.samples": ("load_input",),
    "reduction.asymptotic": ("amplitude", "asymptotic_phase"),
    "reduction.reduce": ("reduce",),
    "reduction.result": ("Reduction",),
    "study.document": ("from_document",),
    "study.schema": ("CustomInput", "Forcing", "Study"),
}

__all__ = [
    "METHODS",
    "Basins",
    "CustomInput",
    "Forcing",
    "LockedState",
    "NetphaseError",
    "Pair",
    "Ranking",
    "Reduction",
    "Run",
    "Study",
    "Sweep",
    "Tongue",
    "Trace",
    "Waveform",
    "amplitude",
    "asymptotic_phase",
    "basins",
    "design",
    "from_document",
    "load",
    "load_input",
    "locked_state",
    "network",
    "pair",
    "rank",
    "reduce",
    "save",
    "simulate",
    "sweep",
    "tongue",
    "trace",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
