"""record.json: what the report needs beyond the history, the summary and the fields.

Values are in m, s and kPa. A key that is added later needs a default, so that old results open.
These classes define the format: a field that is renamed keeps its stored name as an alias.
"""

from datetime import datetime

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from clayfem.core.arrays import Floats
from clayfem.core.gauges import LoadAxis, SurveyLine
from clayfem.postprocess.scales import Scale

RECORD = "record.json"
RECORD_FORMAT = 1

Point = tuple[float, float]


class _Part(BaseModel):
    model_config = ConfigDict(
        frozen=True, defer_build=True, ser_json_inf_nan="strings", serialize_by_alias=True
    )


class Readings(_Part):
    """A gauge's readings, in the unit and with the sign of a column of the history."""

    name: str
    column: str
    values: list[float]
    from_first: bool = False  # they are changes since the first reading
    accuracy: float | None = None


class GaugeReadings(Readings):
    times: list[float]


class UntimedReadings(Readings):
    place: LoadAxis | SurveyLine


class Match(_Part):
    """What a run has at each reading of a loading test or a line."""

    computed: list[float]  # the nearest, for a reading that is not compared; NaN if there is none
    compared: list[bool]
    times: list[float]
    warnings: list[str]
    # Of a loading test:
    branches: list[int] = []  # that of each reading, from 0
    senses: list[int] = []  # of each branch: 1 for loading
    in_holds: int = 0  # readings that are left out, since the load stood still
    curve: list[Point] = []  # what they are held against and the gauge's value, at each step


class Listed(_Part):
    """A table of text."""

    title: str
    header: list[str]
    rows: list[list[str]]
    wide: bool = False
    is_keyed: bool = False  # each row is a key, its value, and remarks on it


class Setup(_Part):
    """What the input file said."""

    title: str = ""
    input_text: str = ""
    tables: list[Listed] = []
    units: dict[str, Scale] = {}
    measured: list[GaugeReadings] = []
    untimed: list[UntimedReadings] = []
    start: datetime | None = None


class LoadPlace(_Part):
    name: str
    rigid: bool
    pieces: list[list[Point]]  # the start, middle and end of each; the ground is to their left
    is_raft: bool = False


class StructureProfiles(_Part):
    """What a geotextile or a raft carries along its length, at the steps that have fields."""

    name: str
    r: list[float]
    steps: dict[int, dict[str, list[float]]]


class FieldPlace(_Part):
    """Vertical drains that are not meshed."""

    r: Point
    z: Point
    spacing: float
    tips: list[Point] = []  # these two where they may slope
    heads: list[Point] = []


class StagePlan(_Part):
    """How things stand once a stage's ramp has ended."""

    name: str
    ramp: float
    absent: list[str]  # layers
    closed: list[str]  # drains
    pressures: dict[str, float]  # that no load gives: the weight of fill, and drains' pressures
    end: float | None = None  # where it is fixed; after an `until` it may cut the ramp short
    table: list[Point] = []  # the water table; where empty, it is level at `water_table`
    heads: dict[str, list[Point]] = {}  # by layer
    fill_height: float = 0.0  # the greatest, as drawn


class LayerSoil(_Part):
    material: str
    unit_weight: float
    moist_unit_weight: float


class InitialGround(_Part):
    """The model at the start."""

    axisymmetric: bool
    nodes: list[Point]
    cells: list[list[int]]
    layers: dict[str, list[int]]  # elements
    fills: list[int]  # the numbers, from 1, of the layers that are placed during the run
    fixed_r: list[int]  # nodes
    fixed_z: list[int]
    drains: dict[str, list[int]]  # corner nodes
    drain_fields: dict[str, FieldPlace]
    stages: list[StagePlan]  # the first is the state at rest
    loads: list[LoadPlace]
    probes: dict[str, Point]
    surface: float  # the z of the highest point at the start
    water_table: float
    has_attraction: bool
    creeps: bool
    drained_stages: list[str]
    output_times: list[float]
    centre: float  # the r of the vertical line on which `at_rest` is taken
    edge: float  # the r of the widest load's outer end
    at_rest: dict[str, list[float]]
    soils: dict[str, LayerSoil] = {}  # by layer
    water_unit_weight: float = 9.81
    surcharge: float = 0.0
    geotextiles: dict[str, list[list[Point]]] = {}  # the ends of each piece
    large_strain: bool = False
    loaded: Point | None = None  # in a section, the range of r that is loaded, filled or dug


