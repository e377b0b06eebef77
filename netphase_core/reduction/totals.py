"""Conserved totals: the c with c . F = 0 near the trajectory, that every reset keeps too."""

import numpy as np

from netphase_core.arrays import Floats, Ints
from netphase_core.integrate import problems
from netphase_core.integrate.switchboard import Switchboard
from netphase_core.model.build import Model
from netphase_core.model.events import Flags

_NULL = 1e-12  # a singular value, of rows and columns that are each of size 1
_ROUNDING = 1e-10  # of the largest weight in a total
_WIDEST = 1500  # variables in one search


def scattered(states: Floats, count: int) -> Floats:
    """About the given states, each variable in its own scale, and with its own sign."""
    random = np.random.default_rng(0)
    picks = states[np.linspace(0, len(states) - 1, count).astype(int)]
    sizes = np.abs(states).max(axis=0)
    sizes = np.where(sizes > 0, sizes, min(np.median(sizes[sizes > 0]), 1.0) if sizes.any() else 1.0)
    widths = np.resize([0.5, 0.1, 0.01], count)[:, None]  # far out, a rate may be undefined
    spread = picks * np.exp(widths * random.standard_normal(picks.shape))
    return np.asarray(spread + widths * sizes * random.random(picks.shape) * np.where(picks < 0, -0.2, 0.2))


def find_totals(model: Model, states: Floats, candidates: Flags, widest: int) -> list[tuple[Ints, Floats]]:
    """Blocks of totals: the variables, and a row of weights for each total.

    Past `widest` variables, only totals within an element are found, and those that weigh like elements alike.
    """
    if model.size <= widest:
        members = np.flatnonzero(candidates)
        changes, gross = _changes(model, states)
        return [(members, _null_space(changes[:, members], gross[:, members]))]
    widths = np.bincount(model.elements)
    points = scattered(states, min(int(widths.max()), _WIDEST) + 8 + 8 * (len(states) > 1))
    changes = np.vstack([problems.rates(model, points), _jumps(model, points)[0]])
    changes = np.where(np.isfinite(changes), changes, 0.0)
    found, free = [], candidates.copy()
    for members in _suspects(model, changes, candidates):
        if len(weights := _null_space(changes[:, members], np.abs(changes[:, members]))):
            found.append((members, weights))
            free[members[weights.any(axis=0)]] = False
    kinds, which = np.unique(model.kinds[free], return_inverse=True)
    if len(kinds) < free.sum() and len(kinds) <= _WIDEST:
        points = scattered(states, len(kinds) + 8)
        changes = np.vstack([problems.rates(model, points), _jumps(model, points)[0]])[:, free]
        sums, gross = (_summed(rows, which, len(kinds)) for rows in (changes, np.abs(changes)))
        found.append((np.flatnonzero(free), _null_space(sums, gross)[:, which]))
    return found


