"""Results as plotly figures. The page, the reports and notebooks all draw with these pure functions."""

from netphase_core.figures.basins import basins
from netphase_core.figures.design import gamma, waveforms
from netphase_core.figures.graph import network
from netphase_core.figures.locked import locked_states
from netphase_core.figures.pair import pair
from netphase_core.figures.rank import ranking
from netphase_core.figures.rhythm import portrait, space_time, spectrum, traces
from netphase_core.figures.runs import locking
from netphase_core.figures.sensitivity import isf, kicks, psf
from netphase_core.figures.style import CONFIG, Style, element_colour, escape, method_colour
from netphase_core.figures.sweep import sweep
from netphase_core.figures.tongue import tongue
from netphase_core.figures.trace import refused, time_course

__all__ = [
    "CONFIG",
    "Style",
    "basins",
    "element_colour",
    "escape",
    "gamma",
    "isf",
    "kicks",
    "locked_states",
    "locking",
    "method_colour",
    "network",
    "pair",
    "portrait",
    "psf",
    "ranking",
    "refused",
    "space_time",
    "spectrum",
    "sweep",
    "time_course",
    "tongue",
    "traces",
    "waveforms",
]
