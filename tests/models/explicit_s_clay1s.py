"""S-CLAY1S by forward Euler on 3 x 3 tensors, with a numerical normal, apart from the law."""

import numpy as np

from .samples import tensor

EYE = np.eye(3)


def dot(first, second):
    return (first * second).sum(axis=(-1, -2))


def split(tensors):
    mean = dot(tensors, EYE) / 3
    return mean, tensors - mean[..., None, None] * EYE


def fabric_tensor(state):
    first, second, third = state[:, 1], state[:, 2] / np.sqrt(3), state[:, 3] / np.sqrt(3)
    return tensor(np.column_stack([second - first / 3, 2 * first / 3, -second - first / 3, third]))


def gauge(law, offset, fabric):
    """The length of `offset` over the radius of Matsuoka and Nakai's section, in polar form."""
    alpha2, length = 1.5 * dot(fabric, fabric), np.sqrt(1.5 * dot(offset, offset)) + 1e-100
    compression = np.sqrt(law.critical_ratio**2 - alpha2)
    ratio = np.clip(np.sqrt(law.extension_ratio**2 - alpha2) / compression, 0.55, 1 / 0.55)
    corner = np.arctan((2 * ratio - 1) / np.sqrt(3))
    lode = np.clip(13.5 * np.linalg.det(offset / length[..., None, None]), -1, 1)
    shape = np.cos(np.arccos(-np.cos(3 * corner) * lode) / 3) / np.cos(np.pi / 3 - corner)
    return length * shape / compression


def surface_size(law, stress, fabric):
    p, s = split(stress)
    return p * (1 + gauge(law, s / p[..., None, None] - fabric, fabric) ** 2)


def integrated(law, stress, state, strain, duration=0.0, steps=1500):
    """The stress, fabric and bonding after `strain`."""
    stress, fabric, chi = tensor(stress), fabric_tensor(state), state[:, 4]
    intrinsic, increment = state[:, 0] / (1 + chi), tensor(strain * [1, 1, 1, 0.5]) / steps
    volume, plastic_slope = 1 + law.e0, law.lambda_ - law.kappa
    omega, omega_d = law.rotation_rates
    xi, xi_d = (law.bonding.rate, law.bonding.shear) if law.bonding else (0, 0)
    units = np.eye(9).reshape(9, 1, 3, 3)
    nudges = 1e-5 * (units + units.swapaxes(2, 3)) / 2

    def moved(plastic):
        (p, s), (mean, shear) = split(stress), split(plastic)
        dev, ded = 3 * mean, np.sqrt(dot(shear, shear) / 1.5)
        elastic_mean, elastic_shear = split(increment - plastic)
        eta, bulk = (s.T / p).T, volume * p / law.kappa
        twice_g = 3 * (1 - 2 * law.poisson) / (1 + law.poisson)
        turn = (0.75 * eta - fabric).T * np.maximum(dev, 0) + omega_d * (eta / 3 - fabric).T * ded
        return (
            stress + (bulk * (3 * elastic_mean * EYE[..., None] + twice_g * elastic_shear.T)).T,
            fabric + omega * turn.T,
            intrinsic * (1 + volume * dev / plastic_slope),
            chi * (1 - xi * (abs(dev) + xi_d * ded)),
        )

    def beyond(stress, fabric, intrinsic, chi):
        return surface_size(law, stress, fabric) / ((1 + chi) * intrinsic)

    for _ in range(steps):
        above, below = (surface_size(law, stress + side * nudges, fabric) for side in (1, -1))
        normal = ((above - below) / 2e-5).T.reshape(-1, 3, 3)
        if law.creep:
            eta, ratio = 3 * (1 - law.k0_nc) / (1 + 2 * law.k0_nc), law.critical_ratio
            rate = law.creep.rate * (ratio**2 - law.inclination**2) / (ratio**2 - eta**2)
            power = plastic_slope / (volume * law.creep.alpha)
            flow = rate * beyond(stress, fabric, intrinsic, chi) ** power * duration / steps
        else:
            trial = beyond(*moved(0 * normal))
            flow = 1e-8 * np.maximum(trial - 1, 0) / (trial - beyond(*moved(1e-8 * normal)))
        stress, fabric, intrinsic, chi = moved(flow[:, None, None] * normal)
    return stress, fabric, chi
