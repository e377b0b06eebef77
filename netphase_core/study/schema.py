"""A study, as frozen values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from netphase_core.arrays import Floats, Ints

PerElement = float | tuple[float, ...]
Shape = Literal["pulses", "biphasic", "square", "samples"]


@dataclass(frozen=True)
class Group:
    """Elements that share equations. With a library `model`, equations and defaults are already filled in."""

    name: str
    size: int
    equations: str
    parameters: Mapping[str, PerElement] = field(default_factory=dict)
    initial: Mapping[str, PerElement] = field(default_factory=dict)
    model: str | None = None
    angles: tuple[str, ...] = ()  # state variables that are the same modulo 2 pi
    labels: tuple[str, ...] = ()  # none, or a name for each element
    noise: Mapping[str, PerElement] = field(default_factory=dict)  # sigma of each variable's additive white noise
    names: Mapping[str, str] = field(default_factory=dict)  # what the model's authors call a variable or parameter


@dataclass(frozen=True, eq=False)
class Coupling:
    """Links from one group to another. Link k has the weight `scale * weights[k]`."""

    source: str
    target: str
    terms: Mapping[str, str]
    sources: Ints  # counted from 0 within the group
    targets: Ints
    weights: Floats
    parameters: Mapping[str, float] = field(default_factory=dict)
    scale: float = 1.0


@dataclass(frozen=True)
class Origin:
    """Where theta = 0 is."""

    element: int = 1
    variable: str | None = None  # the element's first
    at: Literal["peak", "falling", "rising"] = "peak"
    level: float = 0.0


@dataclass(frozen=True)
class CustomInput:
    """One period of the user's own input, for the method `custom`. Lengths are fractions of the period."""

    shape: Shape = "biphasic"
    width: float | None = None  # of each pulse, or of a square wave's high part
    gap: float = 0.0  # between a biphasic pulse's halves
    count: int = 1  # evenly spread over the period
    invert: bool = False
    samples: tuple[float, ...] | tuple[tuple[float, ...], ...] | None = None  # a row has one for each driven variable
    times: tuple[float, ...] | None = None  # of the samples, unless they are evenly spread


@dataclass(frozen=True)
class Forcing:
    """What to drive and how. A field left at None gets a value that suits the cycle."""

    elements: tuple[int, ...] = (1,)  # counted from 1
    variables: tuple[str, ...] | None = None  # each driven element's origin variable, or else its first
    power: float | None = None
    detuning: float = 0.0
    target: float = 0.0
    penalty_weight: float | tuple[float, ...] | None = None
    penalty_form: Literal["network", "per-element"] = "network"
    gain: float | None = None
    feedback_on: Literal["all", "driven"] = "all"
    start: float | None = None
    periods: int = 50
    margin: float = 0.3  # of `global`, as a fraction of the stability of `sinusoid`
    peak_limit: float | None = None  # on |p|, for each driven variable
    zero_mean: bool = False
    calibrate: bool = False  # shift the input until the full network's mean error is 0
    custom: CustomInput | None = None
    harmonics: int | None = None  # the highest in the input; no limit, unless the PSF jumps


@dataclass(frozen=True, eq=False)
class Study:
    groups: tuple[Group, ...]
    couplings: tuple[Coupling, ...] = ()
    origin: Origin = Origin()
    forcing: Forcing = Forcing()
    title: str = ""
    notes: tuple[str, ...] = ()  # what reading its file had to assume; not saved with it
    time_unit: str = ""
    sets: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # named values of parameters and starts
