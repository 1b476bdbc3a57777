"""Keeps clay at the corner of its yield surface from buckling.

There it has no shear stiffness, while its stress turns with its bedding. Ground under a wide load
would then ripple, from nothing but round-off. So a departure from one-dimensional straining meets
a stabilizing stress, which is stiff at first and never exceeds 0.6 % of the deviator stress.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.models.law import StressUpdate
from clayfem.models.tensors import deviator_stress, trace

STIFFNESS = np.array([2.0, 0.0, 2.0, 0.5])  # over the deviator stress
# The departure at which the stress levels off: a share of the compression, and at most.
REACH, MOST_REACH = 0.03, 0.003


def steadied(response: StressUpdate, strain: Floats) -> StressUpdate:
    """`strain` is (points, 4), since the ground was laid."""
    reach = np.clip(REACH * trace(strain), 1e-12, MOST_REACH)
    pull = STIFFNESS * strain
    squares = reach**2 + np.einsum("pi,pi->p", pull, strain) / STIFFNESS.max()
    secant = deviator_stress(response.stress) * reach / np.sqrt(squares)
    stress = secant[:, None] * pull
    tangent = (
        response.tangent
        - stress[:, :, None] * (pull / (STIFFNESS.max() * squares[:, None]))[:, None]
    )
    np.einsum("pii->pi", tangent)[:] += secant[:, None] * STIFFNESS
    if response.stabilizing_stress is not None:
        stress += response.stabilizing_stress
    return StressUpdate(response.stress, tangent, response.state, stress)
