"""A step of any clay law with small-strain stiffness.

The law's own step is driven by the strain plus the springs' extra strain. The springs follow the
elastic strain u alone, or they would stiffen virgin compression and slow creep. So u solves

    C^-1 (change of stress) / mean p' = u + extra(u)

where C is the law's own elasticity at a p' of one. In an elastic step, u is the strain. Elsewhere
it is found by Newton's method. The springs of the volume move no further than the volume does, so
an undrained triaxial test has the law's own stress path and strength.
"""

from typing import NamedTuple

import numpy as np

from clayfem.core.arrays import Floats, Ints, Mask
from clayfem.models.clay.invariants import split_strain
from clayfem.models.clay.stiff.cap import NO_STRESS
from clayfem.models.clay.stiff.capped_step import Respond
from clayfem.models.clay.stiff.sliders import stretch_springs
from clayfem.models.clay.stiff.small_strain import Backbone
from clayfem.models.law import StressUpdate
from clayfem.models.tensors import NORMAL, mean_stress, trace

IDENTITY = np.eye(4)
# From (rr, zz, hoop, rz) to the springs' coordinates, in which u and the misfit are, and back.
SPLIT = np.array([split_strain(*unit) for unit in IDENTITY]).T
JOIN = np.linalg.inv(SPLIT)
TOLERANCE, ROUND_OFF = 1e-9, 1e-11
MOST_ITERATIONS = 60
# The longest move: at first as a share of the strain, and then of the move before.
FIRST_REACH, AFTER_GAIN, AFTER_LOSS = 0.8, 2.0, 0.25


class ElasticTrial(NamedTuple):
    elastic: Floats  # u
    misfit: Floats
    follows: Floats  # (points, 2): 1 where the springs of the volume follow u, or the strain
    extra: Floats
    gradient: Floats  # of the extra strain
    stress: Floats
    tangent: Floats  # by the law's own strain
    own_state: Floats
    memory: Floats
    stabilizing_stress: Floats

    def rows(self, points: Ints | Mask) -> "ElasticTrial":
        return ElasticTrial(*(values[points] for values in self))

    def put(self, points: Ints, other: "ElasticTrial") -> None:
        for values, new in zip(self, other, strict=True):
            values[points] = new


