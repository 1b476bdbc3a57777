"""Linear elasticity with a vertical axis of symmetry."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clayfem.core.arrays import Floats
from clayfem.core.parameters import Number, OptionalVoidRatio, ParameterError, Stress
from clayfem.models.law import Overburden, SoilLaw, StressUpdate, void_ratio
from clayfem.models.tensors import RADIAL, VERTICAL

Modulus = Annotated[Stress, Field(gt=0)]


class CrossAnisotropic(SoilLaw):
    """Hooke's law for the effective stress in soil laid down in level beds. With x and y the two
    horizontal directions (radial and hoop, or in and out of the plane):

        e_x = (s_x - nu_hh s_y) / Eh - nu_vh s_z / Ev       gamma_xz = tau_xz / Gvh
        e_z = (s_z - nu_vh (s_x + s_y)) / Ev                Ghh = Eh / (2 (1 + nu_hh))

    At rest, K0 = (Eh / Ev) nu_vh / (1 - nu_hh).
    """

    name = "cross-anisotropic"
    linear = True

    young_vertical: Annotated[Modulus, Field(description="Ev, the drained vertical modulus")]
    young_horizontal: Annotated[Modulus, Field(description="Eh, the drained horizontal modulus")]
    poisson_vh: Annotated[Number, Field(description="Poisson's ratio for a vertical load")]
    poisson_hh: Annotated[
        Number, Field(gt=-1, lt=1, description="Poisson's ratio within the horizontal plane")
    ]
    shear_vh: Annotated[Modulus, Field(description="Gvh, the shear modulus in vertical planes")]
    e0: OptionalVoidRatio = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        limit = math.sqrt((1 - self.poisson_hh) * self.young_vertical / (2 * self.young_horizontal))
        if abs(self.poisson_vh) >= limit * (1 - 1e-12):
            raise ParameterError(
                "poisson_vh",
                f"{self.poisson_vh:g} makes the stiffness not positive definite, so the soil would "
                f"give out energy as it strains. Keep its size below {limit:.4g}, or lower "
                "poisson_hh or young_horizontal.",
            )
        return self

    @property
    def stiffness(self) -> Floats:
        vertical, horizontal = 1 / self.young_vertical, 1 / self.young_horizontal
        across, within = -self.poisson_vh * vertical, -self.poisson_hh * horizontal
        compliance = [
            [horizontal, across, within, 0],
            [across, vertical, across, 0],
            [within, across, horizontal, 0],
            [0, 0, 0, 1 / self.shear_vh],
        ]
        return np.asarray(np.linalg.inv(compliance), dtype=np.float64)

    @property
    def k0(self) -> float:
        stiffness = self.stiffness
        return float(stiffness[RADIAL, VERTICAL] / stiffness[VERTICAL, VERTICAL])

    def derived(self) -> dict[str, float]:
        return {
            "shear_hh_kPa": self.young_horizontal / (2 * (1 + self.poisson_hh)),
            "poisson_hv": self.poisson_vh * self.young_horizontal / self.young_vertical,
            "constrained_modulus_kPa": float(self.stiffness[VERTICAL, VERTICAL]),
        }

    def update(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> StressUpdate:
        stiffness = self.stiffness
        tangent = np.broadcast_to(stiffness, (len(stress), 4, 4))
        return StressUpdate(stress + strain @ stiffness, tangent, state)

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        return max(self.k0, 0) * overburden.vertical

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        return void_ratio(self.e0, strain)
