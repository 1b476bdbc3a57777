"""Steady shear waves in a layered column, by reflection and transmission. Time goes as exp(i w t).

Only decaying exponentials appear, so a deep, damped column cannot overflow at a high frequency.
"""

import numpy as np

from clayfem.core.arrays import Floats
from clayfem.core.compilation import compiled
from clayfem.shaking.response.column import Complexes, SoilColumn


class Waves:
    """The response to a unit acceleration of the base, or of the bedrock's outcrop.

    Arrays are (sublayers, frequencies). `update` reuses them, since an iteration calls it often.
    """

    def __init__(self, column: SoilColumn, frequencies: Floats, outcrop: bool = False) -> None:
        self._column, self._compliance = column, column.base_compliance(outcrop)
        self._omega = 2 * np.pi * np.asarray(frequencies, float)
        steps = np.diff(self._omega)
        self._is_even = len(steps) > 1 and bool(np.ptp(steps) <= 1e-9 * abs(steps[0]))
        shape = (len(column.thickness), len(self._omega))
        self._half, self._reflected, self._rising, self.strain = np.empty((4, *shape), complex)

    def update(self, moduli: Complexes) -> "Waves":
        """Sets `strain`, the shear strain at the middle of each sublayer."""
        column = self._column
        self._slowness: Complexes = np.sqrt(column.density / moduli).astype(complex)
        _half_passages(self._slowness * column.thickness, self._omega, self._is_even, self._half)
        _propagate(
            moduli * self._slowness,
            self._slowness,
            column.surface_mass,
            self._compliance,
            self._omega,
            self._half,
            self._reflected,
            self._rising,
            self.strain,
        )
        # At rest the column is pushed over by its own weight times the acceleration.
        masses = column.density * column.thickness
        above = column.surface_mass + np.cumsum(masses) - masses / 2
        self.strain[:, self._omega == 0] = (above / np.abs(moduli))[:, None]
        return self

    def motion(self, depths: Floats) -> Complexes:
        """(depths, frequencies): the acceleration."""
        tops = self._column.boundaries
        layers = np.clip(np.searchsorted(tops, depths, side="right") - 1, 0, len(tops) - 2)
        rates = -1j * self._slowness[layers, None] * self._omega
        rising = self._rising[layers] * np.exp(rates * (tops[layers + 1] - depths)[:, None])
        falling = self._reflected[layers] * np.exp(2 * rates * (depths - tops[layers])[:, None])
        return np.asarray(rising * (1 + falling))

    def motion_at_boundaries(self) -> Complexes:
        """The acceleration at the top of each sublayer, and at the base."""
        passage = self._half**2
        base = self._rising[-1] * (1 + self._reflected[-1] * passage[-1] ** 2)
        return np.vstack([self._rising * passage * (1 + self._reflected), base])


@compiled
def _half_passages(delays: Complexes, omega: Floats, is_even: bool, half: Complexes) -> None:
    """What a wave is multiplied by on its way through half a sublayer."""
    for layer in range(len(delays)):
        rate = -0.5j * delays[layer]
        # Over even frequencies it is a geometric series, far cheaper than exponentials.
        factor = np.exp(rate * (omega[-1] - omega[0]) / max(len(omega) - 1, 1))
        for k in range(len(omega)):
            if is_even and k % 256:
                half[layer, k] = half[layer, k - 1] * factor
            else:
                half[layer, k] = np.exp(rate * omega[k])


@compiled
def _reciprocal(value: complex) -> complex:
    scale = 1.0 / (value.real**2 + value.imag**2)
    return complex(value.real * scale, -value.imag * scale)


@compiled
def _propagate(
    impedances: Complexes,
    slowness: Complexes,
    surface_mass: float,
    compliance: complex,
    omega: Floats,
    half: Complexes,
    reflected: Complexes,
    rising: Complexes,
    strain: Complexes,
) -> None:
    """`reflected` is downgoing over upgoing wave at a sublayer's top. `rising`: its foot."""
    count = len(impedances)
    ratio = np.empty(len(omega), np.complex128)
    for k in range(len(omega)):
        inertia = 1j * omega[k] * surface_mass / impedances[0]
        ratio[k] = (1 - inertia) * _reciprocal(1 + inertia)
    for layer in range(count):
        below = compliance if layer == count - 1 else 1 / impedances[layer + 1]
        contrast = impedances[layer] * below
        for k in range(len(omega)):
            passage = half[layer, k] * half[layer, k]
            returned = ratio[k] * passage * passage
            share = _reciprocal(1 + contrast + (1 - contrast) * returned)
            reflected[layer, k], rising[layer, k] = ratio[k], 2 * share
            ratio[k] = (1 - contrast + (1 + contrast) * returned) * share
    # An outcrop moves by twice the wave that rises through the bedrock.
    wave = np.full(len(omega), 0.5 + 0j)
    periods = 1 / omega
    for layer in range(count - 1, -1, -1):
        gradient = -1j * slowness[layer]
        for k in range(len(omega)):
            rising[layer, k] *= wave[k]
            middle = rising[layer, k] * half[layer, k]
            falling = reflected[layer, k] * half[layer, k] * half[layer, k]
            strain[layer, k] = gradient * periods[k] * middle * (1 - falling)
            wave[k] = middle * half[layer, k]
