"""Where to cut a layer into uniform sublayers."""

import math

import numpy as np

from clayfem.core.arrays import Floats

# The waves in a sublayer are exact, so these only have to follow how G and damping vary.
PER_WAVELENGTH = 5
PER_COLUMN = 24
CHANGE_IN_G0 = 0.25
THINNEST = 1 / 300  # of the column


def sample_depths(top: float, bottom: float) -> Floats:
    """Depths at which to know the ground, close together near the top where G0 changes fastest."""
    return top + (bottom - top) * np.linspace(0, 1, 401) ** 2


def cuts(
    depths: Floats, g0: Floats, density: Floats, height: float, frequency: float, refine: int = 0
) -> Floats:
    """The sublayers' boundaries. `g0` and `density` are midway between the layer's `depths`."""
    middles = (depths[1:] + depths[:-1]) / 2
    per_metre = np.maximum.reduce(
        [
            np.full(len(g0), PER_COLUMN / height),
            PER_WAVELENGTH * frequency * np.sqrt(density / g0),
            np.abs(np.gradient(np.log(g0), middles)) / CHANGE_IN_G0,
        ]
    )
    counted = np.cumsum(np.minimum(per_metre, 1 / (THINNEST * height)) * np.diff(depths))
    count = max(math.ceil(counted[-1] - 1e-6), 1) * 2**refine
    return np.interp(np.linspace(0, counted[-1], count + 1), np.append(0.0, counted), depths)
