"""A run of a map, which goes on only until its verdict and its numbers are clear."""

from dataclasses import dataclass
from math import tau
from typing import Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike

from netphase_core.analyses.base.options import Option
from netphase_core.analyses.entrainment.slips import SLIPS_WITHIN, slip_rate
from netphase_core.arrays import Floats
from netphase_core.control.judge import DisplacedRun, Verdict, judge
from netphase_core.control.trend import trend
from netphase_core.study.limits import MAX_PERIODS
from netphase_core.tables.data import Block

MapOutcome = Literal["pending", "locked", "other ratio", "trapped", "slipping", "rhythm lost", "undecided"]
OUTCOMES: tuple[str, ...] = get_args(MapOutcome)[1:]  # of a run that has ended

MAP_PERIODS = 3000
_HINT = "A run that has neither locked nor slipped by then is undecided."
MOST_PERIODS = Option("periods", "whole", "Most periods", _HINT, MAP_PERIODS, most=MAX_PERIODS, flag="--max-periods")

_BATCH = 8  # looks
_CLOSE = 3e-4  # rad left to go, at which a locked phase is good to three decimals
_TRAPPED_FOR = 160  # looks; a band that closes in slowly is a lock


@dataclass(frozen=True, eq=False)
class RunResult:
    verdict: MapOutcome
    path: Floats  # the phase at each mark that was reached
    phase: float = np.nan  # theta - (n / m) Omega t, if locked
    rotation: float = np.nan  # cycles of the rhythm for each period of the input
    uncertainty: float = np.nan  # of the phase if it is locked, and of the rotation if it slips


class OpenRun(Protocol):
    transient: int  # looks
    turn: float  # the places where it could lock repeat after this

    def extend(self, looks: int) -> bool:
        """Go on, and say whether the rhythm is still there."""

    def path(self) -> Floats:
        """The phase at each look so far, not wrapped."""

    def fork(self, lead: float) -> DisplacedRun: ...


def run_until_decided(run: OpenRun, allowed: int) -> Verdict | None:
    """None if the rhythm is lost."""
    lost, retry = 0, 0
    while (done := len(run.path()) - 1) < allowed:
        lost = 0 if run.extend(min(max(_BATCH, done // 8), allowed - done)) else lost + 1
        if lost > 1:
            return None
        path = run.path()
        if not lost and retry <= len(path) <= allowed and _seems_clear(path, run):
            if (verdict := judge(path, run.fork, allowed, run.transient, run.turn)).kind != "undecided":
                return verdict
            retry = 2 * len(path)
    return None if lost else judge(run.path(), run.fork, allowed, run.transient, run.turn)


def settled_part(run: OpenRun) -> Floats:
    path = run.path()
    return path[min(max(run.transient, len(path) // 8), len(path) // 2) :]


def _seems_clear(path: Floats, run: OpenRun) -> bool:
    seen = trend(path, run.transient, run.turn)
    if seen.kind == "winding":
        if len(path) < run.transient + 3 * _BATCH or np.ptp(late := settled_part(run)) < 1.2 * tau:
            return False
        rate, error = slip_rate(late)
        return error < SLIPS_WITHIN * abs(rate)
    return seen.left < _CLOSE or (seen.kind == "hopping" and len(path) > run.transient + _TRAPPED_FOR)


def undecided_notes(number: int, what: str, periods: int) -> tuple[str, ...]:
    text = f"{number} of the {what} had neither shown a lock nor slipped a whole turn after {periods:,} periods."
    return (f"{text} Allow more periods to decide them.",) if number else ()


def outcome_columns(outcomes: ArrayLike) -> Block:
    """A column of 0 and 1 for each outcome, so that the file needs no key."""
    flags = np.reshape(outcomes, (-1, 1)) == OUTCOMES
    return Block("outcome", flags.astype(float), [name.replace(" ", "_") for name in OUTCOMES])
