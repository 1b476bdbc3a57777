"""The tables that act on the ground: supports, drains, fields of drains and loads."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from clayfem.core.parameters import (
    InputTable,
    Length,
    Number,
    ParameterError,
    Stress,
    measured_in,
    pair,
)
from clayfem.inputs.schema.key_types import Name, Range, Size
from clayfem.inputs.schema.times import Instant

Discharge = Annotated[float, measured_in("m3/s"), Field(gt=0)]


class Selection(InputTable):
    on: Name = Field(
        description="top, bottom, side, inner, a group of the mesh file, or a lift or zone's name"
    )
    r: Range | None = Field(None, description="selects this part of the boundary")
    z: Range | None = Field(None, description="selects this part of the boundary")


class SupportTable(Selection):
    fix: Literal["r", "z", "rz"] = Field(description="the fixed directions")


class Outlet(InputTable):
    pressure: Stress = Field(0.0, description="the excess pore pressure; negative for a vacuum")
    open: StrictBool = Field(True, description="false keeps it closed until a stage opens it")
    discharge_capacity: Discharge | None = Field(
        None, description="the flow along one drain at a unit gradient; by default, no limit"
    )


class DrainTable(Outlet, Selection):
    name: Name | None = Field(None, description="used by stages to change it")


class SmearTable(InputTable):
    diameter: Size = Field(description="of the disturbed zone around each drain")
    permeability_ratio: Number = Field(
        gt=0, description="the undisturbed horizontal permeability over that in the zone"
    )


class DrainFieldTable(Outlet):
    name: Name = Field(description="used by stages to change it")
    spacing: Size = Field(description="from one drain to the next")
    pattern: Literal["triangular", "square"] = Field(description="of the drains in plan")
    diameter: Size | None = Field(None, description="of a round drain")
    band: Annotated[tuple[Size, Size], pair('["100 mm", "4 mm"]')] | None = Field(
        None, description="the width and thickness of a band drain, instead of diameter"
    )
    depth: Size = Field(description="of the tips, below the top of the ground")
    r: Range | None = Field(None, description="the field's extent; by default, all the ground")
    smear: SmearTable | None = Field(None, description="the smear zone around each drain")
    drains_both_ends: StrictBool = Field(
        False, description="true where the tips reach a drained layer; halves the path in a drain"
    )
    installed: Instant = Field(0.0, description="the time from the start at which they open")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.diameter is None) == (self.band is None):
            raise ParameterError("diameter", "give either diameter, or band = [width, thickness].")
        return self


class LoadTable(Selection):
    name: Name = Field(description="used by stages and in the history")
    kind: Literal["flexible", "rigid"] = Field(
        "flexible", description="a normal pressure, or a plate with one settlement"
    )
    rough: StrictBool = Field(False, description="whether a plate prevents sliding beneath it")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rough and self.kind != "rigid":
            raise ParameterError("rough", 'only a plate can be rough. Add kind = "rigid".')
        return self


class ProbeTable(InputTable):
    name: Name = Field(description="its label in the history")
    at: Annotated[tuple[Length, Length], pair("[r, z]")] = Field(description="its r and z")
