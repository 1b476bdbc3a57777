"""The [[stage]] tables."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    StrictBool,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from clayfem.core.parameters import (
    InputTable,
    Length,
    Number,
    ParameterError,
    Stress,
    known_as,
    measured_in,
    pair,
)
from clayfem.inputs.schema.key_types import Duration, Name, Names, Range, SectionLine
from clayfem.inputs.schema.times import Instant

LoadPoint = Annotated[tuple[Instant, Stress], pair('["2 days", "30 kPa"]')]


def _per_metre(value: object, as_force: Any, info: ValidationInfo) -> Any:
    """In plane strain a force is that on a metre's run, and may be written so."""
    if isinstance(value, str) and info.context and info.context.get("geometry") == "plane-strain":
        with suppress(ValueError):
            value = info.context["convert"](value, "kN/m")
    return as_force(value)


Force = Annotated[float, measured_in("kN"), WrapValidator(_per_metre)]


class TargetTable(InputTable):
    pressure: Stress | None = Field(None, description="the total that the load reaches")
    force: Force | None = Field(
        None,
        description="in place of a pressure: the whole vertical force, or in plane strain that per "
        "metre on the width that is drawn",
    )
    settlement: Length | None = Field(
        None, description="the prescribed total settlement of a plate"
    )
    table: Annotated[tuple[LoadPoint, ...], Field(min_length=1)] | None = Field(
        None, description="[[time in the stage or date, pressure], ...], joined by straight lines"
    )
    file: Name | None = Field(None, description="such a table, as a CSV or xlsx file")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.model_fields_set) != 1:
            raise ValueError(
                "give one of: a pressure, { force }, { settlement }, { table } and { file }."
            )
        return self


def _bare_pressure(value: object) -> object:
    return value if isinstance(value, Mapping) else {"pressure": value}


class DrainChange(InputTable):
    open: StrictBool = Field(True, description='as "open" and "closed"')
    pressure: Stress | None = Field(None, description="the excess pore pressure that it reaches")


def _drain_change(value: object) -> object:
    word = known_as(value, ("open", "closed"))
    return {"open": word == "open"} if word in ("open", "closed") else _bare_pressure(value)


AnyTarget = Annotated[
    TargetTable, BeforeValidator(_bare_pressure, json_schema_input_type=Stress | TargetTable)
]
AnyDrainChange = Annotated[
    DrainChange,
    BeforeValidator(
        _drain_change, json_schema_input_type=Literal["open", "closed"] | Stress | DrainChange
    ),
]


class UntilTable(InputTable):
    consolidation: Number | None = Field(
        None, gt=0, lt=1, description="the degree of consolidation to reach, by pore pressure"
    )
    excess_pore_pressure: Stress | None = Field(
        None,
        description="the value to which the highest excess pore pressure, or suction, is to decay",
    )
    probe: Name | None = Field(None, description="check only this probe")
    r: Range | None = Field(None, description="check only this part of the ground")
    z: Range | None = Field(None, description="check only this part of the ground")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.consolidation is None) == (self.excess_pore_pressure is None):
            raise ValueError("give either consolidation or excess_pore_pressure.")
        if self.probe and (self.r or self.z):
            raise ParameterError("probe", "it and a range each say where to watch. Remove one.")
        return self


class StageTable(InputTable):
    name: Name | None = Field(None, description="its label in the history")
    duration: Duration = Field(
        0.0,
        description="0 is instant and undrained; with until, the longest that it may take; "
        "needed unless the stage has an end, is drained, waits or follows a table",
        json_schema_extra=lambda schema: schema.__delitem__("default"),
    )
    end: Instant | None = Field(
        None, description="when it ends, counted from the start of the run, in place of duration"
    )
    ramp: Duration | None = Field(
        None, description="the time that its changes take; by default the duration, or 0 with until"
    )
    loads: dict[str, AnyTarget] = Field(
        {},
        description="for a load's name, its pressure, { force }, { settlement }, { table } or "
        "{ file }",
    )
    drains: dict[str, AnyDrainChange] = Field(
        {}, description='for a drain\'s or field\'s name, "open", "closed" or its pressure'
    )
    heads: dict[str, SectionLine] = Field(
        {},
        description='for a free-draining layer\'s name, or for "table", the level that it reaches',
    )
    place: Names = Field((), description="the lifts of fill and the geotextiles that it places")
    remove: Names = Field((), description="the lifts, zones or layers that it removes")
    drained: StrictBool = Field(False, description="true gives the long-term state")
    until: UntilTable | None = Field(None, description="a condition that ends the stage")
    safety: StrictBool = Field(
        False, description="true gives the factor of safety at the end of its loading, and its end"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end is not None and "duration" in self.model_fields_set:
            raise ParameterError("end", "it and duration each say when the stage ends. Remove one.")
        has_table = any(target.table or target.file for target in self.loads.values())
        if not (self.has_duration or self.drained or self.until or has_table):
            raise ParameterError(
                "duration",
                "missing. Give a time, 0 for an instant and undrained stage, or drained = true; or "
                "give an end.",
            )
        if self.until and (self.drained or (self.has_duration and not (self.duration or self.end))):
            raise ParameterError(
                "until", "only a stage in which water flows can wait. Remove drained or duration."
            )
        return self

    @property
    def has_duration(self) -> bool:
        return "duration" in self.model_fields_set or self.end is not None
