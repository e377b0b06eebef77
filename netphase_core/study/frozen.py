"""The notes on what a reduction leaves out of a model: the passing of time, and noise."""

import math
from collections.abc import Iterator

import numpy as np

from netphase_core.expression.text import to_text
from netphase_core.expression.tree import Expression, Number, Symbol
from netphase_core.study.levels import Schedule, schedule
from netphase_core.study.moment import Moment, moments
from netphase_core.study.parameter import numbered_groups
from netphase_core.study.resolve import resolve
from netphase_core.study.schema import Study
from netphase_core.study.system import TIME, Reset
from netphase_core.study.timed import reads, timed_parts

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
    told = [_term(*term) for term in terms[:_MOST_STUDIED]]
    changing = [f"Time is frozen: {text}" for changes, text in told if changes]
    steady = [text for changes, text in told if not changes]
    yield from changing[:_MOST_TOLD]
    if steady:
        yield f"Time is frozen: {_listed(steady, _MOST_TOLD)}, as at later times."
    if (more := len(terms) - len(steady) - len(changing[:_MOST_TOLD])) > 0:
        yield f"{more} more {'terms are' if more > 1 else 'term is'} frozen with time."
    yield from (_reset(*each) for each in resets[:_MOST_TOLD])
    if (more := len(resets) - _MOST_TOLD) > 0:
        yield f"{more} more {'resets wait' if more > 1 else 'reset waits'} for a time that does not come."


def _term(tree: Expression, place: str, starts: list[Moment]) -> tuple[bool, str]:
    """Whether time may change it, and its words. Of unlike elements, the first in which it changes is told."""
    for moment in starts:
        value, plan = moment.value(tree), _schedule(moment, tree)
        others = [level for level in plan.levels if _number(level.value) != _number(value)]
        if changes := bool(others) or plan.varies or not plan.is_whole:
            break
    else:
        moment, value = starts[0], starts[0].value(tree)
    now = f"at t = {_number(moment.time)}{moment.whose}"
    if tree == Symbol(TIME):
        return True, f"t stays at {_number(moment.time)} in {place}."
    name = _formula(tree)
    amount = f"= {_number(value)}" if math.isfinite(value) else "is undefined"
    text = f"{name} {amount} {now}" if isinstance(tree, Symbol) else f"{name} {amount} {now}, in {place}"
    if not changes:
        return False, text
    ways = [f"{_number(level.value)} with --set t={level.time:.12g}" for level in others[:2]]
    if ways:
        return True, f"{text}. It is {', and '.join(ways)}."
    return True, f"{text}. It varies when time runs." if plan.varies else f"{text}."


def _reset(reset: Reset, moment: Moment) -> str:
    levels = _schedule(moment, reset.condition).levels
    when = next((level.start for level in levels if level.value and level.start > 0), None)
    changes, words = [], []
    for name, tree in reset.assignments:
        value = math.nan if reads(tree, moment.moving) else moment.value(tree, when)
        known = math.isfinite(value) and (when is not None or isinstance(moment.in_time(tree), Number))
        changes.append(f"{name} = {_number(value) if known else _formula(tree)}")
        if known and name not in moment.moving:
            words.append(f"{name}={value:.12g}")
    fired = reset.initially and moment.value(reset.condition) != 0
    fate = "fires only at the start" if fired else "never fires"
    start = "It would set" if when is None else f"At t = {_number(when)} it would set"
    advice = f" For that, use --set {' '.join(words)}." if 0 < len(words) <= 8 and not fired else ""
    condition = _formula(reset.condition)
    return f"Time is frozen, so 'when {condition}' {fate}. {start} {_listed(changes)}{moment.whose}.{advice}"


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
