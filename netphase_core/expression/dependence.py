"""What formulas depend on, through the helpers that they name."""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import TypeVar

from netphase_core.expression.tree import Expression, Symbol, symbols

Item = TypeVar("Item")


def reachable(start: Iterable[Item], following: Callable[[Item], Iterable[Item]]) -> set[Item]:
    """The start, and all that follows from it in any number of steps."""
    found, pending = set(), list(start)
    while pending:
        if (item := pending.pop()) not in found:
            found.add(item)
            pending.extend(following(item))
    return found


def names_in(*trees: Expression) -> set[str]:
    return {symbol.name for tree in trees for symbol in symbols(tree)}


def reads(tree: Expression, names: Container[str]) -> bool:
    return any(symbol.name in names for symbol in symbols(tree))


def under(trees: Iterable[Expression], helpers: Mapping[str, Expression]) -> set[str]:
    """Every name that the trees read, through the helpers too."""
    return reachable(names_in(*trees), lambda name: names_in(helpers[name]) if name in helpers else ())


def depending_on(names: Iterable[str], helpers: Iterable[tuple[str, Expression]]) -> frozenset[str]:
    """These names, and the helpers that depend on one. Each helper must come after those that it uses."""
    found = set(names)
    for name, tree in helpers:
        if reads(tree, found):
            found.add(name)
    return frozenset(found)


def needed(
    trees: Iterable[Expression],
    definition: Callable[[str], Expression | None],
    circular: Callable[[list[str]], Exception],
    known: Container[str] = (),
) -> Iterator[tuple[str, Expression | None]]:
    """Every name that the trees depend on, after the names that its own definition uses.

    Not recursive: a chain of definitions may be thousands long.
    """
    done: set[str] = set()
    path: dict[str, Expression | None] = {}
    pending: list[Iterator[Symbol]] = [(symbol for tree in trees for symbol in symbols(tree))]
    while pending:
        symbol = next(pending[-1], None)
        if symbol is None:
            pending.pop()
            if path:
                name, tree = path.popitem()
                done.add(name)
                yield name, tree
        elif symbol.name in path:
            raise circular(list(path)[list(path).index(symbol.name) :])
        elif symbol.name not in done and symbol.name not in known:
            path[symbol.name] = tree = definition(symbol.name)
            pending.append(iter(()) if tree is None else symbols(tree))
