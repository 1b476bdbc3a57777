"""The tables of a shaking file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    StrictBool,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from clayfem.core.errors import entry_key
from clayfem.core.parameters import (
    Count,
    InputTable,
    Length,
    Number,
    ParameterError,
    Positive,
    Stress,
    Time,
    UnitWeight,
    known_as,
    measured_in,
    one_or_more,
    pair,
    suggestion,
)
from clayfem.inputs.limits import MAX_SUBLAYERS
from clayfem.inputs.schema.files import AnyFile
from clayfem.inputs.schema.key_types import Duration, Name, Size
from clayfem.inputs.schema.times import TimeOrDate
from clayfem.shaking.inverse.identification import Method
from clayfem.shaking.response.sine import Held
from clayfem.shaking.response.soils import SOILS, Damping, Soil, Velocity


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if list(values) != sorted(set(values)):
        raise ValueError("the values do not rise. Put them in order, each once.")
    return values


def _or_dry(value: object, as_length: ValidatorFunctionWrapHandler) -> object:
    return "dry" if known_as(value, ["dry"]) == "dry" else as_length(value)


def _soil(table: object, info: ValidationInfo) -> Soil:
    if not isinstance(table, Mapping):
        raise ValueError("it is not a table. Head each material [material.NAME].")
    key = known_as("model", table)
    if (model := known_as(str(table.get(key, "")), SOILS)) not in SOILS:
        cause = f'"{model}" is not known' if model else "missing"
        raise ParameterError("model", f"{cause}. {suggestion(model, SOILS)}")
    own = {other: value for other, value in table.items() if other != key}
    return SOILS[model].model_validate(own, context=info.context)


Frequency = Annotated[float, measured_in("Hz"), Field(ge=1e-3, le=1e5)]
Acceleration = Annotated[float, measured_in("m/s2"), Field(ge=1e-9, le=1e4)]
Accelerations = Annotated[
    tuple[Acceleration, ...], Field(min_length=1, max_length=100), BeforeValidator(one_or_more)
]
Depth = Annotated[Length, Field(ge=0)]
Depths = Annotated[tuple[Depth, ...], Field(max_length=100), AfterValidator(_rising)]
Step = Annotated[Time, Field(ge=1e-7, le=10)]
Window = Annotated[tuple[Duration, Duration], pair('[0, "20 s"]'), AfterValidator(_rising)]
Mass = Annotated[float, measured_in("t/m2"), Field(ge=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Place = Annotated[
    Literal["outcrop", "within"],
    Field(description="where the motion is given: at the bedrock's outcrop, or under the column"),
]


class ColumnTable(InputTable):
    run: Name | None = Field(
        default=None, description="a run's results folder, or its input file, in place of [[layer]]"
    )
    water_depth: Annotated[Length, WrapValidator(_or_dry)] | None = Field(
        default=None, description='the depth of the water table, or "dry"'
    )
    water_unit_weight: UnitWeight = Field(default=9.81, description="of the ground water")
    surcharge: Annotated[Stress, Field(ge=0)] = Field(
        default=0.0, description="an effective pressure on the top, which has no mass"
    )
    surface_mass: Mass = Field(
        default=0.0, description="a rigid mass on the top, whose weight counts too"
    )
    first_frequency: Frequency | None = Field(
        default=None, description="measured at small strain; every G0 is scaled alike to give it"
    )
    max_frequency: Frequency = Field(
        default=25.0, description="the highest frequency for which layers are subdivided"
    )
    refine: Annotated[Count, Field(ge=0, le=6)] = Field(
        default=0, description="halves every sublayer this many times"
    )


class ShakenLayerTable(InputTable):
    name: Name | None = Field(default=None, description="by default, the layer's number")
    material: Name = Field(description="the name of a [material.NAME]")
    thickness: Annotated[Size, Field(ge=1e-4, le=1e5)] = Field(description="listed top down")
    k0: Annotated[Number, Field(ge=0, le=10)] = Field(
        default=0.5, description="horizontal over vertical effective stress"
    )
    ocr: Annotated[Number, Field(ge=1)] = Field(
        default=1.0, description="for the material's ocr_exponent"
    )
    sublayers: Annotated[Count, Field(gt=0, le=MAX_SUBLAYERS)] | None = Field(
        default=None, description="this many equal sublayers, in place of automatic ones"
    )


class StateTable(InputTable):
    name: Name = Field(description="what the report calls it")
    radius: Length | None = Field(
        default=None, description="by default, the middle of the widest load"
    )
    time: TimeOrDate | None = Field(
        default=None,
        description="since the start of the run, where 0 is the initial state; by default its end",
    )
    stage: Name | None = Field(
        default=None, description="the end of this stage, in place of a time"
    )
    surface_mass: Mass | None = Field(
        default=None,
        description="the mass of the run's loads on the column, as far as it shakes with it",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.time is not None and self.stage is not None:
            raise ParameterError("time", "time and stage each set the moment. Remove one.")
        return self


class BedrockTable(InputTable):
    vs: Velocity = Field(description="the shear wave velocity")
    unit_weight: Annotated[UnitWeight, Field(gt=0)] = Field(description="total")
    damping: Damping = Field(default=0.0, description="the damping ratio")


class SineTable(InputTable):
    name: Name | None = Field(default=None, description="goes before the amplitude in the results")
    amplitude: Accelerations = Field(description="one acceleration, or a list with a sweep each")
    held: Held = Field(default="base", description="where the amplitude is kept constant")
    frequencies: (
        Annotated[tuple[Frequency, Frequency], pair("[2, 20]"), AfterValidator(_rising)] | None
    ) = Field(default=None, description="[from, to]; by default 0.1 to 2 times the first frequency")
    points: Annotated[Count, Field(ge=5, le=10_000)] = Field(
        default=191, description="evenly spaced; the resonance is found between them"
    )
    at: Place = "outcrop"
    strain_ratio: Share = Field(default=1.0, description="the effective strain over the amplitude")


class _Samples(InputTable):
    name: Name | None = Field(default=None, description="by default, the file's")
    file: Name = Field(description="a table; for a record, also a PEER AT2, K-NET or KiK-net file")
    unit: str | None = Field(
        default=None, description="of acceleration, where the file states none"
    )
    step: Step | None = Field(
        default=None, description="between samples, where the file has no times"
    )
    window: Window | None = Field(
        default=None,
        description="[from, to]: the part to use, in the file's time from its first sample",
    )


class RecordTable(_Samples):
    column: Name | None = Field(
        default=None, description="the heading or number of the acceleration"
    )
    scale: Annotated[Number, Field(ge=-1e6, le=1e6)] = Field(
        default=1.0, description="multiplies the accelerations"
    )
    peak: Accelerations | None = Field(
        default=None, description="the peak to scale to, or a list with an analysis each"
    )
    time_scale: Annotated[Number, Field(ge=1e-3, le=1e3)] = Field(
        default=1.0, description="multiplies the times"
    )
    at: Place = "outcrop"
    strain_ratio: Share = Field(
        default=0.65, description="the effective strain over the peak strain"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.peak and "scale" in self.model_fields_set:
            raise ParameterError("scale", "peak and scale each set the size. Remove one.")
        if not self.scale:
            raise ParameterError("scale", "0 leaves no motion. Give another factor.")
        return self


class MeasurementTable(_Samples):
    kind: Literal["sine", "earthquake", "amplitudes"] = Field(
        description="records of a steady sine, records of an earthquake, or complex amplitudes"
    )
    columns: tuple[Name, ...] | None = Field(
        default=None, description="the heading or number of each sensor's record, top down"
    )
    noise: Annotated[Positive, Field(lt=1)] = Field(
        default=0.001, description="the standard error of an amplitude, as a fraction of it"
    )
    together: StrictBool = Field(
        default=False,
        description="whether a test's amplitudes at all frequencies share one G and damping",
    )
    strain_ratio: Share | None = Field(
        default=None,
        description="the effective strain over the peak: 0.65 in an earthquake, otherwise 1",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        of_records, of_amplitudes = {"step", "window", "columns"}, {"noise", "together"}
        others = of_records if self.kind == "amplitudes" else of_amplitudes
        if idle := others & self.model_fields_set:
            raise ParameterError(min(idle), f'it has no meaning for "{self.kind}". Remove it.')
        return self


class InverseTable(InputTable):
    depths: Annotated[Depths, Field(min_length=2)] = Field(description="of the sensors, top down")
    method: Method = Field(default="waves", description='"lumped" uses masses and springs')


class IterationTable(InputTable):
    tolerance: Annotated[Number, Field(ge=1e-13, le=0.05)] = Field(
        default=1e-4,
        description="the relative change in G and damping at which a record's iteration ends",
    )
    iterations: Annotated[Count, Field(gt=0, le=10_000)] = Field(
        default=500, description="the iteration limit for a record"
    )
    strain_limit: Annotated[Positive, Field(le=0.1)] = Field(
        default=0.01, description="a larger peak strain is beyond the method's range"
    )


class ShakingOutputTable(InputTable):
    periods: (
        Annotated[
            tuple[Annotated[Time, Field(ge=1e-4, le=100)], ...],
            Field(min_length=1, max_length=2000),
            AfterValidator(_rising),
        ]
        | None
    ) = Field(
        default=None, description="of the spectra; by default 121 from 0.01 to 10 s, in record time"
    )
    damping: Annotated[Number, Field(ge=0, lt=1)] = Field(
        default=0.05, description="of the spectra"
    )
    depths: Depths = Field(
        default=(), description="where motions and complex amplitudes are written"
    )
    report: StrictBool = Field(default=True, description="whether to write report.html")


class ShakingFile(AnyFile):
    column: ColumnTable = Field(default_factory=ColumnTable, description="the column as a whole")
    layer: Annotated[list[ShakenLayerTable], Field(max_length=MAX_SUBLAYERS)] = Field(
        default=[], description="the layers, top down"
    )
    state: Annotated[list[StateTable], Field(max_length=50)] = Field(
        default=[], description="the columns to take from the run; by default its start and its end"
    )
    material: dict[str, Annotated[Soil, PlainValidator(_soil)]] = Field(
        description="the soils; with a run, one for each of its layers or materials"
    )
    bedrock: BedrockTable | None = Field(
        default=None, description="an elastic base; rigid without it"
    )
    sine: list[SineTable] = Field(default=[], description="sweeps of steady sine shaking")
    record: list[RecordTable] = Field(default=[], description="earthquake records")
    inverse: InverseTable | None = Field(
        default=None, description="the sensors of an inverse analysis"
    )
    measurement: list[MeasurementTable] = Field(default=[], description="what the sensors recorded")
    solver: IterationTable = Field(default_factory=IterationTable, description="the iteration")
    output: ShakingOutputTable = Field(
        default_factory=ShakingOutputTable, description="what is written"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        own = self.column.model_fields_set
        if self.column.run is None:
            if not self.layer:
                raise ParameterError("layer", "missing. Add [[layer]] tables, or column.run.")
            _refuse({"state": self.state}, "it needs a run. Name one in column.run.")
        else:
            keys = ("water_depth", "water_unit_weight", "surcharge", "surface_mass")
            _refuse(
                {"layer": self.layer, "inverse": self.inverse}
                | {f"column.{key}": key in own for key in keys},
                "it has no meaning for a column from a run. Remove it.",
            )
        if self.inverse is None:
            _refuse({"measurement": self.measurement}, "it needs [inverse] depths. Add them.")
        else:
            _refuse(
                {"sine": self.sine, "record": self.record, "bedrock": self.bedrock},
                "it has no meaning in an inverse analysis. Put it in a file of its own.",
            )
            _refuse({"measurement": not self.measurement}, "missing. Add a [[measurement]].")
        for index, layer in enumerate(self.layer):
            if layer.material not in self.material:
                raise ParameterError(
                    f"{entry_key('layer', index, layer.name)}.material",
                    f'no material is named "{layer.material}". '
                    f"{suggestion(layer.material, self.material)}",
                )
        return self


def _refuse(given: Mapping[str, Any], text: str) -> None:
    for key, value in given.items():
        if value:
            raise ParameterError(key, text)
