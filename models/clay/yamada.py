"""Small-strain stiffness and its decay, from plasticity (Yamada, Hirakata, Hyodo and Yoshimoto).

    G0 = 3400 Ip*^-0.7 p'        G/G0 = aG Ip* + bG        h = ah Ip* + bh

Ip* is the plasticity index of all the soil under 2 mm, in percent. Strain (single amplitude) and
damping are plain ratios here, where the paper has percent.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

TESTED_PLASTICITY = (6.5, 111.0)
TESTED_STRESS = (66.7, 133.3)  # mean effective, kPa

# The paper's Table 2: strain (%), aG, bG, ah (%), bh (%).
_TABLE = np.array(
    [
        [0.0001, 0.0, 1.0, 0.00350, 0.994],
        [0.001, 0.00024, 0.957, -0.00449, 1.781],
        [0.005, 0.00098, 0.853, -0.00532, 2.600],
        [0.01, 0.00144, 0.790, -0.01493, 3.482],
        [0.025, 0.00244, 0.633, -0.03329, 5.652],
        [0.05, 0.00298, 0.497, -0.04202, 7.668],
        [0.1, 0.00329, 0.346, -0.05557, 10.404],
        [0.25, 0.00295, 0.173, -0.06456, 14.238],
        [0.5, 0.00223, 0.094, -0.06370, 16.357],
        [1.0, 0.00187, 0.036, -0.05587, 17.999],
    ]
)
STRAINS = _TABLE[:, 0] / 100


def small_strain_modulus(plasticity: float, mean_stress: ArrayLike) -> NDArray[np.float64]:
    """G0, in the unit of the mean effective stress."""
    return np.asarray(3400 * plasticity**-0.7 * np.asarray(mean_stress), dtype=float)


def modulus_ratio(plasticity: float, strain: ArrayLike = STRAINS) -> NDArray[np.float64]:
    """G/G0: straight in log strain between the table's rows, and constant beyond its ends."""
    return _at(strain, np.minimum(_TABLE[:, 1] * plasticity + _TABLE[:, 2], 1.0))


def threshold_strain(plasticity: float) -> float:
    """gamma07: where G/G0 passes 1/1.385."""
    return float(np.exp(np.interp(-1 / 1.385, -modulus_ratio(plasticity), np.log(STRAINS))))


def damping_ratio(plasticity: float, strain: ArrayLike = STRAINS) -> NDArray[np.float64]:
    """Interpolated as G/G0 is."""
    return _at(strain, np.maximum(_TABLE[:, 3] * plasticity + _TABLE[:, 4], 0.0) / 100)


def range_warning(plasticity: float) -> str | None:
    low, high = TESTED_PLASTICITY
    if low <= plasticity <= high:
        return None
    return (
        f"Ip* = {plasticity:g} is outside the range {low:g} to {high:g} that Yamada and others "
        "tested, so G0, G/G0 and damping are extrapolated."
    )


def _at(strain: ArrayLike, values: NDArray[np.float64]) -> NDArray[np.float64]:
    size = np.maximum(np.abs(np.asarray(strain, dtype=float)), STRAINS[0])
    return np.asarray(np.interp(np.log(size), np.log(STRAINS), values))
