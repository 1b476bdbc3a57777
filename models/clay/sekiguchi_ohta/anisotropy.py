"""Cross-anisotropic elasticity for clay whose stiffness is in proportion to p'."""

import math
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from clayfem.core.parameters import InputTable, Number
from clayfem.models import tensors
from clayfem.models.elastic.cross_anisotropic import CrossAnisotropic


class Anisotropy(InputTable):
    """The two ratios and `poisson` fix four of the five constants:

        nu_hh = poisson         nu_vh = poisson / sqrt(Eh/Ev), so nu_vh nu_hv = poisson^2

    which is positive definite for any positive ratios. The fifth keeps the meaning of kappa:
    under a change of all-round stress, d ev = kappa / (1 + e0) dp' / p'.
    """

    young_ratio: Annotated[Number, Field(ge=0.01, le=100, description="Eh/Ev")]
    shear_ratio: Annotated[Number, Field(ge=0.01, le=100, description="Ghh/Gvh")]


class Moduli(NamedTuple):
    """The stiffness in the coordinates of `invariants`, with K = (1 + e0) p' / (kappa * bulk):

    dp = K (dv + J de1)         dq1 = J dp + S de1          dq2 = r2 S de2      dq3 = r3 S de3
    """

    bulk: float
    coupling: float  # J
    shear_ratio: float  # S / K
    r2: float
    r3: float
    k0: float


@lru_cache(maxsize=64)
def moduli(poisson: float, young_ratio: float = 1.0, shear_ratio: float = 1.0) -> Moduli:
    soil = CrossAnisotropic(
        young_vertical=1.0,
        young_horizontal=young_ratio,
        poisson_vh=poisson / math.sqrt(young_ratio),
        poisson_hh=poisson,
        shear_vh=young_ratio / (2 * (1 + poisson) * shear_ratio),
    )
    split = np.column_stack([tensors.mean_stress(np.eye(4)), tensors.deviator(np.eye(4))])
    stiffness = (split.T @ soil.stiffness @ split).tolist()
    bulk, coupling = stiffness[0][0], stiffness[0][1] / stiffness[0][0]
    shear = stiffness[1][1] - coupling**2 * bulk
    return Moduli(
        bulk=1 / (1 + coupling**2 * bulk / shear),
        coupling=coupling,
        shear_ratio=shear / bulk,
        r2=stiffness[2][2] / shear,
        r3=stiffness[3][3] / shear,
        k0=soil.k0,
    )
