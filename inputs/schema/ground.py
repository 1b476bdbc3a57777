"""The tables that say what ground there is: mesh, water, layers, zones and fill."""

from typing import Annotated, Self, TypeVar

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from clayfem.core.parameters import (
    Count,
    InputTable,
    Length,
    Number,
    ParameterError,
    Positive,
    Stress,
    UnitWeight,
    pair,
)
from clayfem.inputs.schema.key_types import Name, Outline, Range, SectionLine, Size
from clayfem.inputs.schema.materials import AnyPermeability

Divisions = Annotated[Count, Field(gt=0)]


_LINE = "; one level, or [[r, z], ...]"


def _refuse_rivals(table: InputTable, key: str, others: tuple[str, ...], what: str) -> None:
    for other in others:
        if {key, other} <= table.model_fields_set:
            raise ParameterError(key, f"{key} and {other} each set {what}. Remove one.")


class MeshTable(InputTable):
    radius: Size | None = Field(None, description="the outer r of a generated mesh")
    inner_radius: Length = Field(0.0, ge=0, description="its inner r, such as a drain's radius")
    r: Range | None = Field(
        None, description="its extent, instead of radius; may be negative in plane strain"
    )
    surface: SectionLine | None = Field(None, description=f"the top of the ground (0){_LINE}")
    divisions: Annotated[tuple[Divisions, Divisions], pair("[40, 26]")] | None = Field(
        None, description="elements along r and z of a uniform grid, instead of a graded one"
    )
    coarseness: Number = Field(
        1.0, ge=0.1, le=100, description="a factor on every element size of a graded mesh"
    )
    file: Name | None = Field(None, description="a mesh file, instead of a generated mesh")
    unit: str = Field("m", description="the unit of the mesh file's coordinates")
    refine: Count = Field(
        0, ge=0, le=10, description="how many times to split each element in four"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_rivals(self, "r", ("radius", "inner_radius"), "the extent")
        if self.r and self.r[0] == self.r[1]:
            raise ParameterError("r", "it has no width. Give two different values.")
        if self.file is None and self.r is None:
            if self.radius is None:
                raise ParameterError(
                    "radius", "missing. Give radius or r to generate a mesh, or file."
                )
            if self.inner_radius >= self.radius:
                raise ParameterError("inner_radius", "it is not below radius. Lower it.")
        if self.coarseness != 1 and (self.file or self.divisions):
            raise ParameterError("coarseness", "only a graded mesh has it. Use refine instead.")
        generated = "radius", "inner_radius", "r", "surface", "divisions"
        for key in ("unit",) if self.file is None else generated:
            if key in self.model_fields_set:
                kind = "a generated mesh" if self.file is None else "a mesh from a file"
                raise ParameterError(key, f"it has no meaning for {kind}. Remove it.")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest r of a generated mesh."""
        return (min(self.r), max(self.r)) if self.r else (self.inner_radius, self.radius or 0.0)


class WaterTable(InputTable):
    unit_weight: UnitWeight = Field(9.81, gt=0, description="of water")
    table: SectionLine | None = Field(
        None,
        description=f"the water table (mesh.surface, or the ground's highest z){_LINE}",
    )


class InitialTable(InputTable):
    surcharge: Stress = Field(
        0.0, ge=0, description="an effective pressure on the whole surface from the start"
    )


def _as_points(value: object) -> object:
    """One value, or a value at the top and one at the bottom, as points that lack their z."""
    if not isinstance(value, list | tuple):
        return [(None, value)]
    is_pair = [isinstance(one, list | tuple) and len(one) == 2 for one in value]
    if is_pair and all(is_pair):
        return value
    if len(value) != 2 or any(is_pair):
        raise ValueError("give one value, [at the top, at the bottom], or [[z, value], ...].")
    return [(None, one) for one in value]


Value = TypeVar("Value")
WithDepth = Annotated[tuple[tuple[Length | None, Value], ...], BeforeValidator(_as_points)]
_FORMS = "; one value, [at the top, at the bottom], or [[z, value], ...]"
Ocr = Annotated[Number, Field(ge=1)]
Pop = Annotated[Stress, Field(ge=0)]
PositiveStress = Annotated[Stress, Field(gt=0)]


class StressHistory(InputTable):
    k0: Number | None = Field(
        None, ge=0, description="horizontal over vertical effective stress; by default, the law's"
    )

    @model_validator(mode="after")
    def _check_history(self) -> Self:
        if len(given := self.past_stress_keys) > 1:
            raise ParameterError(
                given[1], f"{given[0]} and {given[1]} each set the past stress. Remove one."
            )
        return self

    @property
    def past_stress_keys(self) -> list[str]:
        """Those that are given. Only without them does `su` set the past stress."""
        given = (key for key in ("ocr", "pop", "yield_stress") if key in self.model_fields_set)
        return [key for key in given if getattr(self, key) is not None]


class GroundHistory(StressHistory):
    ocr: WithDepth[Ocr] | None = Field(None, description=f"the overconsolidation ratio (1){_FORMS}")
    pop: WithDepth[Pop] | None = Field(
        None, description=f"preconsolidation minus present vertical stress (0){_FORMS}"
    )
    yield_stress: WithDepth[Pop] | None = Field(
        None, description=f"the vertical preconsolidation stress, instead of ocr or pop{_FORMS}"
    )
    su: WithDepth[PositiveStress] | None = Field(
        None,
        description="the undrained strength in simple shear, which sets a clay's past stress; "
        f"beside ocr, pop or yield_stress, a measurement to compare with{_FORMS}",
    )
    e0: WithDepth[Positive] | None = Field(
        None, description=f"the initial void ratio, instead of the material's{_FORMS}"
    )


class LayerTable(GroundHistory):
    name: Name = Field(description="with a mesh file, its region's name or number")
    material: Name = Field(description="the name of a [material.NAME]")
    thickness: Size | None = Field(None, description="in a generated mesh; list layers top down")
    head: Length | None = Field(
        None, description="the piezometric level of a free-draining layer; by default, the table"
    )
    bottom: SectionLine | None = Field(None, description=f"instead of thickness{_LINE}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_rivals(self, "bottom", ("thickness",), "where the layer ends")
        return self


class ZoneTable(GroundHistory):
    name: Name = Field(description="used by stages to remove it")
    r: Range | None = Field(None, description="its extent in r; by default, all")
    z: Range | None = Field(None, description="its extent in z; by default, all")
    polygon: Outline | None = Field(
        None, description="its corners as [[r, z], ...], instead of r and z"
    )
    material: Name | None = Field(None, description="instead of the layers' material")
    permeability: AnyPermeability | None = Field(
        None, description="instead of the material's, as in a smear zone"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_rivals(self, "polygon", ("r", "z"), "the zone's outline")
        if self.r is None and self.z is None and self.polygon is None:
            raise ParameterError(
                "r", "missing. Give the zone a range in r, in z, or in both; or a polygon."
            )
        return self


class FillTable(InputTable):
    name: Name = Field(description="used by stages to place it; in a mesh file, its region")
    material: Name = Field(description="the name of a [material.NAME]")
    thickness: Size | None = Field(None, description="in a generated mesh; list lifts bottom up")
    radius: Size | None = Field(
        None, description="the r of its toe; by default, that of the crest below, or the mesh's"
    )
    slope: Number | None = Field(
        None, ge=0, description="horizontal to one vertical; by default, as the lift below"
    )
    top: SectionLine | None = Field(
        None, description=f"instead of those three: it fills all that is empty below{_LINE}"
    )
    to_level: StrictBool = Field(
        False,
        description="in large strain: it is topped up, so that its surface is at the level drawn "
        "when its stage ends",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _refuse_rivals(self, "top", ("thickness", "radius", "slope"), "the fill's outline")
        return self
