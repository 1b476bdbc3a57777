"""Strength reduction by continuation: the factor is an unknown, and the movement drives it.

With x = ln(factor) and h the forces that a unit of x takes from the ground, each iteration solves

    K du - h dx = -residual         h . du + s dx = 0

While the ground is stiff this is a step in the factor. As a mechanism forms it becomes a step in
plastic work, which has an answer at the limit too. Every step ends in balance, within the reduced
strength. The search ends when the ground flows at a constant stress, and gives back every rise in
the factor that is asked of it.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.linalg.krylov import LinearSolver, LinearTolerance, SingularMatrixError
from clayfem.fem.safety.equations import Carried, ReducedGround, Response
from clayfem.fem.structures.structure import YIELD_STRAIN

FIRST, LEAST, MOST = 0.5, 0.05, 100.0  # factors
FIRST_RISE = 0.25  # of x, that a step asks for
EXCHANGE = 0.1  # the change in x that is worth a step's plastic work
# The factor has stopped rising once a step adds no more than the larger of these.
SETTLED, SETTLED_SHARE = 0.002, 2e-4
# Shares of a step's energy that are elastic: while no mechanism is near, and once one flows.
STIFF, FLOWING = 0.03, 2e-3
BALANCED = 3e-3  # of h
MAX_STEPS, MAX_ITERATIONS, QUICK = 60, 40, 10
NUDGE = 1e-6  # of x, to find h


class Finding(Enum):
    MECHANISM = "mechanism"
    SKIN = "skin slide"  # in ground that is all sand
    NO_FAILURE = "no failure"  # up to the largest factor
    AT_LEAST = "at least"  # the search ran out of steps
    NO_BALANCE = "no balance"  # down to the least factor


class Limit(NamedTuple):
    finding: Finding
    factor: float  # the largest at which the ground was in balance, or 0
    moves: Floats  # of the unknowns, in the last step


class _Iterate(NamedTuple):
    moves: Floats  # in this step
    x: float
    response: Response


class StrengthReduction:
    def __init__(self, ground: ReducedGround) -> None:
        self._ground, self._linear = ground, LinearSolver(ground.discretization)
        self.iterations = 0

    def limit(self) -> Limit:
        ground, moves, factor = self._ground, np.zeros(len(self._ground.weights)), FIRST
        while not (last := self._balance(ground.start, moves, math.log(factor))):
            if (factor := factor / 2) < LEAST:
                return Limit(Finding.NO_BALANCE, 0.0, moves)
        rise = FIRST_RISE
        for _ in range(MAX_STEPS):
            before, start = self.iterations, last.response.carried
            if not (found := self._balance(start, moves, last.x + rise)):
                moves, rise = moves / 4, rise / 4
                continue
            factor, gain = math.exp(found.x), found.x - last.x
            if factor >= MOST:
                return Limit(Finding.NO_FAILURE, MOST, found.moves)
            share = ground.elastic_share(start, found.response.carried, found.moves)
            settled = max(SETTLED / max(factor, 1.0), SETTLED_SHARE)
            if share < FLOWING and abs(gain) < settled < rise / 2 and self._has_flowed(found.moves):
                return Limit(Finding.MECHANISM, factor, found.moves)
            growth = 2.0 if self.iterations - before <= QUICK else 1.2
            if share > STIFF:  # The movement still follows the factor.
                rise = min(growth * max(gain, rise / 2), FIRST_RISE * max(found.x, 1.0))
                growth = min(growth, rise / max(gain, 1e-9))
            else:
                rise = max(gain, min(2.5 * settled, 2 * rise))
            last, moves = found, growth * found.moves
        return Limit(Finding.AT_LEAST, math.exp(last.x), last.moves)

    def _balance(self, start: Carried, moves: Floats, x: float) -> _Iterate | None:
        """Newton's method from this guess, in the unknowns and the factor together."""
        # With friction, h grows with the movement. That of the stresses alone does not.
        of_stresses = self._lost(start, self._at(start, 0 * moves, x))
        point, change = self._at(start, moves, x), 0.0
        is_flowing = of_stresses @ moves > 0.5 * self._lost(start, point) @ moves > 0
        for _ in range(MAX_ITERATIONS):
            residual, lost = point.response.residual, self._lost(start, point)
            normal = of_stresses if is_flowing else lost
            scale = min(self._size(lost), self._size(normal))
            is_balanced = self._size(residual) <= BALANCED * scale + self._ground.round_off
            # A small mechanism hardly shows in the norm, but it does in the work.
            unbalanced = abs(residual @ point.moves) - self._ground.round_off**2
            is_balanced &= not is_flowing or unbalanced <= 1e-4 * abs(lost @ point.moves)
            if is_balanced and abs(change) < 1e-3:
                return point
            try:
                balancing, yielding = self._solved(point.response, -residual, lost)
            except SingularMatrixError:
                return None
            resistance = max(float(normal @ point.moves), 0.0) / EXCHANGE + normal @ yielding
            # Until some soil has really flowed, there is no plastic work to steer by.
            is_steered = resistance and self._has_flowed(point.moves + balancing)
            change = (
                float(np.clip(-(normal @ balancing) / resistance, -0.5, 0.5)) if is_steered else 0.0
            )
            point = self._searched(start, point, balancing + change * yielding, change)
            if not math.log(LEAST) < point.x < math.log(10 * MOST):
                return None
        return None

    def _at(self, start: Carried, moves: Floats, x: float) -> _Iterate:
        return _Iterate(moves, x, self._ground.respond(start, moves, math.exp(x)))

    def _lost(self, start: Carried, point: _Iterate) -> Floats:
        weaker = self._at(start, point.moves, point.x + NUDGE)
        return (point.response.residual - weaker.response.residual) / NUDGE

    def _has_flowed(self, moves: Floats) -> bool:
        return bool(self._ground.shearing(moves)[0].max() > YIELD_STRAIN)

    def _size(self, forces: Floats) -> float:
        return float(np.linalg.norm(self._ground.weights * forces))

    def _solved(self, response: Response, *loads: Floats) -> list[Floats]:
        self.iterations += 1
        weights, entries = self._ground.weights, self._ground.jacobian(response)
        self._linear.discard_factors()
        goal = LinearTolerance(weights, np.empty((0, len(weights))), 0.0)
        return [
            self._linear.solve(entries, load, goal._replace(norm=1e-4 * self._size(load)))
            for load in loads
        ]

    def _searched(self, start: Carried, point: _Iterate, moves: Floats, change: float) -> _Iterate:
        """Near the least energy along the direction. With associated flow, that is convex."""
        first = float(point.response.residual @ moves)
        (low, falling), (high, rising), share = (0.0, first), (1.0, 0.0), 1.0
        for _ in range(12):
            tried = self._at(start, point.moves + share * moves, point.x + share * change)
            slope = float(tried.response.residual @ moves)
            if first >= 0 or abs(slope) < -0.3 * first or (slope < 0 and share == 1):
                break
            if slope < 0:
                low, falling = share, slope
            else:
                high, rising = share, slope
            share = low + (high - low) * float(np.clip(falling / (falling - rising), 0.2, 0.8))
        return tried
