"""Results as plotly figures. The page, the reports and notebooks all draw with these pure functions."""

from netphase_core.figures.courses import refused, time_course
from netphase_core.figures.design import gamma, waveforms
from netphase_core.figures.graph import network
from netphase_core.figures.inputs import locked_states, ranking
from netphase_core.figures.maps import sweep, tongue
from netphase_core.figures.rhythm import portrait, space_time, spectrum, traces
from netphase_core.figures.runs import locking
from netphase_core.figures.sensitivity import isf, kicks, psf
from netphase_core.figures.starts import basins, pair
from netphase_core.figures.style import CONFIG, Style, element_colour, escape, method_colour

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
