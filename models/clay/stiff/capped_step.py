"""A step of any clay law under the Hvorslev cap.

Clay on the cap flows and hardens by the law's own rules, as if its yield surface were the smaller
one through the stress. So the step is the law's own with p'c shrunk by exp(t), followed by the
tension cut-off. If the capped surface through the end is exp(rise) times the law's own, then

    t + rise(t) = 0

This holds with creep too, whose rate then follows the size of the capped surface. The root is
found by secants within a bracket. The laws give no derivatives of their states, so the tangent
comes from differences at the root.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.models.clay.stiff.cap import Cap, cut_points
from clayfem.models.law import StressUpdate

Respond = Callable[[Floats, Floats, Floats], StressUpdate]

TOLERANCE = 2e-12
ON_CAP = 1e-10  # how far outside, in ln p'eq, a stress may lie and need no return
MOST_ITERATIONS = 60
NUDGE = 1e-6  # of t, and of the strain over kappa / (1 + e0)
# That of each strain, and that of t, which is toward more flow.
NUDGES = NUDGE * np.vstack([np.eye(5)[:4], -np.eye(5)[4]])


class CappedEnd(NamedTuple):
    response: StressUpdate
    beyond: Floats  # ln(p'eq / p'c), for the capped surface
    residual: Floats
    noise: Floats
    cracked: Floats


class CappedStep(NamedTuple):
    respond: Respond  # the law's own step, from stress, state and strain
    axes: Callable[[Floats], Floats]  # of the yield surfaces, from the state
    cap: Cap
    swelling: float  # kappa / (1 + e0)
    creep_reach: float  # how far inside the surface, in ln p'eq, creep matters

    def update(self, stress: Floats, state: Floats, strain: Floats) -> StressUpdate:
        stress = np.ascontiguousarray(stress)
        first = self._end(stress, state, strain, np.zeros(len(stress)))
        response, least = first.response, first.noise + ON_CAP
        is_capped = (first.residual > least) & (first.beyond > least - self.creep_reach)
        own = np.flatnonzero(is_capped | (first.cracked > 0))
        if not len(own):
            return response
        start, is_capped = (stress[own], state[own], strain[own]), is_capped[own]
        t, residual = np.zeros(len(own)), first.residual[own]
        # Until the shrinking surface meets the stress, the residual falls as t does.
        reached = t if self.creep_reach else np.minimum(first.beyond[own] - residual, 0)
        left = np.flatnonzero(is_capped)
        for at, now, end in self._roots(start, left, reached[left], (reached + residual)[left]):
            t[at], residual[at] = now, end.residual
            response.stress[own[at]] = end.response.stress
            response.state[own[at]] = end.response.state
        response.tangent[own] = self._tangent(start, t, response.stress[own], residual, is_capped)
        if response.stabilizing_stress is not None:
            response.stabilizing_stress[own] = 0.0
        return response

    def _end(self, stress: Floats, state: Floats, strain: Floats, t: Floats) -> CappedEnd:
        shrink, state = np.exp(t), state.copy()
        state[:, 0] *= shrink
        response = self.respond(stress, state, strain)
        response.state[:, 0] /= shrink
        found = np.empty((4, len(stress)))
        axes = self.axes(response.state)
        cut_points(self.cap, stress, axes, response.stress, response.state, found)
        return CappedEnd(response, found[0], t + found[1], found[2], found[3])

    def _roots(
        self, start: tuple[Floats, Floats, Floats], left: Ints, last: Floats, before: Floats
    ) -> Iterator[tuple[Ints, Floats, CappedEnd]]:
        """Each try: the points that are still unsolved, their t, and the end that it gives."""
        low, high, t = np.full(len(left), -np.inf), last, last - np.minimum(before, 1.0)
        for count in range(MOST_ITERATIONS):
            if not len(left):
                return
            end = self._end(start[0][left], start[1][left], start[2][left], t)
            yield left, t, end
            residual = end.residual
            low, high = np.where(residual < 0, t, low), np.where(residual < 0, high, t)
            with np.errstate(all="ignore"):
                secant = t - residual * (t - last) / (residual - before)
            is_gaining = (np.abs(residual) < 0.7 * np.abs(before)) | (count < 3)
            farthest = np.where(low > -np.inf, low, t - 4 * np.abs(t - last))
            safe = np.where(low > -np.inf, (low + high) / 2, np.maximum(farthest, t - 2))
            following = np.where((farthest < secant) & (secant < high) & is_gaining, secant, safe)
            on = (np.abs(residual) > TOLERANCE + end.noise) & (high - low > 1e-14)
            left, t, last, before = left[on], following[on], t[on], residual[on]
            low, high = low[on], high[on]

    def _tangent(
        self,
        start: tuple[Floats, Floats, Floats],
        t: Floats,
        stress: Floats,
        residual: Floats,
        is_capped: Mask,
    ) -> Floats:
        count = len(NUDGES)
        strain = (start[2][:, None] + self.swelling * NUDGES[:, :4]).reshape(-1, 4)
        repeated = start[0].repeat(count, axis=0), start[1].repeat(count, axis=0)
        end = self._end(*repeated, strain, (t[:, None] + NUDGES[:, 4]).ravel())
        moves = (end.response.stress.reshape(-1, count, 4) - stress[:, None]).swapaxes(1, 2)
        misfits = end.residual.reshape(-1, count) - residual[:, None]
        by_t = np.where(is_capped & (misfits[:, 4] != 0), misfits[:, 4], np.inf)
        relief = moves[:, :, 4:] * (misfits[:, :4] / by_t[:, None])[:, None]
        return np.asarray((moves[:, :, :4] - relief) / (self.swelling * NUDGE))
