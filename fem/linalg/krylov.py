"""Sparse linear solves that order once and factorize seldom."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.discretization import Discretization
from clayfem.fem.linalg.factorizations import Factorization, factorizations
from clayfem.fem.linalg.ties import TiedFactorization, Ties

# A factorization costs about this many iterations. A count, not a timer, so runs repeat exactly.
FACTORIZATION_COST = 14


class SingularMatrixError(Exception):
    pass


class LinearTolerance(NamedTuple):
    """The weighted residual and the weighted sums of it, as one vector, are to become short."""

    weights: Floats  # zero where an unknown is constrained
    sums: Floats  # (sums, unknowns)
    norm: float

    def weighted(self, residual: Floats) -> Floats:
        return np.concatenate([self.weights * residual, self.sums @ residual])


class LinearSolver:
    """Solves a series of similar systems, each preconditioned by an earlier one's factors."""

    def __init__(self, discretization: Discretization) -> None:
        self.factorizations = 0
        self.back_substitutions = 0
        self._discretization = discretization
        self._methods = [cache(make) for make in factorizations(discretization)]
        self._factors: Factorization | None = None
        self._scale, self._ties = np.empty(0), Ties()
        self._solves = self._iterations = 0

    def discard_factors(self) -> None:
        """Make the next solve independent of the earlier ones."""
        self._factors = None

    def solve(
        self, entries: Floats, load: Floats, tolerance: LinearTolerance, ties: Ties | None = None
    ) -> Floats:
        """Of unknowns that are tied, the solution holds the leader's value alone."""
        self._ties = ties or Ties()
        load = self._ties.gather(load)
        if self._factors is not None and np.array_equal(tolerance.weights == 0, self._scale == 0):
            solution, remaining = self._converge(self._factors, entries, load, tolerance)
            if remaining <= tolerance.norm:
                return solution
        for method in self._methods:
            self._factors, self._scale, self._solves, self._iterations = (
                method(),
                tolerance.weights,
                0,
                0,
            )
            if ties:
                self._factors = TiedFactorization(self._factors, self._discretization.pattern, ties)
            self.factorizations += 1
            if self._factors.factorize(entries, tolerance.weights):
                solution, remaining = self._converge(self._factors, entries, load, tolerance)
                if remaining <= tolerance.norm or remaining <= 1e-3 * np.linalg.norm(
                    tolerance.weighted(load)
                ):
                    return solution
        self.discard_factors()
        raise SingularMatrixError

    def _converge(
        self, factors: Factorization, entries: Floats, load: Floats, tolerance: LinearTolerance
    ) -> tuple[Floats, float]:
        """Generalized conjugate residuals. Gives the solution, and the length that is left.

        SciPy's GMRES would spend two more back-substitutions, where most solves need two or three.
        """
        residual, solution = tolerance.weighted(load), np.zeros(len(load))
        rescale = self._scale / np.where(tolerance.weights > 0, tolerance.weights, 1.0)
        directions = np.empty((FACTORIZATION_COST, len(load)))
        images = np.empty((FACTORIZATION_COST, len(residual)))
        remaining, count = float(np.linalg.norm(residual)), 0
        while count < FACTORIZATION_COST and remaining > (tolerance.norm if count else 0.0):
            directions[count] = self._scale * factors.solve(rescale * residual[: len(load)])
            image = self._discretization.pattern.times(
                entries, self._ties.spread(directions[count])
            )
            images[count] = tolerance.weighted(self._ties.gather(image))
            count += 1
            if not _advance(directions[:count], images[:count], solution, residual):
                break
            remaining = math.sqrt(residual @ residual)
        # Renew the factors once a solve costs more than the mean, factorization included.
        self.back_substitutions += count
        self._solves += 1
        self._iterations += count
        if count * self._solves > self._iterations + FACTORIZATION_COST:
            self.discard_factors()
        return solution, remaining


def _advance(directions: Floats, images: Floats, solution: Floats, residual: Floats) -> bool:
    """Move along what is new in the last direction, if anything is."""
    overlaps = images[:-1] @ images[-1]
    directions[-1] -= overlaps @ directions[:-1]
    images[-1] -= overlaps @ images[:-1]
    norm = np.sqrt(images[-1] @ images[-1])
    if not 0 < norm < np.inf:
        return False
    directions[-1] /= norm
    images[-1] /= norm
    amount = residual @ images[-1]
    solution += amount * directions[-1]
    residual -= amount * images[-1]
    return True
