"""The soils of a column: how G0 and the curves follow from the mean effective stress."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from clayfem.core.arrays import Floats
from clayfem.core.parameters import (
    InputTable,
    Number,
    ParameterError,
    Positive,
    Stress,
    UnitWeight,
    measured_in,
)
from clayfem.models.clay import yamada
from clayfem.shaking.response.curves import DynamicCurves, hardin_drnevich, linear

Velocity = Annotated[float, measured_in("m/s"), Field(gt=0)]
Damping = Annotated[Number, Field(ge=0, le=0.5)]
Strain = Annotated[Number, Field(gt=0, lt=1)]
Exponent = Annotated[Number, Field(ge=0, le=1)]


class Soil(InputTable):
    model: ClassVar[str]
    unit_weight: Annotated[UnitWeight, Field(gt=0)] | None = Field(
        default=None, description="total; a column taken from a run has the run's"
    )
    ocr_exponent: Exponent = Field(default=0.0, description="G0 is multiplied by OCR to this power")

    @property
    def follows_stress(self) -> bool:
        return True

    def missing_keys(self) -> list[str]:
        """Those that a forward analysis needs, and an inverse one can find."""
        return []

    def small_strain_modulus(self, stress: Floats, ocr: Floats, density: Floats) -> Floats:
        return self._unswelled_modulus(stress, density) * ocr**self.ocr_exponent

    def curves(self, stress: float) -> DynamicCurves:
        raise NotImplementedError

    def _unswelled_modulus(self, stress: Floats, density: Floats) -> Floats:
        raise NotImplementedError


class _GivenStiffness(Soil):
    """G0 = g0 (p' / reference_stress)^g0_exponent, which is Matsuda and Goto's eq. 5."""

    g0: Annotated[Stress, Field(gt=0)] | None = Field(
        default=None, description="the shear modulus at small strain"
    )
    vs: Velocity | None = Field(default=None, description="the shear wave velocity, in place of g0")
    reference_stress: Annotated[Stress, Field(gt=0)] | None = Field(
        default=None,
        description="the mean effective stress at which the stiffness and the reference strains "
        "are given; without it they are constant",
    )
    g0_exponent: Exponent = Field(default=0.5, description="G0 grows as the stress to this power")

    @model_validator(mode="after")
    def _check_stiffness(self) -> Self:
        if self.g0 and self.vs:
            raise ParameterError("vs", "g0 and vs each set the stiffness. Remove one.")
        for key in {"g0_exponent", "strain_exponent"} & self.model_fields_set:
            if self.reference_stress is None:
                raise ParameterError(key, "it has no meaning without reference_stress. Add that.")
        return self

    @property
    def follows_stress(self) -> bool:
        return self.reference_stress is not None

    def missing_keys(self) -> list[str]:
        return [] if self.g0 or self.vs else ["g0"]

    def _unswelled_modulus(self, stress: Floats, density: Floats) -> Floats:
        """With no stiffness given, it is one, for a measured frequency to scale."""
        modulus = self.vs**2 * density if self.vs else self.g0 or 1.0
        relative = stress / self.reference_stress if self.reference_stress else np.ones_like(stress)
        return modulus * relative**self.g0_exponent


class Linear(_GivenStiffness):
    model = "linear"
    damping: Damping = Field(description="the damping ratio")

    def curves(self, stress: float) -> DynamicCurves:
        return linear(self.damping)


class HardinDrnevich(_GivenStiffness):
    """Matsuda and Goto's eqs. 6 to 8."""

    model = "hardin-drnevich"
    reference_strain: Strain | None = Field(
        default=None, description="the strain at which G is G0/2"
    )
    max_damping: Damping | None = Field(
        default=None, description="the damping ratio at large strain"
    )
    min_damping: Damping = Field(default=0.0, description="the damping ratio at small strain")
    damping_strain: Strain | None = Field(
        default=None,
        description="the strain at which damping is half way; by default reference_strain",
    )
    strain_exponent: Exponent = Field(
        default=0.5, description="both reference strains grow as the stress to this power"
    )

    @model_validator(mode="after")
    def _check_damping(self) -> Self:
        if self.max_damping is not None and self.max_damping < self.min_damping:
            raise ParameterError("max_damping", "it is below min_damping. Raise it.")
        return self

    def missing_keys(self) -> list[str]:
        own = [key for key in ("reference_strain", "max_damping") if getattr(self, key) is None]
        return super().missing_keys() + own

    def strain_factor(self, stress: float) -> float:
        """A reference strain here, over its value at the reference stress."""
        if self.reference_stress is None:
            return 1.0
        return float((stress / self.reference_stress) ** self.strain_exponent)

    def curves(self, stress: float) -> DynamicCurves:
        factor, reference = self.strain_factor(stress), self.reference_strain or np.inf
        return hardin_drnevich(
            factor * reference,
            factor * (self.damping_strain or reference),
            self.max_damping or self.min_damping,
            self.min_damping,
        )


class Tabulated(_GivenStiffness):
    model = "table"
    file: str | None = Field(default=None, description="a table of strain, G/G0 and damping")
    strains: tuple[Strain, ...] = Field(
        default=(), description="rising strains, in place of a file"
    )
    modulus_ratios: tuple[Annotated[Positive, Field(le=1.1)], ...] = Field(
        default=(), description="G/G0 at each strain"
    )
    dampings: tuple[Damping, ...] = Field(
        default=(), description="the damping ratio at each strain"
    )

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.file is not None:
            if self.strains or self.modulus_ratios or self.dampings:
                raise ParameterError("file", "the curves are given as lists too. Remove one.")
            return self
        if len(self.strains) < 2 or (np.diff(self.strains) <= 0).any():
            raise ParameterError("strains", "give two or more that rise, or name a file.")
        for key in ("modulus_ratios", "dampings"):
            if (count := len(getattr(self, key))) != len(self.strains):
                raise ParameterError(
                    key, f"it has {count} values for {len(self.strains)} strains. Give one each."
                )
        return self

    def curves(self, stress: float) -> DynamicCurves:
        return DynamicCurves(self.strains, self.modulus_ratios, self.dampings)


class Yamada(Soil):
    model = "yamada"
    plasticity: Annotated[float, Field(ge=1, le=300, strict=True)] = Field(
        description="Ip*, the plasticity index of all the soil under 2 mm, as in 45"
    )

    def curves(self, stress: float) -> DynamicCurves:
        ratios = yamada.modulus_ratio(self.plasticity)
        dampings = yamada.damping_ratio(self.plasticity)
        return DynamicCurves(yamada.STRAINS.tolist(), ratios.tolist(), dampings.tolist())

    def _unswelled_modulus(self, stress: Floats, density: Floats) -> Floats:
        return yamada.small_strain_modulus(self.plasticity, stress)


SOILS: dict[str, type[Soil]] = {
    soil.model: soil for soil in (HardinDrnevich, Yamada, Tabulated, Linear)
}
