"""Isotropic linear elasticity."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from clayfem.core.arrays import Floats
from clayfem.core.parameters import (
    Length,
    OptionalVoidRatio,
    ParameterError,
    Poisson,
    Stress,
    StressGradient,
)
from clayfem.models.law import InitialStateError, Overburden, SoilLaw, StressUpdate, void_ratio
from clayfem.models.tensors import hooke


class HookeanSoil(SoilLaw):
    """Soil whose Young's modulus, its first state, may be linear in depth:

        E = young + young_gradient * depth

    Depth is measured from `datum`, or else from the top of the layer, and is zero above it.
    """

    young: Annotated[Stress, Field(ge=0, description="the drained Young's modulus")]
    poisson: Annotated[Poisson, Field(description="the drained Poisson's ratio")]
    young_gradient: Annotated[
        StressGradient, Field(description="the increase in young per metre of depth")
    ] = 0.0
    datum: Annotated[
        Length | None,
        Field(description="the z from which depth counts; by default the layer's top"),
    ] = None
    e0: OptionalVoidRatio = None

    @model_validator(mode="after")
    def _check_stiffness(self) -> Self:
        if self.young == 0 and self.young_gradient <= 0:
            raise ParameterError(
                "young", "0 leaves no stiffness. Give a value above 0, or a young_gradient."
            )
        return self

    @property
    def unit_stiffness(self) -> Floats:
        """The elastic matrix for a Young's modulus of one."""
        return hooke(self.poisson)

    def derived(self) -> dict[str, float]:
        constrained, _, _, shear = (self.young * self.unit_stiffness.diagonal()).tolist()
        return {"shear_modulus_kPa": shear, "constrained_modulus_kPa": constrained}

    def initial_state(self, stress: Floats, overburden: Overburden) -> Floats:
        young = self.young + self.young_gradient * self._depth(overburden)
        if young.min() <= 0:
            raise InitialStateError(
                int(young.argmin()),
                f"young and young_gradient give a modulus of {young.min():.4g} kPa here. "
                "Raise young, or check young_gradient and datum.",
            )
        return young[:, None]

    def outputs(self, stress: Floats, state: Floats, strain: Floats) -> dict[str, Floats]:
        return void_ratio(self.e0, strain)

    def _depth(self, overburden: Overburden) -> Floats:
        datum = overburden.layer_top if self.datum is None else self.datum
        return np.maximum(datum - overburden.z, 0.0)


class Elastic(HookeanSoil):
    """Hooke's law for the effective stress, with E = young + young_gradient * depth.

    At rest, K0 = poisson / (1 - poisson).
    """

    name = "elastic"
    state_names = ("young",)
    linear = True

    def update(
        self, stress: Floats, state: Floats, strain: Floats, duration: float
    ) -> StressUpdate:
        young = state if self.young_gradient else np.full((1, 1), self.young)
        unit = self.unit_stiffness
        tangent = np.broadcast_to(young[:, :, None] * unit, (len(stress), 4, 4))
        return StressUpdate(stress + young * (strain @ unit), tangent, state)

    def horizontal_stress(self, overburden: Overburden) -> Floats:
        return max(self.poisson, 0) / (1 - self.poisson) * overburden.vertical
