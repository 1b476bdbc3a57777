"""The [[geotextile]] tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from clayfem.core.parameters import Angle, InputTable, ParameterError, Stress, measured_in
from clayfem.inputs.schema.key_types import Name, Range, SectionLine

Tension = Annotated[float, measured_in("kN/m"), Field(gt=0)]


class InterfaceTable(InputTable):
    friction_angle: Angle = Field(gt=0, lt=60, description="between the sheet and the soil")
    adhesion: Stress = Field(0.0, ge=0, description="on each face that soil touches")


class GeotextileTable(InputTable):
    name: Name = Field(description="used by a stage's place, and in the history")
    z: SectionLine = Field(description="where it lies; one level, or [[r, z], ...]")
    r: Range = Field(description="its extent")
    stiffness: Tension = Field(description="its tension over its strain")
    strength: Tension = Field(description="the tension at which it yields")
    interface: InterfaceTable | None = Field(
        None, description="lets it slip through the soil; by default, it is bonded"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.r[0] == self.r[1]:
            raise ParameterError("r", "it has no length. Give its two ends, as [from, to].")
        return self
