"""The [material.NAME] tables: a soil law, with its weight and permeability."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, ValidationInfo, model_validator

from clayfem.core.parameters import (
    Conductivity,
    InputTable,
    ParameterError,
    Positive,
    UnitWeight,
    known_as,
    measured_in,
    refuse_unknown_keys,
    respelled,
    suggestion,
)
from clayfem.models import LAWS
from clayfem.models.clay.critical_state import CriticalStateClay
from clayfem.models.law import SoilLaw

Diffusivity = Annotated[float, measured_in("m2/s"), Field(gt=0)]
_TYPICAL_STRESS, _TYPICAL_MODULUS = 50.0, 5000.0  # kPa


class Permeability(InputTable):
    horizontal: Conductivity = Field(description="the hydraulic conductivity along r")
    vertical: Conductivity = Field(description="the hydraulic conductivity along z")


def _same_both_ways(value: object) -> object:
    return value if isinstance(value, Mapping) else {"horizontal": value, "vertical": value}


AnyPermeability = Annotated[
    Permeability,
    BeforeValidator(_same_both_ways, json_schema_input_type=Conductivity | Permeability),
]


class BulkProperties(InputTable):
    """The keys of a material that are not its law's."""

    unit_weight: UnitWeight | None = Field(
        None, description="saturated; a density is also accepted"
    )
    moist_unit_weight: UnitWeight | None = Field(
        None, description="above the water table; by default, unit_weight"
    )
    permeability: AnyPermeability | None = Field(
        None, description="the hydraulic conductivity: one value, or { horizontal, vertical }"
    )
    cv: Diffusivity | None = Field(
        None, description="the coefficient of consolidation, in place of permeability"
    )
    ch: Diffusivity | None = Field(None, description="the same for horizontal flow; by default, cv")
    ck: Positive | None = Field(
        None, description="the fall in void ratio that makes the permeability ten times smaller"
    )
    free_draining: StrictBool = Field(
        False, description="instead of permeability, for sand that drains instantly"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("permeability", "cv", "ch", "ck"):
            if self.free_draining and getattr(self, key) is not None:
                raise ParameterError(
                    key, f"free-draining soil has no use for it. Remove {key} or free_draining."
                )
        for key, other in product(("cv", "ch"), ("permeability", "ck")):
            if getattr(self, key) and getattr(self, other):
                raise ParameterError(
                    key, f"{key} and {other} each set the permeability. Remove one."
                )
        if self.ch and not self.cv:
            raise ParameterError("cv", "missing, and ch gives only the horizontal flow. Add it.")
        return self


@dataclass(frozen=True)
class Material:
    law: SoilLaw
    ground: BulkProperties

    @property
    def consolidation(self) -> tuple[float, float] | None:
        """ch and cv."""
        return (self.ground.ch or self.ground.cv, self.ground.cv) if self.ground.cv else None

    @property
    def permeability(self) -> tuple[float, float] | None:
        """Horizontal and vertical, where the input gives it."""
        given = self.ground.permeability
        return (given.horizontal, given.vertical) if given else None

    @property
    def rough_permeability(self) -> tuple[float, float] | None:
        """From cv it is only an order of size, as the stress is not known. None drains freely."""
        if self.consolidation is None:
            return self.permeability
        modulus = getattr(self.law, "young", 0.0) or _TYPICAL_MODULUS
        if isinstance(self.law, CriticalStateClay):
            modulus = _TYPICAL_STRESS * (1 + self.law.e0) / self.law.lambda_
        return self.consolidation[0] * 9.81 / modulus, self.consolidation[1] * 9.81 / modulus


def read_material(table: object, info: ValidationInfo) -> Material:
    if not isinstance(table, Mapping):
        raise ValueError("it is not a table. Head each material [material.NAME].")
    shared_keys = ["model", *BulkProperties.known_keys()]
    table = respelled(table, shared_keys)
    name = known_as(table.get("model"), LAWS)
    if not isinstance(name, str):
        keys = [*shared_keys, *(key for law in LAWS.values() for key in law.known_keys())]
        refuse_unknown_keys(respelled(table, set(keys)), keys)
        raise ParameterError("model", f"missing, or not text. {suggestion('', LAWS)}")
    if name not in LAWS:
        raise ParameterError("model", f'"{name}" is not known. {suggestion(name, LAWS)}')
    table = respelled(table, LAWS[name].known_keys())
    for key in table:
        takers = [f'"{other}"' for other, law in LAWS.items() if key in law.known_keys()]
        if takers and key not in LAWS[name].known_keys():
            raise ParameterError(
                key,
                f'model "{name}" does not take this key. Remove it, or use {" or ".join(takers)}.',
            )
    refuse_unknown_keys(table, [*shared_keys, *LAWS[name].known_keys()])
    law, ground = (
        {key: table[key] for key in kind.known_keys() if key in table}
        for kind in (LAWS[name], BulkProperties)
    )
    for key in {"cv", "ch"} & law.keys():  # A user's law may have had them as keys of its own.
        del ground[key]
    return Material(
        LAWS[name].model_validate(law, context=info.context),
        BulkProperties.model_validate(ground, context=info.context),
    )
