"""The notes on what a reduction leaves out of a model: the passing of time, and noise."""

import math
from collections.abc import Iterator

import numpy as np

from netphase_core.expression.dependence import reads
from netphase_core.expression.text import COMPARISON, level, to_text
from netphase_core.expression.tree import Expression, Number, Symbol
from netphase_core.study.levels import Schedule, schedule
from netphase_core.study.moment import Moment, moments
from netphase_core.study.parameter import numbered_groups
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_core.study.system import TIME, Reset
from netphase_core.study.timed import timed_parts

_MOST_TOLD = 4  # of terms, and of resets
_MOST_STUDIED = 12
_LONGEST_FORMULA = 70
_UNKNOWN = Schedule((), False, False)


def frozen_notes(study: Study) -> tuple[str, ...]:
    return (*_time_notes(study), *_noise_notes(study))


def _noise_notes(study: Study) -> Iterator[str]:
    noisy = list(dict.fromkeys(name for group in study.groups for name, sigma in group.noise.items() if np.any(sigma)))
    if noisy:
        yield f"The noise on {_listed(noisy)} is switched off."


def _time_notes(study: Study) -> Iterator[str]:
    system = resolve(study)
    if not any(TIME in group.parameters for group in system.groups):
        return
    terms, resets, stamps = list[tuple[Expression, str, list[Moment]]](), list[tuple[Reset, Moment]](), list[str]()
    for index, (group, parsed, first) in enumerate(numbered_groups(study)):
        if TIME in parsed.parameters:
            found = timed_parts(system, index, [coupling.parameters for coupling in study.couplings])
            starts = moments(group, parsed, first, found.moving, numbered=len(study.groups) > 1)
            terms += [(tree, place, starts) for tree, place in found.terms if not found.stamps or tree != Symbol(TIME)]
            resets += [(reset, starts[0]) for reset in found.resets]
            stamps += found.stamps
    if stamps:
        yield (
            f"Time is frozen, but a reset keeps the time in {_listed(stamps)}, so the time since that reset never "
            "grows. The model as written may behave quite differently: compare with 'netphase trace'."
        )
    yield from _term_notes(terms)
    waiting = list(filter(None, (_reset_note(*each) for each in resets[:_MOST_STUDIED])))
    yield from waiting[:_MOST_TOLD]
    if more := len(waiting[_MOST_TOLD:]) + len(resets[_MOST_STUDIED:]):
        yield f"Time is frozen for {more} more {'resets' if more > 1 else 'reset'} too."


def _term_notes(terms: list[tuple[Expression, str, list[Moment]]]) -> Iterator[str]:
    changing, steady = [], []
    for tree, place, starts in terms[:_MOST_STUDIED]:
        # Of unlike elements, the first in which time matters is told.
        if note := next(filter(None, (_changing(tree, place, moment) for moment in starts)), None):
            changing.append(note)
        else:
            steady.append(f"{_equal(tree, starts[0])}{starts[0].whose}")
    yield from changing[:_MOST_TOLD]
    if steady:
        time = terms[0][2][0].time
        yield f"Time is frozen: {_listed(steady, _MOST_TOLD)} at t = {time:.12g}, as at later times."
    if more := len(changing[_MOST_TOLD:]) + len(terms[_MOST_STUDIED:]):
        yield f"Time is frozen in {more} more {'terms' if more > 1 else 'term'} too."


def _changing(tree: Expression, place: str, moment: Moment) -> str | None:
    """The note on a term, unless it keeps its value at all times."""
    if tree == Symbol(TIME):
        return f"Time is frozen: t stays at {moment.time:.12g} in {place}."
    value, plan = moment.value(tree), _schedule(moment, tree)
    others = [
        each
        for each in plan.levels
        if _number(each.value) != _number(value) and not abs(each.value - value) <= each.slack
    ]
    where = "" if isinstance(tree, Symbol) else f", in {place}"
    text = f"Time is frozen: {_equal(tree, moment)} at t = {moment.time:.12g}{moment.whose}{where}."
    if ways := [f"{_number(each.value)} with --set t={each.time:.12g}" for each in others[:2]]:
        return f"{text} It is {', and '.join(ways)}."
    if plan.varies:
        return f"{text} It varies when time runs."
    return None if plan.is_whole else text


def _equal(tree: Expression, moment: Moment) -> str:
    value = moment.value(tree)
    name = to_text(tree) if level(tree) > COMPARISON else f"({to_text(tree)})"
    name = name if isinstance(tree, Symbol) or len(name) <= _LONGEST_FORMULA else "a schedule"
    return f"{name} = {_number(value)}" if math.isfinite(value) else f"{name} is undefined"


def _reset_note(reset: Reset, moment: Moment) -> str | None:
    """None if the reset would only set the values that are there already."""
    levels = _schedule(moment, reset.condition).levels
    due = next((each.start for each in levels if each.value and each.start > 0), None)
    changes, words = [], []
    for name, tree in reset.assignments:
        is_known = not reads(tree, moment.moving) and (due is not None or isinstance(moment.in_time(tree), Number))
        value = moment.value(tree, due) if is_known else math.nan
        if name in moment.moving or not math.isfinite(value):
            changes.append(f"{name} = {_number(value) if math.isfinite(value) else _formula(tree)}")
        elif value != moment.values[name]:
            changes.append(f"{name} = {_number(value)} (from {_number(moment.values[name])})")
            words.append(f"{name}={value:.12g}")
    if not changes:
        return None
    fired = reset.initially and moment.value(reset.condition) != 0
    which = f"'when {_formula(reset.condition)}'" if due is None else f"the reset due at t = {due:.12g}"
    advice = f" For that, use --set {' '.join(words)}." if 0 < len(words) <= 8 and not fired else ""
    fate = "fires only at the start" if fired else "never fires"
    return f"Time is frozen, so {which} {fate}. It would set {_listed(changes)}{moment.whose}.{advice}"


def _schedule(moment: Moment, tree: Expression) -> Schedule:
    formula = moment.in_time(tree)
    return _UNKNOWN if formula is None else schedule(formula)


def _formula(tree: Expression) -> str:
    text = to_text(tree)
    return text if len(text) <= _LONGEST_FORMULA else f"{text[: _LONGEST_FORMULA - 1]}…"


def _number(value: float) -> str:
    return f"{value + 0.0:.6g}"


def _listed(words: list[str], most: int = 8) -> str:
    *first, last = words if len(words) <= most else [*words[:most], f"{len(words) - most} more"]
    return f"{', '.join(first)} and {last}" if first else last
