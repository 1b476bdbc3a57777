"""Perfect plasticity with associated flow, on an envelope whose strength is divided."""

import math

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.law import Envelope
from clayfem.models.mohr_coulomb.stress_return import NO_CUT_OFF, tabulate, update_points
from clayfem.models.tensors import hooke


class ReducedSoil:
    """Points that share a friction angle. Their elasticity has no bearing on a limit load."""

    def __init__(self, envelope: Envelope, young: Floats, is_davis: bool) -> None:
        self._envelope, self._young, self._is_davis = envelope, young, is_davis
        # Nearly incompressible clay sheds a deviator at rest without moving.
        self._poisson = 0.3 if envelope.friction else 0.48
        self._elastic = hooke(self._poisson)
        self.stiffness: Floats = young[:, None, None] * self._elastic
        self.compliance: Floats = np.linalg.inv(self._elastic) / young[:, None, None]

    def update(self, stress: Floats, strain: Floats, factor: float) -> tuple[Floats, Floats]:
        """The stress and the tangent, with the cohesion and tan(phi') divided by the factor."""
        cohesion, friction, dilation, tensile = self._envelope
        share = 1 / factor
        if self._is_davis:
            phi, psi = (math.atan(one * share) for one in (friction, dilation))
            share *= math.cos(psi) * math.cos(phi) / (1 - math.sin(psi) * math.sin(phi))
        root = friction * share + math.hypot(friction * share, 1)
        apex = cohesion / friction if friction else np.inf
        limits = 2 * root * share * cohesion, np.minimum(tensile / factor, apex)
        states = np.minimum(np.column_stack([self._young, *limits]), NO_CUT_OFF)
        # With no strain at all, the return would leave a stress outside the envelope.
        strain = strain + 1e-300
        ends, tangents = np.empty(stress.shape), np.empty((len(stress), 4, 4))
        returns = tabulate(self._poisson, root**2, root**2)
        returns = returns._replace(shares=0 * returns.shares)  # The caller steadies the tangent.
        update_points(self._elastic, returns, stress, states, strain, ends, tangents)
        return ends, tangents