class StressPath(_Part):
    first_envelopes: dict[str, list[Point]]
    last_envelopes: dict[str, list[Point]]


class Contact(_Part):
    """The pressure under a plate at the steps that have fields."""

    r: list[float]
    pressures: dict[int, list[float]]


class Sublayer(_Part):
    """A row of the oedometer method. Stresses are vertical and effective, at its middle."""

    layer: str
    top_m: float
    bottom_m: float
    initial_kPa: float
    yield_kPa: float | None = None
    greatest_kPa: float
    final_kPa: float
    attraction_kPa: float | None = None
    compression_ratio: float | None = None
    recompression_ratio: float | None = None
    creep_ratio: float | None = None
    modulus_kPa: float | None = None  # constrained
    settlement_m: float
    creep_m: float
    creep_without_load_m: float
    final_load_alone_m: float  # the settlement, had no greater load gone before
    sinking_kPa: float | None = None  # of the final stress: fill topped up, less buoyancy


class Strength(_Part):
    """The undrained strengths of a point at rest."""

    layer: str
    z_m: float
    initial_kPa: float
    compression_kPa: float
    simple_shear_kPa: float
    extension_kPa: float
    given_kPa: float | None = None  # the layer's su


class Computed(_Part):
    """What a run found on the line of its hand check."""

    settlement_m: float
    sideways_flow_m: float
    consolidated: bool


class PlateCheck(_Part):
    """The method's sum under the point of a plate that settles as it would if it were rigid."""

    name: str
    r_m: float
    settlement_m: float


class HandCheck(_Part):
    reason: str | None = None  # why the method does not apply
    r_m: float | None = None
    time_s: float = 0.0  # up to which creep counts
    sublayers: list[Sublayer] = []
    strengths: list[Strength] = []
    computed: Computed | None = None
    plate: PlateCheck | None = None

    def column(self, name: str) -> Floats:
        return np.array([getattr(one, name) for one in self.sublayers], float)

    def total(self, name: str) -> float:
        return float(self.column(name).sum())


class Mechanism(_Part):
    """How the ground would fail, on the mesh as it has moved."""

    layers: dict[str, list[list[Point]]]  # the outlines of those that are there
    pieces: list[list[Point]]  # of the elements that shear
    shear: list[float]  # of each piece, from 0 to 1
    arrows: list[tuple[Point, Point]]  # a place, and its movement


class SafetyCheck(_Part):
    stage: str
    time_s: float
    factor: float
    moment: str
    finding: str
    layer: str | None = None  # that shears most
    r_m: float | None = None  # the middle of the ground that shears
    z_m: float | None = None
    skin_factor: float | None = None
    skin_layer: str | None = None
    crumbs: list[str] = []  # where small wedges were set aside
    elastic_layers: list[str] = []  # that would have to break
    bonded_layers: list[str] = []  # that shear
    reaches_side: bool = False
    elements: int = 0  # that shear
    mechanism: Mechanism | None = None
    strengths: dict[str, list[Point]] = {}  # of the clay and its level, on the centre and the edge


class RunRecord(_Part):
    format: int = RECORD_FORMAT
    setup: Setup
    ground: InitialGround
    # These are empty until the run ends.
    interval_ends: list[int] = Field(default=[], alias="segment_ends")  # of ramps and stages
    settlement: list[float] = []  # at each step, where the surface settles most
    stress_paths: dict[str, StressPath] = {}
    contacts: dict[str, Contact] = {}
    structures: list[StructureProfiles] = []
    hand_check: HandCheck | None = None
    matches: dict[str, Match] = {}  # of `setup.untimed`
    safety: list[SafetyCheck] = []
    strengths_at_rest: dict[str, list[Point]] = {}  # as in a safety check