def broken(model: Model, states: Floats) -> bool:
    """Whether, at these states of a narrowed model, a total or a constant would change after all."""
    if model.frame is None or model.whole is None or not len(model.frame.conserved):
        return False
    frame, whole = model.frame, model.whole
    points = frame.whole(states[:: 1 + len(states) * len(whole.columns) // 300_000])
    rates, terms = problems.rates(whole, points), np.abs(problems.jacobian_entries(whole, points))
    largest = np.nan_to_num(terms * np.abs(points).max(axis=0)[whole.columns], posinf=0.0).max(axis=0)
    gross = np.bincount(whole.rows, largest, whole.size) + np.nan_to_num(np.abs(rates)).max(axis=0)
    gross += np.bincount(frame.places, np.abs(frame.weights) * gross[frame.kept][frame.members], whole.size)
    return bool((np.abs(rates - frame.spread(rates[:, frame.kept])) > 1e-9 * gross)[:, frame.conserved].any())


def _changes(model: Model, states: Floats) -> tuple[Floats, Floats]:
    """Rows that a total is blind to, and the size of the terms in each entry.

    The Jacobian's columns are among them: each holds a few terms, where F mixes the fastest with the slowest.
    """
    points = scattered(states, 3 if len(states) == 1 else max(6, min(30, 3000 // model.size)))
    entries, flat = problems.jacobian_entries(model, points), model.columns * model.size + model.rows
    columns = [_summed(rows, flat, model.size**2).reshape(-1, model.size) for rows in (entries, np.abs(entries))]
    points = scattered(states, model.size + 8 if len(states) == 1 else 200)
    rates, (jumps, sizes) = problems.rates(model, points), _jumps(model, points)
    return np.vstack([columns[0], rates, jumps]), np.vstack([columns[1], np.abs(rates), sizes])


def _jumps(model: Model, points: Floats) -> tuple[Floats, Floats]:
    """At each point, a random mixture of what all the resets would change; and the size of its terms."""
    if model.events is None or not model.events.live.any():
        return points[:0], points[:0]
    actions, random = model.events.actions, np.random.default_rng(1)
    values = Switchboard(model).outputs(points)[:, actions.values]
    olds = np.where(actions.adds, 0.0, points[:, actions.targets])
    shares = (model.events.live * random.uniform(0.5, 1.5, (len(points), len(model.events.live))))[:, actions.resets]
    changes, sizes = shares * (values - olds), shares * (np.abs(values) + np.abs(olds))
    return _summed(changes, actions.targets, model.size), _summed(sizes, actions.targets, model.size)


def _summed(rows: Floats, places: Ints, length: int) -> Floats:
    """Each row's entries, added up by their places."""
    return np.array([np.bincount(places, row, length) for row in rows], dtype=float)


def _suspects(model: Model, changes: Floats, candidates: Flags) -> list[Ints]:
    """The elements whose own rates are nearly dependent."""
    found, widths = [], np.bincount(model.elements[candidates], minlength=model.elements[-1] + 1)[model.elements]
    for width in np.unique(widths[candidates & (widths <= _WIDEST)]).tolist():
        members = np.flatnonzero(candidates & (widths == width)).reshape(-1, width)
        blocks = changes[:, members].transpose(1, 0, 2)
        blocks = blocks / (np.abs(blocks).max(axis=1, keepdims=True) + 1e-300)
        found += list(members[np.linalg.eigvalsh(blocks.transpose(0, 2, 1) @ blocks)[:, 0] < 1e-11 * width])
    return found


def _null_space(changes: Floats, gross: Floats) -> Floats:
    """Rows c with changes @ c = 0, in reduced echelon form, so that each is as short as it can be."""
    sound = np.isfinite(gross).all(axis=1) & (gross.max(axis=1, initial=0.0) > 1e-200)
    changes, gross, units = changes[sound], gross[sound], np.ones(changes.shape[1])
    if not len(changes) or not len(units):
        return np.eye(len(units))
    for _ in range(8):  # rows and columns are scaled in turn, so that neither units nor time scales matter
        rows = (gross / units).max(axis=1, keepdims=True)
        largest = (gross / units / rows).max(axis=0)
        units *= np.where(largest > 0, largest, 1.0)
    scaled = changes / units / (gross / units).max(axis=1, keepdims=True)
    triangle = np.asarray(np.linalg.qr(np.vstack([scaled, np.zeros((len(units), len(units)))]), mode="r"))
    if np.linalg.svd(triangle, compute_uv=False)[-1] > _NULL * np.sqrt(len(scaled)):
        return np.zeros((0, len(units)))
    _, singular, right = np.linalg.svd(triangle)
    totals = right[singular <= _NULL * np.sqrt(len(scaled))]
    for k, row in enumerate(totals):
        pivot(totals, k, int(np.abs(row).argmax()))
    totals[np.abs(totals) < _ROUNDING * np.abs(totals).max(axis=1, keepdims=True)] = 0.0
    for row in totals:  # among its own members alone, a total's weights can be had to the last digits
        members = np.flatnonzero(row)
        vector = np.linalg.svd(triangle[:, members], full_matrices=False)[2][-1]
        row[members] = _whole_ratios(vector / units[members])
    return np.asarray(totals)


def _whole_ratios(weights: Floats) -> Floats:
    """Most totals count molecules, and should then do so exactly."""
    ratios = weights / np.abs(weights).min()
    whole = np.round(12 * ratios) / 12
    return np.asarray(np.where(np.abs(ratios - whole) < 1e-12 * np.abs(ratios), whole, ratios))


def pivot(totals: Floats, row: int, column: int) -> None:
    """Recombine the totals, in place, so that only that one holds that variable, with the weight 1."""
    totals[row] /= totals[row, column]
    removed = np.outer(totals[:, column], totals[row])
    removed[row] = 0.0
    totals -= removed
    totals[np.abs(totals) < 1e-11 * np.abs(removed)] = 0.0
