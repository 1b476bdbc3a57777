"""The direct solvers, in the order in which they are tried."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from clayfem.core.arrays import Floats, Ints
from clayfem.fem.discretization import Discretization
from clayfem.fem.linalg.multifrontal import Multifrontal
from clayfem.fem.linalg.ordering import dissect
from clayfem.fem.linalg.pattern import SparsityPattern


class Factorization(Protocol):
    def factorize(self, entries: Floats, scale: Floats) -> bool:
        """Factorize the scaled matrix, with 1 on the diagonal where the scale is 0."""

    def solve(self, load: Floats) -> Floats: ...


class PivotingLU:
    """SuperLU, which may take its pivots anywhere. Slow, and the last resort."""

    def __init__(self, pattern: SparsityPattern, order: Ints) -> None:
        self._pattern, self._order = pattern, order

    def factorize(self, entries: Floats, scale: Floats) -> bool:
        from scipy.sparse import csr_array, diags_array
        from scipy.sparse.linalg import splu

        pattern, scaling = self._pattern, diags_array(scale)
        matrix = csr_array((entries, pattern.columns.astype(int), pattern.starts.astype(int)))
        matrix = scaling @ matrix @ scaling + diags_array((scale == 0).astype(float))
        # SuperLU does not stop cleanly at a pivot that is exactly zero.
        matrix += diags_array(np.full(len(scale), 1e-14))
        try:
            ordered = matrix.tocsr()[self._order][:, self._order].tocsc()
            self._factors = splu(ordered, "NATURAL", diag_pivot_thresh=0.01)
        except RuntimeError:
            return False
        return True

    def solve(self, load: Floats) -> Floats:
        solution = np.empty(len(load))
        solution[self._order] = self._factors.solve(load[self._order])
        return solution


def factorizations(discretization: Discretization) -> list[Callable[[], Factorization]]:
    """A maker of each, since most runs need only the first."""
    mesh, dofs, pattern = discretization.mesh, discretization.dofs, discretization.pattern
    elements = discretization.structures.connectivity()
    return [
        lambda: Multifrontal(pattern, dissect(mesh, dofs, *elements)),
        lambda: PivotingLU(pattern, dissect(mesh, dofs, *elements).fronts.order),
    ]
