"""Groups of unknowns that share one value for a while, with no change to their numbering."""

from collections.abc import Sequence

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.linalg.factorizations import Factorization
from clayfem.fem.linalg.pattern import SparsityPattern


class Ties:
    """The first unknown of a group leads it: it holds the value, and the sum of the equations."""

    def __init__(self, groups: Sequence[Ints] = ()) -> None:
        self.leaders = np.array([group[0] for group in groups], int)
        self.followers = np.concatenate([np.empty(0, int), *(group[1:] for group in groups)])
        self._led_by = np.repeat(self.leaders, [len(group) - 1 for group in groups])

    def __bool__(self) -> bool:
        return bool(len(self.leaders))

    def spread(self, values: Floats) -> Floats:
        """With each leader's value given to its followers."""
        if self:
            values = values.copy()
            values[self.followers] = values[self._led_by]
        return values

    def gather(self, residual: Floats) -> Floats:
        """With each follower's residual handed to its leader."""
        if self:
            residual = residual + np.bincount(self._led_by, residual[self.followers], len(residual))
            residual[self.followers] = 0.0
        return residual


class TiedFactorization:
    """Factorizes with the groups held, and solves for their values by the Schur complement."""

    def __init__(self, factors: Factorization, pattern: SparsityPattern, ties: Ties) -> None:
        self._factors, self._pattern, self._ties = factors, pattern, ties

    def factorize(self, entries: Floats, scale: Floats) -> bool:
        ties, self._others = self._ties, scale > 0
        self._others[ties.leaders] = False
        if not self._factors.factorize(entries, scale * self._others):
            return False
        units = [ties.spread(scale * (np.arange(len(scale)) == one)) for one in ties.leaders]
        columns, self._rows = (
            scale * np.array([ties.gather(self._pattern.times(matrix, unit)) for unit in units])
            for matrix in (entries, entries[self._pattern.mirrors])
        )
        self._modes = np.array([self._factors.solve(one * self._others) for one in columns])
        complement = columns[:, ties.leaders].T - self._rows @ self._modes.T
        try:
            self._inverse = np.linalg.inv(complement)
        except np.linalg.LinAlgError:
            return False
        return True

    def solve(self, load: Floats) -> Floats:
        held = self._factors.solve(load * self._others)
        shared = self._inverse @ (load[self._ties.leaders] - self._rows @ held)
        solution: Floats = held - shared @ self._modes
        solution[self._ties.leaders] = shared
        return solution
