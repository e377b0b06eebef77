"""Resets and kicks as `global` lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from netphase_core.expression.evaluate import evaluate
from netphase_core.expression.tree import Number, symbols
from netphase_core.formats.xpp.export.levels import cannot_hold, is_straight, levels
from netphase_core.formats.xpp.export.live import Live
from netphase_core.formats.xpp.export.printer import Text, literal
from netphase_core.study.system import Reset

if TYPE_CHECKING:
    from netphase_core.formats.xpp.export.writer import Writer

_MOST_GLOBALS = 350  # XPPAUT 6.11 holds 400
_MOST_ACTIONS = 20
_LONGEST = 800  # characters of a line's actions
_ALWAYS = Number(1.0)
_SLACK = 1e-8  # a level is not exactly 0 at its own event


@dataclass(frozen=True)
class _Event:
    reset: Reset
    group: int
    element: int
    priority: float


def reset_lines(writer: "Writer") -> list[str]:
    """They add fixed quantities, so they are made before those are listed."""
    events = [
        _Event(reset, g, k, _priority(reset)) for g, k in writer.elements() for reset in writer.system.groups[g].resets
    ]
    if len(events) > _MOST_GLOBALS:
        raise cannot_hold(f"more than {_MOST_GLOBALS} resets")
    if len(events) > 1 and any(event.reset.snapshot for event in events):
        raise cannot_hold("a reset with the option 'snapshot'")
    events.sort(key=lambda event: -event.priority)  # XPPAUT takes those of one instant in the file's order
    resets = _Resets(writer)
    lines = [*resets.at_start([e for e in events if e.reset.initially]), *(x for e in events for x in resets.later(e))]
    if len(lines) > _MOST_GLOBALS:
        raise cannot_hold(f"resets and kicks that need more than {_MOST_GLOBALS} 'global' lines")
    return [*resets.live.definitions, *resets.extras, *lines]


def _priority(reset: Reset) -> float:
    if reset.priority and any(symbols(reset.priority)):
        raise cannot_hold("a reset whose 'priority' is not a plain number")
    return evaluate(reset.priority, {}) if reset.priority else 0.0


class _Resets:
    def __init__(self, writer: "Writer") -> None:
        self.writer = writer
        self.apply = writer.printer.apply
        self.live = Live(writer.fixed, writer.names)
        self.extras: list[str] = []
        self._spares: list[str] = []

    def later(self, event: _Event) -> Iterator[str]:
        reset, equations = event.reset, self.writer.system.groups[event.group]
        if not any(symbols(reset.condition)):
            return
        straight = is_straight(reset.condition, equations)
        if reset.revocable and not straight:
            raise cannot_hold("a 'revocable' reset, or a 'hold', whose condition is more than a plain threshold")
        trees = levels(reset.condition, equations)
        if trees[1:] and not straight:
            raise cannot_hold("a reset on '==' whose condition is more than a plain threshold")
        for tree in trees:
            level = self.writer.formula(tree, event.group, event.element)
            guard = self.apply(">", level, literal(-_SLACK)) if reset.revocable else None
            if trees[1:]:  # XPPAUT would also fire when another reset jumps across the equality
                guard = self.apply("<", self.apply("abs", level), literal(_SLACK))
            actions = self._actions(self._values(event), guard)
            watched = self.live.formula(level.text).text
            if straight:
                yield from _lines(f"1 {{{watched}}}", actions)
                continue
            # XPPAUT may land just short of a curved threshold, and would fire again and again unless that is latched.
            fired = self._variable("fired", "keeps a reset from firing twice on one crossing")
            latched = self.live.formula(self.apply("if", Text(fired), literal(1), level).text).text
            before = self.live.value(level.text).text
            stays = self.live.value(self.apply("not", self.apply("<", level, Text(fired))).text).text
            yield from _lines(f"1 {{{latched}}}", [f"{fired}={before}", *actions, f"{fired}={stays}"])
            yield from _lines(f"-1 {{{watched}}}", [f"{fired}=0"])

    def at_start(self, events: list[_Event]) -> Iterator[str]:
        values = [self._values(event) for event in events]
        guards = [
            self.writer.formula(e.reset.condition, e.group, e.element) if e.reset.condition != _ALWAYS else None
            for e in events
        ]
        texts = [*filter(None, guards), *(value for each in values for value in each.values())]
        actions = []
        # XPPAUT runs these twice, which matters only if they read what they set.
        if {name for each in values for name in each} & {x for t in texts for x in self.live.formula(t.text).reads}:
            begun = self._variable("begun", "is 1 once the resets of the start have fired")
            fresh = self.apply("not", Text(begun))
            guards, actions = [self.apply("and", fresh, guard) if guard else fresh for guard in guards], [f"{begun}=1"]
        actions[:0] = [action for pair in zip(values, guards, strict=True) for action in self._actions(*pair)]
        start = self.writer.values.start_time
        yield from _lines(f"0 {{{self.apply('-', Text('t'), literal(start)).text if start else 't'}}}", actions)

    def _values(self, event: _Event) -> dict[str, Text]:
        """By XPPAUT's name of the variable. All read the state from before the event."""
        writer, g, k = self.writer, event.group, event.element
        values = {
            writer.meanings[g, k, name].text: writer.formula(tree, g, k) for name, tree in event.reset.assignments
        }
        for c, terms in enumerate(writer.system.couplings if event.reset is writer.system.groups[g].resets[0] else ()):
            coupling = writer.study.couplings[c]
            chosen = (coupling.sources == k) & (coupling.weights != 0) & (terms.source == g)
            for target, weight in zip(
                coupling.targets[chosen].tolist(), coupling.weights[chosen].tolist(), strict=True
            ):
                for key, tree in terms.kicks:
                    term = writer.printer.text(tree, partial(writer.in_term, c, target, k))
                    kick = self.apply("*", writer.values.scales[c], writer.printer.total([(weight, term)]))
                    name = writer.meanings[terms.target, target, key]
                    values[name.text] = self.apply("+", values.get(name.text, name), kick)
        return values

    def _actions(self, values: dict[str, Text], guard: Text | None) -> list[str]:
        """XPPAUT assigns in order, so a variable is set only once nothing that is still to come reads it."""
        if guard:
            values = {name: self.apply("if", guard, value, Text(name)) for name, value in values.items()}
        left = {name: self.live.value(value.text) for name, value in values.items()}
        actions, put_off = [], list[str]()
        while left:
            read = {x for name, formula in left.items() for x in formula.reads if x != name}
            if free := [name for name in left if name not in read]:
                actions += [f"{name}={left.pop(name).text}" for name in free]
            else:
                name, spare = next(iter(left)), self._spare(len(put_off))
                actions.append(f"{spare}={left.pop(name).text}")
                put_off.append(f"{name}={spare}")
        return actions + put_off

    def _spare(self, k: int) -> str:
        if k == len(self._spares):
            self._spares.append(self._variable("spare", "keeps a value while a reset sets other variables"))
        return self._spares[k]

    def _variable(self, wanted: str, purpose: str) -> str:
        self.writer.reserve(1)
        name = self.writer.names.fresh(wanted)
        self.extras += [f"# {name} {purpose}", f"{name}'=0"]
        return name


def _lines(head: str, actions: list[str]) -> Iterator[str]:
    """Lines with one condition fire together, in order."""
    some: list[str] = []
    for action in [*actions, None]:
        if some and (action is None or len(some) == _MOST_ACTIONS or len(";".join([*some, action])) > _LONGEST):
            yield f"global {head} {{{';'.join(some)}}}"
            some = []
        some += filter(None, [action])
