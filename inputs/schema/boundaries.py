"""The tables that act on the ground: supports, drains, fields of drains and loads."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from clayfem.core.parameters import (
    InputTable,
    Length,
    Number,
    ParameterError,
    Poisson,
    Stress,
    measured_in,
    pair,
)
from clayfem.inputs.schema.key_types import Name, Range, Size
from clayfem.inputs.schema.times import Instant

Discharge = Annotated[float, measured_in("m3/s"), Field(gt=0)]
_BOUNDARIES = "top, bottom, side, inner, a group of the mesh file, or a lift or zone's name"


class Selection(InputTable):
    on: Name = Field(description=_BOUNDARIES)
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
    on: Name = Field(
        "top",
        description=f"{_BOUNDARIES}; needed unless it has a depth",
        json_schema_extra=lambda schema: schema.__delitem__("default"),
    )
    name: Name = Field(description="used by stages and in the history")
    kind: Literal["flexible", "rigid", "raft"] = Field(
        "flexible",
        description="a normal pressure, a plate with one settlement, or a plate that bends",
    )
    depth: Length = Field(
        0.0,
        ge=0,
        description="of a footing's base below the ground; its load is then gross",
    )
    thickness: Size | None = Field(None, description="of a raft")
    young: Stress | None = Field(None, gt=0, description="a raft's Young's modulus")
    poisson: Poisson | None = Field(None, description="a raft's Poisson's ratio")
    rough: StrictBool = Field(False, description="whether a plate prevents sliding beneath it")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not {"on", "depth"} & self.model_fields_set:
            raise ParameterError("on", 'missing. Add it, as in on = "top", or give a depth.')
        if self.rough and self.kind == "flexible":
            raise ParameterError("rough", 'only a plate can be rough. Add kind = "rigid".')
        for key, example in {"thickness": '"0.6 m"', "young": '"30 GPa"', "poisson": "0.2"}.items():
            if self.kind == "raft" and getattr(self, key) is None:
                raise ParameterError(key, f"missing. A raft needs it, as in {key} = {example}.")
            if self.kind != "raft" and getattr(self, key) is not None:
                raise ParameterError(key, 'only a raft has it. Give kind = "raft", or remove it.')
        if self.depth and (self.on != "top" or self.z):
            raise ParameterError(
                "z" if self.z else "on",
                "a depth counts from the top of the natural ground. Remove one of the two.",
            )
        if self.depth and not self.r:
            raise ParameterError("r", "missing. Give the footing's extent, as in r = [0, 1.25].")
        return self


class ProbeTable(InputTable):
    name: Name = Field(description="its label in the history")
    at: Annotated[tuple[Length, Length], pair("[r, z]")] = Field(description="its r and z")
