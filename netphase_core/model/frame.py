"""A model with fewer variables than its study: constants and counters are left out, and totals eliminated."""

from dataclasses import dataclass

import numpy as np

from netphase_core.arrays import Floats, Ints, Numbers


@dataclass(frozen=True, eq=False)
class Frame:
    """The whole state is `base`, with `weights * x[members]` added at `places`. x is the state that is integrated."""

    kept: Ints  # the place of each variable of x
    eliminated: Ints  # the places that follow from a total
    constants: Ints  # the places that never change. All the rest are counters
    donors: Ints  # for each eliminated place, the term of its sum from whose member a push on it is taken
    base: Floats
    places: Ints  # rising
    members: Ints
    weights: Floats
    flags: Ints  # variables of x that only count or mark a stage. They take no perturbation, so their PSF is 0

    @property
    def columns(self) -> Ints:
        """The places of a reduction's columns."""
        return np.union1d(self.kept, self.eliminated)

    @property
    def conserved(self) -> Ints:
        return np.union1d(self.constants, self.eliminated)

    def twice(self) -> "Frame":
        """For two copies of the model, one after the other."""

        def both(indices: Ints, count: int = len(self.base)) -> Ints:
            return np.concatenate([indices, indices + count])

        return Frame(
            kept=both(self.kept),
            eliminated=both(self.eliminated),
            constants=both(self.constants),
            donors=both(self.donors, len(self.places)),
            base=np.tile(self.base, 2),
            places=both(self.places),
            members=both(self.members, len(self.kept)),
            weights=np.tile(self.weights, 2),
            flags=both(self.flags, len(self.kept)),
        )

    def spread(self, changes: Numbers) -> Numbers:
        """The changes of the whole state that go with changes of x, which are the last axis."""
        whole = np.zeros((*changes.shape[:-1], len(self.base)), dtype=changes.dtype)
        starts = np.flatnonzero(np.diff(self.places, prepend=-1))
        whole[..., self.places[starts]] = np.add.reduceat(changes[..., self.members] * self.weights, starts, axis=-1)
        return whole

    def whole(self, states: Floats) -> Floats:
        return np.asarray(self.base + self.spread(states))

    def substitute(self, columns: Numbers) -> tuple[Ints, Ints, Floats]:
        """Slopes by the whole state's columns as slopes by x: each new entry's old one, its column and its factor."""
        starts = np.searchsorted(self.places, np.arange(len(self.base) + 1))
        counts = np.diff(starts)[columns]
        picks = np.repeat(np.arange(len(columns)), counts)
        terms = starts[columns][picks] + np.arange(len(picks)) - (np.cumsum(counts) - counts)[picks]
        return picks, self.members[terms], np.where(np.isin(self.members[terms], self.flags), 0.0, self.weights[terms])

    def pushes(self, places: Ints) -> tuple[Ints, Floats]:
        """The variable of x that a unit push on each of these places moves, and by how much."""
        terms = np.searchsorted(self.places, np.arange(len(self.base)))
        terms[self.eliminated] = self.donors
        return self.members[terms[places]], 1 / self.weights[terms[places]]
