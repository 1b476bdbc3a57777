"""Keeps thin fill from crumpling.

A sliver of sand that has yielded has no stiffness in bending. Where soft ground pushes it along its
length, as at a toe, it would buckle within one element and end the run. So a slender element of
fill resists any deformation that is not uniform across it, with the energy

    modulus / 2 * integral of |F - mean F|^2

That is zero in a rigid rotation and in uniform strain, and fades as the mesh is refined.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.fem.large_strain.reference import Reference

SHARE = 0.02  # of the constrained modulus. With a twentieth of it, a toe still quivers.
STOCKY = 0.5  # thickness over length, at which the resistance has faded to nothing


def bracing(reference: Reference, moduli: Floats) -> Floats:
    """(elements, 8, 8): the stiffness, which is the same along r and z."""
    volumes, slopes = reference.volumes, reference.slopes
    means = np.einsum("ep,epai->eai", volumes / volumes.sum(axis=1, keepdims=True), slopes)
    uneven = slopes - means[:, None]
    slenderness = np.maximum(1 - reference.areas.sum(axis=1) / reference.lengths**2 / STOCKY, 0.0)
    weights = (SHARE * moduli * slenderness)[:, None] * volumes
    return np.asarray(np.einsum("epai,epbi->eab", weights[..., None, None] * uneven, uneven))
