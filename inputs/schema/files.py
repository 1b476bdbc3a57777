"""The input files, as tables with units, bounds and defaults."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    StrictBool,
    ValidationInfo,
    field_validator,
    model_validator,
)

from clayfem.core.errors import entry_key
from clayfem.core.parameters import (
    Count,
    InputTable,
    Number,
    ParameterError,
    Rate,
    Stress,
    one_or_more,
    suggestion,
)
from clayfem.inputs.schema.boundaries import (
    DrainFieldTable,
    DrainTable,
    LoadTable,
    ProbeTable,
    SupportTable,
)
from clayfem.inputs.schema.geotextiles import GeotextileTable
from clayfem.inputs.schema.ground import (
    FillTable,
    InitialTable,
    LayerTable,
    MeshTable,
    Ocr,
    Pop,
    PositiveStress,
    StressHistory,
    WaterTable,
    ZoneTable,
)
from clayfem.inputs.schema.key_types import Duration, Name
from clayfem.inputs.schema.materials import Material, read_material
from clayfem.inputs.schema.measured import MeasuredTable
from clayfem.inputs.schema.output_units import UnitsTable
from clayfem.inputs.schema.spelling import with_known_names
from clayfem.inputs.schema.stages import StageTable
from clayfem.inputs.schema.studies import DesignTable, FitTable, SweepTable
from clayfem.inputs.schema.times import Instant, Start
from clayfem.inputs.text.units import convert
from clayfem.models.element_test import Kind

FORMAT = 1


class SolverTable(InputTable):
    tolerance: Number = Field(
        1e-3, ge=1e-9, le=0.1, description="the error of a time step, relative to the peak values"
    )
    times: Annotated[tuple[Instant, ...], Field(min_length=1)] | None = Field(
        None, description="backward-Euler steps end at just these times, with no error control"
    )
    safety_flow: Literal["associated", "davis"] = Field(
        "associated",
        description='for factors of safety; "davis" weakens soil that dilates little',
    )


class OutputTable(InputTable):
    times: tuple[Instant, ...] = Field((), description="times at which a step must end")
    fields: StrictBool = Field(True, description="whether to write the fields for ParaView")
    report: StrictBool = Field(True, description="whether to write the report and its picture")
    checkpoint: StrictBool = Field(True, description="whether to save what --resume needs")
    units: UnitsTable = Field(
        default_factory=UnitsTable.model_construct,
        description="for the report; by default, to suit the problem",
    )


class AnyFile(InputTable):
    """What the input file of every command begins with."""

    format: Count = Field(FORMAT, description="the version of the file format")
    title: str = Field("", description="the title of the report")

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, table: Any) -> Any:
        if table.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
            raise ParameterError(
                "format",
                f"this version of clayfem reads format {FORMAT}, not {table['format']!r}. "
                f"Write format = {FORMAT}, or upgrade clayfem.",
            )
        for key, kind, command in (
            ("test", "an element test", "element"),
            ("mesh", "an analysis", "run"),
            ("column", "a column to shake", "shake"),
        ):
            if key in table and key not in cls.known_keys():
                raise ParameterError(key, f'this file is {kind}. Use "clayfem {command}" for it.')
        return with_known_names(cls.with_known_keys(table))


class InputFile(AnyFile):
    material: dict[str, Annotated[Material, PlainValidator(read_material)]] = Field(
        description="the soils, each under its own name"
    )

    def material_named(self, name: str, key: str) -> Material:
        if name not in self.material:
            raise ParameterError(
                key, f'no material is named "{name}". {suggestion(name, self.material)}'
            )
        return self.material[name]


class RunFile(InputFile):
    start: Start | None = Field(
        None, description="the date on which the first stage begins; other times may then be dates"
    )
    geometry: Literal["axisymmetric", "plane-strain"] = Field(
        "axisymmetric", description="a body of revolution, or a long one with r as its x"
    )
    strain: Literal["small", "large"] = Field(
        "small", description='with "large" the mesh moves, and what sinks under water is buoyed up'
    )
    mesh: MeshTable = Field(description="a generated mesh, or one from a file")
    water: WaterTable = Field(
        default_factory=WaterTable.model_construct, description="the ground water at rest"
    )
    initial: InitialTable = Field(
        default_factory=InitialTable.model_construct, description="the initial state"
    )
    layer: list[LayerTable] = Field(min_length=1, description="the ground")
    zone: list[ZoneTable] = Field(
        [], description="parts of the layers that differ, or are excavated"
    )
    fill: list[FillTable] = Field([], description="lifts of fill, which stages place")
    geotextile: list[GeotextileTable] = Field([], description="sheets that reinforce the ground")
    support: list[SupportTable] = Field(
        [], description="with none, the bottom is fixed and the sides are on rollers"
    )
    drain: list[DrainTable] = Field(
        [], description="drained boundaries; the others are impermeable"
    )
    drain_field: list[DrainFieldTable] = Field([], description="fields of vertical drains")
    load: list[LoadTable] = Field([], description="where loads act; stages give their values")
    stage: list[StageTable] = Field(min_length=1, description="the stages, in order")
    probe: list[ProbeTable] = Field([], description="points whose history is recorded")
    measured: list[MeasuredTable] = Field([], description="gauges to compare the results with")
    fit: FitTable | None = Field(None, description="what `clayfem fit` fits and forecasts")
    sweep: SweepTable | None = Field(None, description="the runs of `clayfem sweep`")
    design: DesignTable | None = Field(None, description="what `clayfem design` is to find")
    solver: SolverTable = Field(
        default_factory=SolverTable.model_construct, description="the time steps"
    )
    output: OutputTable = Field(
        default_factory=OutputTable.model_construct, description="what is written"
    )

    @field_validator("geometry")
    @classmethod
    def _share_geometry(cls, geometry: str, info: ValidationInfo) -> str:
        """It goes into the context, for the forces that are read after it."""
        if info.context is not None:
            info.context["geometry"] = geometry
        return geometry

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        # Loads and probes share the columns of the history.
        places, outlets = ("layer", "zone", "fill", "geotextile"), ("drain", "drain_field")
        for tables in (places, outlets, ("stage",), ("load", "probe")):
            seen = set()
            for table in tables:
                for index, entry in enumerate(getattr(self, table)):
                    if entry.name in seen:
                        raise ParameterError(
                            entry_key(table, index, entry.name),
                            f"another {' or '.join(tables)} has this name. Rename one.",
                        )
                    seen |= {entry.name} - {None}
        return self

    @model_validator(mode="after")
    def _check_axis(self) -> Self:
        if self.geometry == "axisymmetric" and self.mesh.ends[0] < 0:
            raise ParameterError(
                "mesh.r",
                f"a body of revolution has no r = {self.mesh.ends[0]:g} m. Begin at 0, or add "
                'geometry = "plane-strain".',
            )
        return self

    @property
    def is_section(self) -> bool:
        """Whether the mesh is generated from lines. Level ground by thicknesses gets a grid."""
        lines = [x.bottom for x in self.layer] + [x.top for x in self.fill]
        lines += [x.z for x in self.geotextile if len(x.z) > 1]
        drawn = [self.mesh.r, self.mesh.surface, *lines, *(x.polygon for x in self.zone)]
        return self.mesh.file is None and (any(drawn) or len(self.water.table or ()) > 1)


class TestTable(StressHistory):
    material: Name = Field(description="the name of a [material.NAME]")
    kind: Kind = Field(description="the test")
    vertical_stress: Stress = Field(ge=0, description="the effective stress at the start")
    ocr: Ocr = Field(1.0, description="the overconsolidation ratio")
    pop: Pop = Field(0.0, description="preconsolidation minus initial vertical stress")
    yield_stress: Pop | None = Field(None, description="the vertical preconsolidation stress")
    su: PositiveStress | None = Field(
        None, description="the undrained strength in simple shear, as in a layer"
    )
    strain: Annotated[
        tuple[Annotated[Number, Field(gt=-1, lt=1)], ...],
        Field(min_length=1),
        BeforeValidator(one_or_more),
    ] = Field((), description="the final strain, or a list of the strains to reach in turn")
    steps: Count = Field(1000, gt=0, le=1_000_000, description="the number of steps")
    strain_rate: Rate | None = Field(None, description="for a law that creeps")
    hold: Duration = Field(0.0, description="how long the last stress is then held")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.strain and not self.hold:
            raise ParameterError("strain", "missing. Add it, or a hold for creep alone.")
        return self


class ElementFile(InputFile):
    test: TestTable = Field(description="what is done to the specimen")


File = TypeVar("File", bound=AnyFile)


def validate(kind: type[File], data: Mapping[str, Any]) -> File:
    return kind.model_validate(data, context={"convert": convert})
