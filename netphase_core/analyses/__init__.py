"""What can be asked of a study beyond its reduction and its designs: a file for each analysis, and their table."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netphase_core.analyses.base.entry import Analysis

# Each name is a command, a module here with its ANALYSIS, and a module in `figures` with its FIGURES.
# Those are imported only when they are used, so that the commands can be listed without loading NumPy or numba.
ANALYSES = {
    "trace": "run the model as it is written, and give its time course",
    "rank": "rank the elements to drive",
    "basins": "find where each starting phase ends up",
    "tongue": "map the detunings and powers that lock (an Arnold tongue)",
    "sweep": "follow the rhythm along a parameter, to where it ends",
    "pair": "link two copies of the network, and find their phase differences",
}


def analysis_named(name: object) -> "Analysis[Any]":
    from netphase_core.study import fields

    found: Analysis[Any] = import_module(f"{__name__}.{fields.choice(name, 'analysis', ANALYSES, 'analysis')}").ANALYSIS
    return found
