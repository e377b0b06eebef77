"""From one value of a sweep to the next, in steps as short as the branch needs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from netphase_core.analyses.base.points import MapPoints, run_points
from netphase_core.analyses.continuation.branch import Branch
from netphase_core.analyses.continuation.endings import Ending, ending_at, extrapolated_ending
from netphase_core.analyses.continuation.explanation import FAINT, describe
from netphase_core.analyses.continuation.reduced_cycle import ReducedCycle, reduced_cycle
from netphase_core.analyses.continuation.solution import Solution
from netphase_core.arrays import Floats
from netphase_core.integrate.stepper import Monitor
from netphase_core.progress import Progress, part
from netphase_core.reduction.simplify import Narrowing
from netphase_core.study.parameter import Parameter
from netphase_core.study.schema import Study

_KEPT = 24  # cycles behind, from which an end is extrapolated
_MOST_TRIALS = 600
_LONGEST = 1 / 16  # step, as a fraction of the range
_FAINTEST = 1e-7  # margin that still counts as stable
_STRIDE = 0.6  # of the way to where a multiplier is heading for the unit circle


@dataclass(frozen=True, eq=False)
class Problem:
    """What all segments of a sweep share."""

    study: Study
    parameter: Parameter
    origin: float
    span: float
    columns: tuple[int, ...]  # of the PSF
    like: Narrowing | None  # if the reduction has fewer variables than the study

    def scale(self, value: float) -> float:
        """A change of the parameter that counts as large there, however wide the range is."""
        return min(self.span, max(abs(value), abs(value - self.origin))) or self.span


@dataclass(frozen=True, eq=False)
class Segment:
    history: tuple[Solution, ...]
    step: float  # the length to try next
    row: ReducedCycle | None = None
    ending: Ending | None = None


def continue_to(problem: Problem, item: tuple[Segment, float], progress: Progress) -> Segment:
    """The next segment, which has a row at the target or else an ending."""
    (segment, target), monitor = item, Monitor(progress)
    branch, history = Branch(problem.study, problem.parameter, monitor, problem.like), list(segment.history)
    direction = np.sign(target - history[-1].value)
    with np.errstate(all="ignore"):
        step, ending = _follow(branch, problem, history, segment.step, target)
        if ending is None:
            return Segment(tuple(history[-_KEPT:]), step, reduced_cycle(branch, history[-1], problem.columns))
        if abs(ending.value) < ending.uncertainty and direction * history[-1].value < 0:
            ending = replace(ending, value=0.0, uncertainty=ending.uncertainty + abs(ending.value))
        beyond = 0.01 * min(problem.span, 10 * problem.scale(ending.value))
        message = describe(branch, ending, history, direction * beyond)
    return Segment((), 0.0, ending=replace(ending, message=message))


def _follow(
    branch: Branch, problem: Problem, history: list[Solution], step: float, target: float
) -> tuple[float, Ending | None]:
    direction, growth = np.sign(target - history[-1].value), 2.0
    for _ in range(_MOST_TRIALS):
        branch.monitor.report(0.0, "Following the cycle")
        last, left = history[-1], abs(target - history[-1].value)
        if left == 0:
            return step, None
        scale = problem.scale(last.value)
        step = min(step, _LONGEST * problem.span, _safe_step(history))
        if step < min(1e-10 * abs(last.value), 1e-8 * scale) + 1e-14 * (abs(last.value) + scale):
            break
        tried = left if left < 1.2 * step else min(step, left / 2)
        found = branch.step(last, target if tried == left else last.value + direction * tried)
        # Right on a fold, or just past it, Newton's method still returns a cycle, whose margin is mere noise.
        least = max(_FAINTEST, min(last.margin / 5, 1.0))
        if found and found.margin > least and (tried < 1e-5 * scale or _follows_trend(history, found)):
            history.append(found)
            step, growth = max(step, growth * tried), min(2.0, growth + 0.5)
            ending = extrapolated_ending(branch, history, scale, stalled=False)
            if ending and direction * (ending.value - target) <= ending.uncertainty:
                return step, ending
        elif found and last.margin < 3 * _FAINTEST:
            break
        else:
            step, growth = tried / 3, 1.0
    scale = problem.scale(history[-1].value)
    return step, extrapolated_ending(branch, history, scale, stalled=True) or _lost(history, direction * step, scale)


def _lost(history: list[Solution], step: float, scale: float) -> Ending:
    """Just past the last cycle. What stopped the steps may lie further on: as far as an abrupt change would need to
    finish, or a weak attraction to vanish."""
    last = history[-1]
    change = 1 / np.abs(last.slope / np.append(last.ruler, 1.0)).max(initial=0.0)
    further = min(change, 2 * _safe_step(history), scale)
    further = further if further < 1e-2 * scale or last.margin < FAINT else 0.0
    return ending_at(last, "unresolved", last.value + step, 3 * abs(step) + 1e-10 * scale + further)


def _trends(history: list[Solution], count: int) -> tuple[Floats, Floats]:
    """The logarithms of the multipliers' moduli, and their rise for each unit of the way."""
    before, last = history[-2:] if len(history) > 1 else history * 2
    count = min(count, len(before.logs), len(last.logs))
    logs = last.logs.real[:count]
    return logs, (logs - before.logs.real[:count]) / (abs(last.value - before.value) or 1.0)


def _safe_step(history: list[Solution]) -> float:
    """No step may pass a place where a multiplier reaches the unit circle. Past a branch point there is often
    another stable cycle just where this one was heading, and the multiplier would be seen only on its way back."""
    logs, rises = _trends(history, len(history[-1].logs))
    return _STRIDE * float(np.min(-logs / rises, where=np.isfinite(rises) & (rises > 0), initial=np.inf))


def _follows_trend(history: list[Solution], found: Solution) -> bool:
    """Whether the leading multipliers kept to their trends, so that none is likely to have left the circle between."""
    if np.isinf(found.noise + history[-1].noise):
        return True
    logs, rises = _trends(history, min(len(found.logs), 4))
    now = found.logs.real[: len(logs)]
    surprise = np.abs(now - logs - rises * abs(found.value - history[-1].value))
    allowed = (0.5 if len(history) > 1 else 0.05) * np.minimum(-logs, -now) + found.noise
    return not (surprise > allowed).any()


def segments(
    problem: Problem, first: Solution, grid: Floats, map_points: MapPoints | None, progress: Progress
) -> Iterator[Segment]:
    """Outwards from the first cycle, both ways at once."""
    # A value of the grid that rounding alone parts from the first would be a step of no length.
    ahead = [np.sort(side * grid[side * (grid - first.value) > 1e-9 * problem.span]) * side for side in (-1, 1)]
    ways = [(Segment((first,), 1e-4 * problem.span), targets.tolist()) for targets in ahead if len(targets)]
    done, rounds = 0, max(len(targets) for targets in ahead)
    while ways:
        report = part(progress, done / rounds, (done + 1) / rounds)
        items = [(replace(segment, row=None), targets[0]) for segment, targets in ways]
        doing = f"Following the rhythm to {problem.parameter.label} = {' and '.join(f'{to:.4g}' for _, to in items)}"
        found = dict(run_points(continue_to, problem, items, map_points, report, doing))
        yield from (found[k] for k in range(len(ways)))
        ways = [(found[k], targets[1:]) for k, (_, targets) in enumerate(ways) if found[k].row and targets[1:]]
        done += 1
