"""A column of uniform sublayers, listed from the top down. Units are m, s, t and kPa."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from clayfem.core.arrays import Floats
from clayfem.shaking.response.curves import DynamicCurves, PackedCurves, packed, read_all_curves

Complexes = NDArray[np.complex128]

GRAVITY = 9.80665
GAL = 0.01


def complex_modulus(modulus: ArrayLike, damping: ArrayLike) -> Complexes:
    """Matsuda and Goto's eq. 3, G (1 - 2 h^2 + 2 i h sqrt(1 - h^2)), as G exp(2 i asin h)."""
    return np.asarray(np.asarray(modulus) * np.exp(2j * np.arcsin(damping)))


def modulus_and_damping(moduli: Complexes) -> tuple[Floats, Floats]:
    """Eq. 3 read backwards."""
    return np.abs(moduli), np.sin(np.angle(moduli) / 2)


@dataclass(frozen=True)
class Bedrock:
    """An elastic half-space."""

    density: float
    velocity: float
    damping: float = 0.0

    @property
    def impedance(self) -> complex:
        return complex(self.density * np.sqrt(complex_modulus(self.velocity**2, self.damping)))


@dataclass(frozen=True)
class SoilColumn:
    thickness: Floats
    density: Floats
    g0: Floats
    curves: tuple[DynamicCurves, ...]
    bedrock: Bedrock | None = None  # None is a rigid base
    surface_mass: float = 0.0  # t/m2, rigid

    @cached_property
    def boundaries(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    @property
    def middles(self) -> Floats:
        return self.boundaries[:-1] + self.thickness / 2

    @cached_property
    def packed_curves(self) -> PackedCurves:
        return packed(self.curves)

    def properties(self, strains: Floats) -> tuple[Floats, Floats]:
        """G and damping at these effective strains."""
        ratios, dampings = read_all_curves(self.packed_curves, np.ascontiguousarray(strains))
        return self.g0 * ratios, dampings

    def moduli(self, strains: Floats) -> Complexes:
        return complex_modulus(*self.properties(strains))

    def strain_limits(self, limit: float, strain_ratio: float) -> Floats:
        """The peak strain that each sublayer may reach: `limit`, or else its table's end."""
        return np.array([min(limit, each.last_strain / strain_ratio) for each in self.curves])

    def base_compliance(self, outcrop: bool) -> complex:
        """One over the bedrock's impedance. A motion given within acts as on a rigid base."""
        return 1 / self.bedrock.impedance if outcrop and self.bedrock else 0j

    def first_frequency(self, modulus: Floats | None = None) -> float:
        """In Hz, undamped and on a fixed base; by default with G0."""
        modulus = self.g0 if modulus is None else modulus
        impedances = np.sqrt(modulus * self.density)
        delays = self.thickness * self.density / impedances

        def phase_past_node(omega: float) -> float:
            # The motion is the cosine of a phase that grows with depth and with omega.
            phase, above = math.atan(omega * self.surface_mass / impedances[0]), impedances[0]
            for impedance, delay in zip(impedances, delays, strict=True):
                turns = math.pi * round(phase / math.pi)
                phase = turns + math.atan(math.tan(phase) * above / impedance) + omega * delay
                above = impedance
            return phase - math.pi / 2

        # With half a wave in one sublayer, the first node has been passed.
        highest = math.pi / float(delays.max())
        return brentq(phase_past_node, 0.0, highest, xtol=1e-14 * highest) / (2 * math.pi)
