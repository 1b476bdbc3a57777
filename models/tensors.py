"""Stress and strain as vectors (rr, zz, hoop, rz), compression positive.

The last strain is the engineering shear strain. In plane strain, hoop is the out-of-plane axis.
"""

import numpy as np

from clayfem.core.arrays import Floats

RADIAL, VERTICAL, HOOP, SHEAR = range(4)
NORMAL = np.array([1.0, 1.0, 1.0, 0.0])


def trace(tensor: Floats) -> Floats:
    return np.asarray(tensor[..., RADIAL] + tensor[..., VERTICAL] + tensor[..., HOOP])


def mean_stress(stress: Floats) -> Floats:
    return trace(stress) / 3


def deviator(stress: Floats) -> Floats:
    """The deviator as three components whose length is q. The first is the triaxial q."""
    radial, vertical, hoop, shear = np.moveaxis(stress, -1, 0)
    root3 = np.sqrt(3)
    parts = (vertical - (radial + hoop) / 2, root3 / 2 * (radial - hoop), root3 * shear)
    return np.stack(parts, axis=-1)


def deviator_stress(stress: Floats) -> Floats:
    return np.asarray(np.linalg.norm(deviator(stress), axis=-1))


def turned(tensor: Floats, angle: Floats, shear_factor: float = 1.0) -> Floats:
    """Turned anticlockwise in the plane of r and z. A strain has a `shear_factor` of 2."""
    radial, vertical, hoop, shear = np.moveaxis(tensor, -1, 0)
    mean, half, shear = (radial + vertical) / 2, (radial - vertical) / 2, shear / shear_factor
    c, s = np.cos(2 * angle), np.sin(2 * angle)
    half, shear = c * half - s * shear, s * half + c * shear
    return np.stack([mean + half, mean - half, hoop, shear_factor * shear], axis=-1)


def hooke(poisson: float) -> Floats:
    """The isotropic elastic matrix for a Young's modulus of one."""
    lame = poisson / (1 - 2 * poisson)
    return np.asarray((lame * np.outer(NORMAL, NORMAL) + np.diag(1 + NORMAL) / 2) / (1 + poisson))


def at_rest(vertical: Floats, horizontal: Floats) -> Floats:
    """The stress in level ground."""
    return np.stack([horizontal, vertical, horizontal, np.zeros_like(vertical)], axis=-1)
