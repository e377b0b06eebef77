"""What a design method declares."""

from collections.abc import Callable
from dataclasses import dataclass

from netphase_core.control.optimum import Goal, Shape


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    description: str  # one sentence
    formula: str  # Markdown with TeX, which follows the name in the list of formulas
    colours: tuple[str, str]  # on light and on dark. Those in use are Okabe and Ito's colour-blind-safe hues
    # Called without the peak limit and the zero mean, and again with them if its input breaks one.
    solve: Callable[[Goal], Shape]
    options: tuple[str, ...] = ()  # the forcing's keys that only this method reads
    default: bool = False  # it runs when no method is named
    needs_isf: bool = False
    feedback: bool = False  # a run adds a pull towards the cycle to its input
    slow: bool = False  # enough that many designs repay the start of other processes
    closed_form: bool = False  # short of a peak limit it is `phase_optimum`, so a formula ranks the elements
    first_harmonic: bool = False  # its input has no other
    may_jump: bool = False  # its input keeps its jumps, unless the forcing limits the harmonics