class StiffenedStep(NamedTuple):
    respond: Respond  # the law's own step
    columns: int  # of the law's own state, which the springs' memory follows
    backbone: Backbone
    compliance: Floats  # C^-1, to the springs' coordinates
    swelling: float  # kappa / (1 + e0)
    attraction: float

    def update(self, stress: Floats, state: Floats, strain: Floats) -> StressUpdate:
        end = self._attempt(stress, state, strain, strain @ SPLIT.T)
        noise = np.abs(stress).sum(axis=1) / self._pressure(stress, state) + 1
        allowed = TOLERANCE * _length(strain) + ROUND_OFF * self.swelling * noise
        if len(yields := np.flatnonzero(_length(end.misfit) > allowed)):
            start, part = (stress[yields], state[yields], strain[yields]), end.rows(yields)
            self._solve(*start, allowed[yields], part)
            by_elastic, by_strain = self._slopes(start[0], start[1], part)
            moving = -_inverse(by_elastic) @ by_strain
            moving[:, 0] *= part.follows[:, :1]
            moving[:, 0, 0] += part.follows[:, 1]
            end.put(yields, part._replace(gradient=part.gradient @ moving))
        tangent = _times(_times(end.tangent, JOIN) @ (IDENTITY + end.gradient), SPLIT)
        state = np.hstack([end.own_state, end.memory])
        return StressUpdate(end.stress, tangent, state, end.stabilizing_stress)

    def _solve(
        self, stress: Floats, state: Floats, strain: Floats, allowed: Floats, best: ElasticTrial
    ) -> None:
        """Improve `best`. A move that loses is cut back once, and then taken to pass a kink."""
        left = moved = np.arange(len(stress))
        inverse, was_cut = np.empty((len(left), 4, 4)), np.zeros(len(left), bool)
        reach = FIRST_REACH * _length(best.elastic) + 1e-3 * self.swelling
        for _ in range(MOST_ITERATIONS):
            slopes = self._slopes(stress[moved], state[moved], best.rows(moved))[0]
            inverse[moved] = _inverse(slopes)
            move = -np.einsum("pij,pj->pi", inverse[left], best.misfit[left])
            length = _length(move)
            share = np.minimum(reach[left] / length, 1.0)
            elastic = best.elastic[left] + share[:, None] * move
            tried = self._attempt(stress[left], state[left], strain[left], elastic)
            following = _length(np.einsum("pij,pj->pi", inverse[left], tried.misfit))
            gain = np.minimum(
                following / length, _length(tried.misfit) / _length(best.misfit[left])
            )
            is_taken = (gain < 1 - 0.1 * share) | was_cut[left]
            was_cut[left], moved = ~is_taken, left[is_taken]
            best.put(moved, tried.rows(is_taken))
            reach[left] = share * length * np.where(is_taken, AFTER_GAIN, AFTER_LOSS)
            left = left[_length(best.misfit[left]) > allowed[left]]
            if not len(left):
                return

    def _attempt(
        self, stress: Floats, state: Floats, strain: Floats, elastic: Floats
    ) -> ElasticTrial:
        volume, followed = trace(strain), elastic.copy()
        followed[:, 0] = np.clip(elastic[:, 0], np.minimum(volume, 0), np.maximum(volume, 0))
        is_free = np.abs(followed[:, 0] - elastic[:, 0]) <= 1e-12 * np.abs(volume)
        follows = 1.0 * np.column_stack([is_free, ~is_free]) * (followed[:, :1] != 0)
        own, memory = (np.array(one, order="C") for one in np.hsplit(state, [self.columns]))
        extra, gradient = np.zeros(strain.shape), np.zeros((len(strain), 4, 4))
        stretch_springs(
            self.backbone, SPLIT[3, 3] / self.compliance[3, 3], self.swelling,
            self._pressure(stress, own), followed, memory, extra, gradient,
        )  # fmt: skip
        end, tangent, end_state, stabilizing = self.respond(stress, own, strain + extra @ JOIN.T)
        mean = self._mean_pressure(stress, end, own)[0]
        misfit = (end - stress) @ self.compliance.T / mean[:, None] - elastic - extra
        stabilizing = np.zeros(strain.shape) if stabilizing is None else stabilizing
        return ElasticTrial(
            elastic, misfit, follows, extra, gradient, end, tangent, end_state, memory, stabilizing
        )

    def _slopes(self, stress: Floats, state: Floats, at: ElasticTrial) -> tuple[Floats, Floats]:
        """Of the misfit, by u and by the strain."""
        mean, mean_slope = self._mean_pressure(stress, at.stress, state)
        recoverable = at.misfit + at.elastic + at.extra
        by_stress = self.compliance - (mean_slope[:, None] * recoverable)[..., None] * NORMAL / 3
        by_strain = by_stress @ _times(at.tangent, JOIN) / mean[:, None, None]
        by_elastic = (by_strain - IDENTITY) @ at.gradient
        by_strain[:, :, 0] += at.follows[:, 1:] * by_elastic[:, :, 0]
        by_elastic[:, :, 0] *= at.follows[:, :1]
        return by_elastic - IDENTITY, by_strain

    def _pressure(self, stress: Floats, state: Floats) -> Floats:
        return np.asarray(
            np.maximum(mean_stress(stress) + self.attraction, NO_STRESS * state[:, 0])
        )

    def _mean_pressure(self, start: Floats, end: Floats, state: Floats) -> tuple[Floats, Floats]:
        """The logarithmic mean of p' over a step, and its derivative by the last p'."""
        first = self._pressure(start, state)
        growth = np.log(self._pressure(end, state) / first)
        growth[growth == 0] = 1e-300
        is_small = np.abs(growth) < 1e-4
        large = np.where(is_small, 1.0, growth)
        slope = np.where(is_small, 0.5 - growth / 6, (large + np.expm1(-large)) / large**2)
        return first * (np.expm1(growth) / growth), slope


def _length(strain: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("pi,pi->p", strain, strain)))


def _times(matrices: Floats, matrix: Floats) -> Floats:
    """As one product, which is much faster than one for each point."""
    return (matrices.reshape(-1, 4) @ matrix).reshape(-1, 4, 4)


def _inverse(slopes: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.inv(slopes))
    except np.linalg.LinAlgError:  # in clay that has lost all of its stress
        is_regular = np.abs(np.linalg.det(slopes)) > 0
        return np.linalg.inv(np.where(is_regular[:, None, None], slopes, -IDENTITY))
